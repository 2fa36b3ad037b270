// Package cache stores results by content. It knows nothing of graphs.
//
// Large payloads are files named by their hash. Everything else is a record
// in a journal that one process appends to and no other ever changes. Badger
// indexes the journals and can always be rebuilt from them, so any number of
// processes may share a folder and any of them may be killed at any moment.
package cache

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gofrs/flock"
)

// ErrCannotWrite reports a cache that is full or read-only.
var ErrCannotWrite = errors.New("cannot write to the cache")

// Options adjusts how a cache is opened. The zero value is ready to use.
type Options struct {
	// Warn receives notice of damage that the cache works around.
	Warn func(message string)
	// Now replaces the clock.
	Now func() time.Time
	// NoIndex reads the journals alone and takes no lock, for cluster
	// workers on file systems where locks and Badger cannot be relied on.
	NoIndex bool
}

// Cache is an open cache folder. It is safe for concurrent use.
type Cache struct {
	dir   string
	opts  Options
	inUse *flock.Flock // shared by all users; Collect takes it alone

	mu        sync.RWMutex
	recent    bookmarks        // what the index does not hold yet
	consumed  map[string]int64 // bytes read of each journal
	index     *index           // nil when another process has it
	journal   journalWriter
	readers   journalReaders
	unflushed []recordID

	verified sync.Map // of Hash: payload files known to be whole
	rehashed sync.Map // of the paths that HashFileAnew has read

	held    holdings
	ceiling *ceiling

	mappingsMu sync.Mutex
	mappings   map[string]*mapping // by path
	idle       []*mapping          // those without a reader, the oldest first

	lately [256]atomic.Pointer[record] // small payloads, by the first byte of their hash
}

// Open opens the cache in dir, creating it if need be. It refuses a folder
// that holds something else.
func Open(dir string, opts Options) (*Cache, error) {
	c, err := prepare(dir, opts)
	if err != nil {
		return nil, err
	}
	if !opts.NoIndex {
		// Without locks (a read-only folder, some network file systems) we
		// go on: a payload that is collected under us is computed again.
		if locked, err := c.inUse.TryRLock(); err == nil && !locked {
			c.opts.Warn("waiting for `gyrus cache gc` to finish")
			_ = c.inUse.RLock()
		}
		c.index, c.consumed = openIndex(c.dir)
	}
	if err := c.Refresh(); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

func prepare(dir string, opts Options) (*Cache, error) {
	if opts.Now == nil {
		opts.Now = time.Now
	}
	if opts.Warn == nil {
		opts.Warn = func(string) {}
	}
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	c := &Cache{
		dir: dir, opts: opts,
		recent:   bookmarks{byID: map[recordID]bookmark{}},
		consumed: map[string]int64{},
		held:     holdings{byHash: map[Hash]*holding{}},
		mappings: map[string]*mapping{},
		journal:  journalWriter{dir: filepath.Join(dir, journalDir)},
	}
	if err := c.claim(); err != nil {
		return nil, err
	}
	c.inUse = newLock(dir, useLockName)
	return c, nil
}

func (c *Cache) writeError(err error) error {
	if err == nil {
		return nil
	}
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		err = path.Err // the name of a temporary file helps nobody
	}
	return fmt.Errorf("%w %s: %w; make room (`gyrus cache gc --max-size`), check its permissions, or choose another folder with --cache", ErrCannotWrite, c.dir, err)
}

// Dir returns the cache's folder as an absolute path.
func (c *Cache) Dir() string { return c.dir }

// Close brings the index up to date, if this process has it, and releases the
// locks. Results do not depend on it: they are safe once Put returns.
func (c *Cache) Close() error {
	c.held.freeAll()
	c.mappingsMu.Lock()
	c.trimIdle(0)
	c.mappingsMu.Unlock()
	c.Flush()
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.index != nil {
		c.index.close(c)
		c.index = nil
	}
	c.readers.close()
	return errors.Join(c.journal.close(), c.inUse.Unlock())
}

// Refresh takes in what other processes have finished since Open.
func (c *Cache) Refresh() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	_, err := c.readJournals()
	return err
}

// find returns the newest record of an id.
func (c *Cache) find(id recordID) (record, bool) {
	c.mu.RLock()
	defer c.mu.RUnlock()
	rec, found := c.load(id)
	if c.index == nil || found && id.kind == payloadRecord {
		return rec, found
	}
	if indexed, ok := c.index.get(id); ok && (!found || indexed.time > rec.time) {
		return c.follow(indexed)
	}
	return rec, found
}

// exists is find without reading the record.
func (c *Cache) exists(id recordID) bool {
	c.mu.RLock()
	_, found := c.recent.byID[id]
	c.mu.RUnlock()
	if !found {
		_, found = c.find(id)
	}
	return found
}

func (c *Cache) forget(id recordID) {
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.recent.byID, id)
}

// append adds a record. Payloads and notes wait for the next record of another
// kind, which makes them all durable against the death of this process.
func (c *Cache) append(id recordID, body []byte) error {
	rec := record{id: id, time: c.opts.Now().UnixNano(), body: body}
	// Clocks differ between machines; a replacement must still be the newer.
	if id.kind != payloadRecord {
		if old, ok := c.find(id); ok {
			rec.time = max(rec.time, old.time+1)
		}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	offset, err := c.journal.add(rec)
	if err == nil {
		c.recent.add(rec, c.journal.name, offset)
		c.unflushed = append(c.unflushed, id)
	}
	if err != nil || id.kind != payloadRecord && id.kind != noteRecord {
		err = cmp.Or(err, c.journal.flush())
		c.settleJournal(err)
	}
	return c.writeError(err)
}

// Flush writes the notes that still wait for a result's record.
func (c *Cache) Flush() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.settleJournal(c.journal.flush()) // they are only hints
}

// settleJournal follows a flush, and forgets the records of one that failed.
// It needs c.mu.
func (c *Cache) settleJournal(err error) {
	for _, id := range c.unflushed {
		if err != nil {
			delete(c.recent.byID, id)
		}
	}
	if c.unflushed = c.unflushed[:0]; c.journal.name != "" {
		c.consumed[c.journal.name] = c.journal.flushed
	}
}

// SetNote remembers a small value under a name. Notes are hints: they are
// dropped when they cannot be written, and when they grow old.
func (c *Cache) SetNote(name string, value []byte) {
	if old, ok := c.Note(name); !ok || string(old) != string(value) {
		_ = c.append(recordID{noteRecord, Sum([]byte(name))}, value)
	}
}

// Note returns the value last given to SetNote.
func (c *Cache) Note(name string) ([]byte, bool) {
	rec, ok := c.find(recordID{noteRecord, Sum([]byte(name))})
	return rec.body, ok
}

// WorkDir names a folder for the unfinished work of a computation, such as
// checkpoints. The caller creates it; it outlives the process until Put
// stores the result or Collect finds it abandoned.
func (c *Cache) WorkDir(key Key) string { return filepath.Join(c.dir, workDir, key.String()) }
