package cache

import (
	"crypto/rand"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"sync"
)

// holdings are the payloads that this process passes on without storing them.
type holdings struct {
	mu       sync.Mutex
	byHash   map[Hash]*holding
	inMemory int64
	// spare regions are used again, since fresh pages cost more than a copy.
	spare [][]byte
}

type holding struct {
	bytes   []byte
	holders int
	free    func()
}

const mostSpareBytes = 40 << 20

// HoldLimits says where a held payload may go.
type HoldLimits struct {
	// Memory is the most that all held payloads take in memory. Beyond it
	// they go to files that vanish with the process.
	Memory int64
	// Needed is true of one that is about to be read. Without room for such a
	// file it is held in memory after all.
	Needed bool
}

// Hold makes a payload readable in this process until release is called.
// Release is nil if there is no room for it.
func (c *Cache) Hold(ref Ref, parts [][]byte, limits HoldLimits) (release func()) {
	if release = c.Retain(ref); release != nil {
		return release
	}
	held := c.held.copyIn(ref.Size, parts, limits.Memory)
	if held == nil {
		held = c.spill(ref.Size, parts)
	}
	if held == nil && limits.Needed {
		held = c.held.copyIn(ref.Size, parts, 1<<62)
	}
	if held == nil {
		return nil
	}
	c.held.mu.Lock()
	twin := c.held.byHash[ref.Hash]
	if twin == nil {
		c.held.byHash[ref.Hash] = held
	}
	_, release = c.held.retain(ref.Hash)
	if c.held.mu.Unlock(); twin != nil {
		held.free()
	}
	return release
}

// Retain prolongs the hold on a payload. Release is nil if it is not held.
func (c *Cache) Retain(ref Ref) (release func()) {
	c.held.mu.Lock()
	defer c.held.mu.Unlock()
	_, release = c.held.retain(ref.Hash)
	return release
}

func (h *holdings) open(hash Hash) *Payload {
	h.mu.Lock()
	defer h.mu.Unlock()
	if held, release := h.retain(hash); held != nil {
		return &Payload{Bytes: held.bytes, Mapped: true, release: release}
	}
	return nil
}

// retain needs h.mu.
func (h *holdings) retain(hash Hash) (held *holding, release func()) {
	if held = h.byHash[hash]; held == nil {
		return nil, nil
	}
	held.holders++
	return held, func() {
		h.mu.Lock()
		held.holders--
		last := held.holders == 0
		if last {
			delete(h.byHash, hash)
		}
		if h.mu.Unlock(); last {
			held.free()
		}
	}
}

// copyIn puts the parts in memory that faults when it is written to, as a
// mapped file does. It returns nil if that would pass the limit.
func (h *holdings) copyIn(size int64, parts [][]byte, limit int64) *holding {
	h.mu.Lock()
	if h.inMemory+size > limit || len(h.byHash) >= maxMappings {
		h.mu.Unlock()
		return nil
	}
	h.inMemory += size
	var region []byte
	if at := slices.IndexFunc(h.spare, func(r []byte) bool { return int64(len(r)) >= size && int64(len(r)) <= 2*size }); at >= 0 {
		region = h.spare[at]
		h.spare = slices.Delete(h.spare, at, at+1)
	}
	h.mu.Unlock()
	if region == nil {
		region = allocate(size)
	}
	free := func() { h.recycle(region, size, min(mostSpareBytes, limit/4)) }
	if region == nil || protect(region, true) != nil {
		free()
		return nil
	}
	at := 0
	for _, part := range parts {
		at += copy(region[at:], part)
	}
	if protect(region, false) != nil {
		free()
		return nil
	}
	return &holding{bytes: region[:size:size], free: free}
}

// freeAll ends all holds, whoever has them.
func (h *holdings) freeAll() {
	h.mu.Lock()
	all := h.byHash
	h.byHash = map[Hash]*holding{}
	for _, held := range all {
		held.holders = -1 // so that no release frees it again
	}
	h.mu.Unlock()
	for _, held := range all {
		held.free()
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.trimSpare(0)
}

func (h *holdings) recycle(region []byte, size, mostSpare int64) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.inMemory -= size; region != nil {
		h.spare = append(h.spare, region)
	}
	h.trimSpare(mostSpare)
}

// trimSpare frees the oldest regions. It needs h.mu.
func (h *holdings) trimSpare(most int64) {
	const mostRegions = 32
	var total int64
	for _, region := range h.spare {
		total += int64(len(region))
	}
	for total > most || len(h.spare) > mostRegions {
		total -= int64(len(h.spare[0]))
		deallocate(h.spare[0])
		h.spare = h.spare[1:]
	}
}

// spill maps a file and removes its name, so that the system frees it however
// the process ends. It returns nil if there is no room.
func (c *Cache) spill(size int64, parts [][]byte) *holding {
	c.held.mu.Lock()
	tooMany := len(c.held.byHash) >= maxMappings
	c.held.mu.Unlock()
	if tooMany || !c.ceiling.borrow(c, size) {
		return nil
	}
	path := filepath.Join(c.dir, tempDir, rand.Text()+".tmp")
	var mapped []byte
	err := c.writeFile(path, parts...)
	if err == nil {
		mapped, err = mapFile(path)
	}
	removeErr := os.Remove(path)
	if err != nil {
		c.ceiling.giveBack(size)
		return nil
	}
	return &holding{bytes: mapped, free: func() {
		if unmap(mapped); removeErr != nil && !errors.Is(removeErr, os.ErrNotExist) {
			_ = os.Remove(path) // Windows removes no mapped file
		}
		c.ceiling.giveBack(size)
	}}
}
