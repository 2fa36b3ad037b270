package source_test

import (
	"archive/zip"
	"encoding/binary"
	"fmt"
	"io"

	"github.com/gyrus/gyrus/nodes/internal/formats/ndarray"
	"github.com/gyrus/gyrus/nodes/internal/formats/npy"
)

// writeNPY writes an array of numbers or text.
func writeNPY(out io.Writer, a *ndarray.Array) (err error) {
	var raw []byte
	descr := fmt.Sprintf("%s%c%d", map[bool]string{false: "<", true: ">"}[a.Format.Big], a.Format.Kind, a.Format.Size)
	if a.Kind == ndarray.Text {
		width := 1
		for _, text := range a.Text {
			width = max(width, len([]rune(text)))
		}
		for _, text := range a.Text {
			raw, _ = binary.Append(raw, binary.LittleEndian, append([]rune(text), make([]rune, width)...)[:width]) // a slice of fixed size
		}
		descr = fmt.Sprint("<U", width)
	} else if raw, err = a.Bytes(false); err != nil {
		return err
	}
	if _, err = out.Write(npy.Header(descr, a.Shape...)); err == nil {
		_, err = out.Write(raw)
	}
	return err
}

// writeNPZ writes the fields of a struct as an .npz file.
func writeNPZ(out io.Writer, variables *ndarray.Array) error {
	archive := zip.NewWriter(out)
	for i, name := range variables.Fields {
		member, err := archive.CreateHeader(&zip.FileHeader{Name: name + ".npy", Method: zip.Store})
		if err == nil {
			err = writeNPY(member, variables.Items[i])
		}
		if err != nil {
			return fmt.Errorf("the array %q: %w", name, err)
		}
	}
	return archive.Close()
}
