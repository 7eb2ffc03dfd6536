// Package gateway serves kernels over HTTP and WebSocket, with the API that
// "jupyter lab --gateway-url" expects.
package gateway

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"os"
	"strings"
	"sync"
	"time"
)

// Options are those of kernel.ServeOptions, where they are described.
type Options struct {
	Addr              string
	Token             string
	CertFile, KeyFile string
	MaxKernels        int
	IdleTimeout       time.Duration
	Log               io.Writer
	Ready             func(url string)
}

func (o Options) check() error {
	switch {
	case o.Token == "":
		return errors.New("the token is empty")
	case strings.ContainsFunc(o.Token, func(r rune) bool { return r <= ' ' || r > '~' }):
		return errors.New("the token may hold only visible ASCII characters")
	case o.Addr == "":
		return errors.New("the address is empty; want HOST:PORT")
	case o.MaxKernels < 1:
		return fmt.Errorf("the limit on kernels is %d; want 1 or more", o.MaxKernels)
	case o.IdleTimeout <= 0:
		return fmt.Errorf("the idle timeout is %v; want more than 0", o.IdleTimeout)
	case (o.CertFile == "") != (o.KeyFile == ""):
		return errors.New("TLS needs both a certificate and its key")
	}
	return nil
}

// Serve serves until ctx ends, and returns once every kernel has ended too.
func Serve(ctx context.Context, o Options) error {
	if err := o.check(); err != nil {
		return err
	}
	s := &server{Options: o, log: log.New(io.Discard, "", log.LstdFlags), kernels: map[string]*kernel{}}
	if o.Log != nil {
		s.log.SetOutput(o.Log)
	}
	// Kernels inherit this process's environment.
	for _, variable := range os.Environ() {
		if name, value, _ := strings.Cut(variable, "="); s.holdsToken(value) {
			if err := os.Unsetenv(name); err != nil {
				return err
			}
		}
	}
	listener, url, err := s.listen()
	if err != nil {
		return err
	}
	web := &http.Server{
		Handler:        s.guard(s.routes()),
		ReadTimeout:    30 * time.Second, // an upgrade lifts it
		IdleTimeout:    2 * time.Minute,
		MaxHeaderBytes: 64 << 10,
		ErrorLog:       s.log,
	}
	defer context.AfterFunc(ctx, func() { _ = web.Close() })()
	if o.Ready != nil {
		o.Ready(url)
	}
	err = web.Serve(listener)
	s.close()
	if ctx.Err() != nil {
		return nil
	}
	return errors.Join(err, web.Close())
}

type server struct {
	Options
	log     *log.Logger
	running sync.WaitGroup // counts kernels until their processes are gone

	mu      sync.Mutex
	kernels map[string]*kernel
	closed  bool
}

func (s *server) listen() (_ net.Listener, url string, err error) {
	var certificate tls.Certificate
	if s.CertFile != "" {
		if certificate, err = tls.LoadX509KeyPair(s.CertFile, s.KeyFile); err != nil {
			return nil, "", fmt.Errorf("loading the TLS certificate %s: %w", s.CertFile, err)
		}
	}
	listener, err := net.Listen("tcp", s.Addr)
	if err != nil {
		return nil, "", err
	}
	bound := listener.Addr().(*net.TCPAddr)
	host, _, _ := net.SplitHostPort(s.Addr)
	if bound.IP.IsUnspecified() {
		host, _ = os.Hostname()
	}
	address := net.JoinHostPort(host, fmt.Sprint(bound.Port))
	if s.CertFile != "" {
		return tls.NewListener(listener, &tls.Config{Certificates: []tls.Certificate{certificate}}), "https://" + address, nil
	}
	if !bound.IP.IsLoopback() {
		s.log.Print("warning: without TLS, whoever sees this network's traffic can read the token and run code as you")
	}
	return listener, "http://" + address, nil
}

// holdsToken reports whether a variable's value gives the token away. A short
// token may be part of a value by chance.
func (s *server) holdsToken(value string) bool {
	const distinctive = 16
	return strings.TrimSpace(value) == s.Token || len(s.Token) >= distinctive && strings.Contains(value, s.Token)
}

// guard stands before every path, known or not.
func (s *server) guard(next http.Handler) http.Handler {
	// Hashes have one length, so the comparison does not reveal the token's.
	want := sha256.Sum256([]byte(s.Token))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Content-Type-Options", "nosniff")
		got := sha256.Sum256([]byte(tokenOf(r)))
		switch {
		case subtle.ConstantTimeCompare(got[:], want[:]) != 1:
			w.Header().Set("WWW-Authenticate", "token")
			s.refuse(w, r, http.StatusUnauthorized, "the token is missing or wrong; Jupyter takes it from JUPYTER_GATEWAY_AUTH_TOKEN")
		case !sameOrigin(r):
			s.refuse(w, r, http.StatusForbidden, "the request comes from a page of another origin")
		default:
			next.ServeHTTP(w, r)
		}
	})
}

func tokenOf(r *http.Request) string {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if strings.EqualFold(scheme, "token") || strings.EqualFold(scheme, "bearer") {
		return strings.TrimSpace(token)
	}
	return r.URL.Query().Get("token") // some WebSocket libraries can set no header
}

// sameOrigin accepts programs, which send no Origin, and this server's own.
func sameOrigin(r *http.Request) bool {
	for _, origin := range r.Header.Values("Origin") {
		if !strings.EqualFold(origin, "http://"+r.Host) && !strings.EqualFold(origin, "https://"+r.Host) {
			return false
		}
	}
	return true
}

// close ends all kernels, and lets no more start.
func (s *server) close() {
	s.mu.Lock()
	s.closed = true
	for _, k := range s.kernels {
		k.stop(errShutdown)
	}
	s.mu.Unlock()
	s.running.Wait()
}
