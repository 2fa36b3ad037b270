// Package npy reads NumPy's .npy and .npz files. It never unpickles,
// and unlike the libraries it checks a shape against the file before it allocates.
package npy

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/ndarray"
)

const magic = "\x93NUMPY"

var (
	descrField = regexp.MustCompile(`['"]descr['"]\s*:\s*['"]([<>|=]?)([a-zA-Z?])(\d{0,6})`)
	orderField = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*True`)
	shapeField = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\s,L]*)\)`)
)

// Sniff reports whether a file's first bytes are those of an array.
func Sniff(head []byte) bool { return bytes.HasPrefix(head, []byte(magic)) }

// SniffArchive reports whether they are those of a ZIP archive of arrays.
func SniffArchive(head []byte) bool {
	return bytes.HasPrefix(head, []byte("PK\x03\x04")) && bytes.HasSuffix(binio.Block(head).Cut(30, binio.Block(head).Uint(26, 2)), []byte(".npy"))
}

// Read reads an array. Its numbers are read when they are used, so the file
// must stay open.
func Read(file *binio.File) (*ndarray.Array, error) {
	return read(io.NewSectionReader(file, 0, file.Size()), file.Size(), func(offset, n int64) ([]byte, error) { return binio.Read(file, offset, n, "the array") })
}

// ReadArchive returns a struct of the arrays in an .npz file, which must stay open.
func ReadArchive(file *binio.File) (*ndarray.Array, error) {
	archive, err := zip.NewReader(file, file.Size())
	if err != nil {
		return nil, fmt.Errorf("the archive is damaged or cut short: %w", err)
	}
	variables := ndarray.NewStruct()
	for _, member := range archive.File {
		name, isArray := strings.CutSuffix(member.Name, ".npy")
		if !isArray {
			continue
		}
		a, err := readMember(member, min(int64(member.CompressedSize64), file.Size()))
		if err != nil {
			return nil, fmt.Errorf("the array %q: %w", name, err)
		}
		variables.Add(name, a)
	}
	return variables, nil
}

func readMember(member *zip.File, compressed int64) (*ndarray.Array, error) {
	stream, err := member.Open()
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	return read(stream, min(int64(member.UncompressedSize64), compressed*binio.MaxRatio), func(offset, n int64) ([]byte, error) {
		stream, err := member.Open()
		if err != nil {
			return nil, err
		}
		defer stream.Close()
		whole, err := binio.Inflate(stream, offset+n, compressed)
		return binio.Block(whole).From(int(offset)), err
	})
}

func read(stream io.Reader, size int64, load func(offset, n int64) ([]byte, error)) (*ndarray.Array, error) {
	start := make(binio.Block, 12)
	if _, err := io.ReadFull(stream, start); err != nil || !Sniff(start) {
		return nil, errors.New("it is not a NumPy array")
	}
	end := 10 + start.Uint(8, 2)
	if start[6] > 1 {
		end = 12 + start.Uint(8, 4)
	}
	header, err := io.ReadAll(io.LimitReader(stream, int64(min(end, 1<<20)-12)))
	header = append(start[10:], header...)
	descr, shape := descrField.FindSubmatch(header), shapeField.FindSubmatch(header)
	if err != nil || shape == nil {
		return nil, errors.New("its header is damaged or cut short")
	} else if descr == nil {
		return &ndarray.Array{Why: "an array of records"}, nil
	}
	a := &ndarray.Array{Kind: ndarray.Numeric, ColumnMajor: orderField.Match(header)}
	for _, digits := range strings.FieldsFunc(string(shape[1]), func(r rune) bool { return r < '0' || r > '9' }) {
		length, _ := strconv.Atoi(digits) // too large a one fails below
		a.Shape = append(a.Shape, length)
	}
	width, _ := strconv.Atoi(string(descr[3]))
	kind := descr[2][0]
	a.Format = binio.Format{Kind: kind, Size: width, Big: string(descr[1]) == ">"}
	switch kind {
	case 'b':
		a.Format.Kind = 'u'
	case 'U':
		a.Kind, a.Format.Kind, a.Format.Size, width = ndarray.Text, 'u', 4, 4*width
	case 'S':
		a.Kind, a.Format = ndarray.Text, binio.Uint(1)
	case 'O':
		return &ndarray.Array{Why: "pickled Python objects, which are never read; save it as numbers or with astype(str)"}, nil
	}
	if !a.Format.Valid() || width == 0 {
		return &ndarray.Array{Why: fmt.Sprintf("an array of the type %s%s", descr[2], descr[3])}, nil
	}
	n := int64(binio.Product(a.Len(), width))
	if n < 0 || n > size-int64(end) || len(a.Shape) > 32 {
		return nil, fmt.Errorf("its header states %.100s, but only %d bytes follow: it is cut short or damaged", a, max(0, size-int64(end)))
	}
	if a.Load = func() ([]byte, error) { return load(int64(end), n) }; a.Kind == ndarray.Numeric {
		return a, nil
	}
	raw, err := a.Load()
	for ; len(raw) > 0; raw = raw[width:] {
		text := string(raw[:width])
		if kind == 'U' {
			runes := make([]rune, width/4)
			for i := range runes {
				runes[i] = rune(a.Format.At(raw[4*i:]))
			}
			text = string(runes)
		}
		a.Text = append(a.Text, strings.ToValidUTF8(strings.TrimRight(text, "\x00"), "\ufffd"))
	}
	return a, err
}

// Header gives the bytes before the numbers of an array whose last axis runs
// fastest, for those who stream them. Descr is NumPy's, such as "<f4".
func Header(descr string, shape ...int) []byte {
	sizes := strings.ReplaceAll(strings.Trim(fmt.Sprint(shape), "[]"), " ", ", ")
	if len(shape) == 1 {
		sizes += ","
	}
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", descr, sizes)
	header += strings.Repeat(" ", 63-(10+len(header))%64) + "\n"
	return append(binary.LittleEndian.AppendUint16([]byte(magic+"\x01\x00"), uint16(len(header))), header...)
}
