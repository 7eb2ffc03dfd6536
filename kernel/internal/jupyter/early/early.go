// Package early opens the ports of "tracerlab kernel FILE" while the program's
// packages are still being initialised.
//
// A Jupyter client connects a few milliseconds after it has started the kernel.
// If nothing listens yet, libzmq waits 100 to 200 ms before it tries again,
// which is several times as long as the kernel needs. Once a port listens, the
// system holds connections until they are accepted.
//
// Go initialises packages in the order of their paths, as far as imports allow.
// So this one comes early only while it imports nothing that comes late, as
// package net does.
package early

import "os"

var sockets = map[int]*os.File{}

// Take returns the socket that listens on a port of 127.0.0.1, or nil if there
// is none. The caller must close it.
func Take(port int) *os.File {
	f := sockets[port]
	delete(sockets, port)
	return f
}
