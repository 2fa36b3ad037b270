package clean

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

func pickKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "pick", Version: 2, Area: area, Methods: pickMethods, Doc: pickHelp}, (*pick).Run)
}

const pickHelp = `Keeps some channels.

Names match regardless of case, dots, a type prefix and a reference: "C3" finds "C3.." and "EEG C3-Ref".`

const pickMethods = `The analysis was restricted to {{with .channels}}the channels {{.}}{{else}}the channels{{end}}
{{- with .types}} of the types {{.}}{{end}}{{with .drop}} other than {{.}}{{end}}
{{- if eq .drop_bad "true"}} that were not marked bad{{end}}.`

type pick struct {
	Input    data.Series `arg:"input"`
	Channels []string    `arg:"channels,optional" doc:"Channels to keep, in this order; all by default."`
	Types    []string    `arg:"types,optional" doc:"Keep only these types, such as \"eeg\", \"mag\" and \"grad\"; \"meg\" is the last two."`
	Drop     []string    `arg:"drop,optional" doc:"Channels to leave out."`
	DropBad  bool        `arg:"drop_bad" default:"false" doc:"Leave out the channels that are marked bad."`
}

func (p *pick) Preview(ctx context.Context, env *engine.Env) (any, error) { return p.Run(ctx, env) }

func (p *pick) Run(_ context.Context, env *engine.Env) (data.Series, error) {
	info := p.Input.Sensors()
	kept, keepErr := data.FindChannels(info, "channels", p.Channels)
	excluded, excludeErr := data.FindChannels(info, "drop", p.Drop)
	if err := errors.Join(keepErr, excludeErr); err != nil {
		return nil, err
	}
	if len(p.Channels) == 0 {
		kept = info.Where(func(data.Channel) bool { return true })
	}
	var present []string
	for _, channel := range info.Channels {
		if !slices.Contains(present, channel.Type) {
			present = append(present, channel.Type)
		}
	}
	covers := func(wanted, own string) bool {
		return strings.EqualFold(wanted, own) || strings.EqualFold(wanted, "meg") && (own == "mag" || own == "grad")
	}
	kept = slices.DeleteFunc(kept, func(i int) bool {
		channel := info.Channels[i]
		wanted := len(p.Types) == 0 || slices.ContainsFunc(p.Types, func(t string) bool { return covers(t, channel.Type) })
		return !wanted || slices.Contains(excluded, i) || p.DropBad && channel.Bad
	})
	if len(kept) == 0 {
		return nil, engine.BadArg("types", "no channel is left").Fix("The input has %d channels, of the types %s.", len(info.Channels), engine.QuoteAll(present))
	}
	for _, wanted := range p.Types {
		if !slices.ContainsFunc(present, func(own string) bool { return covers(wanted, own) }) {
			env.Warn("no channel has the type %q; the types are %s", wanted, engine.QuoteAll(present))
		}
	}
	return p.Input.Pick(env, kept)
}
