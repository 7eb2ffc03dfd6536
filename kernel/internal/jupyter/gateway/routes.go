package gateway

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"mime"
	"net/http"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/core"
)

// maxBody is the size in bytes of the largest request to start a kernel.
const maxBody = 64 << 10

type object = map[string]any

func (s *server) routes() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /api", func(w http.ResponseWriter, _ *http.Request) {
		respond(w, http.StatusOK, object{"version": core.Version()})
	})
	mux.HandleFunc("GET /api/kernelspecs", func(w http.ResponseWriter, _ *http.Request) {
		respond(w, http.StatusOK, object{"default": core.Name, "kernelspecs": object{core.Name: specModel()}})
	})
	mux.HandleFunc("GET /api/kernelspecs/"+core.Name, func(w http.ResponseWriter, _ *http.Request) {
		respond(w, http.StatusOK, specModel())
	})
	for name, content := range core.Files() {
		mux.HandleFunc("GET "+resourcePath(name), func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", mime.TypeByExtension(path.Ext(name)))
			_, _ = w.Write(content) // the client may have left
		})
	}
	mux.HandleFunc("GET /api/kernels", s.list)
	mux.HandleFunc("POST /api/kernels", s.create)
	for pattern, handle := range map[string]func(http.ResponseWriter, *http.Request, *kernel){
		"GET /api/kernels/{id}":            s.show,
		"DELETE /api/kernels/{id}":         s.delete,
		"POST /api/kernels/{id}/interrupt": s.interrupt,
		"POST /api/kernels/{id}/restart":   s.restart,
		"GET /api/kernels/{id}/channels":   s.channels,
	} {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			s.mu.Lock()
			k := s.kernels[r.PathValue("id")]
			s.mu.Unlock()
			if k == nil {
				s.refuse(w, r, http.StatusNotFound, "no kernel has that id")
				return
			}
			handle(w, r, k)
		})
	}
	mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		s.refuse(w, r, http.StatusNotFound, "there is no such route or kernelspec")
	})
	return mux
}

func respond(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // the client may have left
}

// refuse answers in the form that Jupyter shows to its user. The log gets no
// text of the client's, since any of it could hold the token.
func (s *server) refuse(w http.ResponseWriter, r *http.Request, status int, reason string) {
	s.log.Printf("%s: %d %s", r.RemoteAddr, status, reason)
	respond(w, status, object{"reason": http.StatusText(status), "message": reason})
}

func resourcePath(name string) string { return "/kernelspecs/" + core.Name + "/" + name }

func specModel() object {
	resources := object{}
	for name := range core.Resources {
		resources[strings.TrimSuffix(name, path.Ext(name))] = resourcePath(name)
	}
	return object{"name": core.Name, "spec": core.Spec([]string{"tracerlab", "kernel", "{connection_file}"}), "resources": resources}
}

func (s *server) list(w http.ResponseWriter, _ *http.Request) {
	s.mu.Lock()
	kernels := slices.SortedFunc(maps.Values(s.kernels), func(a, b *kernel) int { return cmp.Compare(a.id, b.id) })
	s.mu.Unlock()
	models := []object{}
	for _, k := range kernels {
		models = append(models, k.model())
	}
	respond(w, http.StatusOK, models)
}

func (s *server) create(w http.ResponseWriter, r *http.Request) {
	var request struct {
		Name string
		Env  map[string]string
	}
	if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxBody)).Decode(&request); err != nil && err != io.EOF {
		s.refuse(w, r, http.StatusBadRequest, fmt.Sprintf(`the body must be JSON of at most %d KiB, with strings in "name" and "env"`, maxBody>>10))
		return
	}
	if request.Name != "" && request.Name != core.Name {
		s.refuse(w, r, http.StatusNotFound, fmt.Sprintf("the only kernel here is named %q", core.Name))
		return
	}
	k, err := s.start(s.launchOptions(request.Env))
	switch {
	case errors.Is(err, errFull):
		s.refuse(w, r, http.StatusTooManyRequests, fmt.Sprintf("%d kernels are running, which is the limit; shut one down", s.MaxKernels))
	case err != nil:
		s.refuse(w, r, http.StatusInternalServerError, err.Error())
	default:
		w.Header().Set("Location", "/api/kernels/"+k.id)
		respond(w, http.StatusCreated, k.model())
	}
}

// launchOptions passes on the client's KERNEL_ variables. The kernel works in
// the notebook's folder if this machine has it too, as with a shared home.
func (s *server) launchOptions(env map[string]string) (o core.Options) {
	for name, value := range env {
		if strings.HasPrefix(name, "KERNEL_") && !s.holdsToken(value) {
			o.Env = append(o.Env, name+"="+value)
		}
	}
	if info, err := os.Stat(env["KERNEL_WORKING_DIR"]); err == nil && info.IsDir() {
		o.Dir = env["KERNEL_WORKING_DIR"]
	}
	return o
}

func (s *server) show(w http.ResponseWriter, _ *http.Request, k *kernel) {
	respond(w, http.StatusOK, k.model())
}

func (s *server) delete(w http.ResponseWriter, _ *http.Request, k *kernel) {
	k.stop(errRequested)
	<-k.gone
	w.WriteHeader(http.StatusNoContent)
}

func (s *server) interrupt(w http.ResponseWriter, _ *http.Request, k *kernel) {
	k.current().Interrupt()
	w.WriteHeader(http.StatusNoContent)
}

func (s *server) restart(w http.ResponseWriter, r *http.Request, k *kernel) {
	if err := k.restart(k.current()); err != nil {
		s.refuse(w, r, http.StatusInternalServerError, err.Error())
		return
	}
	s.log.Printf("kernel %s restarted", k.id)
	w.Header().Set("Location", "/api/kernels/"+k.id)
	respond(w, http.StatusOK, k.model())
}
