// Package delimited reads tables of text as people and spreadsheets save
// them: in any usual encoding, separator, line end and decimal mark, and with
// blank and title rows. Where a file is ambiguous it says so.
package delimited

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"

	"github.com/gyrus/gyrus/nodes/internal/recording"
)

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "")

// wideEncoding recognises UTF-16 and UTF-32, by their mark or their zeros.
func wideEncoding(raw []byte) encoding.Encoding {
	switch {
	case len(raw) < 4:
	case bytes.HasPrefix(raw, []byte("\xff\xfe\x00\x00")):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case bytes.HasPrefix(raw, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case raw[0] == 0xFF && raw[1] == 0xFE, raw[0] != 0 && raw[1] == 0 && raw[2] != 0 && raw[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case raw[0] == 0xFE && raw[1] == 0xFF, raw[0] == 0 && raw[1] != 0 && raw[2] == 0 && raw[3] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// Decode turns a text file into UTF-8 with "\n" at the end of lines. Of the
// options it uses Encoding and Warn.
func Decode(raw []byte, opts recording.Options) (string, error) {
	decode, err := opts.TextDecoder()
	if err != nil {
		return "", err
	}
	if err := recording.CheckFetched(raw); err != nil {
		return "", err
	}
	var text string
	if wide := wideEncoding(raw); wide != nil {
		text, _ = wide.NewDecoder().String(string(raw)) // bad bytes become U+FFFD
	} else if marked, ok := bytes.CutPrefix(raw, []byte("\ufeff")); ok {
		text = strings.ToValidUTF8(string(marked), "\ufffd")
	} else {
		text = decode(raw)
	}
	if text = strings.TrimRight(text, "\x00\x1a"); strings.Contains(text, "\x00") {
		return "", errors.New("it is not text")
	}
	if strings.Contains(text, "\r") || strings.Contains(text, "\ufeff") {
		text = lineEnds.Replace(text)
	}
	return norm.NFC.String(text), nil
}

// Peek gives the text of a file's first bytes, or nothing if they are not text.
func Peek(head []byte) string {
	text, _ := Decode(head, recording.Options{Warn: func(string, ...any) {}})
	controls := 0
	for _, r := range text {
		if r < '\t' || r > '\r' && r < ' ' {
			controls++
		}
	}
	if 100*controls > len(text) { // text may hold a stray one
		return ""
	}
	return text
}

// Line is one that is not blank, without the spaces around it.
type Line struct {
	Number int
	Text   string
}

// Lines decodes a text file, and lists its lines.
func Lines(raw []byte, opts recording.Options) (lines []Line, err error) {
	text, err := Decode(raw, opts)
	for i, line := range strings.Split(text, "\n") {
		if line = strings.TrimSpace(line); line != "" {
			lines = append(lines, Line{i + 1, line})
		}
	}
	return lines, err
}

// LastNumbers reads the last count fields of a line, or gives nil.
func (l Line) LastNumbers(count int) (values []float64) {
	fields := strings.Fields(l.Text)
	for _, field := range fields[max(0, len(fields)-count):] {
		if value, ok := Number(field); ok {
			values = append(values, value)
		}
	}
	if len(values) < count {
		return nil
	}
	return values
}

// Bad is the error of a line that does not hold what it should.
func (l Line) Bad(want string) error {
	return fmt.Errorf("line %d is %.60q, but should hold %s", l.Number, l.Text, want)
}
