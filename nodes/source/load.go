package source

import (
	"context"
	"errors"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/pattern"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func loadKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "load", Version: 1, Area: area, Doc: `Reads recordings.

The format is found from the content. Samples are scaled to SI units, and annotations and triggers become events.`}, (*load).Run)
}

type load struct {
	Path        engine.Path `arg:"path" doc:"The file. Each {name} in it adds a dimension with the values found."`
	Channels    []string    `arg:"channels,optional" doc:"Read only these channels, in this order."`
	Unit        string      `arg:"unit,optional" doc:"Unit of the samples, such as \"uV\", if the file's is missing or wrong."`
	Encoding    string      `arg:"encoding,optional" doc:"Encoding of the file's text, such as \"shift_jis\", if it is neither UTF-8 nor Latin-1."`
	TriggerMask int         `arg:"trigger_mask" default:"65535" min:"1" doc:"Bits of the trigger channel that make up an event's code."`
}

func (l *load) Expand(context.Context) ([]engine.Expansion, error) {
	return expandPath(l.Path, func(args any, path engine.Path) { args.(*load).Path = path })
}

// expandPath gives an instance for each file that a pattern matches.
func expandPath(path engine.Path, set func(args any, path engine.Path)) (expansions []engine.Expansion, err error) {
	if path == "" {
		return nil, engine.BadArg("path", "the path is empty, or depends on a dimension that it would have to give").Fix("Write {name} in the path, not each.name.")
	}
	names, matches, err := pattern.Find(string(path))
	if none, ok := errors.AsType[*pattern.NoMatchError](err); ok {
		holds := "nothing"
		if len(none.Holds) > 0 {
			holds = engine.QuoteAll(none.Holds)
		}
		return nil, engine.BadArg("path", "no file matches %s", path).Fix("Check the path: %v. It holds %s.", err, holds)
	}
	for _, match := range matches {
		expansion := engine.Expansion{Apply: func(args any) { set(args, engine.Path(match.Path)) }}
		for _, name := range names {
			expansion.Coords = append(expansion.Coords, engine.Coord{Name: name, Value: match.Values[name]})
		}
		expansions = append(expansions, expansion)
	}
	return expansions, engine.Within("path", err)
}

func (l *load) Preview(_ context.Context, env *engine.Env) (any, error) { return l.read(env, true) }

func (l *load) Run(_ context.Context, env *engine.Env) (data.Series, error) {
	return l.read(env, false)
}

func (l *load) read(env *engine.Env, headerOnly bool) (data.Series, error) {
	var units map[string]string
	if l.Unit != "" {
		units = map[string]string{"": l.Unit}
	}
	rec, err := readRecording(string(l.Path), recording.Options{
		Channels: l.Channels, Units: units, Encoding: l.Encoding, TriggerMask: l.TriggerMask, HeaderOnly: headerOnly, Warn: env.Warn,
	})
	if err != nil {
		return nil, readError("path", l.Path, err)
	}
	return &data.Signal{
		Info: rec.Info, Rate: rec.Rate, Length: rec.Length, Data: rec.Data,
		Events: rec.Events, Breaks: rec.Breaks, Missing: rec.Missing, Recording: env.SourceID(),
	}, nil
}
