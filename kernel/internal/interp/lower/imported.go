package lower

import (
	"go/ast"
	"go/types"
	"maps"
	"reflect"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
)

// Import loads packages from source, which must each come after those that it
// imports. A function of theirs is translated only once some code needs it.
//
// A package replaces an earlier one of its path as a cell replaces declarations:
// what keeps its name and type keeps its callers, its storage or its values.
//
// For each package Import returns a function, to be called under rt.Guard, that
// sets its variables and runs its init functions. After an error, which is a
// *syntax.Error, nothing has changed.
func (l *Linker) Import(packages []Package) (initializers []func(), err error) {
	err = l.transact(func() { initializers = each(packages, l.importOne) })
	return initializers, err
}

func (l *Linker) importOne(p Package) (initialize func()) {
	path := p.Types.Path()
	earlier := l.imported[path]
	l.imported[path] = p.Types
	l.onFailure(func() { l.imported[path] = earlier })

	values, rest := l.staticValues(p)
	pkg := l.prog.Package(p.Types) // it exists if an earlier attempt has failed
	if pkg == nil {
		info := *p.Info
		info.InitOrder = rest
		pkg = l.build(Package{Types: p.Types, Files: p.Files, Info: &info})
	}
	if earlier != nil {
		l.replaceCode(pkg, p)
	}
	variables := map[types.Object]reflect.Value{}
	for _, name := range p.Types.Scope().Names() {
		if g, ok := pkg.Members[name].(*ssa.Global); ok {
			key := path + "." + name + l.Key(g.Type())
			if l.pos = g.Pos(); l.storage[key].IsValid() {
				l.globals[g] = l.storage[key]
			}
			l.storage[key] = l.global(g)
			variables[g.Object()] = l.storage[key].Elem()
		}
	}
	init := l.function(pkg.Func("init")).slot
	return func() {
		for obj, v := range variables {
			if v.SetZero(); values[obj].IsValid() {
				v.Set(rtype.Retype(values[obj], v.Type()))
			}
		}
		init.Call(nil)
	}
}

// ImportedVariables returns the variables of the packages that Import has loaded.
func (l *Linker) ImportedVariables() []reflect.Value {
	return each(slices.Collect(maps.Values(l.storage)), reflect.Value.Elem)
}

// Forms returns the real forms that t, or any instance of it, has had in interfaces.
func (l *Linker) Forms(t *types.Named) (forms []reflect.Type) {
	for key := range l.instances[l.originKey(t)] {
		forms = slices.AppendSeq(forms, maps.Keys(l.forms[key]))
	}
	return forms
}

// replaceCode translates the functions and methods of a package that are in use from its earlier form.
func (l *Linker) replaceCode(pkg *ssa.Package, p Package) {
	for _, name := range p.Types.Scope().Names() {
		if t, ok := pkg.Members[name].(*ssa.Type); ok && !t.Object().(*types.TypeName).IsAlias() {
			l.pos = t.Pos()
			l.redeclare(t.Type().(*types.Named))
		}
	}
	for _, file := range p.Files {
		for _, d := range file.Decls {
			if d, ok := d.(*ast.FuncDecl); ok && d.Name.Name != "_" {
				fn := l.prog.FuncValue(p.Info.Defs[d.Name].(*types.Func))
				if l.pos = d.Pos(); fn.TypeParams().Len() == 0 && l.slots[l.slotKey(fn)] != nil {
					l.function(fn)
				}
			}
		}
	}
}

// Variables may keep the types of a package that has been replaced, and so lead
// to code of it that has yet to be translated. That must not take the place of the new.

// namesake returns what the latest form of obj's package declares under obj's name, unless that is obj.
func (l *Linker) namesake(obj types.Object) types.Object {
	if obj == nil || !interpreted(obj.Pkg()) || obj.Parent() != obj.Pkg().Scope() {
		return nil
	}
	if latest := l.imported[obj.Pkg().Path()]; latest != nil && latest != obj.Pkg() {
		return latest.Scope().Lookup(obj.Name())
	}
	return nil
}

// latestType returns the type that has replaced t, or else t.
func (l *Linker) latestType(t types.Type) types.Type {
	switch u := types.Unalias(t).(type) {
	case *types.Pointer:
		if elem := l.latestType(u.Elem()); elem != u.Elem() {
			return types.NewPointer(elem)
		}
	case *types.Named:
		obj, ok := l.namesake(u.Obj()).(*types.TypeName)
		if !ok || obj.IsAlias() || l.Key(obj.Type()) != l.Key(u.Origin()) {
			break
		}
		if u.TypeArgs().Len() == 0 {
			return obj.Type()
		}
		args := slices.Collect(u.TypeArgs().Types())
		instance, _ := types.Instantiate(nil, obj.Type(), args, false) // fails only if it validates
		return instance
	}
	return t
}

// latestFunction returns the function that has replaced fn, or else fn.
func (l *Linker) latestFunction(fn *ssa.Function) *ssa.Function {
	var latest *ssa.Function
	if recv := fn.Signature.Recv(); recv != nil {
		if t := l.latestType(recv.Type()); t != recv.Type() {
			if method := l.prog.MethodSets.MethodSet(t).Lookup(fn.Object().Pkg(), fn.Object().Name()); method != nil {
				latest = l.prog.MethodValue(method)
			}
		}
	} else if obj, ok := l.namesake(fn.Object()).(*types.Func); ok && fn.Synthetic == "" {
		latest = l.prog.FuncValue(obj)
	}
	if latest == nil || latest.TypeParams().Len() > len(latest.TypeArgs()) || l.slotKey(latest) != l.slotKey(fn) {
		return fn
	}
	return latest
}
