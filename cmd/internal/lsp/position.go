package lsp

import (
	"strings"
	"unicode/utf16"

	"go.lsp.dev/protocol"
)

// offsetOf finds a position, which counts UTF-16 units. One beyond its line, or the text, is at the end of that.
func offsetOf(text string, at protocol.Position) int {
	start := 0
	for range at.Line {
		length := strings.IndexByte(text[start:], '\n')
		if length < 0 {
			return len(text)
		}
		start += length + 1
	}
	units := 0
	for i, r := range text[start:] {
		if units += utf16.RuneLen(r); r == '\n' || units > int(at.Character) {
			return start + i
		}
	}
	return len(text)
}

func positionOf(text string, offset int) protocol.Position {
	before := text[:max(0, min(offset, len(text)))]
	line := before[strings.LastIndexByte(before, '\n')+1:]
	return protocol.Position{Line: uint32(strings.Count(before, "\n")), Character: uint32(len(utf16.Encode([]rune(line))))}
}

func rangeOf(text string, from, to int) protocol.Range {
	return protocol.Range{Start: positionOf(text, from), End: positionOf(text, to)}
}
