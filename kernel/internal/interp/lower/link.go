// Package lower translates checked Go for one of two engines, and loads it there.
//
// Package ssa of golang.org/x/tools first instantiates generics, lifts closures,
// and spells out every assignment, conversion and loop. A function then becomes
// code for the register machine of package vm, which is the fast path. If it
// cannot, it becomes source in the small part of the language that yaegi runs
// correctly: assignments, arithmetic and gotos, on types and constants that were
// made here. For all else, both call into package rt.
package lower

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rt"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/syntax"
	"github.com/tracerlab/tracerlab/stdlib"
)

// Hidden starts the names that only generated code uses. It is a letter to Go.
const Hidden = "ᐧ"

// A Linker holds the code and types of one session or program.
type Linker struct {
	// Externs gives the functions that package main declares without a body.
	Externs map[string]any
	// WarnUnread makes code warn of errors that it assigns and never reads.
	WarnUnread bool

	prog     *ssa.Program
	importer types.Importer
	shadows  map[string]*types.Package

	originKeys     map[*types.Named]string
	erasures       map[string]*erasure // by Key
	versions       map[string]*rtype.Type
	forms          map[string]map[reflect.Type]bool   // by Key
	latest         map[string]reflect.Type            // of those forms
	instances      map[string]map[string]*types.Named // see noteInstance; by originKey and Key
	methodsChanged bool
	erasedCache    map[types.Type]reflect.Type
	realCache      map[types.Type]reflect.Type
	interfaces     map[reflect.Type]*rt.Interface
	zeros          map[reflect.Type]reflect.Value // pointers

	functions map[*ssa.Function]*function
	slots     map[string]*function // those that a later cell may replace
	globals   map[*ssa.Global]reflect.Value

	imported map[string]*types.Package // the latest that Import has loaded, by path
	storage  map[string]reflect.Value  // pointers to their variables, by path, name and Key

	// The state of one call of Load.
	unit                  *unit
	queue, commit, revert []func()
	pos                   token.Pos // the user's code that is being translated
}

// A function is what calls and method tables refer to.
type function struct {
	slot     *rt.Func // nil if it is compiled
	compiled string   // and then its full name
	value    reflect.Value
	entry    rtype.Entry
	noPoll   bool // an interrupt need not be looked for after a call
}

// NewLinker returns an empty linker.
func NewLinker(fset *token.FileSet, importer types.Importer) *Linker {
	return &Linker{
		Externs:  map[string]any{},
		prog:     ssa.NewProgram(fset, ssa.NaiveForm|ssa.InstantiateGenerics|ssa.BareInits|ssa.BuildSerially),
		importer: importer, shadows: map[string]*types.Package{},
		originKeys: map[*types.Named]string{}, erasures: map[string]*erasure{}, versions: map[string]*rtype.Type{},
		forms: map[string]map[reflect.Type]bool{}, erasedCache: map[types.Type]reflect.Type{}, realCache: map[types.Type]reflect.Type{},
		instances: map[string]map[string]*types.Named{}, latest: map[string]reflect.Type{},
		interfaces: map[reflect.Type]*rt.Interface{}, zeros: map[reflect.Type]reflect.Value{},
		functions: map[*ssa.Function]*function{}, slots: map[string]*function{}, globals: map[*ssa.Global]reflect.Value{},
		imported: map[string]*types.Package{}, storage: map[string]reflect.Value{},
	}
}

// NewInfo returns a record of all that the linker needs from a type check.
func NewInfo() *types.Info {
	return &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
		Implicits: map[ast.Node]types.Object{}, Selections: map[*ast.SelectorExpr]*types.Selection{}, Scopes: map[ast.Node]*types.Scope{},
		Instances: map[*ast.Ident]types.Instance{}, FileVersions: map[*ast.File]string{},
	}
}

// A Package is code that has passed the type check.
type Package struct {
	Types *types.Package
	Files []*ast.File
	Info  *types.Info

	// Storage holds pointers to variables that earlier packages had, by name.
	// Load adds those that it allocates.
	Storage map[string]reflect.Value

	// Embedded holds, for Import, the values of variables with a //go:embed directive.
	Embedded map[types.Object]any
}

