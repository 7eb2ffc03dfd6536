package cell

import (
	"context"
	"go/constant"
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"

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
	files    *syntax.Files
	importer types.Importer
	linker   *lower.Linker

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
	warned    map[syntax.Error]bool     // of a remainder
}

// A variable lives outside the interpreter, so that all cells share it.
type variable struct {
	typ     types.Type
	key     string        // of typ; see lower.Linker.Key
	storage reflect.Value // a pointer
	pos     token.Pos
}

// NewSession returns an empty session.
func NewSession() *Session {
	s := &Session{files: syntax.NewFiles(), objects: map[string]types.Object{}, variables: map[string]*variable{}, imports: map[string]string{}}
	s.truncated, s.literals, s.warned = map[token.Pos]string{}, map[string][]lower.Origin{}, map[syntax.Error]bool{}
	s.importer = stdlib.NewImporter(s.files.FileSet)
	s.linker = lower.NewLinker(s.files.FileSet, s.importer)
	return s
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
	c := s.newCheck(parsed)
	entry, err := c.compile(cell.Parameters, warn)
	if err != nil {
		return nil, s.refusal(err)
	}

	s.shown.Store(nil)
	failure := rt.Execute(ctx, rt.Options{
		Started: func(ctx context.Context) { *s.ctx = ctx },
		Late:    func(f *rt.Failure) { cell.Warn(s.failure(f).Error()) },
		Warn:    func(pos token.Pos, text string) { (*s.warn.Load())(pos, text) },
	}, entry)
	c.warnOfLiterals(warn)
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

// StopGoroutines ends the goroutines that cells of any session have left behind.
func StopGoroutines() { rt.StopAll() }

// Bindings returns what cells have declared, sorted by name.
func (s *Session) Bindings() []Binding {
	var list []Binding
	for name, v := range s.variables {
		value, _ := s.linker.Value(v.typ, v.storage) // a value that cannot be shown is left out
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
