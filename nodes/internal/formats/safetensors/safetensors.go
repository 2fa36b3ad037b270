// Package safetensors reads and writes Hugging Face's format for weights: the
// length of a JSON header, the header, and the tensors in little-endian order.
package safetensors

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"unsafe"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
)

// Tensor is a named array, the last axis running fastest. It is stored in caches.
type Tensor struct {
	Name  string
	Shape []int
	Data  []float32
	// Doubles takes the place of Data where the digits matter.
	Doubles []float64
}

// Size is the number of values of a shape.
func Size(shape []int) int {
	size := 1
	for _, length := range shape {
		size *= length
	}
	return size
}

// Bytes views the values as they are written, on the little-endian machines
// that Gyrus runs on.
func (t Tensor) Bytes() []byte {
	if t.Doubles != nil {
		return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(t.Doubles))), 8*len(t.Doubles))
	}
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(t.Data))), 4*len(t.Data))
}

type entry struct {
	Type    string   `json:"dtype"`
	Shape   []int    `json:"shape"`
	Offsets [2]int64 `json:"data_offsets"`
}

const metadataKey = "__metadata__"

// Write writes a file.
func Write(out io.Writer, tensors []Tensor, metadata map[string]string) error {
	header, end := map[string]any{}, int64(0)
	if len(metadata) > 0 {
		header[metadataKey] = metadata
	}
	for _, tensor := range tensors {
		e := entry{"F32", tensor.Shape, [2]int64{end, end + int64(len(tensor.Bytes()))}}
		if tensor.Doubles != nil {
			e.Type = "F64"
		}
		header[tensor.Name], end = e, e.Offsets[1]
	}
	text, err := json.Marshal(header)
	if err != nil {
		return err
	}
	text = append(text, strings.Repeat(" ", -len(text)&7)...)
	_, err = out.Write(append(binary.LittleEndian.AppendUint64(nil, uint64(len(text))), text...))
	for i := 0; err == nil && i < len(tensors); i++ {
		_, err = out.Write(tensors[i].Bytes())
	}
	return err
}

// File is an open file.
type File struct {
	Metadata map[string]string
	file     *os.File
	body     *io.SectionReader
	entries  map[string]entry
}

// ErrFormat is a file of some other format.
var ErrFormat = errors.New("it is not a safetensors file")

// Open reads the header.
func Open(path string) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f := &File{file: file, entries: map[string]entry{}}
	if err := f.readHeader(); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

func (f *File) readHeader() error {
	const longestHeader = 100 << 20 // the format's own limit
	info, err := f.file.Stat()
	if err != nil {
		return err
	}
	var length int64
	if binary.Read(f.file, binary.LittleEndian, &length) != nil || length < 2 || length > min(longestHeader, info.Size()-8) {
		return ErrFormat
	}
	var header map[string]json.RawMessage
	if json.NewDecoder(io.LimitReader(f.file, length)).Decode(&header) != nil {
		return ErrFormat
	}
	f.body = io.NewSectionReader(f.file, 8+length, info.Size()-8-length)
	for name, text := range header {
		var e entry
		if name == metadataKey {
			err = json.Unmarshal(text, &f.Metadata)
		} else if err = json.Unmarshal(text, &e); err == nil {
			f.entries[name] = e
		}
		if err != nil {
			return ErrFormat
		}
	}
	return nil
}

// Close releases the file.
func (f *File) Close() { _ = f.file.Close() }

// Has reports whether the file holds a tensor.
func (f *File) Has(name string) bool {
	_, ok := f.entries[name]
	return ok
}

// Read returns a tensor of any floating-point type, which must have the shape.
func (f *File) Read(name string, shape ...int) ([]float32, error) {
	return read[float32](f, name, shape)
}

// ReadDoubles is Read without loss of digits.
func (f *File) ReadDoubles(name string, shape ...int) ([]float64, error) {
	return read[float64](f, name, shape)
}

func read[T float32 | float64](f *File, name string, shape []int) ([]T, error) {
	e, ok := f.entries[name]
	width := map[string]int64{"F16": 2, "BF16": 2, "F32": 4, "F64": 8}[e.Type]
	switch {
	case !ok:
		return nil, fmt.Errorf("it has no tensor %q", name)
	case !slices.Equal(e.Shape, shape):
		return nil, fmt.Errorf("the tensor %q has the shape %v, and should have %v", name, e.Shape, shape)
	case width == 0:
		return nil, fmt.Errorf("the tensor %q is of type %s, not of floating-point numbers", name, e.Type)
	case e.Offsets[0] < 0 || e.Offsets[1] > f.body.Size() || e.Offsets[1]-e.Offsets[0] != width*int64(Size(shape)):
		return nil, fmt.Errorf("the tensor %q is cut short", name)
	}
	raw, values := make([]byte, e.Offsets[1]-e.Offsets[0]), make([]T, Size(shape))
	if _, err := f.body.ReadAt(raw, e.Offsets[0]); err != nil && len(raw) > 0 {
		return nil, err
	}
	for i := range values {
		switch e.Type {
		case "F32":
			values[i] = T(math.Float32frombits(binary.LittleEndian.Uint32(raw[4*i:])))
		case "F64":
			values[i] = T(math.Float64frombits(binary.LittleEndian.Uint64(raw[8*i:])))
		case "BF16":
			values[i] = T(math.Float32frombits(uint32(binary.LittleEndian.Uint16(raw[2*i:])) << 16))
		default:
			values[i] = T(binio.Half(binary.LittleEndian.Uint16(raw[2*i:])))
		}
		if values[i]-values[i] != 0 {
			return nil, fmt.Errorf("the tensor %q holds NaN or an infinite value", name)
		}
	}
	return values, nil
}
