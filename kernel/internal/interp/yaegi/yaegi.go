// Package yaegi has yaegi compile flat functions, and runs them.
//
// yaegi compiles a function into a chain of closures over a frame, which holds
// a reflect.Value for each variable and each operator. This package builds those
// frames itself: in one allocation where yaegi makes one for each value, with
// variables that live outside the interpreter, and open to inspection after a
// panic. Package rtype reads the private fields of yaegi that this takes.
package yaegi

import (
	"fmt"
	"io"
	"reflect"
	"unsafe"

	"github.com/traefik/yaegi/interp"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
)

// MaxValue is the size in bytes of the largest value that an operator may
// produce. Larger ones may only be variables and their parts.
const MaxValue = 64

// A Source is a file's declarations. Functions declare all their variables as
// parameters or named results, and have no call, function literal, defer or go.
type Source struct {
	Text      string
	Functions []string

	Symbols   map[string]reflect.Value // constants, and types as nil pointers to them
	Variables map[string]reflect.Value // the storage of those that Text declares

	// Convert returns the code for a conversion, or nil to leave it to yaegi.
	Convert func(from, to reflect.Type) func(src, dest reflect.Value)
}

// A Func is a compiled function.
type Func struct {
	start  rtype.Step
	root   unsafe.Pointer // the frame of the package's variables
	memory reflect.Type   // a struct of yaegi's frame, the slots, and their values
	slots  []rtype.Part

	slotsAt, dataAt, rootAt uintptr
}

// Compile returns the functions of s, from an interpreter of their own.
func Compile(s Source) ([]*Func, error) {
	in := interp.New(interp.Options{Stdout: io.Discard, Stderr: io.Discard, Args: []string{}})
	err := in.Use(interp.Exports{
		"r/r": s.Symbols, "github.com/traefik/yaegi/yaegi": {"convert": reflect.ValueOf(s.Convert)},
	})
	if err == nil {
		_, err = in.Eval("package p\nimport . \"r\"\n" + s.Text)
	}
	if err != nil {
		return nil, err
	}
	for name, storage := range s.Variables {
		rtype.SetYaegiStorage(in, "p", name, storage)
	}
	functions := make([]*Func, len(s.Functions))
	for i, name := range s.Functions {
		functions[i] = newFunc(rtype.YaegiFuncOf(in, "p", name))
	}
	return functions, nil
}

func newFunc(y rtype.YaegiFunc) *Func {
	fields := []reflect.StructField{
		{Name: "Frame", Type: y.Frame},
		{Name: "Slots", Type: reflect.ArrayOf(len(y.Slots), reflect.TypeFor[reflect.Value]())},
	}
	for i, t := range y.Slots {
		if i >= y.Variables && t.Size() > MaxValue { // the slot will only refer to a variable
			t = reflect.TypeFor[bool]()
		}
		fields = append(fields, reflect.StructField{Name: fmt.Sprint("V", i), Type: t})
	}
	memory := reflect.StructOf(fields)
	return &Func{
		start: y.Start, root: y.Root, memory: memory, slots: rtype.Parts(memory)[2:],
		slotsAt: memory.Field(1).Offset, dataAt: y.DataAt, rootAt: y.RootAt,
	}
}

// A Call is a function with a frame.
type Call struct {
	// Slots starts with the results, then has the parameters. All start as zero.
	Slots []reflect.Value

	start rtype.Step
	frame unsafe.Pointer
}

// NewCall prepares a call of f.
func (f *Func) NewCall() Call {
	frame := rtype.Allocate(f.memory)
	slots := unsafe.Slice((*reflect.Value)(unsafe.Add(frame, f.slotsAt)), len(f.slots))
	for i, part := range f.slots {
		slots[i] = part.In(frame)
	}
	*(*[]reflect.Value)(unsafe.Add(frame, f.dataAt)) = slots
	*(*unsafe.Pointer)(unsafe.Add(frame, f.rootAt)) = f.root
	return Call{slots, f.start, frame}
}

// Run runs the function.
func (c *Call) Run() {
	for next := c.start; next != nil; {
		next = next(c.frame)
	}
}
