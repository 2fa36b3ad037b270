package cli

import (
	"encoding/csv"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/manifest"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/export"
	"github.com/gyrus/gyrus/nodes/report"
)

// The most that the end of a run prints.
const (
	smallTableRows     = 20
	smallTableColumns  = 14
	warningsOfEachNode = 5
)

func (a *app) warn(message string) { a.sayf("Warning: %s", printable(message)) }

// printable keeps text from files from steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

func (a *app) printWarnings(record *manifest.Run) {
	shown := map[string]int{}
	for _, remark := range record.Remarks(engine.Warning) {
		switch shown[remark.Node]++; {
		case shown[remark.Node] <= warningsOfEachNode:
			a.warn(remark.Who() + ": " + remark.Text)
		case shown[remark.Node] == warningsOfEachNode+1:
			a.warn(remark.Node + " has more warnings; " + manifest.FileName + " lists them all")
		}
	}
	for _, leak := range record.Leaks() {
		a.warn("leakage, so the results below it are marked leaky: " + leak)
	}
	for _, node := range record.Nodes {
		if node.AllowLeakage != "" {
			a.warn(node.Name + " allows leakage, so the scores below it are marked leaky: " + node.AllowLeakage)
		}
	}
}

func (a *app) printTables(record *manifest.Run) {
	for _, output := range record.Outputs {
		rows, err := csv.NewReader(strings.NewReader(output.CSV)).ReadAll()
		if err != nil || len(rows) == 0 || len(rows) > smallTableRows+1 || len(rows[0]) > smallTableColumns {
			continue
		}
		a.printf("\n%s\n", output.Name)
		aligned := tabwriter.NewWriter(a.stdout, 0, 0, 2, ' ', 0)
		reason := -1 // is too long for a column
		if len(output.Leaks) > 0 {
			reason = slices.Index(rows[0], "leak")
		}
		for _, row := range rows {
			if reason >= 0 {
				row = slices.Delete(row, reason, reason+1)
			}
			for i, cell := range row {
				if value, err := strconv.ParseFloat(cell, 64); err == nil && len(cell) > 8 && strings.Contains(cell, ".") {
					cell = strconv.FormatFloat(value, 'g', 4, 64)
				}
				row[i] = printable(cell)
			}
			_, _ = aligned.Write([]byte("  " + strings.Join(row, "\t") + "\n"))
		}
		_ = aligned.Flush() // as in printf
		for _, leak := range output.Leaks {
			a.printf("  Leaky: %s\n", printable(leak))
		}
	}
}

func (a *app) printSummary(record *export.Record, dir string) {
	var restored string
	if record.Restored > 0 {
		restored = fmt.Sprintf(" %d restored,", record.Restored)
	}
	a.sayf("\n%d ran, %d cached,%s %d failed, %d skipped, in %.3g s.", record.Ran, record.Cached, restored, record.Failed, record.Skipped, record.Seconds)
	if record.Excused {
		a.sayf("The study went on without what failed, as allow_missing permits.")
	}
	if record.Interrupted {
		a.sayf("Interrupted. Finished work is kept: run the same command to go on.")
	}
	if slices.ContainsFunc(record.Nodes, func(n manifest.Node) bool { return slices.Contains(n.Flags, data.Simulated) }) {
		a.sayf("These results rest on simulated data.")
	}
	if len(record.Outputs) == 0 && !record.Interrupted && len(record.Targets) > 0 {
		a.sayf(`No output comes from %s, so the results are only in the cache. To write them, add output "NAME" { value = %s }, or use gyrus show.`, strings.Join(record.Targets, ", "), record.Targets[0])
	}
	for _, output := range record.Outputs {
		line := output.Name + ": not written"
		switch files := output.Files; {
		case len(files) > 0 && strings.Contains(files[0].Path, "/"):
			line = filepath.Join(dir, output.Name) + string(filepath.Separator) + " (" + plural(len(files), "file") + ")"
		case len(files) > 0 && strings.HasSuffix(files[len(files)-1].Path, ".vhdr"): // the one to open
			line = filepath.Join(dir, files[len(files)-1].Path)
		case len(files) > 0:
			line = filepath.Join(dir, files[0].Path)
		}
		if output.Missing > 0 {
			line += " (" + plural(output.Missing, "instance") + " missing)"
		}
		a.sayf("  %s", line)
	}
	a.sayf("  %s", filepath.Join(dir, manifest.FileName))
	a.sayf("  %s", filepath.Join(dir, report.FileName))
	var earlier []string
	for _, run := range record.Earlier {
		for _, output := range run.Outputs {
			earlier = append(earlier, output.Name)
		}
	}
	if len(earlier) > 0 {
		a.sayf("The folder also holds outputs of earlier runs: %s.", printable(engine.QuoteAll(earlier)))
	}
}

// counts is the output of --json.
type counts struct {
	manifest.Counts
	estimate
	Nodes []nodeCounts `json:"nodes"`
}

type nodeCounts struct {
	Node string `json:"node"`
	manifest.Counts
	estimate
	Reasons []string `json:"reasons,omitempty"`
}

func countsOf(record *manifest.Run) counts {
	all := counts{Counts: record.Counts}
	for _, node := range record.Nodes {
		all.Nodes = append(all.Nodes, nodeCounts{Node: node.Name, Counts: node.Counts})
	}
	return all
}
