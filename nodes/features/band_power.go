package features

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

func bandPowerKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "band_power", Version: 2, Area: area, Methods: bandPowerMethods, Doc: bandPowerHelp}, (*bandPower).Run)
}

const bandPowerHelp = `Gives the power in frequency bands.

It integrates the spectrum of psd from each band's lower edge up to, not including, its upper one. A signal
gives an array of channel x band; in epochs, band replaces time.`

const bandPowerMethods = `{{if eq .relative "true"}}Relative power{{else}}Power{{end}} in the bands {{.bands}} Hz
was integrated from Welch spectra{{if eq .decibels "true"}} and expressed in decibels{{end}}.`

type bandPower struct {
	welch
	Bands    map[string][2]float64 `arg:"bands" unit:"Hz" doc:"The edges of each band, as in { mu = [8, 13], beta = [14, 30] }."`
	Relative bool                  `arg:"relative" default:"false" doc:"Divide by the power from the lowest edge to the highest."`
}

func (b *bandPower) Check() error {
	if len(b.Bands) == 0 {
		return engine.BadArg("bands", "bands is empty").Fix("Write bands = { mu = [8, 13] }.")
	}
	if b.Relative && len(b.Bands) == 1 {
		return engine.BadArg("relative", "the relative power of a single band is always 1").Fix("Add the band that it is a share of, such as all = [1, 40].")
	}
	return nil
}

func (b *bandPower) plan() (length int, r reduction, err error) {
	if length, err = b.segment(); err != nil {
		return 0, r, err
	}
	names, rate := slices.Sorted(maps.Keys(b.Bands)), b.Input.SampleRate()
	slices.SortStableFunc(names, func(x, y string) int { return cmp.Compare(b.Bands[x][0], b.Bands[y][0]) })
	resolution, lines, end := rate/float64(length), make([][2]int, len(names)), 0
	for i, name := range names {
		low, high := b.Bands[name][0], b.Bands[name][1]
		if lines[i] = [2]int{firstAt(low, resolution), firstAt(high, resolution)}; low < 0 || high > rate/2 || lines[i][0] >= lines[i][1] {
			return 0, r, engine.BadArg("bands", "the band %q, %g to %g Hz, does not fit a spectrum from 0 to %g Hz in steps of %g Hz", name, low, high, rate/2, resolution).
				Fix("Write [low, high] within that range; a narrow band needs a longer window.")
		}
		end = max(end, lines[i][1])
	}
	r = reduction{data.Axis{Name: "band", Labels: names}, "power", squaredUnit(b.Input), func(dst []float32, density []float64) {
		scale := resolution
		if b.Relative {
			scale = 1 / floats.Sum(density[lines[0][0]:end])
		}
		for i, band := range lines {
			dst[i] = float32(scale * floats.Sum(density[band[0]:band[1]]))
		}
	}}
	if b.Relative {
		r.unit = "share"
	}
	return length, r, nil
}

func (b *bandPower) Preview(context.Context, *engine.Env) (any, error) {
	_, r, err := b.plan()
	if err != nil {
		return nil, err
	}
	return b.outline(r), nil
}

func (b *bandPower) Run(_ context.Context, env *engine.Env) (data.Shaped, error) {
	b.skipBadStretches(env)
	length, r, err := b.plan()
	if err != nil {
		return nil, err
	}
	return b.compute(env, length, r)
}
