package features

import (
	"cmp"
	"context"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/signal/spectral"
)

func timeFrequencyKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "time_frequency", Version: 1, Area: area, Methods: timeFrequencyMethods, Doc: timeFrequencyHelp}, (*timeFrequency).Run)
}

const timeFrequencyHelp = `Gives power or inter-trial coherence over time and frequency, by wavelets.

Power is trials x channel x frequency x time, or with average a mean for each label, as "itc" always is. The
numbers are those of MNE's tfr_array_morlet and tfr_array_multitaper with zero mean. Trials count as zero beyond
their ends, which lowers the power within half a wavelet of them, so cut longer epochs than you need. Use
baseline on the result for a change in percent or decibels.`

const timeFrequencyMethods = `{{if eq .measure "itc"}}Inter-trial coherence{{else}}Power{{end}} was computed at {{.frequencies}} Hz with
{{if eq .method "morlet"}}Morlet wavelets{{else}}Slepian tapers (time-bandwidth product {{.time_bandwidth}}){{end}} of {{.cycles}} cycles
{{- if ne .decimate "1"}}, at one in {{.decimate}} samples{{end}}{{if eq .average "true"}}, and averaged for each label{{end}}.`

type timeFrequency struct {
	Input         *data.Epochs `arg:"input"`
	Frequencies   []float64    `arg:"frequencies" above:"0" unit:"Hz" doc:"Centres of the wavelets, rising, as in range(4, 41, 2)."`
	Cycles        []float64    `arg:"cycles" default:"7" above:"0" doc:"Cycles in a wavelet: one number, or one for each frequency. More are sharper in frequency, and less so in time."`
	Method        string       `arg:"method" default:"morlet" choices:"morlet,multitaper" doc:"The wavelets' envelope."`
	TimeBandwidth float64      `arg:"time_bandwidth" default:"4" min:"2" max:"100" doc:"For multitaper: a window's length times its full bandwidth. There is one taper less than this."`
	Measure       string       `arg:"measure" default:"power" choices:"power,itc" doc:"Power, or how alike the trials' phases are, from 0 to 1."`
	Decimate      int          `arg:"decimate" default:"1" min:"1" doc:"Keep one in this many samples of the result, from the first on."`
	Average       bool         `arg:"average" default:"false" doc:"Average the power of each label's trials as it is computed, which needs little memory."`
}

func (f *timeFrequency) Check() error {
	if len(f.Frequencies) == 0 || !slices.IsSorted(f.Frequencies) || len(slices.Compact(slices.Clone(f.Frequencies))) < len(f.Frequencies) {
		return engine.BadArg("frequencies", "frequencies must rise, and hold at least one").Fix("Write, for example, range(4, 41, 2).")
	} else if len(f.Cycles) != 1 && len(f.Cycles) != len(f.Frequencies) {
		return engine.BadArg("cycles", "there are %d numbers of cycles for %d frequencies", len(f.Cycles), len(f.Frequencies)).Fix("Give one, or one for each, as in [for f in range(4, 41, 2) : f / 2].")
	}
	return nil
}

func (f *timeFrequency) cycles(i int) float64 { return f.Cycles[min(i, len(f.Cycles)-1)] }

func (f *timeFrequency) pools() bool { return f.Average || f.Measure == "itc" }

func (f *timeFrequency) Memory(inputBytes int64) int64 {
	if f.pools() {
		return 2 * inputBytes
	}
	return inputBytes * int64(1+len(f.Frequencies)/f.Decimate)
}

func (f *timeFrequency) checkLengths() error {
	rate, length := f.Input.Rate, f.Input.Axes[1].Len()
	for i, frequency := range f.Frequencies {
		samples, least := spectral.MorletLength(frequency, f.cycles(i), rate), 3
		if f.Method == "multitaper" {
			samples, least = spectral.MultitaperLength(frequency, f.cycles(i), rate), int(f.TimeBandwidth)+1
		}
		switch {
		case frequency >= rate/2:
			return engine.BadArg("frequencies", "%g Hz is not below half the sampling rate (%g Hz)", frequency, rate/2).Fix("Leave it out.")
		case samples > length || samples < 0:
			return engine.BadArg("cycles", "the wavelet of %g cycles at %g Hz lasts %.3g s, and the epochs %.3g s", f.cycles(i), frequency, float64(samples)/rate, float64(length)/rate).
				Fix("Cut longer epochs, start at a higher frequency, or give low frequencies fewer cycles.")
		case samples < least:
			return engine.BadArg("cycles", "the wavelet of %g cycles at %g Hz has only %d samples", f.cycles(i), frequency, samples).Fix("Give it more cycles.")
		}
	}
	return nil
}

