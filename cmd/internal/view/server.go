package view

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/subtle"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/manifest"
	"github.com/gyrus/gyrus/nodes/report"
)

//go:embed page/index.html page/page.css page/page.js page/traces.js
var page embed.FS

// assets lists all that is served besides the answers to questions.
var assets = map[string]struct{ file, mediaType string }{
	"":          {"index.html", "text/html"},
	"page.css":  {"page.css", "text/css"},
	"page.js":   {"page.js", "text/javascript"},
	"traces.js": {"traces.js", "text/javascript"},
}

const (
	policy = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; frame-ancestors 'none'; base-uri 'none'; form-action 'none'"
	// longestWait ends a request for news before a tunnel takes it for dead.
	longestWait = 25 * time.Second
	// keptResults bounds the room on disk. The page shows two at a time.
	keptResults = 6
)

// Server serves the page of one workflow.
type Server struct {
	session
	listener   net.Listener
	token, dir string
	// jobs holds a token for each process that is opening a result.
	jobs chan struct{}
}

// Listen takes a port of the loopback address; 0 takes any. Command starts a process
// that does a Job. Dir is an empty folder, which the caller removes.
func Listen(port int, workflow string, command []string, dir string) (*Server, error) {
	listener, err := net.Listen("tcp", net.JoinHostPort("127.0.0.1", strconv.Itoa(port)))
	if err != nil {
		return nil, fmt.Errorf("cannot listen on port %d: %w; choose another with --port, or leave it out for a free one", port, err)
	}
	return &Server{session{workflow: workflow, command: command, changed: make(chan struct{}), state: state{Running: true}}, listener, rand.Text(), dir, make(chan struct{}, 2)}, nil
}

// Port is the one that the server has taken.
func (s *Server) Port() int { return s.listener.Addr().(*net.TCPAddr).Port }

// Address is that of the page, with the token.
func (s *Server) Address() string { return fmt.Sprintf("http://127.0.0.1:%d/%s/", s.Port(), s.token) }

// Serve returns once ctx is done and all jobs have ended.
func (s *Server) Serve(ctx context.Context) error {
	ctx, stop := context.WithCancel(ctx)
	server := &http.Server{Handler: s, ReadHeaderTimeout: 10 * time.Second, BaseContext: func(net.Listener) context.Context { return ctx }}
	var work sync.WaitGroup
	work.Go(func() {
		s.watch(ctx)
		_ = server.Close() // Serve reports what matters
	})
	err := server.Serve(s.listener)
	stop()
	work.Wait()
	for range cap(s.jobs) {
		s.jobs <- struct{}{}
	}
	if errors.Is(err, http.ErrServerClosed) {
		return nil
	}
	return err
}

// ServeHTTP takes any port in Host, since a tunnel may change it. The name keeps out a
// site that points its own name at this address, and Origin one that asks from outside.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	for name, value := range map[string]string{"Content-Security-Policy": policy, "X-Content-Type-Options": "nosniff", "Referrer-Policy": "no-referrer", "Cache-Control": "no-store", "Cross-Origin-Resource-Policy": "same-origin"} {
		w.Header().Set(name, value)
	}
	token, name, slash := strings.Cut(strings.TrimPrefix(r.URL.Path, "/"), "/")
	answer := map[string]func(http.ResponseWriter, *http.Request) error{"state": s.serveState, "instances": s.serveInstances, "result": s.serveResult, "traces": s.serveTraces}[name]
	switch asset, isAsset := assets[name]; {
	case !slices.Contains([]string{"127.0.0.1", "localhost", "::1"}, strings.ToLower((&url.URL{Host: r.Host}).Hostname())):
		http.Error(w, "This server answers only under the names 127.0.0.1 and localhost. From another machine, use an SSH tunnel.", http.StatusForbidden)
	case r.Header.Get("Origin") != "" && r.Header.Get("Origin") != "http://"+r.Host:
		http.Error(w, "This server answers only its own page.", http.StatusForbidden)
	case subtle.ConstantTimeCompare([]byte(token), []byte(s.token)) != 1:
		http.Error(w, "The token is missing or wrong. Open the whole address that `gyrus view` has printed.", http.StatusForbidden)
	case r.Method != http.MethodGet:
		w.Header().Set("Allow", http.MethodGet)
		http.Error(w, "This server takes only GET; it changes nothing.", http.StatusMethodNotAllowed)
	case !slash:
		http.Redirect(w, r, "/"+token+"/", http.StatusFound)
	case isAsset:
		content, _ := page.ReadFile("page/" + asset.file) // it is embedded
		w.Header().Set("Content-Type", asset.mediaType+"; charset=utf-8")
		_, _ = w.Write(content)
	case answer == nil:
		http.Error(w, "There is no such page; this server serves no files.", http.StatusNotFound)
	default:
		if err := answer(w, r); err != nil {
			http.Error(w, "Bad request: "+err.Error()+".", http.StatusBadRequest)
		}
	}
}

// reply encodes under the lock, and writes without it, since the reader may be slow.
func (s *Server) reply(w http.ResponseWriter, build func() (any, error)) error {
	s.mu.Lock()
	value, err := build()
	var text []byte
	if err == nil {
		text, err = json.Marshal(value)
	}
	if s.mu.Unlock(); err == nil {
		w.Header().Set("Content-Type", "application/json")
		_, _ = w.Write(text)
	}
	return err
}

