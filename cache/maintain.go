package cache

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// hintLifetime is how long Collect keeps notes, file hashes and checkpoints.
const hintLifetime = 90 * 24 * time.Hour

// Usage counts results and the bytes of their payloads and records.
type Usage struct {
	Results int
	Bytes   int64
}

// Limits says what Collect removes. A nil limit does not apply.
type Limits struct {
	// MaxSize removes the least recently used results until the rest fit.
	MaxSize *int64
	// OlderThan removes results that were not used for this long.
	OlderThan *time.Duration
}

// readAll opens the cache from its journals alone, which are the truth.
func readAll(dir string, opts Options, alone bool) (c *Cache, damaged int, err error) {
	if c, err = prepare(dir, opts); err != nil {
		return nil, 0, err
	}
	if !alone {
		_ = c.inUse.RLock() // as in Open, a folder without locks still serves
	} else if locked, err := c.inUse.TryLock(); lacksLocks(err) {
		c.opts.Warn("this file system has no locks, so gc cannot wait for running workflows; any that use the cache now may have to be started again")
	} else if err != nil {
		return nil, 0, c.writeError(err)
	} else if !locked {
		c.opts.Warn("waiting for the runs that use this cache to finish")
		if err := c.inUse.Lock(); err != nil {
			return nil, 0, c.writeError(err)
		}
	}
	if damaged, err = c.readJournals(); err != nil {
		return nil, 0, errors.Join(err, c.Close())
	}
	return c, damaged, nil
}

// results lists the result records, the most recently used first.
func (c *Cache) results() []record {
	var results []record
	for id := range c.recent.byID {
		if id.kind != resultRecord {
			continue
		}
		if rec, ok := c.load(id); ok {
			rec.time = c.lastUse(rec)
			results = append(results, rec)
		}
	}
	slices.SortFunc(results, func(a, b record) int { return cmp.Compare(b.time, a.time) })
	return results
}

// tally adds results up, counting a shared payload once.
type tally struct {
	Usage
	cache    *Cache
	payloads map[Hash]bool
}

func (t *tally) cost(rec record) int64 {
	result, _ := parseResult(rec.body)
	size := int64(len(rec.body))
	for _, ref := range result.Payloads {
		if !t.payloads[ref.Hash] && (ref.Small() || t.cache.Has(ref)) {
			size += ref.Size
		}
	}
	return size
}

func (t *tally) add(rec record) {
	t.Results++
	t.Bytes += t.cost(rec)
	if t.payloads == nil {
		t.payloads = map[Hash]bool{}
	}
	result, _ := parseResult(rec.body)
	for _, ref := range result.Payloads {
		t.payloads[ref.Hash] = true
	}
}

// Info measures the cache in dir.
func Info(dir string, opts Options) (Usage, error) {
	c, _, err := readAll(dir, opts, false)
	if err != nil {
		return Usage{}, err
	}
	all := tally{cache: c}
	for _, rec := range c.results() {
		all.add(rec)
	}
	return all.Usage, c.Close()
}

// Damage is what Verify found.
type Damage struct {
	Checked int // results
	Results int // results with a missing or altered payload
	Records int // unreadable journal records
}

// Verify checks every payload against its hash and removes those that fail,
// so that the next run computes them again.
func Verify(dir string, opts Options) (Damage, error) {
	c, records, err := readAll(dir, opts, false)
	if err != nil {
		return Damage{}, err
	}
	damage := Damage{Records: records}
	for _, rec := range c.results() {
		result, whole := parseResult(rec.body)
		for _, ref := range result.Payloads {
			payload, err := c.Read(ref)
			if missing, ok := errors.AsType[*MissingError](err); ok {
				whole = whole && missing.Omitted
				continue
			} else if err != nil {
				return damage, errors.Join(err, c.Close())
			}
			payload.Close()
		}
		if damage.Checked++; !whole {
			damage.Results++
		}
	}
	return damage, c.Close()
}

