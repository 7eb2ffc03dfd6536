package cell

import (
	"context"
	"errors"
	"go/ast"
	"go/token"
	"go/types"
	"path"
	"slices"
	"strings"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/lower"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/rt"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/syntax"
)

// A Lookahead checks the cells of a run, in their order, before any of them runs.
// It reports only an error that the run is bound to meet, unless it fails earlier.
//
// What a cell means can depend on what earlier ones did: how far they got, and what
// they wrote into imported packages. Once that may be so, only a name that is nowhere
// declared counts, and after any other error only syntax is checked.
type Lookahead struct {
	session *Session // declares, and runs nothing

	writes  bool // a cell may have changed files
	partial bool // a cell may not have got to all its definitions
	lost    bool // what cells have declared is not known
	ended   bool // the run may never get further
}

// Lookahead returns a Lookahead for a session in which no cell has run. The two share what they load.
func (s *Session) Lookahead() *Lookahead {
	return &Lookahead{session: newSession(s.files, s.bundled, s.loader)}
}

// FilesChange notes that something other than Go comes next, which may change files.
func (a *Lookahead) FilesChange() { a.writes = true }

// Reset notes that the run goes on in an empty session.
func (a *Lookahead) Reset() {
	a.session, a.partial, a.lost = a.session.Lookahead().session, false, false
}

// End notes that the run may end here, or do anything else.
func (a *Lookahead) End() { a.ended = true }

// Ended reports whether nothing more can be told.
func (a *Lookahead) Ended() bool { return a.ended }

// Bindings is [Session.Bindings], but variables have no values.
func (a *Lookahead) Bindings() []Binding { return a.session.Bindings() }

// Check checks the next cell. If mayFail is set, the run goes on after the cell has
// failed. Any error is an *Error.
func (a *Lookahead) Check(ctx context.Context, cell Cell, mayFail bool) error {
	if a.ended {
		return nil
	}
	s, quiet := a.session, func(token.Pos, string) {}
	parsed, err := s.files.ParseCell(cell.Name, max(cell.Line, 1), cell.Source)
	if err != nil {
		return s.refusal(err)
	}
	c := s.newCheck(parsed)
	exits := slices.ContainsFunc(syntaxOf(parsed), mayExit)
	returns, writes := mayReturn(parsed.Body), mayWrite(parsed)
	if !a.lost {
		err := c.resolveImports(ctx, quiet)
		certain := !a.writes
		if err == nil {
			_, err = c.compile(cell.Parameters, func(lower.Package) (*rt.Func, error) { return nil, nil }, quiet)
			certain = !a.partial && (!a.writes || len(c.packages) == 0) || c.isUndeclared(err)
		}
		if err != nil && certain && ctx.Err() == nil {
			return s.refusal(err)
		}
		a.lost = err != nil
	}
	a.ended = exits
	a.partial = a.partial || mayFail || returns && len(c.fresh) > 0
	a.writes = a.writes || writes
	if len(parsed.Imports) > 0 {
		a.notePackages(c.packages)
	}
	return nil
}

// isUndeclared reports whether err is about a name that no package from source could supply.
func (c *check) isUndeclared(err error) bool {
	list, _ := errors.AsType[faults](err)
	return slices.ContainsFunc(list, func(e *syntax.Error) bool {
		name, undefined := strings.CutPrefix(e.Msg, "undefined: ")
		if end := strings.IndexAny(name, ".; \n"); end >= 0 {
			name = name[:end]
		}
		return undefined && packagesIn(map[string]bool{name: true}, c.imports) == nil
	})
}

// mayExit reports whether root may end the run with os.Exit, other than as a failure under some condition.
func mayExit(root ast.Node) (found bool) {
	ast.PreorderStack(root, nil, func(n ast.Node, stack []ast.Node) bool {
		if call, ok := n.(*ast.CallExpr); ok && len(call.Args) == 1 {
			status, _ := call.Args[0].(*ast.BasicLit)
			callee, _ := call.Fun.(*ast.SelectorExpr)
			nested := len(stack) > 2 // more than the cell's body, and the statement that the call is
			if callee != nil && callee.Sel.Name == "Exit" && status != nil && status.Value != "0" && nested {
				return false
			}
		}
		id, _ := n.(*ast.Ident)
		found = found || id != nil && id.Name == "Exit"
		return !found
	})
	return found
}

func mayReturn(body *ast.BlockStmt) (found bool) {
	ast.Inspect(body, func(n ast.Node) bool {
		_, returns := n.(*ast.ReturnStmt)
		_, literal := n.(*ast.FuncLit)
		found = found || returns
		return !literal
	})
	return found
}

// writers lists the packages by which Go code can change a source file.
var writers = []string{"os", "os/exec", "io/ioutil"}

// mayWrite reports whether the cell names one of the writers.
func mayWrite(cell *syntax.Cell) bool {
	names := identifiersOf(cell)
	for _, spec := range cell.Imports {
		names[path.Base(syntax.ImportPath(spec))] = true
	}
	return slices.ContainsFunc(writers, func(writer string) bool { return names[path.Base(writer)] })
}

// notePackages looks at what the code of packages from source may do.
func (a *Lookahead) notePackages(packages sourcePackages) {
	isWriter := func(p *types.Package) bool { return slices.Contains(writers, p.Path()) }
	for _, p := range packages {
		if slices.ContainsFunc(p.Types.Imports(), isWriter) {
			a.writes = true
			a.ended = a.ended || slices.ContainsFunc(p.Files, func(file *ast.File) bool { return mayExit(file) })
		}
	}
}