// A refusal is valid Go that cannot be run faithfully.
type refusal string

func refuse(format string, args ...any) { panic(refusal(fmt.Sprintf(format, args...))) }

// Load translates a package and returns the named functions. Its functions and
// methods replace earlier ones of the same name and type. After an error, which
// is a *syntax.Error, nothing has changed.
func (l *Linker) Load(p Package, names ...string) (entries []*rt.Func, err error) {
	err = l.transact(func() {
		pkg := l.build(p)
		for _, name := range p.Types.Scope().Names() {
			if t, ok := pkg.Members[name].(*ssa.Type); ok && !t.Object().(*types.TypeName).IsAlias() {
				l.pos = t.Pos()
				l.redeclare(t.Type().(*types.Named))
			}
			if g, ok := pkg.Members[name].(*ssa.Global); ok && p.Storage != nil {
				if v := p.Storage[name]; v.IsValid() {
					l.globals[g] = v
				}
				l.pos = g.Pos()
				p.Storage[name] = l.global(g)
			}
		}
		for _, file := range p.Files {
			for _, d := range file.Decls {
				if d, ok := d.(*ast.FuncDecl); ok && d.Body != nil && d.Name.Name != "_" {
					l.pos = d.Pos()
					if fn := l.prog.FuncValue(p.Info.Defs[d.Name].(*types.Func)); fn.TypeParams().Len() == 0 {
						l.function(fn)
					}
				}
			}
		}
		entries = each(names, func(name string) *rt.Func { return l.function(pkg.Func(name)).slot })
	})
	return entries, err
}

// Value returns the variable at p, of type t, as compiled code would see it.
func (l *Linker) Value(t types.Type, p reflect.Value) (v any, err error) {
	err = l.transact(func() { v = rtype.Retype(p.Elem(), l.real(t)).Interface() })
	return v, err
}

// transact runs work and all that it queues, and loads the resulting code.
func (l *Linker) transact(work func()) (err error) {
	l.unit, l.pos = newUnit(), token.NoPos
	defer func() {
		finish := l.commit
		if v := recover(); v != nil {
			text, ok := v.(refusal)
			if !ok {
				text = refusal(fmt.Sprintf("the interpreter cannot translate this (%v); please report it, and try another way to write it", v))
			}
			err, finish = &syntax.Error{Pos: l.pos, Msg: string(text)}, l.revert
			clear(l.erasedCache)
			clear(l.realCache)
			for key, e := range l.erasures {
				if e.done == nil {
					delete(l.erasures, key)
				}
			}
		}
		for _, f := range finish {
			f()
		}
		l.unit, l.queue, l.commit, l.revert = nil, nil, nil, nil
	}()
	work()
	for i := 0; i < len(l.queue); i++ {
		l.queue[i]()
	}
	l.unit.load()
	return nil
}

func (l *Linker) later(f func()) {
	pos := l.pos
	l.queue = append(l.queue, func() { l.pos = pos; f() })
}

func (l *Linker) onSuccess(f func()) { l.commit = append(l.commit, f) }
func (l *Linker) onFailure(f func()) { l.revert = append(l.revert, f) }

func (l *Linker) build(p Package) *ssa.Package {
	for _, imported := range p.Types.Imports() {
		if l.prog.Package(imported) == nil {
			l.prog.CreatePackage(imported, nil, nil, true)
		}
	}
	l.prepare(p)
	pkg := l.prog.CreatePackage(p.Types, p.Files, p.Info, false)
	pkg.Build()
	return pkg
}

// global returns a pointer to a package-level variable.
func (l *Linker) global(g *ssa.Global) reflect.Value {
	p, ok := l.globals[g]
	if t := l.erased(g.Type()); !ok && interpreted(g.Pkg.Pkg) {
		p = reflect.New(t.Elem())
	} else if !ok {
		p = rtype.Retype(symbol(g.Object()).Addr(), t)
	}
	l.globals[g] = p
	return p
}

func symbol(obj types.Object) reflect.Value {
	v, ok := stdlib.Symbol(obj.Pkg().Path(), obj.Name())
	if !ok {
		refuse("%s.%s is not available in cells", obj.Pkg().Name(), obj.Name())
	}
	return v
}

