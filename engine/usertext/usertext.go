// Package usertext reads the files that a person may have saved again with an
// editor or a shell: workflows, lock files and records.
package usertext

import (
	"bytes"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// Decode turns text that starts with an ASCII character or a byte order mark
// into UTF-8 without the mark. Guessed is true if it was neither UTF-8 nor
// UTF-16, and had to be read as Windows-1252.
func Decode(raw []byte) (text []byte, guessed bool, err error) {
	encoding := unicode.UTF8BOM
	switch {
	case bytes.HasPrefix(raw, []byte{0xFF, 0xFE}) || len(raw) > 1 && raw[1] == 0:
		encoding = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case bytes.HasPrefix(raw, []byte{0xFE, 0xFF}) || len(raw) > 1 && raw[0] == 0:
		encoding = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case !utf8.Valid(raw):
		encoding, guessed = charmap.Windows1252, true
	}
	text, err = encoding.NewDecoder().Bytes(raw)
	return text, guessed, err
}

// ReadFile is os.ReadFile followed by Decode.
func ReadFile(path string) ([]byte, error) {
	raw, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	text, _, err := Decode(raw)
	return text, err
}
