package rtype

import (
	"reflect"
	"unsafe"

	"github.com/traefik/yaegi/interp"
)

// A Step is yaegi's type bltn: it does one operation, and returns the next.
type Step func(frame unsafe.Pointer) Step

// A YaegiFunc is what it takes to run a function that yaegi has compiled.
type YaegiFunc struct {
	Start     Step
	Slots     []reflect.Type // of its frame: results, parameters, then what operators produce
	Variables int            // how many of those are results and parameters

	Frame          reflect.Type   // yaegi's struct
	DataAt, RootAt uintptr        // the offsets in it of the slice of slots, and of Root
	Root           unsafe.Pointer // the frame of the package's variables
}

func yaegiSymbol(yaegi *interp.Interpreter, pkg, name string) reflect.Value {
	return private(reflect.ValueOf(yaegi), "srcPkg").MapIndex(reflect.ValueOf(pkg)).MapIndex(reflect.ValueOf(name))
}

// SetYaegiStorage makes a variable that yaegi has declared live in storage.
func SetYaegiStorage(yaegi *interp.Interpreter, pkg, name string, storage reflect.Value) {
	globals := private(private(reflect.ValueOf(yaegi), "frame"), "data").Interface().([]reflect.Value)
	globals[private(yaegiSymbol(yaegi, pkg, name), "index").Int()] = storage
}

// YaegiFuncOf returns a function that yaegi has compiled.
func YaegiFuncOf(yaegi *interp.Interpreter, pkg, name string) YaegiFunc {
	const body = 3 // after the receiver, the name and the signature
	node, root := private(yaegiSymbol(yaegi, pkg, name), "node"), private(reflect.ValueOf(yaegi), "frame")
	start, signature := private(private(private(node, "child").Index(body), "start"), "exec"), private(node, "typ")
	frame := root.Type().Elem()
	dataField, _ := frame.FieldByName("data")
	rootField, _ := frame.FieldByName("root")
	return YaegiFunc{
		Start:     *(*Step)(start.Addr().UnsafePointer()),
		Slots:     private(node, "types").Interface().([]reflect.Type),
		Variables: private(signature, "arg").Len() + private(signature, "ret").Len(),
		Frame:     frame, DataAt: dataField.Offset, RootAt: rootField.Offset, Root: root.UnsafePointer(),
	}
}