// function returns fn, and arranges for it to be translated.
func (l *Linker) function(fn *ssa.Function) *function {
	f := l.functions[fn]
	if f != nil {
		return f
	}
	obj, _ := fn.Object().(*types.Func)
	switch {
	case obj != nil && !interpreted(obj.Pkg()) && fn.Origin() != nil && !isWrapper(fn):
		f = l.function(l.shadowOf(fn))
	case len(fn.Blocks) == 0:
		f = l.native(fn, obj)
	default:
		if latest := l.latestFunction(fn); latest != fn {
			f = l.function(latest)
		} else {
			f = l.interpret(fn)
		}
	}
	l.functions[fn] = f
	l.onFailure(func() { delete(l.functions, fn) })
	return f
}

func isWrapper(fn *ssa.Function) bool {
	return slices.ContainsFunc([]string{"wrapper ", "thunk ", "bound "}, func(s string) bool { return strings.HasPrefix(fn.Synthetic, s) })
}

// signature returns the erased type of fn, with any receiver as the first parameter.
func (l *Linker) signature(fn *ssa.Function) reflect.Type {
	in := typesOf(fn.Signature.Params())
	if recv := fn.Signature.Recv(); recv != nil {
		in = slices.Insert(in, 0, recv.Type())
	}
	return funcOf(each(in, l.erased), each(typesOf(fn.Signature.Results()), l.erased), false)
}

// slotKey returns what fn shares with the functions that it replaces, or nothing if it replaces none.
func (l *Linker) slotKey(fn *ssa.Function) string {
	if recv := fn.Signature.Recv(); recv != nil {
		// A wrapper copies its receiver, so a method that is declared on the pointer must not take its place.
		return fmt.Sprint(l.Key(recv.Type()), ".", fn.Object().Id(), l.Key(fn.Signature), isWrapper(fn))
	}
	if fn.Parent() == nil && fn.Synthetic == "" {
		return fn.Pkg.Pkg.Path() + "." + fn.Name() + l.Key(fn.Signature)
	}
	return ""
}

func (l *Linker) interpret(fn *ssa.Function) *function {
	// No later cell would translate a method of an instance again by itself.
	if recv := fn.Signature.Recv(); recv != nil && fn.Origin() != nil {
		t := recv.Type()
		if p, ok := types.Unalias(t).(*types.Pointer); ok {
			t = p.Elem()
		}
		l.noteInstance(t)
	}
	key := l.slotKey(fn)
	f := l.slots[key]
	if f == nil {
		f = &function{slot: rt.NewFunc(l.signature(fn)), noPoll: true}
		if f.value = f.slot.Value(); key != "" {
			l.slots[key] = f
		}
	}
	l.later(func() {
		l.screen(fn)
		code := l.translate(fn)
		l.onSuccess(func() { f.slot.Set(code) })
	})
	return f
}

func (l *Linker) native(fn *ssa.Function, obj *types.Func) *function {
	t, path := l.signature(fn), obj.Pkg().Path()
	var v reflect.Value
	switch recv := fn.Signature.Recv(); {
	case interpreted(obj.Pkg()):
		if v = reflect.ValueOf(l.Externs[obj.Name()]); !v.IsValid() {
			refuse("%s has no body", obj.Name())
		}
	case rt.Override(obj.FullName()) != nil:
		v = reflect.ValueOf(rt.Override(obj.FullName()))
	case recv != nil:
		m, ok := l.real(recv.Type()).MethodByName(obj.Name())
		if !ok {
			refuse("%s is not available in cells", obj.FullName())
		}
		v = m.Func
	default:
		v = symbol(obj)
	}
	f := &function{value: rtype.Retype(v, t), compiled: obj.FullName()}
	f.noPoll = path == "math" || path == "math/cmplx" || path == "math/bits" || interpreted(obj.Pkg())
	for i := range t.NumIn() {
		if t.In(i).String() == "context.Context" && strings.HasPrefix(path, "github.com/tracerlab/tracerlab/") {
			f.value, f.noPoll = reflect.MakeFunc(t, rt.Cancellable(f.value, i)), true
		}
	}
	return f
}
