package rt

import (
	"reflect"
	"sync"
	"unsafe"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/vm"
)

// A function from reflect.MakeFunc is slow to make, and allocates several times
// when compiled code calls it. So a function of a shape that sorts, heaps, integrals,
// minimisers and defer use millions of times is instead a method value of its closure.

// callbacks gives those method values. Types of one vm.Shape are passed alike, so each serves them all.
var callbacks = []func(c *closure) any{
	func(c *closure) any { return c.ofFloat },
	func(c *closure) any { return c.ofFloats },
	func(c *closure) any { return c.ofSlice },
	func(c *closure) any { return c.action },
	func(c *closure) any { return c.holdsFor },
	func(c *closure) any { return c.less },
	func(c *closure) any { return c.lenMethod },
	func(c *closure) any { return c.lessMethod },
	func(c *closure) any { return c.swapMethod },
	func(c *closure) any { return c.pushMethod },
	func(c *closure) any { return c.popMethod },
}

// A pair holds parameters as the register machine does.
type pair[A, B any] struct {
	a A
	b B
}

type indexes = pair[int, int]

func (c *closure) ofFloat(x float64) float64     { return callBack[float64](c, x) }
func (c *closure) ofFloats(x, y float64) float64 { return callBack[float64](c, [2]float64{x, y}) }
func (c *closure) ofSlice(x []float64) float64   { return callBack[float64](c, x) }
func (c *closure) action()                       { callBack[struct{}](c, struct{}{}) }
func (c *closure) holdsFor(i int) bool           { return callBack[bool](c, i) }
func (c *closure) less(i, j int) bool            { return callBack[bool](c, indexes{i, j}) }

func (c *closure) lenMethod(p unsafe.Pointer) int { return callBack[int](c, p) }
func (c *closure) popMethod(p unsafe.Pointer) any { return callBack[any](c, p) }

func (c *closure) lessMethod(p unsafe.Pointer, i, j int) bool {
	return callBack[bool](c, pair[unsafe.Pointer, indexes]{p, indexes{i, j}})
}

func (c *closure) swapMethod(p unsafe.Pointer, i, j int) {
	callBack[struct{}](c, pair[unsafe.Pointer, indexes]{p, indexes{i, j}})
}

func (c *closure) pushMethod(p unsafe.Pointer, x any) {
	callBack[struct{}](c, pair[unsafe.Pointer, any]{p, x})
}

var (
	// closures tells the function values of interpreted code from compiled ones. The first NewFunc
	// sets it, since that takes the layouts that rtype.SelfTest has checked by then.
	closures rtype.MethodValues[closure]

	callbacksByShape = sync.OnceValue(func() map[string]func(*closure) any {
		c, byShape := new(closure), map[string]func(*closure) any{}
		closures.Add(c.call)
		for _, bind := range callbacks {
			closures.Add(bind(c))
			byShape[vm.Shape(reflect.TypeOf(bind(c)))] = bind
		}
		return byShape
	})
)

// value returns c as an ordinary function.
func (c *closure) value() reflect.Value {
	if c.fn.callback == nil {
		return reflect.MakeFunc(c.fn.typ, c.call)
	}
	return rtype.Retype(reflect.ValueOf(c.fn.callback(c)), c.fn.typ)
}

// closureIn returns the closure that fn is, or nil if fn is compiled.
func closureIn(fn reflect.Value) *closure { return closures.Receiver(rtype.ClosureOf(fn)) }

// callBack calls c. Each of the arguments that make up args takes whole words.
func callBack[Result, Args any](c *closure, args Args) (result Result) {
	code := c.fn.code.Load()
	if code.Fast == nil || code.Defers || rtype.StackUsed() > stackLimit {
		return callByReflection[Result](c, args)
	}
	f := current().enter(code, c.captured)
	out, in := f.thread.Registers()
	*(*Args)(in) = args
	f.execute()
	result = *(*Result)(out)
	f.leave()
	return result
}

func callByReflection[Result, Args any](c *closure, args Args) (result Result) {
	var in []reflect.Value
	offset := uintptr(0)
	for t := range c.fn.typ.Ins() {
		in = append(in, reflect.NewAt(t, unsafe.Add(unsafe.Pointer(&args), offset)).Elem())
		offset += t.Size()
	}
	for _, v := range c.call(in) {
		reflect.NewAt(v.Type(), unsafe.Pointer(&result)).Elem().Set(v)
	}
	return result
}
