package codec

import (
	"encoding/binary"
	"os"
)

// largeFile is the size from which a file is a payload of its own. A shorter
// one is stored within its value, as release 0.1.0 stored all.
const largeFile = 4 << 20

// Adopt gives the content of a file, which it may move into the cache. A value
// that holds all of it is then written without reading it.
func (s *Session) Adopt(path string) ([]byte, error) {
	if info, err := os.Stat(path); err != nil || info.Size() < largeFile {
		return os.ReadFile(path)
	}
	ref, err := s.store.Adopt(path)
	if err == nil {
		_, err = s.open(ref)
	}
	if err != nil {
		return nil, err
	}
	return s.samples[ref.Hash].payload.Bytes, nil
}

// file writes a reference, if the bytes are the whole of an open payload.
func (e *encoder) file(content []byte) (written bool) {
	if len(content) < largeFile {
		return false
	}
	e.expectSamples()
	for _, open := range e.session.samples {
		if len(open.payload.Bytes) == len(content) && &open.payload.Bytes[0] == &content[0] {
			if _, listed := e.refIndex[open]; !listed {
				e.refIndex[open], e.refs = len(e.refs), append(e.refs, open.ref)
			}
			e.body, e.sampleBytes = binary.AppendUvarint(append(e.body, tagFile), uint64(e.refIndex[open])), e.sampleBytes+open.ref.Size
			return true
		}
	}
	return false
}
