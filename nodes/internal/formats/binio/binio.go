// Package binio reads binary files whose headers cannot be trusted: every
// size is checked against the file before anything is allocated.
package binio

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"math/bits"
)

// Limits on what a file may ask for.
const (
	// MaxDepth bounds the nesting of blocks, structs and trees.
	MaxDepth = 64
	// MaxInflated bounds the bytes that one compressed piece may expand to.
	MaxInflated int64 = 16 << 30
	// MaxRatio is the most that deflate can expand its input.
	MaxRatio = 1040
)

// File is an open file with its size.
type File = io.SectionReader

// FromBytes makes a File of memory.
func FromBytes(content []byte) *File {
	return io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content)))
}

// Check is an error unless the file has n bytes at offset. What names them.
func Check(file *File, offset, n int64, what string) error {
	if offset < 0 || n < 0 || offset > file.Size() || n > file.Size()-offset {
		return fmt.Errorf("%s should take %d bytes from byte %d, but the file has %d: it is cut short or damaged", what, n, offset, file.Size())
	}
	return nil
}

// Read returns n bytes at offset.
func Read(file *File, offset, n int64, what string) (Block, error) {
	if err := Check(file, offset, n, what); err != nil {
		return nil, err
	}
	block := make(Block, n)
	return block, Fill(file, block, offset)
}

// Cursor reads a file's parts in turn. After an error it gives empty blocks, so
// that a header can be read to its end before Err is looked at.
type Cursor struct {
	File *File
	At   int64
	Err  error
}

// Next returns the following n bytes.
func (c *Cursor) Next(n int, what string) (block Block) {
	if c.Err == nil {
		block, c.Err = Read(c.File, c.At, int64(n), what)
		c.At += int64(n)
	}
	return block
}

// Fill reads len(dst) bytes at offset.
func Fill(file *File, dst []byte, offset int64) error {
	if n, err := file.ReadAt(dst, offset); n < len(dst) {
		return fmt.Errorf("reading byte %d: %w", offset+int64(n), err)
	}
	return nil
}

// Inflate reads a decompressor to its end, which verifies its checksum. It
// reserves the expected bytes if so many can come of the compressed ones.
func Inflate(stream io.Reader, expected, compressed int64) ([]byte, error) {
	if expected < 0 || expected > MaxInflated || expected > compressed*MaxRatio {
		return nil, fmt.Errorf("%d compressed bytes claim to hold %d; the limit is %d GiB", compressed, expected, MaxInflated>>30)
	}
	content := make([]byte, expected)
	if _, err := io.ReadFull(stream, content); err != nil {
		return nil, fmt.Errorf("the compressed data are damaged or cut short: %w", err)
	}
	// Padding may follow.
	if _, err := io.CopyN(io.Discard, stream, 4096); err == nil {
		return nil, fmt.Errorf("the compressed data hold more than the %d bytes stated", expected)
	} else if !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("the compressed data are damaged: %w", err)
	}
	return content, nil
}

// Product multiplies sizes. It gives -1 if one is negative or the product is
// beyond any file.
func Product(sizes ...int) int {
	product := 1
	for _, size := range sizes {
		if size < 0 || size > 0 && product > (1<<50)/size {
			return -1
		}
		product *= size
	}
	return product
}

// Block is a piece of a little-endian header. What lies past its end is zero.
type Block []byte

// Cut returns up to n bytes from at.
func (b Block) Cut(at, n int) Block {
	if at < 0 || at > len(b) || n < 0 {
		return nil
	}
	return b[at : at+min(n, len(b)-at)]
}

// From returns the bytes from at on.
func (b Block) From(at int) Block { return b.Cut(at, len(b)) }

// Uint reads an unsigned integer of up to 8 bytes.
func (b Block) Uint(at, size int) int {
	var padded [8]byte
	copy(padded[:], b.Cut(at, size))
	return int(binary.LittleEndian.Uint64(padded[:]))
}

// Int reads a signed integer of up to 8 bytes.
func (b Block) Int(at, size int) int { return b.Uint(at, size) << (64 - 8*size) >> (64 - 8*size) }

// Float32 reads a number of 4 bytes.
func (b Block) Float32(at int) float64 { return float64(math.Float32frombits(uint32(b.Uint(at, 4)))) }

// Float64 reads a number of 8 bytes.
func (b Block) Float64(at int) float64 { return math.Float64frombits(uint64(b.Uint(at, 8))) }

// Text returns a field up to its first NUL, without surrounding spaces.
func (b Block) Text(at, width int) []byte {
	text, _, _ := bytes.Cut(b.Cut(at, width), []byte{0})
	return bytes.Trim(text, " ")
}

// BigInt reads a signed integer whose most significant byte comes first.
func (b Block) BigInt(at, size int) int {
	return int(bits.ReverseBytes64(uint64(b.Uint(at, size)))) >> (64 - 8*size)
}

// BigFloat64 reads a number of 8 bytes in that order.
func (b Block) BigFloat64(at int) float64 { return math.Float64frombits(uint64(b.BigInt(at, 8))) }
