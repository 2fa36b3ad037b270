package engine

import (
	"context"
	"encoding/hex"
	"fmt"
	"os"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine/internal/codec"
)

// Env is what a running instance may ask of the engine.
type Env struct {
	ctx   context.Context
	cores chan struct{}
	node  *Node
	inst  *Instance
	opts  Options
	flags []string
	// These are nil outside a run.
	inputs  map[string]cache.Hash
	session *codec.Session
	shared  *memo

	helped atomic.Int32 // the most helpers that a loop has had

	mu     sync.Mutex
	notes  []Note
	raised []string
}

// NewEnv makes an Env for calling a kind's Run outside a graph, as tests and
// benchmarks do. The flags are those of its inputs; Leaky also permits leaks.
func NewEnv(ctx context.Context, jobs int, flags ...string) *Env {
	env := &Env{ctx: ctx, cores: make(chan struct{}, max(1, jobs)), node: &Node{}, inst: &Instance{}, opts: Options{Observer: silence{}}, flags: flags}
	if slices.Contains(flags, Leaky) {
		env.node.AllowLeakage = "permitted by the caller"
	}
	env.cores <- struct{}{}
	return env
}

// Note stores a remark with the result, for the report. Like the result it
// must depend on content alone, so it names no node and no folder.
func (e *Env) Note(topic, format string, args ...any) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if note := (Note{topic, fmt.Sprintf(format, args...)}); !slices.Contains(e.notes, note) {
		e.notes = append(e.notes, note)
	}
}

// Warn stores a Note that is shown on this run and on every cached one.
func (e *Env) Warn(format string, args ...any) { e.Note(Warning, format, args...) }

// Progress tells the user what a long computation is doing.
func (e *Env) Progress(format string, args ...any) {
	e.opts.Observer.Progress(e.inst, fmt.Sprintf(format, args...))
}

// Raise sets a flag on this result and on all results below it.
func (e *Env) Raise(flag string) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.raised = union(e.raised, flag)
}

// Flagged reports whether a flag was raised above this instance, or by its Mark.
func (e *Env) Flagged(flag string) bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	return slices.Contains(e.flags, flag)
}

// LeakageAllowed reports whether this node has AllowLeakage.
func (e *Env) LeakageAllowed() bool { return e.node.AllowLeakage != "" }

// Upstream names the nearest node of a kind above this one, or else the kind.
// It is for error messages: a result must not depend on a name.
func (e *Env) Upstream(kind string) string {
	for _, node := range e.node.Ancestors() {
		if node.Kind.Name == kind {
			return node.Name
		}
	}
	return kind
}

// SourceID identifies the data that enter the graph here: by the content of
// some of the instance's files, or without any by its key.
func (e *Env) SourceID(paths ...string) string {
	var hashes []cache.Hash
	for _, file := range e.inst.Files {
		if slices.Contains(paths, file.Path) {
			hashes = append(hashes, file.Hash)
		}
	}
	if len(hashes) == 0 {
		hashes = []cache.Hash{cache.Hash(e.inst.Key)}
	}
	return shortID(hashes)
}

// ContentID is the SourceID that files with these contents would have.
func ContentID(contents ...[]byte) string {
	hashes := make([]cache.Hash, len(contents))
	for i, content := range contents {
		hashes[i] = cache.Sum(content)
	}
	return shortID(hashes)
}

func shortID(hashes []cache.Hash) string {
	id := hashes[0]
	for _, hash := range hashes[1:] {
		id = cache.Sum(id[:], hash[:])
	}
	return hex.EncodeToString(id[:8])
}

// WorkDir returns a folder for checkpoints, which a later run of the same
// computation finds again and which goes once the result is stored. Another
// process may share it, so write under a temporary name and rename. It is
// empty outside a run.
func (e *Env) WorkDir() (string, error) {
	if e.opts.Cache == nil {
		return "", nil
	}
	dir := e.opts.Cache.WorkDir(e.inst.Key)
	defer cache.Share(e.opts.Cache.Dir(), dir)
	return dir, os.MkdirAll(dir, 0o777)
}
