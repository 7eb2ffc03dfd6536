package cell

import (
	"context"
	"go/constant"
	"go/token"
	"go/types"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/loader"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/lower"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/rt"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/syntax"
	"github.com/tracerlab/tracerlab/stdlib"
)

// A Session holds what cells have declared. Its methods must not be called at
// the same time as each other. Cells use the process's own standard streams,
// arguments and working directory.
type Session struct {
	files   *syntax.Files
	bundled types.Importer
	loader  *loader.Loader
	linker  *lower.Linker

	prelude *types.Scope // loaded by the first cell
	ctx     *context.Context
	shown   atomic.Pointer[[]any]
	warn    atomic.Pointer[func(token.Pos, string)] // of the latest cell

	cells     int
	decls     []*decl
	objects   map[string]types.Object // constants, types and functions
	variables map[string]*variable
	imports   map[string]string         // paths by name; a dot import goes by "." and its path
	truncated map[token.Pos]string      // see lostRemainders; by where the constant is declared
	literals  map[string][]lower.Origin // see noteLiterals; by the name that they use
	addressed map[string]bool           // see noteAddresses
	warned    map[syntax.Error]bool     // warnings that are given only once

	roots            map[string]bool // the paths of the packages from source that cells have imported
	packages         sourcePackages  // those and all that they import, as declarations and variables know them
	initialized      sourcePackages
	importedLiterals map[types.Object][]lower.Origin // as literals, by what they use in those packages
}

// A variable lives outside the interpreter, so that all cells share it.
type variable struct {
	typ     types.Type
	key     string        // of typ; see lower.Linker.Key
	storage reflect.Value // a pointer
	pos     token.Pos
}

// NewSession returns an empty session that imports from the module around the working folder.
func NewSession() *Session { return NewSessionIn(".") }

// NewSessionIn returns an empty session that imports from the module around dir.
func NewSessionIn(dir string) *Session {
	files := syntax.NewFiles()
	bundled := stdlib.NewImporter(files.FileSet)
	return newSession(files, bundled, loader.New(dir, files, bundled))
}

func newSession(files *syntax.Files, bundled types.Importer, l *loader.Loader) *Session {
	return &Session{
		files: files, bundled: bundled, loader: l, linker: lower.NewLinker(files.FileSet, bundled),
		objects: map[string]types.Object{}, variables: map[string]*variable{}, imports: map[string]string{},
		truncated: map[token.Pos]string{}, literals: map[string][]lower.Origin{}, warned: map[syntax.Error]bool{},
		roots: map[string]bool{}, packages: sourcePackages{}, initialized: sourcePackages{},
		importedLiterals: map[types.Object][]lower.Origin{}, addressed: map[string]bool{},
	}
}

// ModuleDir returns the folder from which a script or program imports: its own if
// that is in a module, and else the working folder.
func ModuleDir(file string) string {
	if dir := filepath.Dir(file); loader.InModule(dir) {
		return dir
	}
	return "."
}

