package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/hcl/v2"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/cmd/internal/view"
	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/manifest"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/figures"
)

// What the page shows at most.
const viewedProblems, viewedRows = 50, 200

// newsfeed tells the server of `gyrus view` how a run goes.
type newsfeed struct {
	*app
	mu    sync.Mutex
	begun sync.Map // the instances that are being computed
}

func (n *newsfeed) send(message any) {
	n.mu.Lock()
	defer n.mu.Unlock()
	_ = writeJSON(discreet{n.stdout, n.secrets}, message) // a closed pipe ends the process
}

func (*newsfeed) Added(*engine.Node, int) {}

func (n *newsfeed) Progress(inst *engine.Instance, _ string) {
	if _, known := n.begun.LoadOrStore(inst, true); !known {
		n.send(view.Event{Node: inst.Node.Name})
	}
}

func (n *newsfeed) Finished(inst *engine.Instance) {
	described := describeInstance(inst, inst.Coords)
	_, described.Computed = n.begun.LoadAndDelete(inst)
	n.send(view.Event{Node: inst.Node.Name, Instances: []view.Instance{described}})
}

func describeInstance(inst *engine.Instance, place engine.Coords) view.Instance {
	described := view.Instance{Place: place, Status: inst.Status, Key: inst.Key.String(), Arguments: inst.Arguments(), Notes: inst.Notes}
	if inst.PassedOn {
		described.Notes = append(slices.Clip(inst.Notes), engine.Note{Topic: "skip", Text: "Skipped here: its input is its result."})
	}
	if inst.Err != nil {
		described.Error = inst.Err.Error()
	}
	return described
}

func (a *app) doJob(ctx context.Context, args []string, flags runFlags, job view.Job) error {
	feed := &newsfeed{app: a}
	opts, err := flags.engineOptions()
	if err != nil {
		return err
	}
	if flags.everything = true; job.Node != "" {
		flags.targets, flags.named = []string{job.Node}, true
	}
	s, diags, err := a.load(ctx, args, flags.studyFlags, withFiles)
	if err == nil && !diags.HasErrors() {
		if opts.Cache, err = openCache(flags.cache, a.warn); err == nil {
			defer opts.Cache.Close()
		}
	}
	switch {
	case err != nil:
		return a.fail(exitFailed, err)
	case job.Node == "":
		feed.run(ctx, s, diags, opts)
	case diags.HasErrors():
		feed.send(view.Result{Error: "The workflow has errors."})
	default:
		result, err := s.openResult(ctx, job, opts)
		if err != nil {
			result = view.Result{Error: err.Error()}
		}
		feed.send(result)
	}
	return nil
}

func (n *newsfeed) run(ctx context.Context, s *study, diags hcl.Diagnostics, opts engine.Options) {
	start := view.Event{Title: s.workflow.Title, Problems: s.place(diags), Files: slices.AppendSeq(slices.Collect(maps.Keys(s.workflow.Sources())), maps.Keys(s.workflow.Tables()))}
	if diags.HasErrors() {
		n.send(start)
		return
	}
	start.Nodes = []*view.Node{}
	for _, node := range s.graph.Needed() {
		start.Nodes = append(start.Nodes, describeNode(node))
	}
	n.send(start)
	opts.Observer = n
	outcome := s.layout.Run(ctx, opts)
	for _, node := range outcome.Nodes() {
		if !node.Kind.Emits {
			continue
		}
		var parts []view.Instance
		for _, result := range outcome.Results(node) {
			parts = append(parts, describeInstance(result.Instance, result.Coords))
		}
		for _, inst := range outcome.Instances(node) {
			if !inst.Status.Done() {
				parts = append(parts, describeInstance(inst, inst.Coords))
			}
		}
		if parts != nil {
			n.send(view.Event{Node: node.Name, Parts: parts})
		}
	}
	diags = s.workflow.Diagnose(outcome.Failures())
	if err := outcome.Trim(); err != nil {
		diags = append(diags, asDiagnostic(err)...)
	}
	n.send(view.Event{Problems: s.place(diags)})
}

