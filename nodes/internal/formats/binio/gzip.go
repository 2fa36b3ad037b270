package binio

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
)

// IsGzip reports whether a file's first bytes are those of gzip.
func IsGzip(head []byte) bool { return bytes.HasPrefix(head, []byte{0x1F, 0x8B, 8}) }

// Unzipped gives a file's first bytes, of which it unpacks n if they are gzipped.
func Unzipped(head []byte, n int) []byte {
	if stream, err := gzip.NewReader(bytes.NewReader(head)); err == nil {
		head = make([]byte, n)
		_, _ = io.ReadFull(stream, head) // what is missing matches nothing
	}
	return head
}

// Gunzip unpacks a file into memory.
func Gunzip(file *File) (*File, error) {
	stream, err := gzip.NewReader(io.NewSectionReader(file, 0, file.Size()))
	var content []byte
	if err == nil {
		content, err = io.ReadAll(io.LimitReader(stream, MaxInflated+1))
	}
	if err != nil {
		return nil, fmt.Errorf("the compressed data are damaged or cut short: %w", err)
	} else if int64(len(content)) > MaxInflated {
		return nil, fmt.Errorf("it expands to more than %d GiB; unpack it first", MaxInflated>>30)
	}
	return FromBytes(content), nil
}
