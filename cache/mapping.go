package cache

import (
	"os"
	"runtime"
	"slices"
)

// mapping is shared by all readers of a payload, so that sixteen folds of one
// data set count once toward the memory of the process.
type mapping struct {
	path    string
	bytes   []byte
	readers int
}

// mostIdleBytes stay mapped without a reader: the next instance of a sweep
// would have to fault every page in again.
const mostIdleBytes = 48 << 20

func (c *Cache) openPayload(path string) (*Payload, error) {
	if payload := c.share(path); payload != nil {
		return payload, nil
	}
	content, err := os.ReadFile(path)
	return &Payload{Bytes: content}, err
}

// share returns nil if the file cannot be mapped.
func (c *Cache) share(path string) *Payload {
	c.mappingsMu.Lock()
	defer c.mappingsMu.Unlock()
	m := c.mappings[path]
	if m == nil {
		if len(c.mappings) >= maxMappings {
			return nil
		}
		mapped, err := mapFile(path)
		if err != nil {
			return nil
		}
		m = &mapping{path: path, bytes: mapped}
		c.mappings[path] = m
	} else if m.readers == 0 {
		c.idle = slices.DeleteFunc(c.idle, func(other *mapping) bool { return other == m })
	}
	m.readers++
	return &Payload{Bytes: m.bytes, Mapped: true, release: func() {
		c.mappingsMu.Lock()
		defer c.mappingsMu.Unlock()
		if m.readers--; m.readers > 0 {
			return
		}
		// Windows could not remove or replace a file that is mapped.
		if c.mappings[path] != m || len(m.bytes) > mostIdleBytes || runtime.GOOS == "windows" {
			c.unmap(m)
			return
		}
		c.idle = append(c.idle, m)
		c.trimIdle(mostIdleBytes)
	}}
}

// unmap needs c.mappingsMu.
func (c *Cache) unmap(m *mapping) {
	if unmap(m.bytes); c.mappings[m.path] == m {
		delete(c.mappings, m.path)
	}
}

// trimIdle unmaps the oldest. It needs c.mappingsMu.
func (c *Cache) trimIdle(most int) {
	const mostMappings = 32
	total := 0
	for _, m := range c.idle {
		total += len(m.bytes)
	}
	for ; total > most || len(c.idle) > mostMappings; c.idle = c.idle[1:] {
		total -= len(c.idle[0].bytes)
		c.unmap(c.idle[0])
	}
}

// forgetMapping keeps later readers from a file that has been replaced or removed.
func (c *Cache) forgetMapping(path string) {
	c.mappingsMu.Lock()
	defer c.mappingsMu.Unlock()
	if at := slices.Index(c.idle, c.mappings[path]); at >= 0 {
		c.unmap(c.idle[at])
		c.idle = slices.Delete(c.idle, at, at+1)
	}
	delete(c.mappings, path)
}
