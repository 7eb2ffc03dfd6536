package cell

import (
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/loader"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/lower"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/rt"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/syntax"
	"github.com/tracerlab/tracerlab/stdlib"
)

// A check turns one cell into a package, in two passes of go/types.
//
// The draft has the statements as the body of a function, and no other bodies.
// It gives the types of the cell's variables, and so tells which earlier
// declarations must be checked again. The final pass has those variables at
// package level, where functions see them. The session changes only in commit.
type check struct {
	*Session
	cell    *syntax.Cell
	imports map[string]string

	packages      sourcePackages // as the cell sees them
	roots         map[string]bool
	reloaded      map[string]bool // the paths of those that replace an earlier form
	uninitialized []*loader.Package
	lostForms     map[reflect.Type]*types.TypeName // see noteLeftBehind

	own     []*decl
	earlier []*decl         // less what the cell replaces
	defines map[string]int  // the cell's variables, with the index of the statement that defines each
	gone    map[string]bool // names that no longer mean what they did

	changed  map[string]bool                  // names whose users must be checked again
	redo     map[*decl]bool                   // earlier declarations that are part of the package
	faulty   map[*decl]string                 // of those, functions whose bodies no longer compile
	guards   map[*ast.BlockStmt][]ast.Stmt    // see addGuards
	outdates map[lower.Origin][]change        // see noteLiterals
	stale    map[string]bool                  // variables whose type has been defined anew
	notes    []*syntax.Error                  // warnings
	aliases  []types.Type                     // see typeExpr
	unkeyed  map[*ast.CompositeLit][]ast.Expr // see addKeys

	showsError bool // the last expression ends in an error
	reached    int  // how many statements have run, as far as variables care
	replaced   map[string]*variable
	fresh      map[string]bool // variables with new storage
}

func (s *Session) newCheck(cell *syntax.Cell) *check {
	s.predeclared()
	splitGroups(cell.Body)
	return &check{
		Session: s, cell: cell, imports: maps.Clone(s.imports), own: declsOf(cell.Decls), defines: definitions(cell.Body),
		packages: s.packages, roots: s.roots, reloaded: map[string]bool{},
		gone: map[string]bool{}, changed: map[string]bool{}, redo: map[*decl]bool{}, faulty: map[*decl]string{}, stale: map[string]bool{},
	}
}

// A link gives code to the package that a cell has become, and returns the function that runs the cell.
type link func(lower.Package) (*rt.Func, error)

// load is the link for a cell that needs nothing else first.
func (c *check) load(final lower.Package) (*rt.Func, error) {
	entries, err := c.linker.Load(final, cellFunc)
	if err != nil {
		return nil, err
	}
	return entries[0], nil
}

// compile checks the cell, links it and makes its names the session's.
func (c *check) compile(parameters map[string]string, link link, warn func(token.Pos, string)) (_ *rt.Func, err error) {
	defer func() {
		if v := recover(); v != nil { // which would otherwise cost the user all state
			err = fmt.Errorf("the interpreter cannot check this cell (%v); please report it, and try another way to write it", v)
		}
	}()
	defer c.removeKeys()
	defer c.removeGuards()
	if pos := directive(c.cell.Comments, "embed"); pos.IsValid() {
		return nil, &syntax.Error{Pos: pos, Msg: "//go:embed is for packages and programs; in a cell, use os.ReadFile"}
	}
	c.replace()
	c.orderVariables()
	draft, err := c.draft()
	if err == nil && len(parameters) > 0 {
		if err = c.setParameters(draft, parameters); err == nil {
			draft, err = c.draft()
		}
	}
	if err != nil {
		return nil, err
	}
	final, err := c.final(draft)
	if err != nil {
		return nil, err
	}
	remainders := append(c.lostRemainders(final), c.mistakenNumbers(final)...)
	if i := slices.IndexFunc(remainders, c.inParameter); i >= 0 { // nobody reads the warnings of a batch job
		return nil, remainders[i]
	}
	entry, err := link(final)
	if err != nil {
		return nil, err
	}
	c.removeGuards()
	c.noteLeftBehind()
	c.noteAddresses(final)
	c.noteLiterals(final)
	c.commit(final)
	if c.linker.MethodsChanged() {
		var storage []reflect.Value
		for _, v := range c.variables {
			storage = append(storage, v.storage.Elem())
		}
		storage = append(storage, c.linker.ImportedVariables()...)
		if !rt.UpdateInterfaces(storage) {
			warn(token.NoPos, "values that maps already hold in interfaces keep their earlier methods, since goroutines are running, as do those far down a very long list")
		}
	}
	for _, note := range remainders {
		c.warned[*note] = true
	}
	for _, note := range slices.Concat(c.notes, remainders) {
		warn(note.Pos, note.Msg)
	}
	return entry, nil
}

