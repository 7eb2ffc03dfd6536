package lab

import (
	"os"
	"os/exec"
	"os/signal"
)

// become runs the command to its end. The console gives it Ctrl-C directly.
func become(command []string) error {
	signal.Notify(make(chan os.Signal, 1), os.Interrupt)
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	return cmd.Run()
}
