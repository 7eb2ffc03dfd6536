package rt

import (
	"reflect"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
)

// wait is a select that ends the goroutine when the run stops.
func (r *run) wait(cases ...reflect.SelectCase) (chosen int, v reflect.Value, ok bool) {
	chosen, v, ok = reflect.Select(append(cases, reflect.SelectCase{Dir: reflect.SelectRecv, Chan: reflect.ValueOf(r.ctx.Done())}))
	r.poll()
	return chosen, v, ok
}

// Send takes a frame, a channel and a value.
func Send(in []reflect.Value) []reflect.Value {
	if !in[1].TrySend(in[2]) {
		snapshot(in)
		frameOf(in[0]).run.wait(reflect.SelectCase{Dir: reflect.SelectSend, Chan: in[1], Send: in[2]})
	}
	return nil
}

// Receive takes a frame and a channel, and returns a value and whether it was sent.
func Receive(in []reflect.Value) []reflect.Value {
	r := frameOf(in[0]).run
	v, ok := in[1].TryRecv()
	if !v.IsValid() {
		_, v, ok = r.wait(reflect.SelectCase{Dir: reflect.SelectRecv, Chan: in[1]})
	}
	r.poll() // a goroutine that was stopped may have closed the channel early
	return []reflect.Value{updated(v), reflect.ValueOf(ok)}
}

// Select returns a body that takes a frame, then for each case its channel and,
// if it sends, the value. The body returns the chosen case or -1, whether a
// value was received, and a value for each case that receives.
func Select(sends []bool, blocking bool) rtype.Body {
	return func(in []reflect.Value) []reflect.Value {
		r, in := frameOf(in[0]).run, snapshot(in[1:])
		cases := make([]reflect.SelectCase, len(sends), len(sends)+2)
		for i, send := range sends {
			if cases[i], in = (reflect.SelectCase{Dir: reflect.SelectRecv, Chan: in[0]}), in[1:]; send {
				cases[i].Dir, cases[i].Send, in = reflect.SelectSend, in[0], in[1:]
			}
		}
		if !blocking {
			cases = append(cases, reflect.SelectCase{Dir: reflect.SelectDefault})
		}
		chosen, v, ok := r.wait(cases...)
		if chosen == len(sends) {
			chosen = -1
		}
		out := []reflect.Value{reflect.ValueOf(chosen), reflect.ValueOf(ok)}
		for i, send := range sends {
			if !send && i == chosen {
				out = append(out, updated(v))
			} else if !send {
				out = append(out, reflect.Zero(cases[i].Chan.Type().Elem()))
			}
		}
		return out
	}
}

// MakeChan returns a body that takes a capacity and makes a channel of type t.
func MakeChan(t reflect.Type) rtype.Body {
	return func(in []reflect.Value) []reflect.Value {
		n := toInt(in[0])
		if n < 0 {
			panic(runtimeError("makechan: size out of range"))
		}
		return one(rtype.Retype(reflect.MakeChan(reflect.ChanOf(reflect.BothDir, t.Elem()), n), t))
	}
}

// Close takes a channel.
func Close(in []reflect.Value) []reflect.Value {
	in[0].Close()
	return nil
}
