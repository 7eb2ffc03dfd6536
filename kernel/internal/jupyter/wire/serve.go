// Package wire puts the kernel on ZeroMQ sockets, with Jupyter's signed frames.
package wire

import (
	"context"
	"log/slog"
	"os"
	"os/signal"
	"time"
	"unicode/utf8"

	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/core"
	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/message"
	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/zmtp"
)

const (
	messageLimit = 64 << 20 // bytes in a request
	// stdinPatience is how long a question waits for its client's stdin socket,
	// which connects apart from the shell socket that sent the cell.
	stdinPatience = 10 * time.Second
)

type server struct {
	codec   codec
	kernel  *core.Kernel
	iopub   *zmtp.XPub
	routers map[message.Channel]*zmtp.Router
}

// Serve runs a kernel on the ports of a connection file, until it is shut down,
// its Jupyter process is gone, or ctx ends.
func Serve(ctx context.Context, connectionFile string) error {
	interrupts := make(chan os.Signal, 2)
	signal.Notify(interrupts, os.Interrupt)
	defer signal.Stop(interrupts)

	c, err := readConnection(connectionFile)
	if err != nil {
		return err
	}
	listeners, err := c.listen()
	if err != nil {
		return err
	}
	s := &server{
		codec: codec{key: []byte(c.Key), hash: c.hash()},
		iopub: zmtp.NewXPub(listeners[iopubPort]),
		routers: map[message.Channel]*zmtp.Router{
			message.Shell:   zmtp.NewRouter(listeners[shellPort], messageLimit),
			message.Control: zmtp.NewRouter(listeners[controlPort], messageLimit),
			message.Stdin:   zmtp.NewRouter(listeners[stdinPort], messageLimit),
		},
	}
	if s.kernel, err = core.Start(core.Options{Publish: s.publish}); err != nil {
		closeAll(listeners)
		return err
	}
	defer zmtp.StartEcho(listeners[heartbeatPort]).Close()
	s.iopub.Start(s.welcome)
	defer s.iopub.Close()
	for channel, router := range s.routers {
		router.Start(func(identity string, frames [][]byte) { s.receive(channel, identity, frames) })
		defer router.Close()
	}
	defer s.kernel.Close()

	orphaned := parentGone(ctx)
	for {
		select {
		case <-interrupts:
			s.kernel.Interrupt()
		case <-s.kernel.Done():
			return nil
		case <-orphaned:
			return nil
		case <-ctx.Done():
			return nil
		}
	}
}

func (s *server) receive(channel message.Channel, identity string, frames [][]byte) {
	prefix, m, err := s.codec.decode(frames)
	if err != nil {
		slog.Warn("ignored a message", "channel", channel, "why", err)
		return
	}
	m.Channel = channel
	s.kernel.Handle(m, func(reply *message.Message) {
		router, frames := s.routers[reply.Channel], s.codec.encode(prefix, reply)
		for start := time.Now(); !router.Send(identity, frames); time.Sleep(20 * time.Millisecond) {
			if reply.Channel != message.Stdin || time.Since(start) > stdinPatience {
				return // the client has left, or reads nothing
			}
		}
	})
}

func (s *server) publish(m *message.Message) {
	frames := s.broadcast(m.Header.Type, m)
	if m.Header.Type == "status" || m.Header.Type == "error" {
		s.iopub.Publish(frames, nil)
		return
	}
	s.iopub.Publish(frames, func() [][]byte {
		return s.broadcast(m.Header.Type, s.kernel.Notice(m.Parent, "[Output is missing here: this client stopped reading.]"))
	})
}

func (s *server) welcome(topic string) [][]byte {
	if !utf8.ValidString(topic) {
		return nil
	}
	return s.broadcast(topic, s.kernel.Welcome(topic))
}

func (s *server) broadcast(topic string, m *message.Message) [][]byte {
	return s.codec.encode([][]byte{[]byte(topic)}, m)
}
