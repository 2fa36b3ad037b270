// Package view serves the page of `gyrus view`.
//
// The server computes nothing and opens no result. It starts a process for each
// Job, so it stays small however large the data are, outlives a run that exhausts
// the memory, and holds no lock on the cache between runs.
package view

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/manifest"
)

// JobVariable holds a Job, as JSON, in the environment of the process that is to do it.
const JobVariable = "GYRUS_VIEW_JOB"

// Job runs the workflow and prints Events, or with a Node prints that node's Result.
type Job struct {
	// Node may name a port.
	Node  string
	Place engine.Coords
	// Dir keeps results and their traces while the server runs.
	Dir string
}

// Event is news of a run. Only some fields are set.
type Event struct {
	Title string `json:",omitzero"`
	// Files are those whose change calls for another run.
	Files    []string  `json:",omitzero"`
	Problems []Problem `json:",omitzero"`
	// Nodes replaces the graph.
	Nodes []*Node `json:",omitzero"`
	// Node names one that has begun an instance, or has finished those in Instances.
	Node      string     `json:",omitzero"`
	Instances []Instance `json:",omitzero"`
	// Parts gives all the results of a node that adds a dimension as it runs.
	Parts []Instance `json:",omitzero"`
}

// Problem is a diagnostic with its line, which is 0 if it has none.
type Problem struct {
	Warning               bool
	Summary, Detail, File string
	Line                  int
	// Before, Within and After make up the line; the fault is Within.
	Before, Within, After string
}

// Node is a node of the graph.
type Node struct {
	Name, Help string
	// Ports holds the full names of its results.
	Ports  []string
	Inputs []manifest.Edge
	// Input is the port that its result is a changed form of, if there is one.
	Input    *manifest.Edge
	Running  int
	Warnings int

	counts    manifest.Counts
	instances []Instance
}

// Instance is a finished instance.
type Instance struct {
	Place     engine.Coords
	Status    engine.Status
	Key       string
	Computed  bool
	Arguments map[string]string
	Notes     []engine.Note
	Error     string
}

// Result is what the page shows of one result.
type Result struct {
	Error   string
	Summary []string
	Figure  string
	// Table starts with its header, and may end early.
	Table  [][]string
	Traces *Traces
}

// do shows read each value that the job's process prints.
func do[T any](ctx context.Context, command []string, job Job, read func(T)) error {
	order, err := json.Marshal(job)
	if err != nil {
		return err
	}
	child := exec.CommandContext(ctx, command[0], command[1:]...)
	var complaints lastWords
	child.Env, child.Stderr = append(os.Environ(), JobVariable+"="+string(order)), &complaints
	// An interrupted run keeps what it has finished, and ends the programs that it started.
	child.Cancel, child.WaitDelay = func() error { return child.Process.Signal(os.Interrupt) }, 3*time.Second
	out, err := child.StdoutPipe()
	if err == nil {
		err = child.Start()
	}
	if err != nil {
		return err
	}
	for decoder := json.NewDecoder(out); err == nil; {
		var value T
		if err = decoder.Decode(&value); err == nil {
			read(value)
		}
	}
	_, _ = io.Copy(io.Discard, out)
	if ended := child.Wait(); ended != nil {
		return fmt.Errorf("the run ended early (%w), perhaps for want of memory; `gyrus run` tells more. %s", ended, strings.TrimSpace(string(complaints)))
	} else if !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}

// lastWords keeps the start of what a process writes, where a fatal error stands.
type lastWords []byte

func (w *lastWords) Write(text []byte) (int, error) {
	*w = append(*w, text[:min(len(text), 600-len(*w))]...)
	return len(text), nil
}
