package matfile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"unicode/utf16"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/ndarray"
)

// Write writes the fields of a struct as the variables of a version 5 file.
// Vectors become columns, and several strings a cell array.
func Write(out io.Writer, variables *ndarray.Array) error {
	if _, err := fmt.Fprintf(out, "%-116s%s\x00\x01IM", "MATLAB 5.0 MAT-file, written by Gyrus", make([]byte, 8)); err != nil {
		return err
	}
	for i, name := range variables.Fields {
		pieces, err := encode(name, variables.Items[i])
		if err != nil {
			return fmt.Errorf("the variable %q: %w", name, err)
		}
		for _, piece := range pieces {
			if _, err := out.Write(piece); err != nil {
				return err
			}
		}
	}
	return nil
}

func words(values ...int) (raw []byte) {
	for _, value := range values {
		raw = binary.LittleEndian.AppendUint32(raw, uint32(value))
	}
	return raw
}

func sizeOf(pieces [][]byte) (size int) {
	for _, piece := range pieces {
		size += len(piece)
	}
	return size
}

// element puts a tag before pieces and padding after, without copying them.
func element(kind int, pieces ...[]byte) [][]byte {
	size := sizeOf(pieces)
	return slices.Concat([][]byte{words(kind, size)}, pieces, [][]byte{make([]byte, -size&7)})
}

func encode(name string, a *ndarray.Array) (pieces [][]byte, err error) {
	class, shape, items := classCell, slices.Clone(a.Shape), a.Items
	for len(shape) < 2 {
		shape = append(shape, 1)
	}
	var content [][]byte
	switch {
	case a.Kind == ndarray.Text && a.Len() == 1:
		units := utf16.Encode([]rune(a.Text[0]))
		raw, _ := binary.Append(nil, binary.LittleEndian, units) // a slice of fixed size
		class, shape, content = classChar, []int{min(1, len(units)), len(units)}, element(typeUTF16, raw)
	case a.Kind == ndarray.Text:
		for _, text := range a.Text {
			items = append(items, ndarray.FromStrings(text))
		}
	case a.Kind == ndarray.Struct:
		const width = 64
		var names []byte
		for _, field := range a.Fields {
			names = append(append(names, field[:min(len(field), width-1)]...), bytes.Repeat([]byte{0}, max(1, width-len(field)))...)
		}
		class, content = classStruct, append([][]byte{words(4<<16|typeInt32, width)}, element(typeInt8, names)...)
	case a.Kind != ndarray.Cell:
		if class, content, err = encodeNumbers(a); err != nil {
			return nil, err
		}
	}
	for _, item := range items {
		inner, err := encode("", item)
		if err != nil {
			return nil, err
		}
		content = append(content, inner...)
	}
	body := slices.Concat(element(typeUint32, words(class, 0)), element(typeInt32, words(shape...)), element(typeInt8, []byte(name)), content)
	if sizeOf(body) > math.MaxInt32 {
		return nil, fmt.Errorf("it takes %d bytes, but a MAT file holds up to 2 GB in a variable", sizeOf(body))
	}
	return element(typeMatrix, body...), nil
}

func encodeNumbers(a *ndarray.Array) (class int, content [][]byte, err error) {
	if a.Format == binio.Float(4) {
		raw, err := a.Bytes(true)
		return classSingle, element(typeSingle, raw), err
	}
	values, err := a.Float64s()
	if err != nil {
		return 0, nil, err
	}
	raw, err := ndarray.FromFloat64(values, a.Shape...).Bytes(true)
	return classDouble, element(typeDouble, raw), err
}
