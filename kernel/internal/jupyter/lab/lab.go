// Package lab finds or installs JupyterLab, and opens it on copies of the
// bundled notebooks.
package lab

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
)

// Options are those of kernel.LabOptions, where they are described.
type Options struct {
	Notebooks fs.FS
	Dir       string
	Yes       bool
	Args      []string
}

// Open calls register once JupyterLab is there, and then becomes JupyterLab.
func Open(o Options, register func(context.Context) error) error {
	command, err := prepare(o, register)
	if err != nil {
		return err
	}
	return become(command)
}

// prepare returns the command that starts JupyterLab.
func prepare(o Options, register func(context.Context) error) (command []string, err error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if o.Dir == "" {
		home, err := os.UserHomeDir()
		if err != nil {
			return nil, fmt.Errorf("%w; name a folder with --dir", err)
		}
		o.Dir = filepath.Join(home, "tracerlab-notebooks")
	}
	if o.Dir, err = filepath.Abs(o.Dir); err != nil {
		return nil, err
	}
	if command, err = jupyterLab(ctx, o.Yes); err != nil {
		return nil, err
	}
	widgets, err := widgetArguments(ctx, command, o.Yes)
	if err != nil {
		say("Note: sliders will not show: %v.", err) // all else works without them
	}
	if err := register(ctx); err != nil {
		return nil, err
	}
	kept, err := unpack(o.Notebooks, o.Dir)
	if err != nil {
		return nil, err
	}
	say("The notebooks are in %s.", o.Dir)
	for _, name := range kept {
		say("Your %s is kept. For the newer one that this program holds, rename yours.", name)
	}
	command = append(command, "--ServerApp.root_dir="+o.Dir, "--MappingKernelManager.default_kernel_name=tracerlab")
	command = slices.Concat(command, widgets, firstPage(os.DirFS(o.Dir), o.Args))
	if os.Geteuid() == 0 && !slices.Contains(o.Args, "--allow-root") { // as in a container
		command = append(command, "--allow-root")
	}
	return append(command, o.Args...), ctx.Err()
}

const firstNotebook = "start-here.ipynb"

// firstPage returns the arguments that open the first notebook, unless the user's own choose a page.
func firstPage(dir fs.FS, args []string) []string {
	chosen := slices.ContainsFunc(args, func(arg string) bool { return strings.Contains(arg, ".default_url") })
	if _, err := fs.Stat(dir, firstNotebook); err != nil || chosen {
		return nil
	}
	return []string{"--LabApp.default_url=/lab/tree/" + firstNotebook}
}

func say(format string, args ...any) { fmt.Fprintf(os.Stderr, format+"\n", args...) }
