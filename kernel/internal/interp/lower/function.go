package lower

import (
	"fmt"
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rt"
)

// An emitter writes one function for yaegi.
type emitter struct {
	schedule
	body strings.Builder

	locals         []expr // in the order of their slots: results, then parameters
	frame, siteVar expr
	values         map[ssa.Value]expr
	tuples         map[ssa.Value][]expr
	places         map[*ssa.Alloc]expr // variables that are locals of the yaegi function

	// The state within a block.
	label int // the length of body just after the last label
	site  int // the one last recorded, or -1

	// The state within an instruction.
	indexes  []rt.Index
	siteOpen bool // site was recorded for this instruction
}

// An Origin is the source of a function: its place, and the package in which that was checked.
// The place is the keyword of a literal, and the name of a declared function.
type Origin struct {
	Package *types.Package
	Pos     token.Pos
}

func originOf(fn *ssa.Function) Origin {
	outer := fn
	for outer.Parent() != nil {
		outer = outer.Parent()
	}
	if outer.Origin() != nil {
		outer = outer.Origin()
	}
	if outer.Pkg == nil {
		return Origin{}
	}
	return Origin{outer.Pkg.Pkg, fn.Pos()}
}

// translate returns the code of fn: for the fast path if it can, and else for yaegi.
func (l *Linker) translate(fn *ssa.Function) *rt.Code {
	code, pos := &rt.Code{Name: displayName(fn), Origin: originOf(fn)}, l.pos
	if code.Miss = l.assemble(fn, code); code.Miss != nil {
		l.pos = pos
		l.emit(fn, code)
	}
	return code
}

// emit adds fn to the unit, which will give code a body for yaegi.
func (l *Linker) emit(fn *ssa.Function, code *rt.Code) {
	code.Sites = []rt.Site{{Pos: fn.Pos()}}
	e := &emitter{label: -1, values: map[ssa.Value]expr{}, tuples: map[ssa.Value][]expr{}, places: map[*ssa.Alloc]expr{}}
	e.schedule = l.newSchedule(fn, code, e.materialize)
	results := each(each(typesOf(fn.Signature.Results()), l.erased), e.local)
	e.frame, e.siteVar = e.local(frameType), e.local(intType)
	for _, v := range fn.FreeVars {
		e.values[v] = e.local(l.erased(v.Type()))
	}
	for _, v := range fn.Params {
		e.values[v] = e.local(l.erased(v.Type()))
		if a := e.variableOf(v); a != nil {
			e.places[a] = e.values[v]
		}
	}
	for i, b := range e.blocks {
		e.block(b, i, results)
	}

	list := func(vars []expr) string {
		return strings.Join(each(vars, func(v expr) string { return v.text + " " + l.unit.typ(v.typ) }), ", ")
	}
	fmt.Fprintf(&l.unit.source, "func F%d(%s) (%s) {\n%s}\n", len(l.unit.codes), list(e.locals[len(results):]), list(results), &e.body)
	l.unit.codes = append(l.unit.codes, e.code)
}

// displayName returns what call chains call fn, and nothing if the user did not write it.
func displayName(fn *ssa.Function) string {
	outer := fn
	for outer.Parent() != nil {
		outer = outer.Parent()
	}
	if outer.Origin() != nil {
		outer = outer.Origin()
	}
	name := outer.Name()
	switch recv := outer.Signature.Recv(); {
	case outer.Pkg == nil || strings.HasPrefix(outer.Pkg.Pkg.Path(), shadowPrefix):
		return ""
	case recv != nil:
		t, _, _ := strings.Cut(types.TypeString(recv.Type(), func(*types.Package) string { return "" }), "[")
		name = strings.TrimPrefix(t, "*") + "." + name
	case strings.HasPrefix(name, Hidden+"cell"):
		name = "the cell"
	}
	if !inMain(fn) {
		name = outer.Pkg.Pkg.Name() + "." + name
	}
	if name, _, _ = strings.Cut(name, "#"); fn.Parent() != nil && fn.Synthetic == "" {
		return "a function literal in " + name
	}
	return name
}

