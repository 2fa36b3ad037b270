package rundiff

import (
	"bytes"
	"encoding/binary"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine/manifest"
)

func outputChanges(a, b Side, first, second *manifest.Output) (lines []string) {
	if first == nil || second == nil {
		return []string{onlyIn(first == nil)}
	}
	files := func(output *manifest.Output) map[string]manifest.File {
		byPath := map[string]manifest.File{}
		for _, file := range output.Files {
			byPath[file.Path] = file
		}
		return byPath
	}
	old, current := files(first), files(second)
	for _, name := range keysOf(old, current) {
		if old[name] == current[name] {
			continue
		}
		if old[name].Path == "" || current[name].Path == "" {
			lines = append(lines, name+": "+onlyIn(old[name].Path == ""))
			continue
		}
		switch x, y := a.content(first, old[name]), b.content(second, current[name]); {
		case x == nil || y == nil:
			lines = append(lines, name+" differs; keep the output files beside run.json to see how")
		case separators[path.Ext(name)] != 0:
			separator := separators[path.Ext(name)]
			lines = append(lines, cellChanges(readCells(x, separator, len(first.Dimensions)), readCells(y, separator, len(second.Dimensions)))...)
		case path.Ext(name) == ".npy":
			lines = append(lines, name+": "+arrayChange(x, y))
		default:
			lines = append(lines, name+" differs")
		}
	}
	return lines
}

func onlyIn(second bool) string {
	if second {
		return "only in the second"
	}
	return "only in the first"
}

// content returns a file as the run wrote it, or nil if it has gone or changed.
func (s Side) content(output *manifest.Output, file manifest.File) []byte {
	if output.CSV != "" {
		return []byte(output.CSV)
	}
	if !filepath.IsLocal(file.Path) {
		return nil
	}
	content, err := os.ReadFile(filepath.Join(s.Dir, file.Path))
	if err != nil || cache.Sum(content) != file.Hash {
		return nil
	}
	return content
}

var separators = map[string]rune{".csv": ',', ".tsv": '\t'}

// cells maps the name of a row, and then of a column, to a cell.
type cells map[string]map[string]string

// readCells names a row by its dimensions and, if several rows share those, by
// its number among them.
func readCells(content []byte, separator rune, dimensions int) cells {
	reader := csv.NewReader(bytes.NewReader(content))
	reader.Comma = separator
	rows, _ := reader.ReadAll() // we wrote it
	table, total, seen := cells{}, map[string]int{}, map[string]int{}
	place := func(row []string) string {
		var parts []string
		for i := range min(dimensions, len(row)) {
			parts = append(parts, rows[0][i]+"="+row[i])
		}
		return strings.Join(parts, ",")
	}
	for i := 1; i < len(rows); i++ {
		total[place(rows[i])]++
	}
	for i := 1; i < len(rows); i++ {
		name := place(rows[i])
		if seen[name]++; total[name] > 1 || name == "" {
			name = strings.TrimSpace(fmt.Sprintf("%s row %d", name, seen[name]))
		}
		table[name] = map[string]string{}
		for column := dimensions; column < len(rows[i]); column++ {
			table[name][rows[0][column]] = rows[i][column]
		}
	}
	return table
}

func cellChanges(a, b cells) (lines []string) {
	changed, largest := map[string]int{}, map[string]float64{}
	for _, row := range keysOf(a, b) {
		if a[row] == nil || b[row] == nil {
			lines = append(lines, row+": "+onlyIn(a[row] == nil))
			continue
		}
		for _, column := range keysOf(a[row], b[row]) {
			before, after := a[row][column], b[row][column]
			if before == after {
				continue
			}
			changed[column]++
			x, errX := strconv.ParseFloat(before, 64)
			y, errY := strconv.ParseFloat(after, 64)
			if errX != nil || errY != nil {
				lines = append(lines, fmt.Sprintf("%s %s: %q -> %q", row, column, before, after))
				continue
			}
			largest[column] = max(largest[column], math.Abs(y-x))
			lines = append(lines, fmt.Sprintf("%s %s: %.6g -> %.6g (%+.4g)", row, column, x, y, y-x))
		}
	}
	if len(lines) <= mostLines {
		return lines
	}
	// Most cells will be cut off, so each column is summed up first.
	var summary []string
	for _, column := range keysOf(changed, nil) {
		if summary = append(summary, fmt.Sprintf("%s: %d cells changed", column, changed[column])); largest[column] > 0 {
			summary[len(summary)-1] += fmt.Sprintf(", by up to %.4g", largest[column])
		}
	}
	return slices.Concat(summary, lines)
}

// arrayChange compares two of our own .npy files: a line of header, then float32.
func arrayChange(a, b []byte) string {
	const magic = 10
	header := magic + bytes.IndexByte(a[min(magic, len(a)):], '\n') + 1
	if len(a) != len(b) || header > len(a) || !bytes.Equal(a[:header], b[:header]) {
		return "the shape changed"
	}
	var changed int
	var largest, peak float64
	for at := header; at+4 <= len(a); at += 4 {
		x, y := binary.LittleEndian.Uint32(a[at:]), binary.LittleEndian.Uint32(b[at:])
		before, after := float64(math.Float32frombits(x)), float64(math.Float32frombits(y))
		if x != y {
			changed++
		}
		if !math.IsNaN(after - before) {
			largest, peak = max(largest, math.Abs(after-before)), max(peak, math.Abs(before))
		}
	}
	return fmt.Sprintf("%d of %d values changed, by up to %.4g (the peak was %.4g)", changed, (len(a)-header)/4, largest, peak)
}