// Run runs a cell, which sees ctx under that name, and returns the values of
// its last expression, if it is to be shown. Cancelling ctx interrupts the
// cell; Run then returns once the cell has stopped. Any error is an *Error.
func (s *Session) Run(ctx context.Context, cell Cell) ([]any, error) {
	if cell.Warn == nil {
		cell.Warn = func(string) {}
	}
	warn := func(pos token.Pos, text string) {
		cell.Warn(strings.Join(s.locate(pos, "warning: "+text), "\n"))
	}
	s.warn.Store(&warn)
	if err := rtype.SelfTest(); err != nil {
		return nil, s.refusal(err)
	}
	parsed, err := s.files.ParseCell(cell.Name, max(cell.Line, 1), cell.Source)
	if err != nil {
		return nil, s.refusal(err)
	}
	options := rt.Options{
		Started: func(ctx context.Context) { *s.ctx = ctx },
		Late:    func(f *rt.Failure) { cell.Warn(s.failure(f).Error()) },
		Warn:    func(pos token.Pos, text string) { (*s.warn.Load())(pos, text) },
		Missed:  s.missWatcher(ctx),
	}
	c := s.newCheck(parsed)
	if err := c.resolveImports(ctx, warn); err != nil {
		if ctx.Err() != nil {
			return nil, s.failure(&rt.Failure{Cause: rt.Interrupted})
		}
		return nil, s.refusal(err)
	}
	entry, err := c.compile(cell.Parameters, func(final lower.Package) (*rt.Func, error) {
		if err := c.initializePackages(ctx, options); err != nil {
			return nil, err
		}
		return c.load(final)
	}, warn)
	if err != nil {
		return nil, s.refusal(err)
	}

	s.shown.Store(nil)
	holders := c.holders()
	failure := rt.Execute(ctx, options, entry)
	c.warnOfLiterals(warn)
	c.warnOfLostForms(warn)
	if failure == nil {
		c.warnOfHolders(holders, warn)
	}
	c.forgetUnreached(warn)
	if failure != nil {
		return nil, s.failure(failure)
	}
	values := s.shown.Swap(nil)
	if values == nil {
		return nil, nil
	}
	if last := len(*values) - 1; c.showsError && (*values)[last] == nil {
		return (*values)[:last], nil
	} else if c.showsError {
		return (*values)[last:], nil
	}
	return *values, nil
}

// Guard calls f, which may use the values of cells and so call their methods.
// It is interrupted and fails as a cell does. Any error is an *Error.
func (s *Session) Guard(ctx context.Context, f func()) error {
	warn := func(pos token.Pos, text string) { (*s.warn.Load())(pos, text) }
	if failure := rt.Guard(ctx, rt.Options{Warn: warn}, f); failure != nil {
		return s.failure(failure)
	}
	return nil
}

// Call is like Guard, for code that stands in for a cell: both f and the
// predeclared ctx get a context that ends with it. A cell must have run before.
func (s *Session) Call(ctx context.Context, f func(context.Context)) error {
	warn := func(pos token.Pos, text string) { (*s.warn.Load())(pos, text) }
	options := rt.Options{
		Started: func(started context.Context) { ctx, *s.ctx = started, started },
		Late:    func(f *rt.Failure) { warn(token.NoPos, s.failure(f).Error()) },
		Warn:    warn,
	}
	if failure := rt.Guard(ctx, options, func() { f(ctx) }); failure != nil {
		return s.failure(failure)
	}
	return nil
}

// StopGoroutines ends the goroutines that cells of any session have left behind.
func StopGoroutines() { rt.StopAll() }

// Bindings returns what cells have declared, sorted by name.
func (s *Session) Bindings() []Binding {
	var list []Binding
	for name, v := range s.variables {
		var value any
		if v.storage.IsValid() { // a Lookahead's have none
			value, _ = s.linker.Value(v.typ, v.storage) // a value that cannot be shown is left out
		}
		list = append(list, Binding{name, "var", typeString(v.typ), value})
	}
	for _, obj := range s.objects {
		switch obj := obj.(type) {
		case *types.Const:
			list = append(list, Binding{obj.Name(), "const", typeString(obj.Type()), constantValue(obj.Val())})
		case *types.TypeName:
			list = append(list, Binding{obj.Name(), "type", typeString(obj.Type().Underlying()), nil})
		default:
			list = append(list, Binding{obj.Name(), "func", typeString(obj.Type()), nil})
		}
	}
	slices.SortFunc(list, func(a, b Binding) int { return strings.Compare(a.Name, b.Name) })
	return list
}

func constantValue(v constant.Value) any {
	switch v.Kind() {
	case constant.Float:
		f, _ := constant.Float64Val(v)
		return f
	case constant.Complex:
		return v
	}
	return constant.Val(v)
}

func typeString(t types.Type) string {
	return types.TypeString(t, func(p *types.Package) string {
		if p.Path() == "main" {
			return ""
		}
		return p.Name()
	})
}
