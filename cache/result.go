package cache

import (
	"encoding/binary"
	"fmt"
	"os"
	"time"
)

// Result is what a computation left behind.
type Result struct {
	// Meta is the caller's description of the result.
	Meta []byte
	// Payloads lists all that the result needs, so that Collect keeps it.
	Payloads []Ref
}

// useResolution bounds how often a use is recorded, so that a run with
// nothing to do mostly writes nothing.
const useResolution = time.Hour

const refSize = 32 + 8

// Put records a result whose payloads have been written or omitted.
func (c *Cache) Put(key Key, result Result) error {
	body := binary.LittleEndian.AppendUint32(nil, uint32(len(result.Payloads)))
	for _, ref := range result.Payloads {
		body = binary.LittleEndian.AppendUint64(append(body, ref.Hash[:]...), uint64(ref.Size))
	}
	if err := c.ceiling.admitRecords(c, int64(frameHeader+len(body)+len(result.Meta))); err != nil {
		return err
	}
	if err := c.append(recordID{resultRecord, Hash(key)}, append(body, result.Meta...)); err != nil {
		return err
	}
	if _, err := os.Lstat(c.WorkDir(key)); err == nil {
		_ = os.RemoveAll(c.WorkDir(key)) // Collect removes what is left
	}
	return nil
}

func parseResult(body []byte) (result Result, ok bool) {
	if len(body) < 4 {
		return result, false
	}
	count, body := int(binary.LittleEndian.Uint32(body)), body[4:]
	if len(body) < count*refSize {
		return result, false
	}
	result.Payloads = make([]Ref, count)
	for i := range result.Payloads {
		result.Payloads[i] = Ref{Hash(body[:32]), int64(binary.LittleEndian.Uint64(body[32:]))}
		body = body[refSize:]
	}
	result.Meta = body
	return result, true
}

// Peek returns a result without checking its payloads or counting a use.
func (c *Cache) Peek(key Key) (Result, bool) {
	rec, _ := c.find(recordID{resultRecord, Hash(key)})
	return parseResult(rec.body)
}

// Get returns the result of a computation. It reads no payload file, but one
// that is missing or has the wrong size makes the result a miss, unless it was
// omitted.
func (c *Cache) Get(key Key) (Result, bool) {
	rec, _ := c.find(recordID{resultRecord, Hash(key)})
	result, ok := parseResult(rec.body)
	if !ok {
		return result, false
	}
	for _, ref := range result.Payloads {
		if c.lost(ref) {
			c.opts.Warn(fmt.Sprintf("the cached payload %.12s is missing or damaged; it will be computed again", ref.Hash))
			return Result{}, false
		}
	}
	if stale := c.opts.Now().Add(-useResolution).UnixNano(); rec.time < stale && c.lastUse(rec) < stale {
		_ = c.append(recordID{useRecord, Hash(key)}, nil) // a read-only cache still serves
	}
	return result, true
}

func (c *Cache) lastUse(result record) int64 {
	use, _ := c.find(recordID{useRecord, result.id.hash})
	return max(result.time, use.time)
}