// draft runs the first pass until it has drawn in all that depends on the cell.
func (c *check) draft() (lower.Package, error) {
	for {
		c.spread()
		var body []ast.Decl
		for name, v := range c.variables {
			if !c.gone[name] && c.retypes(name) {
				body = append(body, c.varDecl(name, v.pos, v.typ, true))
			}
		}
		body = append(body, function(cellFunc, c.cell.Body))
		p := c.assemble(body, nil, func(d *decl) ast.Decl {
			if f := d.function(); f != nil && f.Body != nil {
				return withBody(f)
			}
			return d.node
		})
		faults := c.typeCheck(p, c.packages, false)
		if last := c.lastExpression(); last != nil {
			faults = slices.DeleteFunc(faults, func(e *syntax.Error) bool {
				return (e.Pos == last.Pos() || e.Pos == ast.Unparen(last).Pos()) && strings.HasSuffix(e.Msg, " is not used")
			})
		}
		if c.overloadMust(p) || c.addKeys(p, faults) || c.noteChanges(p) || c.noteStale(p) {
			continue
		}
		if err := c.ownFaults(p, faults); err != nil || len(faults) == 0 {
			return p, err
		}
		c.drop(faults)
	}
}

// final runs the second pass.
func (c *check) final(draft lower.Package) (lower.Package, error) {
	h := c.hoist(draft)
	for {
		p := c.assemble(h.decls, h.shadowed, func(d *decl) ast.Decl {
			if text, ok := c.faulty[d]; ok {
				return withBody(d.function(), &ast.ExprStmt{X: call(brokenFunc, &ast.BasicLit{Kind: token.STRING, Value: strconv.Quote(text)})})
			}
			return d.node
		})
		maps.Copy(p.Storage, h.storage)
		faults := c.typeCheck(p, c.packages, false)
		if c.overloadMust(p) || c.addKeys(p, faults) {
			continue
		}
		if err := c.ownFaults(p, faults); err != nil {
			return p, err
		}
		if len(faults) == 0 {
			if err := c.checkOrder(p); err != nil || !c.addGuards(p) {
				return p, err
			}
		} else if !c.noteFaulty(faults) {
			return p, faults[0]
		}
	}
}

// typeCheck returns the faults of p. Unless it is strict, unused names are none.
func (s *Session) typeCheck(p lower.Package, packages sourcePackages, strict bool) (faults []*syntax.Error) {
	conf := &types.Config{Importer: s.importerOf(packages), GoVersion: stdlib.GoVersion}
	conf.DisableUnusedImportCheck = !strict
	conf.Error = func(err error) {
		var e types.Error
		if errors.As(err, &e) && !strings.HasPrefix(e.Msg, "\t") && (strict || !e.Soft || !strings.Contains(e.Msg, "declared and not used")) {
			faults = append(faults, &syntax.Error{Pos: e.Pos, Msg: e.Msg})
		}
	}
	defer syntax.Shield(p.Types.Scope(), p.Files...)()
	_ = types.NewChecker(conf, s.files.FileSet, p.Types, p.Info).Files(p.Files) // conf.Error has seen them all
	return faults
}

// ownFaults returns the faults that lie in no earlier declaration.
func (c *check) ownFaults(p lower.Package, faults []*syntax.Error) error {
	own := slices.DeleteFunc(slices.Clone(faults), func(e *syntax.Error) bool { return c.redoneAt(e.Pos) != nil })
	if len(own) == 0 {
		return nil
	}
	for _, e := range own {
		if c.inParameter(e) {
			e.Msg = strings.NewReplacer(" in return statement", "", "invalid operation: shifted operand ", "").Replace(e.Msg)
		}
	}
	return c.explain(p, own)
}
