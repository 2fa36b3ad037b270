package export

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/manifest"
	"github.com/gyrus/gyrus/nodes/data"
)

// layoutVersion is raised when the same results would be written differently.
const layoutVersion = 3

// smallTable is the most bytes of a table that run.json repeats.
const smallTable = 32 << 10

// Request asks for a node's results to be written under a name.
type Request struct {
	Name, Description string
	// Format is empty for the usual one of the results' type.
	Format string
	From   engine.Source
	// Within, if set, keeps the instances that agree with a place.
	Within *engine.Coords
}

// Write writes the results that there are. If the folder already holds them,
// it reads no payload.
func (f *Folder) Write(ctx context.Context, outcome *engine.Outcome, request Request) (manifest.Output, error) {
	results := outcome.Results(request.From.Node)
	given := len(results)
	results = slices.DeleteFunc(results, func(r *engine.Result) bool {
		return !r.Gives(request.From.Port) || request.Within != nil && !r.Coords.Within(*request.Within)
	})
	output := manifest.Output{Name: request.Name, Description: request.Description, Node: request.From.String(), Files: []manifest.File{}, Dimensions: outcome.Dimensions(request.From.Node)}
	for _, inst := range outcome.Instances(request.From.Node) {
		if !inst.Status.Done() {
			output.Missing++
		}
	}
	content := fmt.Appendf(nil, "%d %q", layoutVersion, request.Format)
	for _, result := range results {
		content = fmt.Appendf(content, "%q%s", result.Coords, result.Hash(request.From.Port))
		for _, fault := range result.Instance.Faults {
			// A node may word its fault anew for each instance.
			if !slices.ContainsFunc(output.Leaks, func(leak string) bool { return strings.HasPrefix(leak, fault.Node.Name+": ") }) {
				output.Leaks = append(output.Leaks, fault.String())
			}
			content = append(content, fault.String()...)
		}
	}
	output.Content = cache.Sum(content)
	for _, last := range f.written(request.Name) {
		if last.Content == output.Content && len(last.Files) > 0 && !slices.ContainsFunc(last.Files, func(file manifest.File) bool { return !f.intact(file) }) {
			output.Type, output.Files, output.CSV = last.Type, last.Files, last.CSV
			f.removeStale(output)
			return output, nil
		}
	}
	w := &writer{folder: f, request: request, output: &output, taken: map[string]bool{}}
	err := w.writeAll(ctx, outcome, results)
	if err != nil {
		output.Content = cache.Hash{}
	} else if f.removeStale(output); given == 0 && output.Missing == 0 {
		err = engine.Errorf("%s has no instance", request.From).Fix("Check its `where`.")
	}
	return output, err
}

type writer struct {
	folder  *Folder
	request Request
	output  *manifest.Output
	taken   map[string]bool
}

func (w *writer) writeAll(ctx context.Context, outcome *engine.Outcome, results []*engine.Result) error {
	var stacked data.Table
	var tableFormat *format
	for _, result := range results {
		if err := outcome.View(ctx, result, w.request.From.Port, func(value any) error {
			w.output.Type = engine.TypeName(value)
			chosen, err := chooseFormat(w.request.Format, value)
			if err != nil {
				return err
			}
			if !chosen.stacks {
				return chosen.write(w.target(result.Coords), value)
			}
			tableFormat = chosen
			stacked.Append(result.Coords, withReason(value.(data.Tabular).Table(), result.Instance.Faults))
			return nil
		}); err != nil {
			return err
		}
	}
	if tableFormat == nil {
		return nil
	}
	return tableFormat.write(w.target(nil), &stacked)
}

// withReason says in the column leak why the rows of a table are leaky, since a
// table is often passed on without its report.
func withReason(table *data.Table, faults []engine.Fault) *data.Table {
	out := &data.Table{Columns: table.Columns}
	if leaky := table.Column("leaky"); leaky != nil && len(faults) > 0 && table.Column("leak") == nil {
		reasons := data.TextColumn("leak")
		for row := range table.Len() {
			if reasons.Text = append(reasons.Text, ""); leaky.Cell(row) == "true" {
				reasons.Text[row] = faults[0].String()
			}
		}
		out.Columns = append(slices.Clip(out.Columns), reasons)
	}
	return out
}

// target is where one value goes.
type target struct {
	// stem is the files' name without folder or suffix.
	stem   string
	create func(suffix string, write func(io.Writer) error) error
}

// Stem is the path of an instance's files within the folder, without a suffix.
func Stem(name string, coords engine.Coords) string {
	stem := name
	if len(coords) > 0 {
		parts := make([]string, len(coords))
		for i, coord := range coords {
			parts[i] = safeName(coord.Name) + "-" + safeName(coord.Value)
		}
		stem += "/" + strings.Join(parts, "_")
	}
	return stem
}

func (w *writer) target(coords engine.Coords) target {
	stem := Stem(w.request.Name, coords)
	return target{filepath.Base(stem), func(suffix string, write func(io.Writer) error) error {
		name := stem + suffix
		if w.taken[strings.ToLower(name)] {
			return engine.Errorf("two instances would both be written to %s", name).Fix("Give them values that differ in more than letter case.")
		}
		w.taken[strings.ToLower(name)] = true
		if err := w.folder.Create(name, write); err != nil {
			return err
		}
		file, err := w.folder.cache.HashFile(filepath.Join(w.folder.dir, name))
		w.output.Files = append(w.output.Files, manifest.File{Path: name, Hash: file.Hash})
		if err == nil && suffix == ".csv" && file.Size <= smallTable {
			var text []byte
			text, err = os.ReadFile(file.Path)
			w.output.CSV = string(text)
		}
		return err
	}}
}

// safeName escapes what could leave the folder or upset a file system.
func safeName(text string) string {
	var safe strings.Builder
	for _, r := range text {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(".+-_", r) {
			safe.WriteRune(r)
			continue
		}
		for _, b := range []byte(string(r)) {
			fmt.Fprintf(&safe, "%%%02X", b)
		}
	}
	return safe.String()
}
