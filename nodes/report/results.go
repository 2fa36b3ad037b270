package report

import (
	"encoding/csv"
	"errors"
	"html/template"
	"io"
	"math"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/gyrus/gyrus/engine/manifest"
)

// What the page shows of one output, and how many bytes of pictures in all.
const (
	mostRows      = 120
	mostColumns   = 30
	mostFigures   = 12
	mostImages    = 24
	mostLinks     = 12
	pictureBudget = 16 << 20
	qualityBudget = 3 << 20
	tableBudget   = 1 << 20
)

// result is an output as far as the page shows it.
type result struct {
	manifest.Output
	Table     *table
	Pictures  []picture
	Links     []link
	MoreLinks int
	// Unshown counts the pictures that did not fit.
	Unshown int
}

type link struct{ Name, URL string }

type picture struct {
	link
	Source template.URL
	// Raster pictures are shown small, side by side.
	Raster bool
}

type table struct {
	Header []cell
	Rows   [][]cell
	Cut    bool
}

type cell struct {
	Text    string
	Numeric bool
}

func linkTo(file manifest.File) link {
	return link{file.Path, "./" + (&url.URL{Path: file.Path}).EscapedPath()}
}

func results(root *os.Root, outputs []manifest.Output, budget *int64) (all []result) {
	for _, output := range outputs {
		r := result{Output: output}
		var files []manifest.File
		files, r.MoreLinks = shorten(output.Files, mostLinks)
		for _, file := range files {
			r.Links = append(r.Links, linkTo(file))
		}
		for _, file := range output.Files {
			switch suffix := filepath.Ext(file.Path); {
			case suffix == ".svg":
				r.addPicture(root, file, "image/svg+xml", mostFigures, budget)
			case suffix == ".png":
				r.addPicture(root, file, "image/png", mostImages, budget)
			case (suffix == ".csv" || suffix == ".tsv") && len(output.Files) == 1:
				r.Table = readTable(root, file.Path)
			}
		}
		all = append(all, r)
	}
	return all
}

// addPicture leaves a file that cannot be read to its link.
func (r *result) addPicture(root *os.Root, file manifest.File, mediaType string, most int, budget *int64) {
	if len(r.Pictures) < most && r.Unshown < most {
		if info, err := root.Stat(file.Path); err == nil && info.Size() <= *budget/2 {
			if content, err := root.ReadFile(file.Path); err == nil {
				*budget -= info.Size()
				r.Pictures = append(r.Pictures, picture{linkTo(file), dataURL(mediaType, content), mediaType == "image/png"})
				return
			}
		}
	}
	r.Unshown++
}

func readTable(root *os.Root, path string) *table {
	file, err := root.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	limited := &io.LimitedReader{R: file, N: tableBudget}
	reader, t := csv.NewReader(limited), &table{}
	if filepath.Ext(path) == ".tsv" {
		reader.Comma = '\t'
	}
	for {
		record, err := reader.Read()
		// Near the end of the budget a row may have lost its last digits.
		if err != nil || len(t.Rows) == mostRows || limited.N == 0 {
			t.Cut = t.Cut || !errors.Is(err, io.EOF)
			break
		}
		record, more := shorten(record, mostColumns)
		row := make([]cell, len(record))
		for i, text := range record {
			row[i] = readCell(text)
		}
		if t.Cut = more > 0; t.Header == nil {
			t.Header = row
		} else {
			t.Rows = append(t.Rows, row)
		}
	}
	for i := range t.Header {
		t.Header[i].Numeric = slices.ContainsFunc(t.Rows, func(row []cell) bool { return row[i].Numeric })
	}
	return t
}

// readCell rounds long fractions, but leaves codes such as 007 as they are.
func readCell(text string) cell {
	if value, err := strconv.ParseFloat(text, 64); err == nil {
		if len(text) > 7 && strings.Contains(text, ".") {
			text = strconv.FormatFloat(value, 'g', max(4, len(strconv.Itoa(int(min(math.Abs(value), 1e9))))), 64)
		}
		return cell{text, true}
	}
	// The apostrophe that keeps a spreadsheet from running text is not part of it.
	if rest, marked := strings.CutPrefix(text, "'"); marked && strings.IndexAny(strings.TrimSpace(rest), "=+-@") == 0 {
		text = rest
	}
	return cell{clip(text), false}
}
