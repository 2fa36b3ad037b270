package cache

import (
	"bufio"
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

const (
	payloadDir = "payloads"
	tempDir    = "incoming"
	workDir    = "unfinished"
	// smallPayload is the most that is kept in a journal and not in a file.
	smallPayload = 8 << 10
	// maxMappings stays well below the kernel's limit (65,530 on Linux),
	// which the Go runtime needs a share of.
	maxMappings = 20_000
)

// ErrDamaged reports a payload that is missing or does not match its hash.
var ErrDamaged = errors.New("damaged cache payload")

// MissingError is the ErrDamaged of one payload.
type MissingError struct {
	Ref Ref
	// Omitted is true if it is absent on purpose.
	Omitted bool
}

func (e *MissingError) Error() string {
	if e.Omitted {
		return "result that was not kept"
	}
	return fmt.Sprintf("%v %.12s", ErrDamaged, e.Ref.Hash)
}

// Unwrap makes it an ErrDamaged.
func (*MissingError) Unwrap() error { return ErrDamaged }

// Ref names a payload.
type Ref struct {
	Hash Hash  `json:"hash"`
	Size int64 `json:"size"`
}

// Small reports whether the payload lies in a journal, and so is always kept.
func (r Ref) Small() bool { return r.Size <= smallPayload }

func (c *Cache) payloadPath(hash Hash) string {
	name := hash.String()
	return filepath.Join(c.dir, payloadDir, name[:2], name)
}

// Has reports whether a payload is stored, without reading it.
func (c *Cache) Has(ref Ref) bool {
	if ref.Small() {
		return c.exists(recordID{payloadRecord, ref.Hash})
	}
	info, err := os.Stat(c.payloadPath(ref.Hash))
	return err == nil && info.Size() == ref.Size
}

// RefOf names the payload that the concatenated parts make.
func RefOf(parts ...[]byte) Ref {
	ref := Ref{Hash: Sum(parts...)}
	for _, part := range parts {
		ref.Size += int64(len(part))
	}
	return ref
}

// Write stores the concatenated parts as one payload.
func (c *Cache) Write(parts ...[]byte) (Ref, error) {
	ref := RefOf(parts...)
	_, err := c.Keep(ref, parts, Pinned)
	return ref, err
}

// Keep stores a payload, unless it is worth less than all that a Limit would
// have to remove for it.
func (c *Cache) Keep(ref Ref, parts [][]byte, worth float64) (kept bool, err error) {
	if ref.Small() {
		if c.Has(ref) {
			return true, nil
		}
		if err = c.ceiling.admitRecords(c, frameHeader+ref.Size); err == nil {
			err = c.append(recordID{payloadRecord, ref.Hash}, bytes.Join(parts, nil))
		}
		return err == nil, err
	}
	// A file that we have not checked may be damaged, so it is replaced.
	if c.Intact(ref) {
		return true, nil
	}
	if !c.Has(ref) {
		if fits, err := c.ceiling.admit(c, ref, worth); !fits {
			return false, err
		}
	}
	if err := c.writeFile(c.payloadPath(ref.Hash), parts...); err != nil && !c.Has(ref) {
		return false, c.writeError(err)
	} else if err == nil {
		c.forgetMapping(c.payloadPath(ref.Hash))
		c.verified.Store(ref.Hash, true)
	}
	return true, nil
}

// Intact reports whether a payload file is there, and this process has written
// or checked it.
func (c *Cache) Intact(ref Ref) bool {
	_, whole := c.verified.Load(ref.Hash)
	return whole && c.Has(ref)
}

// Omit records that a payload may be absent on purpose. The results that list
// it stay valid, and whoever needs it has to make it again.
func (c *Cache) Omit(ref Ref) error {
	if c.omitted(ref) {
		return nil
	}
	return c.append(recordID{omittedRecord, ref.Hash}, nil)
}

func (c *Cache) omitted(ref Ref) bool {
	_, ok := c.find(recordID{omittedRecord, ref.Hash})
	return ok && !ref.Small()
}

// lost reports whether a payload is absent and should not be.
func (c *Cache) lost(ref Ref) bool { return !c.Has(ref) && !c.omitted(ref) }

// writeFile makes path appear whole or not at all.
func (c *Cache) writeFile(path string, parts ...[]byte) error {
	temp := filepath.Join(c.dir, tempDir, rand.Text()+".tmp")
	if err := errors.Join(os.MkdirAll(filepath.Dir(temp), 0o777), os.MkdirAll(filepath.Dir(path), 0o777)); err != nil {
		return firstOf(err)
	}
	file, err := os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	access := accessOf(c.dir)
	access.grant(temp)
	access.grant(filepath.Dir(path))
	out := bufio.NewWriterSize(file, 64<<10)
	for _, part := range parts {
		_, _ = out.Write(part) // Flush reports the error
	}
	if err = firstOf(errors.Join(out.Flush(), file.Close())); err == nil {
		err = os.Rename(temp, path)
	}
	if err != nil {
		_ = os.Remove(temp)
	}
	return err
}

// firstOf keeps the first of joined errors; the rest follow from it.
func firstOf(err error) error {
	var joined interface{ Unwrap() []error }
	if errors.As(err, &joined) {
		return joined.Unwrap()[0]
	}
	return err
}

// Payload is stored content, open for reading.
type Payload struct {
	// Bytes is aligned for any numeric type and valid until Close.
	Bytes []byte
	// Mapped is true when writing to Bytes faults; otherwise it is a copy.
	Mapped bool

	release func()
}

// Close releases the payload's memory.
func (p *Payload) Close() {
	if p.release != nil {
		p.release()
	}
	*p = Payload{}
}

// Read opens a payload. A file is checked against its hash the first time
// this process reads it; a damaged one is removed and gives a *MissingError.
func (c *Cache) Read(ref Ref) (*Payload, error) {
	damaged := func() error { return &MissingError{Ref: ref} }
	if ref.Small() {
		content, ok := c.readSmall(ref.Hash)
		if !ok {
			c.forget(recordID{payloadRecord, ref.Hash}) // so that it is written again
			return nil, damaged()
		}
		// Go aligns allocations of 16 bytes and more to at least 8.
		return &Payload{Bytes: append(make([]byte, 0, max(16, len(content))), content...)}, nil
	}
	if payload := c.held.open(ref.Hash); payload != nil {
		return payload, nil
	}
	path := c.payloadPath(ref.Hash)
	_, whole := c.verified.Load(ref.Hash) // before opening, so that it speaks of this very file
	payload, err := c.openPayload(path)
	if errors.Is(err, fs.ErrNotExist) {
		if c.ceiling != nil && !c.omitted(ref) {
			_ = c.Refresh() // another process may have just removed it; else it is damage
		}
		return nil, &MissingError{ref, c.omitted(ref)}
	} else if err != nil {
		return nil, fmt.Errorf("cannot read the cache: %w", err)
	}
	if int64(len(payload.Bytes)) != ref.Size || !whole && Sum(payload.Bytes) != ref.Hash {
		payload.Close()
		c.verified.Delete(ref.Hash)
		c.forgetMapping(path)
		_ = os.Remove(path) // if it stays, Write replaces it
		return nil, damaged()
	}
	c.verified.Store(ref.Hash, true)
	return payload, nil
}

// readSmall remembers the last few hundred payloads, since many results share
// some, such as the description of their channels.
func (c *Cache) readSmall(hash Hash) ([]byte, bool) {
	slot := &c.lately[hash[0]]
	if known := slot.Load(); known != nil && known.id.hash == hash {
		return known.body, true
	}
	rec, ok := c.find(recordID{payloadRecord, hash})
	if ok {
		rec.body = bytes.Clone(rec.body) // not to hold on to the journal's tail
		slot.Store(&rec)
	}
	return rec.body, ok
}
