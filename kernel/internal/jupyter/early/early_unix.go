//go:build unix

package early

import (
	"encoding/json"
	"os"
	"strings"
	"syscall"
)

// init ignores every error: the kernel meets it again, and reports it.
func init() {
	if len(os.Args) < 3 || os.Args[1] != "kernel" {
		return
	}
	if info, err := os.Stat(os.Args[2]); err != nil || !info.Mode().IsRegular() || info.Size() > 1<<16 {
		return
	}
	data, _ := os.ReadFile(os.Args[2])
	var fields map[string]any
	if json.Unmarshal(data, &fields) != nil || fields["transport"] != "tcp" || fields["ip"] != "127.0.0.1" {
		return
	}
	for name := range strings.FieldsSeq("control_port iopub_port shell_port stdin_port hb_port") {
		if port, _ := fields[name].(float64); port >= 1 && port <= 65535 {
			listen(int(port))
		}
	}
}

func listen(port int) {
	fd, err := syscall.Socket(syscall.AF_INET, syscall.SOCK_STREAM, 0)
	if err != nil {
		return
	}
	syscall.CloseOnExec(fd)
	if syscall.SetsockoptInt(fd, syscall.SOL_SOCKET, syscall.SO_REUSEADDR, 1) != nil ||
		syscall.Bind(fd, &syscall.SockaddrInet4{Port: port, Addr: [4]byte{127, 0, 0, 1}}) != nil ||
		syscall.Listen(fd, syscall.SOMAXCONN) != nil {
		_ = syscall.Close(fd)
		return
	}
	sockets[port] = os.NewFile(uintptr(fd), "listener")
}
