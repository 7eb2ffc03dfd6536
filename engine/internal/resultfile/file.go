// Package resultfile is the format in which results are saved, which docs/formats.md describes.
//
// Its types are kept apart from every working struct, so that the engine can change while files
// stay readable. A field is never renamed or removed. Adding one takes a new version.
package resultfile

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"runtime/debug"
	"strings"
)

// MaxBytes bounds the size of a file.
const MaxBytes = 1 << 30

// A format is one kind of file, with the version that is written and the function that reads it.
type format struct {
	name    string
	version int
	reader  string
}

var results = format{"tracerlab-results", 3, "engine.LoadSweep"}

// An envelope is a whole file.
type envelope struct {
	Format  string            `json:"format"`
	Version int               `json:"version"`
	Program string            `json:"program"`
	Results []json.RawMessage `json:"results"`
	SHA256  string            `json:"sha256"`
}

// Marshal returns the file that holds the records.
func Marshal(records []Record) ([]byte, error) { return marshal(results, records) }

func marshal[R any](f format, records []R) ([]byte, error) {
	file := envelope{Format: f.name, Version: f.version, Program: programVersion(), Results: []json.RawMessage{}}
	for i := range records {
		data, err := json.Marshal(&records[i])
		if err != nil {
			return nil, fmt.Errorf("result %d: %w", i, err)
		}
		file.Results = append(file.Results, data)
	}
	file.SHA256 = checksum(file.Results)
	data, err := json.MarshalIndent(file, "", " ")
	if len(data) >= MaxBytes {
		return nil, fmt.Errorf("the file would have %d bytes, and the limit is %d; save fewer results in each",
			len(data), MaxBytes)
	}
	return append(data, '\n'), err
}

// Unmarshal returns the records of a file, and the name of the program that wrote it.
func Unmarshal(data []byte) (records []Record, program string, err error) {
	return unmarshal[Record](results, data)
}

func unmarshal[R any](f format, data []byte) (records []R, program string, err error) {
	var file envelope
	err = json.Unmarshal(data, &file)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		line := 1 + bytes.Count(data[:syntax.Offset], []byte("\n"))
		return nil, "", fmt.Errorf("line %d: the file is damaged, or is not JSON: %w", line, err)
	}
	for _, other := range []format{results, points} {
		if file.Format == other.name && other != f {
			return nil, "", fmt.Errorf("its format is %q; read it with %s", file.Format, other.reader)
		}
	}
	switch {
	case file.Format != f.name:
		return nil, "", fmt.Errorf("its format is %q, not %q", file.Format, f.name)
	case file.Version > f.version:
		return nil, "", fmt.Errorf("it has version %d of the format, and this program reads up to %d; it was written by %s",
			file.Version, f.version, file.Program)
	case err != nil:
		return nil, "", err
	case file.Version < 1:
		return nil, "", fmt.Errorf("its version is %d, which never existed", file.Version)
	case !strings.EqualFold(checksum(file.Results), file.SHA256):
		return nil, "", errors.New("the results do not match their sha256, so the file has been changed or damaged")
	}
	records = make([]R, len(file.Results))
	for i, raw := range file.Results {
		decoder := json.NewDecoder(bytes.NewReader(raw))
		decoder.DisallowUnknownFields() // a part of a later program's model must not be dropped
		if err := decoder.Decode(&records[i]); err != nil {
			return nil, "", fmt.Errorf("result %d: %w; the file was written by %s", i, err, file.Program)
		}
	}
	return records, file.Program, nil
}

// checksum hashes what the records mean, and not how they are laid out: spaces,
// the order of keys and the spelling of numbers do not count.
func checksum(records []json.RawMessage) string {
	sum := sha256.New()
	for _, raw := range records {
		var meaning any
		_ = json.Unmarshal(raw, &meaning) // it has been parsed before
		_ = json.NewEncoder(sum).Encode(meaning)
	}
	return fmt.Sprintf("%x", sum.Sum(nil))
}

// programVersion names this module's version, also within another program.
func programVersion() string {
	version := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append(info.Deps, &info.Main) {
			if m.Path == "github.com/tracerlab/tracerlab" && m.Version != "" {
				version = m.Version
			}
		}
	}
	return "tracerlab " + version
}
