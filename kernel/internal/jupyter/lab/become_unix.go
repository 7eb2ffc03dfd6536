//go:build unix

package lab

import (
	"fmt"
	"os"
	"syscall"
)

// become replaces this process, so that signals and the exit status are the
// command's own.
func become(command []string) error {
	return fmt.Errorf("starting %s: %w", command[0], syscall.Exec(command[0], command, os.Environ()))
}
