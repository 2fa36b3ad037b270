package workflows

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

// These write MATLAB 5 files as the studies' authors would hand them over,
// with no code of the product's.

const (
	matInt8, matUint16, matInt32, matUint32, matSingle, matMatrix = 1, 4, 5, 6, 7, 14
	classCell, classChar, classSingle                             = 1, 4, 7
)

func matElement(kind uint32, values any) []byte {
	body, _ := binary.Append(nil, binary.LittleEndian, values)
	tag, _ := binary.Append(nil, binary.LittleEndian, []uint32{kind, uint32(len(body))})
	return slices.Concat(tag, body, make([]byte, -len(body)&7))
}

func matArray(name string, class uint32, shape []int32, content []byte) []byte {
	return matElement(matMatrix, slices.Concat(matElement(matUint32, []uint32{class, 0}), matElement(matInt32, shape), matElement(matInt8, []byte(name)), content))
}

// matNumbers takes values with the last axis running fastest.
func matNumbers(name string, values []float32, shape ...int32) []byte {
	stored := make([]float32, len(values))
	for i, value := range values {
		at := 0
		for _, length := range slices.Backward(shape) {
			at, i = at*int(length)+i%int(length), i/int(length)
		}
		stored[at] = value
	}
	return matArray(name, classSingle, shape, matElement(matSingle, stored))
}

// matTexts is a cell array of ASCII texts.
func matTexts(name string, texts []string) []byte {
	var cells []byte
	for _, text := range texts {
		var letters []uint16
		for _, letter := range text {
			letters = append(letters, uint16(letter))
		}
		cells = append(cells, matArray("", classChar, []int32{1, int32(len(letters))}, matElement(matUint16, letters))...)
	}
	return matArray(name, classCell, []int32{1, int32(len(texts))}, cells)
}

func writeMAT(t *testing.T, path string, variables ...[]byte) {
	header := make([]byte, 128)
	copy(header, "MATLAB 5.0 MAT-file")
	copy(header[124:], "\x00\x01IM")
	writeStudyFile(t, path, append(header, slices.Concat(variables...)...))
}

func writeStudyFile(t *testing.T, path string, content []byte) {
	t.Helper()
	if os.MkdirAll(filepath.Dir(path), 0o777) != nil || os.WriteFile(path, content, 0o666) != nil {
		t.Fatal("cannot write", path)
	}
}
