package core

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/cell"
	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/message"
	"github.com/tracerlab/tracerlab/kernel/internal/process/supervisor"
)

type executeRequest struct {
	Code            string            `json:"code"`
	Silent          bool              `json:"silent"`
	StoreHistory    bool              `json:"store_history"`
	UserExpressions map[string]string `json:"user_expressions"`
	AllowStdin      bool              `json:"allow_stdin"`
	StopOnError     bool              `json:"stop_on_error"`
}

// An execution is the execute_request under way, or with no request the rerun of a panel's function.
type execution struct {
	*request
	allowStdin bool
	ctx        context.Context
	cancel     context.CancelFunc
}

func (k *Kernel) execute(r *request) (reply object) {
	if r.aborted && fromNotebook(r.Message) {
		return object{"status": "aborted", "execution_count": nil} // a number would mark the cell as run
	}
	defer func() { reply["execution_count"] = k.count }()
	if r.aborted {
		return object{"status": "aborted"}
	}
	req := executeRequest{StoreHistory: true, StopOnError: true}
	if err := json.Unmarshal(r.Content, &req); err != nil {
		return problem("BadRequest", "execute_request: "+err.Error())
	}
	e := &execution{request: r, allowStdin: req.AllowStdin}
	e.ctx, e.cancel = context.WithCancel(context.Background())
	k.setRunning(e)
	defer k.setRunning(nil)

	name, stored := "cell", req.StoreHistory && !req.Silent
	if stored {
		k.count++
		name = fmt.Sprintf("In[%d]", k.count)
	}
	if !req.Silent {
		k.out.broadcast("execute_input", r.Header, object{"code": req.Code, "execution_count": k.count})
	}
	origin := cellID(r.Message)
	k.out.forget(cellsOf(r.Message).Deleted)
	k.out.begin(audience{
		parent: r.Header, count: k.count, silent: req.Silent, watched: req.AllowStdin,
		notebook: origin != "", cell: cmp.Or(origin, r.Header.ID),
	})
	k.closePanels(r.Header, func(p *panel) bool { return origin != "" && p.cell == origin })
	// Controls that nobody watches would be saved, and then move without changing their figure.
	err := k.sup.Execute(e.ctx, supervisor.Cell{Name: name, Source: req.Code, Widgets: req.AllowStdin && !req.Silent})
	failure, _ := errors.AsType[*cell.Error](err)
	quit := failure != nil && failure.Kind == supervisor.KindQuit
	if quit && fromNotebook(r.Message) {
		k.out.output(supervisor.Output{
			Kind: supervisor.Stderr, Text: "exit ends a console. To end a notebook's kernel, use the Kernel menu.\n",
		})
	}
	shown := k.out.failPanel(failure)
	result := k.out.end()
	for _, p := range result.panels {
		p.cell, k.panels = origin, append(k.panels, p)
	}
	if quit { // the client then asks for the shutdown, as it does with IPython
		err, result.payload = nil, append(result.payload, object{"source": "ask_exit", "keepkernel": false})
	}
	if stored {
		k.history.add(k.count, req.Code, result.text)
	}
	if err == nil {
		return object{"status": "ok", "payload": result.payload, "user_expressions": k.evaluate(e.ctx, req.UserExpressions)}
	}

	reply = report(err)
	if !req.Silent && req.StopOnError {
		k.queue.abort()
	}
	if !req.Silent && !shown {
		k.out.broadcast("error", r.Header, object{"ename": reply["ename"], "evalue": reply["evalue"], "traceback": reply["traceback"]})
	}
	return reply
}

func (k *Kernel) setRunning(e *execution) {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.running = e
}

// fromNotebook reports whether a request names its cell, as those of
// JupyterLab, Notebook and VS Code do.
func fromNotebook(m *message.Message) bool { return cellID(m) != "" }

func cellID(m *message.Message) string { return cellsOf(m).ID }

// cellMetadata is what a notebook says of its cells in a request.
type cellMetadata struct {
	ID      string   `json:"cellId"`
	Deleted []string `json:"deletedCells"` // since the last request
}

func cellsOf(m *message.Message) (cells cellMetadata) {
	_ = json.Unmarshal(m.Metadata, &cells) // garbled metadata name no cell
	return cells
}

func (k *Kernel) evaluate(ctx context.Context, expressions map[string]string) object {
	values := object{}
	for _, name := range slices.Sorted(maps.Keys(expressions)) {
		if b, err := k.sup.Evaluate(ctx, expressions[name]); err != nil {
			values[name] = report(err)
		} else {
			values[name] = bundleContent(b, object{"status": "ok"})
		}
	}
	return values
}

// report returns the content of the reply for a failed cell.
func report(err error) object {
	if e, ok := errors.AsType[*cell.Error](err); ok {
		return problem(e.Kind, e.Message, e.Detail...)
	}
	return problem("Error", err.Error())
}

// A question is the input_request that awaits its reply.
type question struct {
	id     string
	answer chan string
}

// input asks the client that sent the running cell for a line.
func (k *Kernel) input(ctx context.Context, prompt string, password bool) (string, error) {
	k.mu.Lock()
	e := k.running
	if e == nil || !e.allowStdin {
		k.mu.Unlock()
		return "", errors.New("this front end takes no input")
	}
	m := k.out.message(message.Stdin, "input_request", e.Header, object{"prompt": prompt, "password": password})
	q := &question{id: m.Header.ID, answer: make(chan string, 1)}
	k.question = q
	k.mu.Unlock()

	k.out.beforeInput()
	e.reply(m)
	select {
	case line := <-q.answer:
		return line, nil
	case <-ctx.Done():
		return "", ctx.Err()
	}
}

// answer takes an input_reply, unless it says that it is for another question.
// jupyter_client's replies have no parent.
func (k *Kernel) answer(m *message.Message) {
	var content struct{ Value string }
	if m.Header.Type != "input_reply" || json.Unmarshal(m.Content, &content) != nil {
		return
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	if q := k.question; q != nil && (m.Parent.Type != "input_request" || m.Parent.ID == q.id) {
		q.answer <- content.Value
		k.question = nil
	}
}
