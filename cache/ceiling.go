package cache

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/dustin/go-humanize"
)

// Pinned is the worth of a payload that no ceiling removes.
const Pinned = math.MaxFloat64

// ceiling keeps a cache below a size. A nil one allows everything.
//
// It counts what this process writes, and looks at the folder again whenever
// that comes to a twentieth of the size, so that processes which share a cache
// pass it by no more than that much each.
type ceiling struct {
	bytes int64
	worth func(Result) float64

	mu sync.Mutex
	// rated holds the worth of the payloads whose results have been read.
	rated map[Hash]float64
	read  map[string]int64 // bytes of each journal that rated covers
	files []payloadFile    // the cheapest first
	// fileBytes includes pinnedBytes.
	fileBytes, pinnedBytes int64
	// recordBytes counts twice, since the index may repeat the journals.
	recordBytes, borrowed, sinceSurvey int64
}

// emptyIndexBytes is what Badger takes before it holds anything.
const emptyIndexBytes = 1<<20 + 64<<10

type payloadFile struct {
	Ref
	worth float64
}

// Limit keeps the cache within a size from now on, by removing payload files:
// those first whose results have the least worth. Their records stay, so
// that they can be restored. Call it before the cache is used concurrently.
func (c *Cache) Limit(bytes int64, worth func(Result) float64) {
	c.ceiling = &ceiling{bytes: bytes, worth: worth, rated: map[Hash]float64{}, read: map[string]int64{}}
	c.ceiling.survey(c)
}

// Trim removes what lies above the Limit. If even that would not do, it
// removes nothing and says so.
func (c *Cache) Trim() error {
	g := c.ceiling
	if g == nil {
		return nil
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	g.survey(c)
	_, err := g.makeRoom(c, 0, Pinned)
	return err
}

func (g *ceiling) survey(c *Cache) {
	g.files, g.fileBytes, g.pinnedBytes, g.recordBytes, g.sinceSurvey = nil, 0, 0, 0, 0
	if !c.opts.NoIndex {
		g.recordBytes = emptyIndexBytes
	}
	journals, _ := os.ReadDir(c.journal.dir) // a folder is made on first use
	for _, journal := range journals {
		if name := journal.Name(); journalName.MatchString(name) {
			tail, _ := readFrom(filepath.Join(c.journal.dir, name), g.read[name]) // Open has warned of one that cannot be read
			used, _ := scanFrames(tail, func(rec record, _ int) { g.rate(rec) })
			g.read[name] += int64(used)
			g.recordBytes += 2 * g.read[name]
		}
	}
	shards, _ := os.ReadDir(filepath.Join(c.dir, payloadDir))
	for _, shard := range shards {
		entries, _ := os.ReadDir(filepath.Join(c.dir, payloadDir, shard.Name()))
		for _, entry := range entries {
			var hash Hash
			if info, err := entry.Info(); err == nil && info.Mode().IsRegular() && hash.UnmarshalText([]byte(entry.Name())) == nil {
				g.files = append(g.files, payloadFile{Ref{hash, info.Size()}, g.rated[hash]})
				g.count(g.files[len(g.files)-1])
			}
		}
	}
	slices.SortFunc(g.files, func(a, b payloadFile) int { return cmp.Compare(a.worth, b.worth) })
}

// rate gives a payload that several results list the worth of the dearest.
func (g *ceiling) rate(rec record) {
	if rec.id.kind != resultRecord {
		return
	}
	result, _ := parseResult(rec.body)
	if large := slices.DeleteFunc(slices.Clone(result.Payloads), Ref.Small); len(large) > 0 {
		worth := g.worth(result)
		for _, ref := range large {
			g.rated[ref.Hash] = max(g.rated[ref.Hash], worth)
		}
	}
}

func (g *ceiling) count(file payloadFile) {
	if g.fileBytes += file.Size; file.worth == Pinned {
		g.pinnedBytes += file.Size
	}
}

// makeRoom removes files of no more than some worth, if that is enough. It is
// an error if no removal could be.
func (g *ceiling) makeRoom(c *Cache, size int64, worth float64) (fits bool, err error) {
	if g.sinceSurvey > g.bytes/20 {
		g.survey(c)
	}
	if g.recordBytes+g.pinnedBytes+size > g.bytes {
		return false, &CeilingError{g.bytes, g.recordBytes + g.pinnedBytes, size}
	}
	excess, count := g.recordBytes+g.fileBytes+g.borrowed+size-g.bytes, 0
	for ; excess > 0 && count < len(g.files) && g.files[count].worth <= worth && g.files[count].worth < Pinned; count++ {
		excess -= g.files[count].Size
	}
	if excess > 0 && worth < Pinned {
		return false, nil
	}
	for range count {
		file := g.files[0]
		// The record comes first: a file that is missing without it counts as damage.
		if err := c.Omit(file.Ref); err != nil {
			return false, err
		}
		c.forgetMapping(c.payloadPath(file.Hash))
		_ = os.Remove(c.payloadPath(file.Hash)) // one that stays is found by the next survey
		g.files, g.fileBytes, g.recordBytes = g.files[1:], g.fileBytes-file.Size, g.recordBytes+2*frameOverhead
	}
	return true, nil
}

// admit makes room for a payload file and lists it.
func (g *ceiling) admit(c *Cache, ref Ref, worth float64) (fits bool, err error) {
	if g == nil {
		return true, nil
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	if fits, err = g.makeRoom(c, ref.Size, worth); fits {
		file := payloadFile{ref, worth}
		at, _ := slices.BinarySearchFunc(g.files, worth, func(f payloadFile, w float64) int { return cmp.Compare(f.worth, w) })
		g.files, g.rated[ref.Hash], g.sinceSurvey = slices.Insert(g.files, at, file), max(g.rated[ref.Hash], worth), g.sinceSurvey+ref.Size
		g.count(file)
	}
	return fits, err
}

// admitRecords makes room for a result's record and small payloads.
func (g *ceiling) admitRecords(c *Cache, size int64) (err error) {
	if g == nil {
		return nil
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.sinceSurvey > g.bytes/20 || g.recordBytes+g.pinnedBytes+2*size > g.bytes {
		_, err = g.makeRoom(c, 2*size, Pinned)
	}
	g.recordBytes, g.sinceSurvey = g.recordBytes+2*size, g.sinceSurvey+2*size
	return err
}

// borrow takes room that is free, for a file that is only held.
func (g *ceiling) borrow(c *Cache, size int64) bool {
	if g == nil {
		return true
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	fits, _ := g.makeRoom(c, size, 0) // the caller has another way
	if fits {
		g.borrowed += size
	}
	return fits
}

func (g *ceiling) giveBack(size int64) {
	if g != nil {
		g.mu.Lock()
		defer g.mu.Unlock()
		g.borrowed -= size
	}
}

// CeilingError reports a Limit that is too low whatever is removed.
type CeilingError struct {
	// Fixed is the size of the records and of the pinned payloads.
	Ceiling, Fixed, Wanted int64
}

func (e *CeilingError) Error() string {
	size := func(bytes int64) string { return humanize.Bytes(uint64(bytes)) }
	needs := "records and results that must be kept take " + size(e.Fixed)
	if e.Wanted > 0 {
		needs = "this result needs " + size(e.Wanted) + ", and " + needs
	}
	return fmt.Sprintf("the cache's ceiling of %s is too small: %s; raise --cache-size or GYRUS_CACHE_SIZE, or remove old results with `gyrus cache gc --max-size`", size(e.Ceiling), needs)
}

// Unwrap makes it an ErrCannotWrite.
func (*CeilingError) Unwrap() error { return ErrCannotWrite }
