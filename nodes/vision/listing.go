package vision

import (
	"encoding/hex"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/zeebo/blake3"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/formats/delimited"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// entry is an image's path within its folder, and its class.
type entry struct{ name, label string }

type listing struct {
	entries  []entry
	warnings []string
}

func (l *listing) digest() string {
	sum := blake3.Sum256(fmt.Appendf(nil, "%q %q", l.entries, l.warnings))
	return hex.EncodeToString(sum[:8])
}

func hasSuffix(name string, suffixes ...string) bool {
	return slices.Contains(suffixes, strings.ToLower(path.Ext(name)))
}

func isImage(name string) bool { return hasSuffix(name, ".jpg", ".jpeg", ".png") }

// walk lists the files below a folder but for hidden ones. It follows links,
// except those that lead back to a folder above.
func walk(dir, prefix string, above []os.FileInfo) (names []string, err error) {
	info, err := os.Stat(dir)
	if err != nil || slices.ContainsFunc(above, func(other os.FileInfo) bool { return os.SameFile(info, other) }) {
		return nil, err
	}
	items, err := os.ReadDir(dir)
	for _, item := range items {
		if strings.HasPrefix(item.Name(), ".") {
			continue
		}
		if target, err := os.Stat(filepath.Join(dir, item.Name())); err != nil || !target.IsDir() {
			names = append(names, prefix+item.Name())
			continue
		}
		inner, err := walk(filepath.Join(dir, item.Name()), prefix+item.Name()+"/", append(above, info))
		if err != nil {
			return nil, err
		}
		names = append(names, inner...)
	}
	return names, err
}

func classOf(name string) string {
	if class, _, nested := strings.Cut(name, "/"); nested {
		return class
	}
	return "image"
}

func (m *images) find() (found listing, err error) {
	names, err := walk(string(m.Path), "", nil)
	if err != nil {
		return found, engine.BadArg("path", "cannot list the images: %v", err).Fix("Name a folder that exists.")
	}
	slices.SortFunc(names, engine.CompareNatural)
	var others []string
	for _, name := range names {
		if isImage(name) {
			found.entries = append(found.entries, entry{name, classOf(name)})
		} else if hasSuffix(name, ".bmp", ".gif", ".tif", ".tiff", ".webp", ".heic", ".avif", ".jfif") {
			others = append(others, name)
		}
	}
	if len(found.entries) == 0 {
		return found, engine.BadArg("path", "%s holds no .jpg, .jpeg or .png file", m.Path).Fix("Check the path, and convert images of other formats.")
	}
	if m.List != "" {
		return found, engine.Within("list", m.choose(&found))
	}
	if len(others) > 0 {
		found.warnings = append(found.warnings, "images that are neither JPEG nor PNG were left out: "+engine.QuoteAll(others))
	}
	return found, nil
}

// choose narrows the entries to those of the list.
func (m *images) choose(found *listing) error {
	wanted, err := m.readList(func(format string, args ...any) {
		found.warnings = append(found.warnings, fmt.Sprintf(format, args...))
	})
	if err != nil {
		return engine.Errorf("cannot read %s: %v", m.List, err).Fix("Give a table with the columns image and label, or a path on each line.")
	}
	var names []string
	for _, e := range found.entries {
		names = append(names, e.name)
	}
	index, labels := data.IndexImageNames(names), map[int]string{}
	found.entries = nil
	for _, e := range wanted {
		at, err := index.Find(e.name, "the list")
		if err != nil {
			return err
		}
		if label, listed := labels[at]; !listed {
			labels[at], found.entries = e.label, append(found.entries, entry{names[at], e.label})
		} else if label != e.label {
			return engine.Errorf("the list puts %s in the classes %q and %q", names[at], label, e.label).Fix("Keep one.")
		}
	}
	return nil
}

// onlyCells reads each line that is not empty as one cell, without the quotes
// and the empty cells that a spreadsheet may have saved with it.
func onlyCells(text string) (cells []string) {
	for line := range strings.Lines(text) {
		cell := strings.TrimSpace(strings.TrimRight(strings.TrimSpace(line), ",;\t "))
		if len(cell) > 1 && cell[0] == '"' && cell[len(cell)-1] == '"' {
			cell = strings.ReplaceAll(cell[1:len(cell)-1], `""`, `"`)
		}
		if cell != "" {
			cells = append(cells, cell)
		}
	}
	return cells
}

func (m *images) readList(warn func(string, ...any)) (entries []entry, err error) {
	raw, err := os.ReadFile(string(m.List))
	if err != nil {
		return nil, err
	}
	options := recording.Options{Encoding: m.Encoding, Warn: warn}
	if text, err := delimited.Decode(raw, options); err == nil && !delimited.IsWorkbook(raw) {
		if lines := onlyCells(text); len(lines) > 0 && isImage(lines[0]) {
			for _, line := range lines {
				name := path.Clean(strings.ReplaceAll(line, `\`, "/"))
				entries = append(entries, entry{name, classOf(name)})
			}
			return entries, nil
		}
	}
	table, err := delimited.Read(raw, options)
	if err != nil {
		return nil, err
	}
	name, label := table.Find(data.ImageColumn, "file", "path", "name"), table.Find("label", "class")
	if name < 0 || label < 0 || len(table.Rows) == 0 {
		return nil, fmt.Errorf("it has %d rows and the columns %s", len(table.Rows), engine.QuoteAll(table.Names()))
	}
	for _, row := range table.Rows {
		if row.Cells[label] == "" {
			return nil, fmt.Errorf("line %d has no label", row.Line)
		}
		entries = append(entries, entry{row.Cells[name], row.Cells[label]})
	}
	return entries, nil
}
