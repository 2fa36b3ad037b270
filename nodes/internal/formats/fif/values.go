package fif

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
)

var numberFormats = map[int]binio.Format{
	1: binio.Uint(1), 2: binio.Int(2), typeInt: binio.Int(4), typeFloat: binio.Float(4), typeDouble: binio.Float(8),
	7: binio.Uint(2), 8: binio.Uint(4), 11: binio.Int(8), 16: binio.Int(2),
}

// Present is false of a tag that was looked for in vain.
func (t Tag) Present() bool { return t.file != nil }

func (t Tag) fail(format string, args ...any) {
	if t.Present() && t.file.Err == nil {
		t.file.Err = fmt.Errorf("tag %d at byte %d %s", t.Kind, t.offset-tagHeader, fmt.Sprintf(format, args...))
	}
}

// bytes returns at least the given number of bytes, zeros if need be.
func (t Tag) bytes(least int) []byte {
	if !t.Present() {
		return make([]byte, least)
	}
	raw, err := binio.Read(t.file.content, t.offset, t.size, "the tag")
	if err != nil {
		t.fail("cannot be read: %v", err)
	} else if len(raw) >= least {
		return raw
	}
	t.fail("has %d bytes, too few for its type", t.size)
	return make([]byte, least)
}

func (t Tag) format() (binio.Format, bool) {
	format, known := numberFormats[t.Type&^typeMatrix]
	if !known {
		t.fail("has the type %#x, where real numbers were expected; complex and sparse data are not supported", t.Type)
	}
	return format.BigEndian(true), known
}

func decode(format binio.Format, raw []byte) []float64 {
	values := make([]float64, len(raw)/format.Size)
	for i := range values {
		values[i] = format.At(raw[i*format.Size:])
	}
	return values
}

func floats(raw []byte) []float64 { return decode(binio.Float(4).BigEndian(true), raw) }

// Numbers reads a list of numbers of any type.
func (t Tag) Numbers() []float64 {
	if format, ok := t.format(); ok {
		return decode(format, t.bytes(0))
	}
	return nil
}

// Float reads one number.
func (t Tag) Float() float64 { return append(t.Numbers(), 0)[0] }

// Int reads one whole number.
func (t Tag) Int() int { return int(int32(t.Float())) }

func text(raw []byte) string {
	if raw, _, _ = bytes.Cut(raw, []byte{0}); !utf8.Valid(raw) {
		raw, _ = charmap.ISO8859_1.NewDecoder().Bytes(raw) // every byte is valid
	}
	return norm.NFC.String(string(raw))
}

// Text reads a string.
func (t Tag) Text() string { return text(t.bytes(0)) }

// list splits a string, each of whose items may have its own encoding.
func (t Tag) list(separator string) (items []string) {
	if joined, _, _ := bytes.Cut(t.bytes(0), []byte{0}); len(joined) > 0 {
		for item := range bytes.SplitSeq(joined, []byte(separator)) {
			items = append(items, text(item))
		}
	}
	return items
}

// Names reads a list of names.
func (t Tag) Names() []string {
	names := t.list(":")
	for i := range names {
		names[i] = strings.ReplaceAll(names[i], "{COLON}", ":")
	}
	return names
}

// shape reads the sizes that follow a dense matrix's values.
func (t Tag) shape() (shape []int, format binio.Format) {
	format, ok := t.format()
	if !ok {
		return nil, format
	}
	tail := Tag{t.Kind, t.Type, t.offset + max(0, t.size-16), min(16, t.size), t.file}.bytes(12)
	if rank := intAt(tail, len(tail)-4); t.Type&typeMatrix != 0 && rank > 0 && 4*rank < len(tail) {
		for i := range rank {
			shape = append(shape, intAt(tail, len(tail)-8-4*i))
		}
		if size := binio.Product(shape...); size > 0 && int64(size*format.Size+4*rank+4) == t.size {
			return shape, format
		}
	}
	t.fail("is no matrix, or one whose shape %v does not fit its %d bytes", shape, t.size)
	return nil, format
}

// Matrix reads a dense matrix, with the last axis running fastest.
func (t Tag) Matrix() (shape []int, values []float64) {
	shape, format := t.shape()
	if shape == nil {
		return nil, nil
	}
	size := binio.Product(shape...) * format.Size
	return shape, decode(format, t.bytes(size)[:size])
}
