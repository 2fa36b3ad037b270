package recording

import (
	"fmt"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
)

// TextDecoder returns the decoder for the names and labels of a file.
func (o Options) TextDecoder() (func([]byte) string, error) {
	if o.Encoding != "" {
		encoding, err := htmlindex.Get(o.Encoding)
		if err != nil {
			return nil, fmt.Errorf("the encoding %q is not known; use a name such as utf-8, latin1, windows-1251 or shift_jis", o.Encoding)
		}
		return func(raw []byte) string {
			text, _ := encoding.NewDecoder().Bytes(raw) // bad bytes become U+FFFD
			return string(text)
		}, nil
	}
	warned := false
	return func(raw []byte) string {
		if utf8.Valid(raw) {
			return string(raw)
		}
		text, _ := charmap.ISO8859_1.NewDecoder().Bytes(raw) // every byte is valid
		if !warned {
			warned = true
			o.Warn("some text is not UTF-8 and was read as Latin-1, such as %q; set `encoding` if that is wrong", text)
		}
		return string(text)
	}, nil
}