func (e *emitter) block(b *ssa.BasicBlock, index int, out []expr) {
	e.site = -1
	if len(b.Preds) > 0 {
		fmt.Fprintf(&e.body, "L%d:\n", index)
		e.label = e.body.Len()
	}
	for _, in := range e.enter(b) {
		e.indexes, e.siteOpen = nil, false
		e.notePos(in.Pos())
		switch in := in.(type) {
		case *ssa.Jump:
			e.flush()
			e.jump(b, b.Succs[0], true)
		case *ssa.If:
			cond := e.condition(in.Cond)
			e.flush()
			e.line("if %s {", cond)
			site := e.site
			e.jump(b, b.Succs[0], false)
			e.site = site
			e.line("}")
			e.jump(b, b.Succs[1], true)
		case *ssa.Return:
			results := each(in.Results, e.use)
			e.flush()
			for i, x := range results {
				e.assign(out[i], x)
			}
			if e.body.Len() == e.label {
				e.line("%s = %[1]s", e.siteVar.text) // yaegi loops forever at a return that two jumps lead to
			}
			e.line("return")
		default:
			e.instruction(in)
		}
	}
}

// jump passes control along an edge. One that closes a loop looks for an interrupt.
func (e *emitter) jump(from, to *ssa.BasicBlock, last bool) {
	for _, in := range to.Instrs {
		if phi, ok := in.(*ssa.Phi); ok {
			e.assign(e.phi(phi), e.use(phi.Edges[slices.Index(to.Preds, from)]))
		}
	}
	if e.order[to] <= e.order[from] {
		e.hook(rt.Poll)
	} else if e.looped[to] && !e.looped[from] {
		e.recordSite(firstPos(to), false)
	}
	if !last || e.order[to] != e.order[from]+1 || e.body.Len() == e.label { // a label needs a statement
		e.line("goto L%d", e.order[to])
	}
}

func (e *emitter) phi(phi *ssa.Phi) expr {
	if _, ok := e.values[phi]; !ok {
		e.values[phi] = e.local(e.erased(phi.Type()))
	}
	return e.values[phi]
}

func (e *emitter) hook(h rt.Hook) { e.line("%s(%s)", e.unit.hook(h), e.frame.text) }

// recordSite notes in the frame where the function is, before something that may panic.
func (e *emitter) recordSite(pos token.Pos, call bool) {
	if !pos.IsValid() {
		pos = e.pos
	}
	if e.site >= 0 {
		last := &e.code.Sites[e.site]
		if last.Call == call && e.sameLine(last.Pos, pos) && (len(e.indexes) == 0 || e.siteOpen) {
			if e.siteOpen {
				last.Indexes = e.indexes
			}
			return
		}
	}
	e.site, e.siteOpen = len(e.code.Sites), true
	e.code.Sites = append(e.code.Sites, rt.Site{Pos: pos, Call: call, Indexes: e.indexes})
	e.assign(e.siteVar, e.integer(e.site))
}

// failIf writes a check that calls a function that panics.
func (e *emitter) failIf(cond string, pos token.Pos, fail func()) {
	site := e.site
	e.line("if %s {", cond)
	e.recordSite(pos, false)
	fail()
	e.line("}")
	e.site, e.siteOpen = site, false
}

func (e *emitter) line(format string, args ...any) {
	fmt.Fprintf(&e.body, format, args...)
	e.body.WriteByte('\n')
}

// local declares a variable, as a parameter that no caller passes.
func (e *emitter) local(t reflect.Type) expr {
	slot := len(e.locals)
	get := func(slots []reflect.Value) reflect.Value { return slots[slot] }
	v := expr{text: fmt.Sprint("v", slot), typ: t, form: variable, getter: &getter{get}}
	e.locals = append(e.locals, v)
	return v
}
