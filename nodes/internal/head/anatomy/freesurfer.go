package anatomy

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
)

// readFile reads a file that may be gzipped.
func readFile(path string) ([]byte, error) {
	raw, err := os.ReadFile(path)
	if err != nil || !bytes.HasPrefix(raw, []byte{0x1F, 0x8B}) {
		return raw, err
	}
	stream, err := gzip.NewReader(bytes.NewReader(raw))
	if err != nil {
		return nil, err
	}
	return inflate(stream)
}

func inflate(stream io.Reader) ([]byte, error) {
	return io.ReadAll(io.LimitReader(stream, binio.MaxInflated))
}

var errShort = errors.New("it is cut short, or in another format")

// cursor reads FreeSurfer's big-endian numbers, and keeps the first error.
type cursor struct {
	rest []byte
	err  error
}

func (c *cursor) take(n int) (taken []byte) {
	if n < 0 || n > len(c.rest) {
		c.rest, c.err = nil, errShort
		return nil
	}
	taken, c.rest = c.rest[:n], c.rest[n:]
	return taken
}

func (c *cursor) ints(n int) (values []int) {
	for word := range slices.Chunk(c.take(4*n), 4) {
		values = append(values, int(int32(binary.BigEndian.Uint32(word))))
	}
	return values
}

func (c *cursor) int() int { return append(c.ints(1), 0)[0] }

func (c *cursor) floats(n int) []float32 {
	return numbers(c.take(4*n), binio.Float(4).BigEndian(true))
}

func numbers(raw []byte, format binio.Format) []float32 {
	values := make([]float32, len(raw)/format.Size)
	for i := range values {
		values[i] = float32(format.At(raw[i*format.Size:]))
	}
	return values
}

var centrePattern = regexp.MustCompile(`cras\s*=\s*(\S+)\s+(\S+)\s+(\S+)`)

// ReadSurface reads a FreeSurfer or GIFTI surface whose unit is so many metres.
// Offset leads from its frame to the scanner's, if the file says so.
func ReadSurface(path string, unit float64) (mesh *Mesh, offset [3]float64, err error) {
	raw, err := readFile(path)
	switch {
	case err != nil:
	case bytes.HasPrefix(raw, []byte{0xFF, 0xFF, 0xFE}):
		_, body, _ := bytes.Cut(raw, []byte("\n\n"))
		c := &cursor{rest: body}
		points, triangles := c.int(), c.int()
		mesh = &Mesh{c.floats(3 * points), c.ints(3 * triangles)}
		if err = c.err; centrePattern.Match(c.rest) {
			for i, text := range centrePattern.FindSubmatch(c.rest)[1:] {
				millimetres, _ := strconv.ParseFloat(string(text), 64)
				offset[i] = millimetres / 1000
			}
		}
	case isGIFTI(raw):
		mesh, err = giftiSurface(raw)
	default:
		err = errors.New("it is neither a FreeSurfer surface of triangles nor GIFTI")
	}
	if err != nil {
		return nil, offset, err
	}
	for i, value := range mesh.Points {
		mesh.Points[i] = float32(float64(value) * unit)
	}
	return mesh, offset, mesh.tidy()
}

// ReadLabels reads a FreeSurfer annotation or a GIFTI label file. What is not
// cortex, such as the medial wall, belongs to no region.
func ReadLabels(path string) (labels Labels, err error) {
	raw, err := readFile(path)
	if err != nil {
		return labels, err
	}
	read := annotation
	if isGIFTI(raw) {
		read = giftiLabels
	}
	names, keys, codes, err := read(raw)
	index := map[int]int{}
	for i, name := range names {
		if !slices.Contains([]string{"unknown", "corpuscallosum", "medial_wall", "???"}, strings.ToLower(name)) {
			labels.Names = append(labels.Names, name)
			index[keys[i]] = len(labels.Names)
		}
	}
	for _, code := range codes {
		labels.Of = append(labels.Of, index[code]-1)
	}
	return labels, err
}

// annotation gives the regions' names and keys, and each vertex's key, which
// is its colour.
func annotation(raw []byte) (names []string, keys, codes []int, err error) {
	c := &cursor{rest: raw}
	pairs := c.ints(2 * c.int())
	codes = make([]int, len(pairs)/2)
	for pair := range slices.Chunk(pairs, 2) {
		if pair[0] < 0 || pair[0] >= len(codes) {
			return nil, nil, nil, errShort
		}
		codes[pair[0]] = pair[1]
	}
	if c.int() != 1 {
		return nil, nil, nil, errors.New("it is no annotation with a table of names")
	}
	entries := c.int()
	numbered := entries < 0 // the later layout starts with its negated version
	if numbered {
		c.int()
	}
	if c.take(c.int()); numbered {
		entries = c.int()
	}
	for i := 0; i < entries && c.err == nil; i++ {
		if numbered {
			c.int()
		}
		names = append(names, strings.TrimRight(string(c.take(c.int())), "\x00"))
		keys = append(keys, c.int()+c.int()<<8+c.int()<<16)
		c.int()
	}
	return names, keys, codes, c.err
}

// ReadSurfaceMap reads one value for each vertex of a hemisphere, from
// FreeSurfer's curvature or MGH format, or from GIFTI.
func ReadSurfaceMap(path string) ([]float32, error) {
	raw, err := readFile(path)
	switch c := (&cursor{rest: raw}); {
	case err != nil:
		return nil, err
	case isGIFTI(raw):
		return giftiMap(raw)
	case bytes.HasPrefix(raw, []byte{0xFF, 0xFF, 0xFF}):
		c.take(3)
		count := c.int()
		c.take(8)
		values := c.floats(count)
		return values, c.err
	case len(raw) > 284 && c.int() == 1:
		const floatType = 3
		header := c.ints(5)
		if header[3] != 1 || header[4] != floatType {
			return nil, fmt.Errorf("it has %d frames of the type %d, and a map is one frame of floats", header[3], header[4])
		}
		c.rest = raw[284:]
		values := c.floats(binio.Product(header[:3]...))
		return values, c.err
	}
	return nil, errors.New("it is not NIfTI-1, GIFTI, MGH or FreeSurfer's curvature format")
}
