package explain

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/learning/metrics"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func occlusionKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "occlusion", Version: 3, Area: area, Methods: occlusionMethods, Doc: occlusionHelp}, (*occlusion).Run)
}

const occlusionHelp = `Weighs each channel by scoring a classifier with it alone, or without it.

Hidden channels are set to zero, so the input should be centred. The held-out trials are scored once for each
channel, and the scores are scaled so that the channel that matters least is 0 and the one that matters most is
1. Scaling also stretches mere noise: check the port scores. If the trials' first axis is not channel, its
positions are hidden instead.`

const occlusionMethods = `Channels were weighed by the {{.metric}} on the {{.role}} trials
with {{if eq .mode "keep"}}all other channels{{else}}that channel{{end}} set to zero, scaled from 0 to 1.`

type occlusion struct {
	probe
	Mode   string `arg:"mode" default:"keep" choices:"keep,drop" doc:"Keep one channel at a time, or drop one."`
	Metric string `arg:"metric" default:"accuracy" choices:"accuracy,auc,probability" doc:"The score; probability is the mean probability of the true class, which varies least with few trials."`
}

type occluded struct {
	Weights *data.Array `port:"weights" doc:"From 0 to 1 for each channel; all 0 if the scores are equal."`
	Scores  *data.Array `port:"scores" doc:"The scores before scaling."`
}

// occlusionBatch bounds the values that are copied at a time.
const occlusionBatch = 16 << 20

func (o *occlusion) Run(ctx context.Context, env *engine.Env) (*occluded, error) {
	trials, _, err := o.heldOut(env)
	if err != nil {
		return nil, err
	}
	scores := make([]float64, trials.Axes[0].Len())
	room := recording.NewRows(min(len(trials.Trials), max(1, occlusionBatch/trials.Size())), trials.Size())
	for channel := range scores {
		env.Progress("channel %d of %d", channel+1, len(scores))
		predictions := &data.Predictions{Classes: o.Model.Classes, Trials: trials.Trials, Roles: make([]data.Role, len(trials.Trials))}
		for first := 0; first < len(trials.Trials) && ctx.Err() == nil; first += len(room) {
			rows, err := o.Model.Classifier.Probabilities(env, o.hide(trials, first, channel, room))
			if err != nil {
				return nil, err
			}
			predictions.Probabilities = append(predictions.Probabilities, rows...)
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if scores[channel] = o.score(predictions.PerTrial()); math.IsNaN(scores[channel]) {
			return nil, engine.BadArg("metric", "the held-out trials give no %s", o.Metric).Fix("They need finite values, and for auc two classes.")
		}
	}
	weights := slices.Clone(scores)
	if o.Mode == "drop" {
		floats.Scale(-1, weights)
	}
	if floats.AddConst(-floats.Min(weights), weights); floats.Max(weights) > 0 {
		floats.Scale(1/floats.Max(weights), weights)
	}
	return &occluded{o.array(trials, "weight", "a.u.", weights, trials.Axes[0]), o.array(trials, o.Metric, "share", scores, trials.Axes[0])}, nil
}

// hide copies as many trials as fit the room, from the first on.
func (o *occlusion) hide(trials *data.Epochs, first, channel int, room [][]float32) *data.Epochs {
	room = room[:min(len(room), len(trials.Trials)-first)]
	batch := trials.Keep(func(i int) bool { return i >= first && i < first+len(room) }).Unlabelled()
	width := trials.Size() / trials.Axes[0].Len()
	for i, dst := range room {
		if copy(dst, batch.At(i, dst)); o.Mode == "drop" {
			clear(dst[channel*width:][:width])
		} else {
			clear(dst[:channel*width])
			clear(dst[(channel+1)*width:])
		}
	}
	batch.Stored, batch.Crops = room, nil
	return batch
}

func (o *occlusion) score(p *data.Predictions) float64 {
	labels, sum := make([]int, len(p.Trials)), 0.0
	for i, trial := range p.Trials {
		labels[i] = slices.Index(p.Classes, trial.Label)
		sum += p.Probabilities[i][labels[i]]
	}
	switch {
	case math.IsNaN(sum) || o.Metric == "probability":
		return sum / float64(len(labels))
	case o.Metric == "auc":
		return metrics.AUC(labels, p.Probabilities)
	}
	return metrics.NewConfusion(labels, p.Probabilities, len(p.Classes)).Summary().Correct / float64(len(labels))
}