// serveState waits while the state is the version that the page has.
func (s *Server) serveState(w http.ResponseWriter, r *http.Request) error {
	s.mu.Lock()
	changed, known := s.changed, r.FormValue("after") == strconv.Itoa(s.Version)
	if s.mu.Unlock(); known {
		select {
		case <-changed:
		case <-r.Context().Done():
		case <-time.After(longestWait):
		}
	}
	return s.reply(w, func() (any, error) {
		shown, nodes := s.state, make([]manifest.Node, len(s.Nodes))
		for i, node := range s.Nodes {
			nodes[i] = manifest.Node{Name: node.Name, Inputs: node.Inputs, Counts: node.counts}
		}
		shown.Graph = report.Graph(nodes)
		return shown, nil
	})
}

// serveInstances gives the places of a node's instances, and the one that best fits a place.
func (s *Server) serveInstances(w http.ResponseWriter, r *http.Request) error {
	wanted, err := placeOf(r)
	if err != nil {
		return err
	}
	return s.reply(w, func() (any, error) {
		var instances []Instance
		if node := s.node(r.FormValue("node")); node != nil {
			instances = node.instances
		}
		return choose(instances, wanted), nil
	})
}

// chooser holds the values of each dimension, and the chosen instance, which is nil without any.
type chooser struct {
	Values map[string][]string
	Chosen *Instance
}

// choose takes the first instance among those that agree with most of a place, whose earlier dimensions weigh more.
func choose(instances []Instance, wanted engine.Coords) chooser {
	c := chooser{Values: map[string][]string{}}
	misses := func(inst *Instance) (text string) {
		for _, coord := range wanted {
			text += strconv.FormatBool(!inst.Place.Within(engine.Coords{coord}))
		}
		return text
	}
	seen := map[engine.Coord]bool{}
	for i := range instances {
		inst := &instances[i]
		if c.Chosen == nil || cmp.Or(cmp.Compare(misses(inst), misses(c.Chosen)), engine.CompareNatural(inst.Place.String(), c.Chosen.Place.String())) < 0 {
			c.Chosen = inst
		}
		for _, coord := range inst.Place {
			if !seen[coord] {
				seen[coord], c.Values[coord.Name] = true, append(c.Values[coord.Name], coord.Value)
			}
		}
	}
	for _, values := range c.Values {
		slices.SortFunc(values, engine.CompareNatural)
	}
	return c
}

func placeOf(r *http.Request) (place engine.Coords, err error) {
	const mostDimensions = 64
	if text := r.FormValue("place"); text != "" && (json.Unmarshal([]byte(text), &place) != nil || len(place) > mostDimensions) {
		return nil, errors.New(`place must be a list like [{"Name": "subject", "Value": "001"}]`)
	}
	return place, nil
}

func (s *Server) serveResult(w http.ResponseWriter, r *http.Request) error {
	place, err := placeOf(r)
	s.mu.Lock()
	known := slices.ContainsFunc(s.Nodes, func(n *Node) bool { return slices.Contains(n.Ports, r.FormValue("node")) })
	if s.mu.Unlock(); err != nil {
		return err
	} else if !known {
		return fmt.Errorf("the workflow has no node %q", r.FormValue("node"))
	}
	select {
	case s.jobs <- struct{}{}:
		defer func() { <-s.jobs }()
	case <-r.Context().Done():
		return r.Context().Err()
	}
	var result Result
	if err := do(r.Context(), s.command, Job{r.FormValue("node"), place, s.dir}, func(given Result) { result = given }); err != nil {
		result = Result{Error: err.Error()}
	}
	s.forgetOldResults()
	return s.reply(w, func() (any, error) { return result, nil })
}

// forgetOldResults goes by the time of a result's description, which each use renews.
func (s *Server) forgetOldResults() {
	paths, _ := fs.Glob(os.DirFS(s.dir), "*.json")
	used := map[string]int64{}
	for _, path := range paths {
		if info, err := os.Stat(filepath.Join(s.dir, path)); err == nil {
			used[path] = info.ModTime().UnixNano()
		}
	}
	slices.SortFunc(paths, func(a, b string) int { return cmp.Compare(used[b], used[a]) })
	for _, path := range paths[min(len(paths), keptResults):] {
		_, _ = os.Remove(filepath.Join(s.dir, path)), os.Remove(filepath.Join(s.dir, strings.TrimSuffix(path, ".json")))
	}
}

func (s *Server) serveTraces(w http.ResponseWriter, r *http.Request) error {
	var numbers []int
	for _, text := range append([]string{r.FormValue("from"), r.FormValue("to"), r.FormValue("columns")}, strings.Split(r.FormValue("channels"), ",")...) {
		number, err := strconv.Atoi(text)
		if numbers = append(numbers, number); err != nil {
			return errors.New("from, to, columns and the list channels must be whole numbers")
		}
	}
	id := r.FormValue("id")
	if len(id) != 64 || strings.Trim(id, "0123456789abcdef") != "" {
		return errors.New("id must be that of a result")
	}
	file, err := os.Open(filepath.Join(s.dir, id))
	if err != nil {
		return errors.New("that result is no longer open; choose its node again")
	}
	defer file.Close()
	extremes, err := readTraces(file, numbers[0], numbers[1], numbers[2], numbers[3:])
	if err == nil {
		w.Header().Set("Content-Type", "application/octet-stream")
		_, _ = w.Write(bytesOf(extremes))
	}
	return err
}
