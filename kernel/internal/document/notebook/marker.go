package notebook

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// markerOptions returns what follows the "// %%" that starts a cell.
func markerOptions(line string) (options string, ok bool) {
	rest, ok := strings.CutPrefix(strings.TrimSpace(line), "//")
	if !ok {
		return "", false
	}
	options, ok = strings.CutPrefix(strings.TrimSpace(rest), "%%")
	if after := strings.TrimLeft(options, "%"); after == "" {
		ok = ok && options == "" // a row of percent signs is an ornament
	} else {
		ok = ok && (after[0] == ' ' || after[0] == '\t')
	}
	return strings.TrimSpace(options), ok
}

func isMarker(line string) bool {
	_, ok := markerOptions(line)
	return ok
}

// readMarker sets the cell's type and metadata from a line such as
//
//	// %% A title [markdown] tags=["a"] key=1
//
// where the metadata may also be one JSON object.
func readMarker(line string, c *Cell) error {
	options, _ := markerOptions(line)
	title, metadata, err := splitOptions(options)
	if err != nil {
		return err
	}
	c.Metadata = metadata
	for _, t := range [][2]string{{"[markdown]", Markdown}, {"[raw]", Raw}, {"[md]", Markdown}} {
		if strings.Contains(title, t[0]) {
			title, c.Type = strings.TrimSpace(strings.ReplaceAll(title, t[0], "")), t[1]
			break
		}
	}
	if rest := strings.TrimLeft(title, "%"); rest != title {
		metadata["cell_depth"] = json.Number(strconv.Itoa(len(title) - len(rest)))
		title = strings.TrimSpace(rest)
	}
	if title != "" {
		metadata["title"] = title
	}
	checkCellMetadata(fields{left: metadata, err: &err}, c.Type)
	return err
}

// splitOptions divides a marker's options into a title and metadata. What does
// not read as metadata, as in "Scan at c = 1/2", is a title, unless it sets
// tags: losing those would change what runs.
func splitOptions(options string) (title string, metadata Object, err error) {
	const limit = 1 << 14 // bytes; reading pairs takes quadratic time
	if len(options) > limit {
		return "", nil, fmt.Errorf("the cell options have %d bytes; the limit is %d", len(options), limit)
	}
	at := strings.IndexAny(options, "{=")
	if at < 0 {
		return options, Object{}, nil
	}
	ok := false
	if options[at] == '{' {
		v, rest, valid := cutValue(options[at:])
		metadata, ok = v.(Object)
		ok = ok && valid && rest == ""
	} else {
		at = strings.LastIndexAny(strings.TrimRight(options[:at], " \t"), " \t") + 1
		metadata, ok = readPairs(options[at:])
	}
	if ok {
		return strings.TrimSpace(options[:at]), metadata, nil
	}
	if tight := strings.ReplaceAll(options, " ", ""); strings.Contains(tight, "tags=") || strings.Contains(tight, `"tags":`) {
		return "", nil, fmt.Errorf(`cannot read the cell options %s; write them as tags=["parameters"]`, describe(options))
	}
	return options, Object{}, nil
}

// readPairs reads key=value pairs and bare keys.
func readPairs(text string) (Object, bool) {
	pairs := Object{}
	for text != "" {
		rest := strings.TrimLeftFunc(text, func(r rune) bool {
			return unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("_.-/@", r)
		})
		key := text[:len(text)-len(rest)]
		if key == "" {
			return nil, false
		}
		pairs[key], text = nil, strings.TrimSpace(rest)
		if value, ok := strings.CutPrefix(text, "="); ok {
			if pairs[key], text, ok = cutValue(value); !ok {
				return nil, false
			}
		}
	}
	return pairs, true
}

// cutValue reads a JSON value from the start of text. As in jupytext, strings
// may have single quotes.
func cutValue(text string) (v any, rest string, ok bool) {
	for _, quotes := range []string{`"`, "'"} {
		d := json.NewDecoder(strings.NewReader(strings.ReplaceAll(text, quotes, `"`)))
		d.UseNumber()
		if d.Decode(&v) == nil {
			rest = text[d.InputOffset():]
			return v, strings.TrimSpace(rest), rest == "" || rest[0] == ' ' || rest[0] == '\t'
		}
	}
	return nil, "", false
}

// activeInScript reports whether jupytext leaves a code cell as code in a
// script. It comments out the cells that are meant for the notebook alone.
func activeInScript(c *Cell) bool {
	if control, _ := c.Metadata["run_control"].(Object); control["frozen"] == true {
		return false
	}
	tags, _ := c.Metadata["tags"].([]any)
	for _, v := range tags {
		if tag, _ := v.(string); strings.HasPrefix(tag, "active-") {
			return slices.Contains(strings.Split(tag, "-"), "go")
		}
	}
	active, ok := c.Metadata["active"].(string)
	return !ok || slices.Contains(strings.FieldsFunc(active, func(r rune) bool { return r == '.' || r == ',' }), "go")
}
