package loader

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"
)

var errNoToolchain = errors.New("other packages need the Go toolchain, but there is no go command on PATH; " +
	"install Go from https://go.dev/dl and start TracerLab again, or copy the code into a cell")

// goCommand returns a go command that downloads no other toolchain, whatever go.mod asks for.
func goCommand(ctx context.Context, dir string, args ...string) (*exec.Cmd, error) {
	cmd := exec.CommandContext(ctx, "go", args...)
	if cmd.Err != nil {
		return nil, errNoToolchain
	}
	cmd.Dir = dir
	cmd.WaitDelay = 100 * time.Millisecond // for a child such as git, which holds the pipes after an interrupt
	cmd.Env = append(cmd.Environ(), "GOTOOLCHAIN=local", "GO111MODULE=on")
	return cmd, nil
}

// query returns the output of a go command that cannot use the network.
func (m *module) query(ctx context.Context, args ...string) ([]byte, error) {
	cmd, err := goCommand(ctx, m.dir, args...)
	if err != nil {
		return nil, err
	}
	// GOPROXY does not hold for the modules that GONOPROXY or GOPRIVATE names.
	cmd.Env = append(cmd.Env, "GOPROXY=off", "GONOPROXY=none", "GOSUMDB=off",
		"GOOS="+runtime.GOOS, "GOARCH="+runtime.GOARCH, "CGO_ENABLED=0")
	if m.flags != nil {
		cmd.Env = append(cmd.Env, "GOFLAGS="+strings.Join(m.flags, " "))
	}
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	switch text := strings.TrimSpace(stderr.String()); {
	case err == nil:
		return out, nil
	case text == "":
		return nil, fmt.Errorf("go %s: %w", args[0], err)
	case strings.Contains(text, "GOTOOLCHAIN=local"):
		return nil, fmt.Errorf("%s; put a newer Go on PATH, as TracerLab downloads none", text)
	case strings.Contains(text, "GOPROXY=off") || strings.Contains(text, "missing go.sum entry"):
		return nil, fmt.Errorf("%s\n%s", text, downloadAll)
	default:
		return nil, errors.New(text)
	}
}

// defaultModule is the path of the module that Get makes where there is none.
const defaultModule = "notebook"

// Get has the go command add requirements, each a path with an optional @version, to the module
// around dir, and download them. If there is no module, it makes one in dir. Given
// no requirement, it downloads what go.mod requires. The command's messages go to log.
func Get(ctx context.Context, dir string, requirements []string, log io.Writer) error {
	inModule := InModule(dir)
	if len(requirements) == 0 && !inModule {
		return fmt.Errorf("there is no go.mod in %s or above it; name a package to get", dir)
	} else if len(requirements) == 0 {
		return runGo(ctx, dir, log, "mod", "download", "all") // without "all", go.sum lacks what imports need
	}
	if inModule {
		return runGo(ctx, dir, log, append([]string{"get"}, requirements...)...)
	}
	// Its messages would advise "go mod tidy", which drops what only cells import.
	var messages strings.Builder
	if err := runGo(ctx, dir, &messages, "mod", "init", defaultModule); err != nil {
		return fmt.Errorf("%s%w", &messages, err)
	}
	if err := runGo(ctx, dir, log, append([]string{"get"}, requirements...)...); err != nil {
		return errors.Join(err, os.Remove(filepath.Join(dir, "go.mod")))
	}
	_, _ = fmt.Fprintf(log, "made go.mod in %s, for the module %q\n", dir, defaultModule)
	return nil
}

func runGo(ctx context.Context, dir string, log io.Writer, args ...string) error {
	cmd, err := goCommand(ctx, dir, args...)
	if err != nil {
		return err
	}
	cmd.Stdout, cmd.Stderr = log, log
	if err := cmd.Run(); err != nil {
		return fmt.Errorf("go %s: %w", strings.Join(args, " "), err)
	}
	return nil
}
