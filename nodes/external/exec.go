// Package external holds the kind that runs a lab's own program.
package external

import (
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/files/uses"
)

// Kinds lists the package's kinds.
func Kinds() []*engine.Kind {
	return []*engine.Kind{engine.NewKind(engine.Spec{
		Name: "exec", Version: 4, Area: "custom", Traits: []string{engine.RunsPrograms},
		ResultType: func(node *engine.Node) string { return node.Arguments().(*step).Returns },
		Doc:        execHelp,
	}, (*step).Run)}
}

const execHelp = `Runs a program in Python, MATLAB, R or anything else, as one step.

It runs only with --allow-exec. The program finds a folder in the environment variable GYRUS_EXCHANGE, or
wherever the command says {exchange}. That holds input.npy with input.json, or input.csv, as an output block
would write them; the labels of test trials are blank, and so are their cells in a column that fixes the label.
The program writes output.npy, with output.json if its axes are new, or output.csv.`

type step struct {
	Input      engine.Gathered[any] `arg:"input,optional" doc:"What the program reads. Only tables can be gathered with over."`
	Inputs     engine.Named[any]    `arg:"inputs,optional" doc:"More inputs; each is written under its name."`
	Command    []string             `arg:"command" doc:"The program and its arguments. No shell reads them. The cache key holds the files that they name, and what those scripts import or name."`
	Returns    string               `arg:"returns" choices:"signal,epochs,array,table,predictions" doc:"Type of the result. A signal, epochs and predictions keep the events or the trials of the input."`
	Depends    []engine.Path        `arg:"files,optional" doc:"Other files or folders that the program reads, if their names are computed."`
	UsesLabels bool                 `arg:"uses_labels" default:"false" doc:"The program fits something to the train trials' labels, so leakage is checked. Predictions always do."`
	HideLabels bool                 `arg:"hide_labels,optional" doc:"Show the program no label of a trial or an event. Without it, a program above a split counts as having used them."`
	Folder     engine.Path          `arg:"folder" default:"." key:"-" doc:"Where the program runs; by default the workflow's folder."`
	Timeout    float64              `arg:"timeout" default:"3600" key:"-" above:"0" max:"1e8" unit:"s" doc:"Time after which the program is ended."`

	used uses.Found
	// shown lists the trials whose labels the program could see.
	shown data.Lineage
}

var inputName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_-]*$`)

func (s *step) Check() error {
	if s.HideLabels && (s.UsesLabels || s.Returns == "predictions") {
		return engine.BadArg("hide_labels", "the program needs the labels that this would hide").Fix("Remove hide_labels, and put the step below the split.")
	}
	if len(s.Command) == 0 || s.Command[0] == "" {
		return engine.BadArg("command", "the command is empty").Fix(`Write command = ["python3", "step.py"].`)
	}
	if len(s.Command) == 1 && strings.Contains(s.Command[0], " ") && s.fileNamed(s.Command[0]) == "" {
		return engine.BadArg("command", "no shell splits %q into words", s.Command[0]).Fix("Write each word apart: [%s].", engine.QuoteAll(strings.Fields(s.Command[0])))
	}
	return nil
}

func (s *step) fileNamed(word string) string {
	if !filepath.IsAbs(word) {
		word = filepath.Join(string(s.Folder), word)
	}
	if info, err := os.Stat(word); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	return word
}

// Files lists all that the command can be seen to use.
func (s *step) Files() ([]string, error) {
	declared := make([]string, len(s.Depends))
	for i, path := range s.Depends {
		declared[i] = string(path)
	}
	s.used = uses.Find(string(s.Folder), s.Command, declared)
	return s.used.Files, nil
}

// MayWrite tells the engine that a change to a file is no fault.
func (s *step) MayWrite(path string) bool { return s.used.Guessed[path] }

func (s *step) Run(ctx context.Context, env *engine.Env) (any, error) {
	input, err := s.mainInput()
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "gyrus-exec-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	if input != nil {
		err = engine.Within("input", s.writeInput(env, dir, "input", input))
	}
	for _, name := range slices.Sorted(maps.Keys(s.Inputs)) {
		if !inputName.MatchString(name) || strings.EqualFold(name, "input") || strings.EqualFold(name, "output") {
			return nil, engine.BadArg("inputs", "%q cannot name an input's files", name).Fix("Use letters and digits, and neither input nor output.")
		}
		err = errors.Join(err, engine.Within("inputs", s.writeInput(env, dir, name, s.Inputs[name])))
	}
	if err != nil {
		return nil, err
	}
	if err := s.runProgram(ctx, dir); err != nil {
		return nil, err
	}
	env.Note(data.TopicCaveat, "it runs a program of the workflow's own, which Gyrus cannot check; a change to its interpreter, installed packages or environment, or to a file whose name it computes, goes unnoticed")
	for _, name := range s.used.Unseen {
		env.Warn("the folder %q has more than %d files, so a change to them goes unnoticed; list it in `files` to have them all in the cache key", name, uses.MostInFolder)
	}
	result, err := s.readResult(env, dir, input)
	if err != nil {
		return nil, engine.BadArg("returns", "cannot read the program's result: %v", err).Fix("%s", expectations[s.Returns])
	}
	return result, nil
}

func (s *step) mainInput() (any, error) {
	if len(s.Input) == 0 {
		return nil, nil
	}
	if len(s.Input[0].Coords) == 0 {
		return s.Input[0].Value, nil
	}
	stacked := &data.Table{}
	for _, member := range s.Input {
		table, ok := member.Value.(data.Tabular)
		if _, isEpochs := member.Value.(*data.Epochs); !ok || isEpochs {
			return nil, engine.BadArg("over", "exec cannot gather the type %s", engine.TypeName(member.Value)).Fix("Gather trials with concat first.")
		}
		stacked.Append(member.Coords, table.Table())
	}
	return stacked, nil
}
