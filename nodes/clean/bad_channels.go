package clean

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/signal/quality"
)

func badChannelsKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "bad_channels", Version: 1, Area: area, Methods: badChannelsMethods, Doc: badChannelsHelp}, (*badChannels).Run)
}

const badChannelsHelp = `Marks channels as bad: those that you name, and those that are flat, deviant, uncorrelated or noisy.

The criteria are those of PREP (Bigdely-Shamlo et al. 2015), without its RANSAC and its robust reference. They
judge each type of EEG and MEG sensor by itself, on a copy that is high-passed at 1 Hz, without annotated bad
stretches; after a split, on the train trials. All but flat compare a channel with at least seven others, and
noisy needs a rate above 110 Hz. Later steps leave the marked channels out, and interpolate rebuilds them.`

const badChannelsMethods = `
{{- with .channels}}The channels {{.}} were marked as bad. {{end}}
{{- with .criteria}}Channels were marked as bad by the criteria of PREP ({{.}}; robust z above {{$.threshold}},
or a correlation below {{$.correlation}} in more than {{$.fraction}} of the seconds).{{end}}`

type badChannels struct {
	Input       data.Series `arg:"input"`
	Channels    []string    `arg:"channels,optional" doc:"Channels to mark in any case, such as those on a lab's sheet."`
	Criteria    []string    `arg:"criteria" default:"[\"flat\",\"deviant\",\"uncorrelated\",\"noisy\"]" choices:"flat,deviant,uncorrelated,noisy" doc:"What to look for; [] marks only the named channels."`
	Threshold   float64     `arg:"threshold" default:"5" above:"0" doc:"Robust z-score beyond which a channel's amplitude is deviant, or its share above 50 Hz is noisy."`
	Correlation float64     `arg:"correlation" default:"0.4" above:"0" below:"1" doc:"A channel is uncorrelated in a second in which its best correlations with the others stay below this."`
	Fraction    float64     `arg:"fraction" default:"0.01" min:"0" below:"1" doc:"Share of the seconds in which a good channel may be uncorrelated."`
}

type marked struct {
	Data    data.Series `port:"data"`
	Reasons *data.Table `port:"reasons" doc:"channel, reason and score, for each criterion that a channel fails. The reason is \"listed\" for a named one, and \"marked\" if it was bad before."`
}

const (
	noiseAbove     = 50 // Hz
	fewestCompared = 8
)

func (b *badChannels) Preview(_ context.Context, _ *engine.Env) (any, error) {
	_, err := data.FindChannels(b.Input.Sensors(), "channels", b.Channels)
	return b.Input, errors.Join(err, b.Input.NeedTimeSeries("input"))
}

func (b *badChannels) Run(_ context.Context, env *engine.Env) (*marked, error) {
	info := *b.Input.Sensors()
	named, err := data.FindChannels(&info, "channels", b.Channels)
	if err = errors.Join(err, b.Input.NeedTimeSeries("input")); err != nil {
		return nil, err
	}
	info.Channels = slices.Clone(info.Channels)
	table, found := data.NewTable(data.TextColumn("channel"), data.TextColumn("reason"), data.NumberColumn("score", "")), []string{}
	mark := func(channel int, reason string, score float64) {
		info.Channels[channel].Bad, found = true, append(found, info.Channels[channel].Name+" ("+reason+")")
		table.AddRow(info.Channels[channel].Name, reason, score)
	}
	for i, channel := range info.Channels {
		if channel.Bad {
			table.AddRow(channel.Name, "marked", math.NaN())
		} else if slices.Contains(named, i) {
			mark(i, "listed", math.NaN())
		}
	}
	for _, sensor := range brainTypes {
		ofType := func(c data.Channel) bool { return c.Type == sensor && !c.Bad }
		channels := info.Where(ofType)
		if len(channels) == 0 || len(b.Criteria) == 0 {
			continue
		} else if err := b.judge(env, channels, mark); err != nil {
			return nil, err
		} else if lost := len(channels) - len(info.Where(ofType)); 4*lost > len(channels) {
			env.Warn("%d of %d %s channels fail; look at the recording, and at the port reasons. Sensors that lie far apart, or near the reference, correlate little", lost, len(channels), sensor)
		}
	}
	if len(found) > 0 {
		env.Note(data.TopicDropped, "marked as bad: %s", strings.Join(found, ", "))
	}
	return &marked{b.Input.WithSensors(info), table}, nil
}

// judge compares good channels of one type.
func (b *badChannels) judge(env *engine.Env, channels []int, mark func(channel int, reason string, score float64)) error {
	seen, rate := fittable(env, b.Input, channels), b.Input.SampleRate()
	for _, flat := range data.FlatChannels(seen, channels) {
		if channels = slices.DeleteFunc(slices.Clone(channels), func(i int) bool { return i == flat }); slices.Contains(b.Criteria, "flat") {
			mark(flat, "flat", math.NaN())
		}
	}
	if len(channels) < fewestCompared || rate <= 2 {
		if !slices.Equal(b.Criteria, []string{"flat"}) {
			env.Warn("%d channels of one type are too few to compare, so only flat ones were sought among them", len(channels))
		}
		return nil
	}
	rows, err := joined(env, seen, channels, 1, 0)
	slow, fastEnough := rows, rate > 2.2*noiseAbove
	if err == nil && fastEnough {
		slow, err = joined(env, seen, channels, 1, noiseAbove)
	}
	for _, criterion := range b.Criteria {
		var scores []float64
		fails := func(score float64) bool { return score > b.Threshold }
		switch {
		case err != nil:
			return err
		case criterion == "deviant":
			scores, err = quality.Deviation(env, rows)
			fails = func(score float64) bool { return math.Abs(score) > b.Threshold }
		case criterion == "uncorrelated":
			scores, err = quality.Uncorrelated(env, slow, data.Sample(1, rate), b.Correlation)
			fails = func(score float64) bool { return score > b.Fraction }
		case criterion == "noisy" && fastEnough:
			scores, err = quality.Noisiness(env, rows, slow)
		}
		for i, score := range scores {
			if fails(score) {
				mark(channels[i], criterion, score)
			}
		}
	}
	return err
}
