package batch

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/tracerlab/tracerlab/internal/atomicfile"
	"github.com/tracerlab/tracerlab/internal/echarts"
	"github.com/tracerlab/tracerlab/internal/frontend"
	"github.com/tracerlab/tracerlab/kernel/internal/document/notebook"
	"github.com/tracerlab/tracerlab/kernel/internal/document/page"
	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/core"
)

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// checkOutput makes sure, before a run that may be long, that path can be written.
func checkOutput(path string) error {
	if ext := extension(path); ext != ".ipynb" && ext != ".html" && ext != ".htm" {
		return fmt.Errorf("-o %s: the name must end in .ipynb or .html", path)
	}
	if err := probe(path); err != nil {
		if e, ok := errors.AsType[*fs.PathError](err); ok {
			err = e.Err
		}
		return fmt.Errorf("-o %s: %w", path, err)
	}
	return nil
}

func probe(path string) error {
	switch info, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case info.IsDir():
		return errors.New("that is a folder")
	case !info.Mode().IsRegular():
		return nil // opening a pipe would wait for its reader
	default:
		f, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		_ = f.Close()
		if path, err = filepath.EvalSymlinks(path); err != nil {
			return err
		}
	}
	f, err := os.CreateTemp(filepath.Dir(path), ".tmp-")
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("there is no folder %s", filepath.Dir(path))
	} else if err != nil {
		return err
	}
	return errors.Join(f.Close(), os.Remove(f.Name()))
}

// save writes Output, if there is one.
func (r *run) save() (err error) {
	if r.record == nil {
		return nil
	}
	if _, err := os.Stat(r.Output); err == nil && r.refused {
		return fmt.Errorf("%s is left as it was", r.Output)
	}
	r.record.end()
	var data []byte
	if extension(r.Output) == ".ipynb" {
		describeKernel(r.nb)
		storeCharts(r.nb)
		if data, err = r.nb.Marshal(); err != nil {
			return fmt.Errorf("%s: %w", r.Output, err)
		}
	} else {
		name := filepath.Base(r.File)
		data = page.Render(r.nb, page.Options{Name: strings.TrimSuffix(name, filepath.Ext(name)), Dir: filepath.Dir(r.File)})
	}
	if err := atomicfile.Write(r.Output, data, 0o666); err != nil {
		return rescue(data, filepath.Base(r.Output), err)
	}
	return nil
}

// storeCharts gives the charts the form that they would have got from the kernel.
func storeCharts(nb *notebook.Notebook) {
	var charts echarts.Notebook
	for i, c := range nb.Cells {
		for _, o := range c.Outputs {
			o.Data = charts.Add(frontend.Bundle{Data: o.Data}, strconv.Itoa(i), "").Data
		}
	}
}

// rescue keeps the result of a run whose Output has become unwritable.
func rescue(data []byte, name string, cause error) error {
	dir, err := os.MkdirTemp("", "tracerlab-")
	if err != nil {
		return cause
	}
	path := filepath.Join(dir, name)
	if atomicfile.Write(path, data, 0o666) != nil {
		_ = os.Remove(dir)
		return cause
	}
	return fmt.Errorf("%w; saved as %s instead", cause, path)
}

// describeKernel adds what Jupyter needs to open the notebook with this kernel.
func describeKernel(nb *notebook.Notebook) {
	if nb.Metadata["kernelspec"] == nil {
		nb.Metadata["kernelspec"] = notebook.Object{"name": core.Name, "display_name": core.DisplayName, "language": "go"}
	}
	if info, _ := nb.Metadata["language_info"].(notebook.Object); info["name"] != "go" {
		nb.Metadata["language_info"] = core.LanguageInfo()
	}
}
