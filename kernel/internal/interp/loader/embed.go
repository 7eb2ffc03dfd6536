package loader

import (
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/lower"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
)

// Embedded returns the values that //go:embed directives give to the variables of p, whose files are in dir.
func Embedded(dir string, p lower.Package) (map[types.Object]any, *Error) {
	values := map[types.Object]any{}
	for _, file := range p.Files {
		for _, group := range file.Comments {
			for _, c := range group.List {
				d, ok := ast.ParseDirective(c.Pos(), c.Text)
				if !ok || d.Tool != "go" || d.Name != "embed" {
					continue
				}
				if err := embed(dir, d, p.Info.Defs[variableAfter(file, c.Pos())], values); err != nil {
					return nil, &Error{Pos: c.Pos(), Msg: "//go:embed: " + err.Error()}
				}
			}
		}
	}
	for obj, contents := range values {
		var err error
		if values[obj], err = embeddedValue(obj.Type(), contents.(map[string]string)); err != nil {
			return nil, &Error{Pos: obj.Pos(), Msg: "//go:embed: " + err.Error()}
		}
	}
	return values, nil
}

// variableAfter returns the package-level variable that is declared next after pos, alone and with no value, or nil.
func variableAfter(file *ast.File, pos token.Pos) *ast.Ident {
	for _, d := range file.Decls {
		if d.End() < pos {
			continue
		}
		if group, ok := d.(*ast.GenDecl); ok && group.Tok == token.VAR {
			for _, spec := range group.Specs {
				if spec := spec.(*ast.ValueSpec); spec.Pos() > pos && len(spec.Names) == 1 && spec.Values == nil {
					return spec.Names[0]
				} else if spec.Pos() > pos {
					break
				}
			}
		}
		break
	}
	return nil
}

// embed adds the files that a directive names to those of obj, which values holds as contents by name.
func embed(dir string, d ast.Directive, obj types.Object, values map[types.Object]any) error {
	patterns, err := d.ParseArgs()
	if err != nil {
		return err
	}
	if obj == nil {
		return errors.New("it must come before one package-level variable that has no value")
	}
	if values[obj] == nil {
		values[obj] = map[string]string{}
	}
	for _, pattern := range patterns {
		names, err := matchEmbed(dir, pattern.Arg)
		if err != nil {
			return fmt.Errorf("pattern %s: %w", pattern.Arg, err)
		}
		for _, name := range names {
			data, err := os.ReadFile(filepath.Join(dir, name))
			if err != nil {
				return err
			}
			values[obj].(map[string]string)[name] = string(data)
		}
	}
	return nil
}

func embeddedValue(t types.Type, contents map[string]string) (any, error) {
	if types.Unalias(t).String() == "embed.FS" {
		return rtype.EmbedFS(contents), nil
	}
	if len(contents) != 1 {
		return nil, fmt.Errorf("%d files need an embed.FS", len(contents))
	}
	for _, text := range contents {
		if types.Identical(t.Underlying(), types.Typ[types.String]) {
			return text, nil
		}
		if s, ok := t.Underlying().(*types.Slice); ok && types.Identical(s.Elem().Underlying(), types.Typ[types.Byte]) {
			return []byte(text), nil
		}
	}
	return nil, fmt.Errorf("the type must be string, []byte or embed.FS, and not %v", t)
}

// matchEmbed returns the files below dir that a pattern stands for, by the rules of package embed.
func matchEmbed(dir, pattern string) (names []string, err error) {
	pattern, all := strings.CutPrefix(pattern, "all:")
	if !fs.ValidPath(pattern) || pattern == "." {
		return nil, errors.New("invalid pattern syntax")
	}
	fsys := os.DirFS(dir)
	matches, err := fs.Glob(fsys, pattern)
	for _, match := range matches {
		err = errors.Join(err, fs.WalkDir(fsys, match, func(name string, entry fs.DirEntry, err error) error {
			if err != nil {
				return err
			}
			base := path.Base(name)
			hidden := name != match && !all && (base[0] == '.' || base[0] == '_')
			if entry.IsDir() {
				_, notModule := fs.Stat(fsys, name+"/go.mod")
				if hidden || notModule == nil || slices.Contains([]string{".bzr", ".git", ".hg", ".svn"}, base) {
					return fs.SkipDir
				}
			} else if entry.Type().IsRegular() && !hidden {
				names = append(names, name)
			}
			return nil
		}))
	}
	if err == nil && names == nil {
		err = errors.New("no matching files found")
	}
	return names, err
}
