package engine

import (
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"strings"

	"github.com/gyrus/gyrus/engine/memory"
)

// Error is a mistake that the user can mend.
type Error struct {
	// Arg is the argument at fault, or empty for the whole node. Within
	// nested blocks it is a path of the fields' tags: "model.layer[2].units".
	Arg     string
	Message string
	Remedy  string
}

func (e *Error) Error() string { return e.Message }

// Errorf reports a mistake in a node as a whole.
func Errorf(format string, args ...any) *Error { return BadArg("", format, args...) }

// BadArg reports a mistake that is shown at the line of an argument.
func BadArg(arg, format string, args ...any) *Error {
	return &Error{Arg: arg, Message: fmt.Sprintf(format, args...)}
}

// Fix adds the remedy, in whole sentences.
func (e *Error) Fix(format string, args ...any) *Error {
	e.Remedy = strings.TrimSpace(fmt.Sprintf(format, args...))
	return e
}

// Within places errors inside a nested block, or at an argument.
func Within(place string, err error) error {
	var placed []error
	for _, each := range Errors(err) {
		placed = append(placed, &Error{strings.TrimSuffix(place+"."+each.Arg, "."), each.Message, each.Remedy})
	}
	return errors.Join(placed...)
}

// Errors lists what an error joins, each with its argument and remedy if it has them.
func Errors(err error) (list []Error) {
	for _, each := range flatten(err) {
		described := Error{Message: each.Error()}
		if known, ok := errors.AsType[*Error](each); ok {
			described.Arg, described.Remedy = known.Arg, known.Remedy
		} else if _, short := errors.AsType[*memory.Shortage](each); short {
			described.Remedy = "Make the result smaller, with fewer channels, trials or samples, or run it where there is more memory."
		}
		list = append(list, described)
	}
	return list
}

func flatten(err error) (errs []error) {
	// Only a join is split: an error that wraps several has a message of its own.
	if joined, ok := err.(interface{ Unwrap() []error }); ok && err.Error() == errors.Join(joined.Unwrap()...).Error() { //nolint:errorlint // see above
		for _, each := range joined.Unwrap() {
			errs = append(errs, flatten(each)...)
		}
	} else if err != nil {
		errs = append(errs, err)
	}
	return errs
}

// Problem is an Error, with the node and the instances that it arose in.
type Problem struct {
	Error
	Node      *Node
	Instances []Coords
}

// problemList merges the problems that differ only in their instance.
type problemList struct {
	list  []Problem
	index map[problemKey]int
}

type problemKey struct {
	node *Node
	Error
}

func (p *problemList) add(node *Node, coords Coords, err error) {
	for _, each := range Errors(err) {
		key := problemKey{node, each}
		i, seen := p.index[key]
		if !seen {
			if p.index == nil {
				p.index = map[problemKey]int{}
			}
			i, p.index[key] = len(p.list), len(p.list)
			p.list = append(p.list, Problem{Error: key.Error, Node: node})
		}
		if len(coords) > 0 {
			p.list[i].Instances = append(p.list[i].Instances, coords)
		}
	}
}

const internalError = "internal error: "

// guard turns a panic, or a write to mapped input, into an error.
func guard(work func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		cause := recover()
		if shortage, ok := cause.(*memory.Shortage); ok {
			err = shortage
		} else if cause != nil {
			remedy := "This is a fault in Gyrus, not in your workflow. Run again with GYRUS_DEBUG=1 and report what it prints."
			if os.Getenv("GYRUS_DEBUG") != "" {
				remedy = string(debug.Stack())
			}
			err = Errorf(internalError+"%v", cause).Fix("%s", remedy)
		}
	}()
	return work()
}
