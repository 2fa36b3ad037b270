package cache

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
)

const (
	journalDir    = "journals"
	journalSuffix = ".journal"
)

type recordKind byte

const (
	resultRecord  recordKind = 'r'
	payloadRecord recordKind = 'p'
	useRecord     recordKind = 'u'
	fileRecord    recordKind = 'f'
	noteRecord    recordKind = 'n'
	omittedRecord recordKind = 'o'
	pointerRecord recordKind = '>' // only in the index
)

type recordID struct {
	kind recordKind
	hash Hash
}

type record struct {
	id   recordID
	time int64 // Unix nanoseconds; the newest record of an id wins
	body []byte
}

// load returns a record from c.recent. The caller holds c.mu, or is alone.
func (c *Cache) load(id recordID) (record, bool) {
	mark, found := c.recent.byID[id]
	if !found {
		return record{id: id}, false
	} else if mark.journal == inMemory {
		return record{id, mark.time, c.recent.body(mark)}, true
	}
	return c.loadAt(id, mark.time, c.recent.place(mark))
}

func (c *Cache) loadAt(id recordID, time int64, at place) (record, bool) {
	if frame := c.journal.recall(at); frame != nil {
		return record{id, time, frame[frameHeader : len(frame)-4 : len(frame)-4]}, true
	}
	file := c.journal.file
	if file == nil || at.journal != c.journal.name {
		var done func()
		if file, done = c.readers.open(filepath.Join(c.journal.dir, at.journal)); file == nil {
			return record{}, false
		}
		defer done()
	}
	frame := make([]byte, at.size)
	n, _ := file.ReadAt(frame, at.offset) // a short frame does not parse
	rec, _, err := parseFrame(frame[:n])
	return rec, err == nil && rec.id == id
}

// journalReaders keeps the first journals that are read open.
type journalReaders struct {
	mu     sync.Mutex
	byPath map[string]*os.File
}

// open gives a nil file if it cannot be read.
func (r *journalReaders) open(path string) (file *os.File, done func()) {
	const mostOpen = 32
	r.mu.Lock()
	defer r.mu.Unlock()
	if file = r.byPath[path]; file != nil {
		return file, func() {}
	}
	file, err := os.Open(path)
	switch {
	case err != nil:
		return nil, nil
	case len(r.byPath) >= mostOpen:
		return file, func() { _ = file.Close() }
	case r.byPath == nil:
		r.byPath = map[string]*os.File{}
	}
	r.byPath[path] = file
	return file, func() {}
}

func (r *journalReaders) close() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, file := range r.byPath {
		_ = file.Close() // it was only read
	}
	r.byPath = nil
}

// A frame is: magic, body length, kind, hash, time, the checksum of all that,
// the body and its checksum. The header has a checksum of its own so that a
// damaged length cannot pass for a frame that is still being written.
const (
	frameMagic    = "GyJ1"
	frameHeader   = 4 + 4 + 1 + 32 + 8 + 4
	frameOverhead = frameHeader + 4
)

var (
	castagnoli    = crc32.MakeTable(crc32.Castagnoli)
	errShortFrame = errors.New("incomplete frame")
	errBadFrame   = errors.New("damaged frame")
)

func (r record) frame() []byte { return r.appendFrame(make([]byte, 0, frameOverhead+len(r.body))) }

func (r record) appendFrame(buf []byte) []byte {
	le, start := binary.LittleEndian, len(buf)
	buf = le.AppendUint32(append(buf, frameMagic...), uint32(len(r.body)))
	buf = append(append(buf, byte(r.id.kind)), r.id.hash[:]...)
	buf = le.AppendUint64(buf, uint64(r.time))
	buf = le.AppendUint32(buf, crc32.Checksum(buf[start:], castagnoli))
	return le.AppendUint32(append(buf, r.body...), crc32.Checksum(r.body, castagnoli))
}

func parseFrame(buf []byte) (rec record, size int, err error) {
	le := binary.LittleEndian
	if len(buf) < frameHeader {
		return rec, 0, errShortFrame
	}
	if le.Uint32(buf[frameHeader-4:]) != crc32.Checksum(buf[:frameHeader-4], castagnoli) {
		return rec, 0, errBadFrame
	}
	end := frameHeader + int(le.Uint32(buf[4:]))
	if len(buf) < end+4 {
		return rec, 0, errShortFrame
	}
	body := buf[frameHeader:end:end]
	if le.Uint32(buf[end:]) != crc32.Checksum(body, castagnoli) {
		return rec, 0, errBadFrame
	}
	return record{recordID{recordKind(buf[8]), Hash(buf[9:41])}, int64(le.Uint64(buf[41:])), body}, end + 4, nil
}

// scanFrames visits the whole frames of buf and steps over damaged ones. It
// stops before an incomplete last frame, which its writer may yet finish.
func scanFrames(buf []byte, visit func(rec record, offset int)) (used, damaged int) {
	for used < len(buf) {
		rec, size, err := parseFrame(buf[used:])
		switch {
		case err == nil:
			visit(rec, used)
			used += size
		case errors.Is(err, errShortFrame):
			return used, damaged
		default:
			damaged++
			next := bytes.Index(buf[used+1:], []byte(frameMagic))
			if next < 0 {
				return len(buf), damaged
			}
			used += 1 + next
		}
	}
	return used, damaged
}

// readJournals moves the unread tail of every journal into c.recent.
func (c *Cache) readJournals() (damaged int, err error) {
	entries, err := os.ReadDir(c.journal.dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return 0, fmt.Errorf("cannot read the cache: %w", err)
	}
	for _, entry := range entries {
		name := entry.Name()
		if !journalName.MatchString(name) || c.journal.file != nil && name == c.journal.name {
			continue
		}
		path := filepath.Join(c.journal.dir, name)
		tail, err := readFrom(path, c.consumed[name])
		if err != nil {
			c.opts.Warn(fmt.Sprintf("cannot read a cache journal, so its results will be computed again: %v", err))
			continue
		}
		used, bad := scanFrames(tail, func(rec record, offset int) {
			if old, ok := c.recent.byID[rec.id]; !ok || rec.time >= old.time {
				c.recent.add(rec, name, c.consumed[name]+int64(offset))
			}
		})
		c.consumed[name] += int64(used)
		if bad > 0 {
			damaged += bad
			c.opts.Warn(fmt.Sprintf("skipped %d damaged records in %s; their results will be computed again", bad, path))
		}
	}
	return damaged, nil
}

func readFrom(path string, offset int64) ([]byte, error) {
	// Opening, unlike a bare stat, makes NFS fetch the file's current size.
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil || info.Size() <= offset {
		return nil, err
	}
	tail := make([]byte, info.Size()-offset)
	n, err := file.ReadAt(tail, offset)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return tail[:n], err
}