// outline gives the result without values.
func (f *timeFrequency) outline() (data.Shaped, error) {
	if err := f.Input.NeedTimeSeries("input"); err != nil {
		return nil, err
	} else if err := f.checkLengths(); err != nil {
		return nil, err
	}
	time := data.Axis{Name: "time", Unit: "s"}
	for t := 0; t < f.Input.Axes[1].Len(); t += f.Decimate {
		time.Values = append(time.Values, f.Input.Axes[1].Values[t])
	}
	out := f.Input.Reshaped([]data.Axis{f.Input.Axes[0], {Name: "frequency", Unit: "Hz", Values: f.Frequencies}, time})
	out.Rate, out.Quantity, out.Unit = f.Input.Rate/float64(f.Decimate), f.Measure, squaredUnit(f.Input)
	if f.Measure == "itc" {
		out.Unit = "share"
	}
	if !f.pools() {
		return out, nil
	}
	maps := out.Outline()
	labels, _ := f.Input.Classes()
	maps.Axes = slices.Insert(slices.Clone(maps.Axes), 0, data.Axis{Name: "label", Labels: labels})
	return maps, nil
}

func (f *timeFrequency) Preview(context.Context, *engine.Env) (any, error) { return f.outline() }

// bank lists each frequency's tapers in turn.
func (f *timeFrequency) bank() (bank *spectral.Bank, tapers int) {
	var wavelets []spectral.Wavelet
	for i, frequency := range f.Frequencies {
		if f.Method == "morlet" {
			wavelets = append(wavelets, spectral.Morlet(frequency, f.cycles(i), f.Input.Rate))
		} else {
			wavelets = append(wavelets, spectral.Multitaper(frequency, f.cycles(i), f.TimeBandwidth, f.Input.Rate)...)
		}
	}
	return spectral.NewBank(wavelets, f.Input.Axes[1].Len()), len(wavelets) / len(f.Frequencies)
}

func (f *timeFrequency) Run(_ context.Context, env *engine.Env) (data.Shaped, error) {
	out, err := f.outline()
	if err = cmp.Or(err, f.Input.NeedFinite("input")); err != nil {
		return nil, err
	}
	data.WarnOfBad(env, &f.Input.Info)
	data.WarnOfFlat(env, f.Input, f.Input.Where(data.IsGood), "they have neither power nor phase")
	bank, tapers := f.bank()
	maps, scratch := spectral.Maps{Bank: bank, Tapers: tapers, Step: f.Decimate}, make([]spectral.Scratch, env.Workers())
	channels, trials := len(f.Input.Channels), f.Input.All()
	cut := func(values [][]float32, indices []int, channel int) (rows [][]float32) {
		for _, i := range indices {
			width := len(values[i]) / channels
			rows = append(rows, values[i][channel*width:][:width])
		}
		return rows
	}
	if epochs, ok := out.(*data.Epochs); ok {
		all := f.Input.Indices(func(int) bool { return true })
		epochs.Stored = recording.NewRows(len(trials), epochs.Size())
		return out, env.Parallel(channels, func(worker, channel int) error {
			dst := cut(epochs.Stored, all, channel)
			if !f.Input.Channels[channel].Bad {
				maps.Power(&scratch[worker], dst, cut(trials, all, channel))
				return nil
			}
			for _, values := range dst {
				recording.Blank(values)
			}
			return nil
		})
	}
	array, pool := out.(*data.Array), maps.MeanPower
	if array.Data = make([]float32, data.Size(array.Axes)); f.Measure == "itc" {
		pool = maps.Coherence
	}
	classes, labels := f.Input.Classes()
	return out, env.Parallel(len(classes)*channels, func(worker, job int) error {
		dst, own := recording.Rows(array.Data, len(classes)*channels)[job], f.Input.Indices(func(i int) bool { return labels[i] == job/channels })
		if f.Measure == "itc" && len(own) < 2 {
			return engine.BadArg("input", "the label %q has one trial, whose coherence is always 1", classes[job/channels]).Fix("Leave it out, or pool runs with `concat`.")
		} else if f.Input.Channels[job%channels].Bad {
			recording.Blank(dst)
		} else {
			pool(&scratch[worker], dst, cut(trials, own, job%channels))
		}
		return nil
	})
}
