// Package specimen makes CTF and EGI recordings of any size, for tests and
// benchmarks. It shares no code with the readers.
package specimen

import "encoding/binary"

// Folder holds the files of a recording by their names.
type Folder map[string][]byte

// Value is what a specimen holds of a channel at a sample, both from 0.
func Value(channel, sample int) int { return 100*(channel+1) + sample%97 }

// Marker is 7 at the fourth sample, and else 0.
func Marker(sample int) int {
	if sample == 3 {
		return 7
	}
	return 0
}

// Put writes little-endian values at an offset.
func Put(file []byte, at int, values ...any) []byte {
	return putIn(binary.LittleEndian, file, at, values...)
}

func putIn(order binary.ByteOrder, file []byte, at int, values ...any) []byte {
	var raw []byte
	for _, value := range values {
		raw, _ = binary.Append(raw, order, value) // all are of fixed size
	}
	file = append(file, make([]byte, max(0, at+len(raw)-len(file)))...)
	copy(file[at:], raw)
	return file
}

func putBig(file []byte, at int, values ...any) []byte {
	return putIn(binary.BigEndian, file, at, values...)
}
