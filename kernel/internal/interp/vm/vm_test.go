package vm

import (
	"reflect"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"unsafe"
)

var intType = reflect.TypeFor[int]()

// ofInt starts a function from an int to an int.
func ofInt(name string) (b *Builder, n Reg) {
	b = NewBuilder(Header{Name: name, Results: []reflect.Type{intType}, Params: []reflect.Type{intType}})
	return b, b.Params[0].Reg
}

// run calls such a function, and reports whether it returned.
func run(t *Thread, fn *Func, n int) (result int, returned bool) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		t.Enter(fn, nil, nil)
		out, in := t.Variables()
		in[0].SetInt(int64(n))
		t.Run()
		result, returned = int(out[0].Int()), true
		t.Leave()
	}()
	<-done
	return result, returned
}

func newThread() *Thread { return NewThread(new(atomic.Bool), runtime.Goexit) }

// sumOfSquares is: for i := 0; i < n; i++ { sum += i * i }.
func sumOfSquares() *Func {
	b, n := ofInt("sum")
	sum, i, test, done := b.Local(intType), b.Local(intType), b.NewLabel(), b.NewLabel()
	b.Move(sum, b.Int(0), intType)
	b.Move(i, b.Int(0), intType)
	b.Mark(test)
	b.Branch(IfNotLess, i, n, done)
	square := b.Temp(intType)
	b.Compute(Mul, square, i, i)
	b.Compute(Add, sum, sum, square)
	b.Compute(Add, i, i, b.Int(1))
	b.Jump(test)
	b.Mark(done)
	b.Return(sum)
	return b.Finish()
}

func TestTurnOfALoopTakesTwoInstructions(t *testing.T) {
	fn := sumOfSquares()
	var ops []Op
	for _, in := range fn.code[1 : len(fn.code)-1] {
		ops = append(ops, in.op)
	}
	if want := []Op{moveThenMove, move, IfNotLess, mulAdd, addJumpLess, retWord}; !slices.Equal(ops, want) {
		t.Errorf("got the operations %v, want %v", ops, want)
	}
	for _, n := range []int{0, 1, 100} {
		if got, _ := run(newThread(), fn, n); got != (n-1)*n*(2*n-1)/6 {
			t.Errorf("got %d for %d", got, n)
		}
	}
}

func TestStopEndsALoop(t *testing.T) {
	thread := newThread()
	thread.stopped.Store(true)
	if _, returned := run(thread, sumOfSquares(), 3); returned {
		t.Error("the loop went on")
	}
}

func TestCallsUseFramesAgain(t *testing.T) {
	// depth(n) is 0 for n = 0, and else depth(n-1) + 1.
	slot := NewSlot()
	b, n := ofInt("depth")
	less, inner, deeper := b.Local(intType), b.Local(intType), b.NewLabel()
	b.Branch(IfNotEqual, n, b.Int(0), deeper)
	b.Return(n)
	b.Mark(deeper)
	b.Compute(Sub, less, n, b.Int(1))
	b.Call(Call{Static: slot, Args: []Var{{less, intType}}, Results: []Var{{inner, intType}}})
	b.Compute(Add, inner, inner, b.Int(1))
	b.Return(inner)
	slot.Set(b.Finish())

	thread, got := newThread(), 0
	allocations := testing.AllocsPerRun(3, func() { got, _ = run(thread, slot.Code(), 1000) })
	if got != 1000 || allocations > 10 {
		t.Errorf("got %d, with %v allocations", got, allocations)
	}
}

// The collector goes by the frame's type, and release by its list of pointers.
func TestFrameTypeHasThePointersOfItsRegisters(t *testing.T) {
	type mixed struct {
		_ int8
		s string
		_ [3]int32
		i any
	}
	b := NewBuilder(Header{})
	b.Local(reflect.TypeFor[[3]byte]())
	m := b.Local(reflect.TypeFor[mixed]())
	b.Local(reflect.TypeFor[struct{}]())
	s := b.Local(reflect.TypeFor[[]int]())
	b.Return()
	fn := b.Finish()
	i := m + Reg(unsafe.Offsetof(mixed{}.i))
	want := []Reg{m + Reg(unsafe.Offsetof(mixed{}.s)), i, i + word, s}
	inType := slices.DeleteFunc(pointersIn(nil, fn.frame, 0), func(r Reg) bool { return r < firstReg })
	if !slices.Equal(inType, want) || !slices.Equal(fn.volatile, want) {
		t.Errorf("the type has pointers at %v and the list at %v, want %v", inType, fn.volatile, want)
	}
}

func TestEmptyEndOfASlicePointsIntoIt(t *testing.T) {
	ints := reflect.TypeFor[[]int]()
	b := NewBuilder(Header{Results: []reflect.Type{ints}, Params: []reflect.Type{ints}})
	s := b.Params[0].Reg
	b.Slice(b.Results[0], s, Bounds{Low: s + Len, High: s + Len, Max: s + Cap, Limit: s + Cap}, nil)
	b.Return(b.Results[0].Reg)

	thread, whole := newThread(), make([]int, 4)
	thread.Enter(b.Finish(), nil, nil)
	out, in := thread.Variables()
	in[0].Set(reflect.ValueOf(whole))
	thread.Run()
	if end := out[0].Interface().([]int); cap(end) != 0 || unsafe.SliceData(end) != &whole[0] {
		t.Errorf("got %p with capacity %d, from %p", end, cap(end), whole)
	}
}