func describeNode(node *engine.Node) *view.Node {
	described := &view.Node{Name: node.Name}
	described.Help, _, _ = strings.Cut(node.Kind.Doc, "\n")
	for port := range node.Kind.Ports {
		described.Ports = append(described.Ports, engine.Source{Node: node, Port: port}.String())
	}
	for _, input := range node.Inputs {
		edge := manifest.Edge{Arg: input.Arg, Node: input.From.Node.Name}
		if input.From.Port > 0 {
			edge.Port = input.From.Node.Kind.Ports[input.From.Port].Name
		}
		if described.Inputs = append(described.Inputs, edge); input.Arg == "input" && len(node.Over) == 0 {
			described.Input = &edge
		}
	}
	return described
}

// place gives each diagnostic its line of text.
func (s *study) place(diags hcl.Diagnostics) (problems []view.Problem) {
	sources := s.workflow.Sources()
	for _, diag := range diags {
		p := view.Problem{Warning: diag.Severity == hcl.DiagWarning, Summary: diag.Summary, Detail: diag.Detail}
		if at := diag.Subject; at != nil && at.Start.Byte <= len(sources[at.Filename]) {
			text := string(sources[at.Filename])
			rest, _, _ := strings.Cut(text[at.Start.Byte:], "\n")
			length := max(0, min(len(rest), at.End.Byte-at.Start.Byte))
			p.File, p.Line = at.Filename, at.Start.Line
			p.Before, p.Within, p.After = text[strings.LastIndex(text[:at.Start.Byte], "\n")+1:at.Start.Byte], rest[:length], rest[length:]
		}
		if len(problems) < viewedProblems && !slices.Contains(problems, p) {
			problems = append(problems, p)
		}
	}
	return problems
}

// openResult keeps what it makes in the job's folder, so that a second look reads no samples.
func (s *study) openResult(ctx context.Context, job view.Job, opts engine.Options) (opened view.Result, err error) {
	chosen, err := s.choose(job.Node, job.Place, &opts)
	if err != nil {
		return opened, err
	}
	outcome := s.layout.Run(ctx, opts)
	results, err := chosen.results(outcome)
	if len(results) == 0 {
		return opened, cmp.Or(err, errors.New("this instance has failed, or one above it"))
	}
	result := results[0]
	id := cache.Sum([]byte(result.Instance.Key.String() + result.Hash(chosen.Port).String())).String()
	path := filepath.Join(job.Dir, id)
	if text, err := os.ReadFile(path + ".json"); err == nil && json.Unmarshal(text, &opened) == nil {
		return opened, os.Chtimes(path+".json", time.Now(), time.Now())
	}
	if err := outcome.View(ctx, result, chosen.Port, func(value any) (err error) {
		opened.Summary, opened.Table = figures.Summary(value), startOfTable(value)
		if opened.Traces, err = saveTraces(path, value); err != nil {
			return err
		} else if _, isSignal := value.(*data.Signal); isSignal && chosen.Port == 0 {
			return nil
		}
		figure, err := chosen.draw(ctx, outcome, result, value)
		if err == nil {
			opened.Figure = figure.SVG
		}
		return err
	}); err != nil {
		return opened, err
	}
	text, err := json.Marshal(opened)
	return opened, errors.Join(err, os.WriteFile(path+".json", text, 0o600))
}

func saveTraces(path string, value any) (*view.Traces, error) {
	file, err := os.CreateTemp(filepath.Dir(path), "partial-")
	if err != nil {
		return nil, err
	}
	defer os.Remove(file.Name())
	traces, err := view.WriteTraces(file, filepath.Base(path), value)
	if err = errors.Join(err, file.Close()); err != nil {
		return nil, fmt.Errorf("cannot write the traces for the page: %w; make room in the cache's folder", err)
	}
	return traces, os.Rename(file.Name(), path)
}

func startOfTable(value any) (rows [][]string) {
	if predictions, ok := value.(*data.Predictions); ok {
		value = predictions.Table()
	}
	table, ok := value.(*data.Table)
	if !ok {
		return nil
	}
	rows = [][]string{table.Names()}
	for i := range min(table.Len(), viewedRows) {
		var row []string
		for _, column := range table.Columns {
			cell := column.Cell(i)
			if column.Type == data.Number && len(cell) > 8 && strings.Contains(cell, ".") {
				cell = strconv.FormatFloat(column.Numbers[i], 'g', 5, 64)
			}
			row = append(row, cell)
		}
		rows = append(rows, row)
	}
	if table.Len() > viewedRows {
		rows = append(rows, []string{"and " + plural(table.Len()-viewedRows, "more row")})
	}
	return rows
}