// Collect removes the results beyond the limits, incomplete results, and
// what dead processes left. It waits until no other process uses the cache.
func Collect(dir string, limits Limits, opts Options) (kept, removed Usage, err error) {
	c, _, err := readAll(dir, opts, true)
	if err != nil {
		return kept, removed, err
	}
	defer func() { err = errors.Join(err, c.Close()) }()

	all, keep := tally{cache: c}, tally{cache: c}
	var frames [][]byte
	hintCutoff, resultCutoff := c.opts.Now().Add(-hintLifetime), time.Unix(0, 0)
	if limits.OlderThan != nil {
		resultCutoff = c.opts.Now().Add(-*limits.OlderThan)
		hintCutoff = resultCutoff
	}
	full := false
	for _, rec := range c.results() {
		all.add(rec)
		result, ok := parseResult(rec.body)
		if !ok || rec.time < resultCutoff.UnixNano() || slices.ContainsFunc(result.Payloads, c.lost) {
			continue
		}
		if full = full || limits.MaxSize != nil && keep.Bytes+keep.cost(rec) > *limits.MaxSize; !full {
			keep.add(rec)
			frames = append(frames, rec.frame())
		}
	}
	for id, mark := range c.recent.byID {
		hint := id.kind == noteRecord || id.kind == fileRecord
		if (id.kind == payloadRecord || id.kind == omittedRecord) && keep.payloads[id.hash] || hint && keep.Results > 0 && mark.time >= hintCutoff.UnixNano() {
			if rec, ok := c.load(id); ok {
				frames = append(frames, rec.frame())
			}
		}
	}
	if full {
		hintCutoff = c.opts.Now()
	}
	_ = removeIndex(filepath.Join(c.dir, indexDir)) // one that stays lacks its journals, and is not used
	// Files go first, since on a full disk the new journal needs their room.
	err = c.sweepFiles(keep.payloads, hintCutoff)
	if err == nil {
		err = c.replaceJournals(frames)
	}
	return keep.Usage, Usage{all.Results - keep.Results, all.Bytes - keep.Bytes}, c.writeError(err)
}

// replaceJournals writes the new journal before it removes the old ones, so
// that dying between the two loses nothing.
func (c *Cache) replaceJournals(frames [][]byte) error {
	if len(frames) > 0 {
		if err := c.writeFile(filepath.Join(c.journal.dir, newJournalName()), frames...); err != nil {
			return err
		}
	}
	c.readers.close() // Windows removes no open file
	var errs []error
	for name := range c.consumed {
		errs = append(errs, os.Remove(filepath.Join(c.journal.dir, name)))
	}
	return errors.Join(errs...)
}

// sweepFiles removes only what has the place, the name and the type that a
// cache would have given it.
func (c *Cache) sweepFiles(keep map[Hash]bool, workCutoff time.Time) error {
	var errs []error
	shards, _ := os.ReadDir(filepath.Join(c.dir, payloadDir))
	for _, shard := range shards {
		dir := filepath.Join(c.dir, payloadDir, shard.Name())
		errs = append(errs, sweep(dir, func(e os.DirEntry) bool {
			var hash Hash
			return e.Type().IsRegular() && hash.UnmarshalText([]byte(e.Name())) == nil && !keep[hash] && c.payloadPath(hash) == filepath.Join(dir, e.Name())
		}))
	}
	return errors.Join(append(errs,
		sweep(filepath.Join(c.dir, tempDir), func(e os.DirEntry) bool { return e.Type().IsRegular() && tempName.MatchString(e.Name()) }),
		sweep(filepath.Join(c.dir, workDir), func(e os.DirEntry) bool {
			info, err := e.Info()
			return err == nil && e.IsDir() && hashName.MatchString(e.Name()) && info.ModTime().Before(workCutoff)
		}))...)
}

func sweep(dir string, unwanted func(os.DirEntry) bool) error {
	var errs []error
	entries, _ := os.ReadDir(dir) // a folder is made on first use
	for _, entry := range entries {
		if unwanted(entry) {
			errs = append(errs, os.RemoveAll(filepath.Join(dir, entry.Name())))
		}
	}
	return errors.Join(errs...)
}
