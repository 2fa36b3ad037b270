package recording

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
)

// TextDecoder returns the decoder for the names and labels of a file.
func (o Options) TextDecoder() (func([]byte) string, error) {
	if o.Encoding != "" {
		encoding, err := htmlindex.Get(o.Encoding)
		if err != nil {
			return nil, Ask("encoding", "Use a name such as utf-8, latin1, windows-1251 or shift_jis.", "the encoding %q is not known", o.Encoding)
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
		text, _ := charmap.Windows1252.NewDecoder().Bytes(raw) // what Windows means by Latin-1
		if !warned {
			warned = true
			o.Warn("some text is not UTF-8 and was read as Latin-1, such as %q; set `encoding` if that is wrong", firstAccented(string(text)))
		}
		return string(text)
	}, nil
}

// firstAccented gives the start of the first line that is not ASCII.
func firstAccented(text string) string {
	for line := range strings.Lines(text) {
		if runes := []rune(strings.TrimSpace(line)); len(line) != utf8.RuneCountInString(line) {
			return string(runes[:min(len(runes), 60)])
		}
	}
	return ""
}
