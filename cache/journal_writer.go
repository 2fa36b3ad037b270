package cache

import (
	"crypto/rand"
	"errors"
	"os"
	"path/filepath"
)

// journalWriter appends to a journal that it creates on first use. A result's
// records reach the file in one write, and the newest stay in memory, since the
// next step is about to read them.
type journalWriter struct {
	dir  string
	name string
	file *os.File
	// size counts the records that are added, and flushed those in the file.
	size, flushed int64
	// tail ends at size, and older ends where tail starts. Neither is ever overwritten.
	tail, older []byte
}

const tailBytes = 2 << 20

func newJournalName() string { return rand.Text() + journalSuffix }

// add returns the record's offset in the journal.
func (w *journalWriter) add(rec record) (offset int64, err error) {
	if w.file == nil {
		if err := w.create(); err != nil {
			return 0, err
		}
	}
	size := frameOverhead + len(rec.body)
	if len(w.tail)+size > cap(w.tail) {
		if err := w.flush(); err != nil {
			return 0, err
		}
		w.older, w.tail = w.tail, make([]byte, 0, max(size, min(tailBytes, 4*cap(w.tail)+4096)))
	}
	offset, w.tail, w.size = w.size, rec.appendFrame(w.tail), w.size+int64(size)
	return offset, nil
}

func (w *journalWriter) create() error {
	if err := os.MkdirAll(w.dir, 0o777); err != nil {
		return err
	}
	name := newJournalName()
	file, err := os.OpenFile(filepath.Join(w.dir, name), os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	Share(filepath.Dir(w.dir), file.Name())
	*w = journalWriter{dir: w.dir, name: name, file: file}
	return nil
}

func (w *journalWriter) flush() error {
	if w.file == nil || w.flushed == w.size {
		return nil
	}
	if _, err := w.file.Write(w.tail[len(w.tail)-int(w.size-w.flushed):]); err != nil {
		// Readers stop at the torn frame, so later records need a new file.
		file := w.file
		w.file, w.tail, w.older = nil, nil, nil
		return errors.Join(err, file.Close())
	}
	w.flushed = w.size
	return nil
}

// recall returns a frame that is still in memory, or nil.
func (w *journalWriter) recall(frame place) []byte {
	switch at := frame.offset - (w.size - int64(len(w.tail))); {
	case frame.journal != w.name || w.tail == nil || at < -int64(len(w.older)):
		return nil
	case at < 0:
		return w.older[int64(len(w.older))+at:][:frame.size]
	default:
		return w.tail[at:][:frame.size]
	}
}

func (w *journalWriter) close() error {
	if err := w.flush(); err != nil || w.file == nil {
		return err
	}
	file := w.file
	w.file = nil
	return file.Close()
}
