package core

import "unicode/utf8"

type codeRequest struct {
	Code   string `json:"code"`
	Cursor *int   `json:"cursor_pos"` // in code points
}

// offset returns the cursor in bytes. With none, or past the end, it is the end.
func (r codeRequest) offset() int {
	if r.Cursor != nil {
		n := 0
		for i := range r.Code {
			if n >= *r.Cursor {
				return i
			}
			n++
		}
	}
	return len(r.Code)
}

func (k *Kernel) complete(r codeRequest) object {
	matches, from, to := k.sup.Complete(k.ctx, r.Code, r.offset())
	start, end := utf8.RuneCountInString(r.Code[:from]), utf8.RuneCountInString(r.Code[:to])
	texts, types := make([]string, len(matches)), make([]object, len(matches))
	for i, m := range matches {
		texts[i] = m.Text
		types[i] = object{"start": start, "end": end, "text": m.Text, "type": m.Kind, "signature": m.Signature}
	}
	return object{
		"status": "ok", "matches": texts, "cursor_start": start, "cursor_end": end,
		"metadata": object{"_jupyter_types_experimental": types}, // JupyterLab's icons and labels
	}
}

func (k *Kernel) inspect(r codeRequest) object {
	if b := k.sup.Inspect(k.ctx, r.Code, r.offset()); b != nil {
		return bundleContent(*b, object{"status": "ok", "found": true})
	}
	return object{"status": "ok", "found": false, "data": object{}, "metadata": object{}}
}

func (k *Kernel) isComplete(r codeRequest) object {
	status, indent := k.sup.IsComplete(k.ctx, r.Code)
	if status == "incomplete" {
		return object{"status": status, "indent": indent}
	}
	return object{"status": status}
}
