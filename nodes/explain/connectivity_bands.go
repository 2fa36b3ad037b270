package explain

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/signal/dsp"
	"github.com/gyrus/gyrus/nodes/internal/signal/spectral"
)

// banded is the part of connectivity that works on spectra.
type banded struct {
	Measure string                `arg:"measure" default:"correlation" choices:"correlation,coherence,imaginary_coherence,plv,wpli" doc:"Pearson's r, or a measure within bands."`
	Bands   map[string][2]float64 `arg:"bands,optional" unit:"Hz" doc:"The edges of each band, as in { alpha = [8, 13] }."`
	Window  *float64              `arg:"window" above:"0" unit:"s" doc:"Length of a segment, whose inverse is the resolution; by default 2 s, or all of a shorter trial."`
}

func (c *connectivity) Check() error {
	if spectral := c.Measure != "correlation"; spectral && len(c.Bands) == 0 {
		return engine.BadArg("measure", "%s needs bands", c.Measure).Fix("Write bands = { alpha = [8, 13] }.")
	} else if !spectral && (len(c.Bands) > 0 || c.Window != nil) {
		return engine.BadArg("bands", "a correlation has no bands or window").Fix(`Set measure = "coherence", or put a filter above.`)
	} else if spectral && c.Average {
		return engine.BadArg("average", "%s rests on many segments, and an average has one", c.Measure).Fix("Remove average.")
	}
	return nil
}

// bandNames rise by their lower edge.
func (b banded) bandNames() []string {
	return slices.SortedFunc(maps.Keys(b.Bands), func(x, y string) int { return cmp.Or(cmp.Compare(b.Bands[x][0], b.Bands[y][0]), cmp.Compare(x, y)) })
}

// couple fills band x channel x other from some stretches.
func (b banded) couple(env *engine.Env, dst []float32, stretches [][][]float32, rate float64) error {
	longest, n := len(slices.MaxFunc(stretches, func(x, y [][]float32) int { return len(x[0]) - len(y[0]) })[0]), len(stretches[0])
	length := data.Sample(*cmp.Or(b.Window, new(min(2, float64(longest)/rate))), rate)
	if length < 2 || length > longest {
		return engine.BadArg("window", "a segment would have %d samples, and the longest stretch has %d", length, longest).Fix("Choose a window from %g to %g s.", 2/rate, float64(longest)/rate)
	}
	welch, measure := dsp.NewWelch(length, length-length/2, rate), spectral.Couplings[b.Measure]
	for band, name := range b.bandNames() {
		low, high := b.Bands[name][0], b.Bands[name][1]
		first, end := max(1, int(math.Ceil(low*float64(length)/rate-1e-9))), int(math.Ceil(high*float64(length)/rate-1e-9))
		if low < 0 || high > rate/2 || first >= end {
			return engine.BadArg("bands", "the band %q, %g to %g Hz, does not fit a spectrum from 0 to %g Hz in steps of %g Hz", name, low, high, rate/2, rate/float64(length)).
				Fix("Write [low, high] within that range; a narrow band needs a longer window.")
		}
		lines := make([][][]complex128, n) // by channel, frequency and segment
		if err := env.Parallel(n, func(_, channel int) error {
			lines[channel] = linesOf(welch, stretches, channel, first, end)
			return nil
		}); err != nil {
			return err
		}
		const fewSegments = 20
		if segments := len(lines[0][0]); segments < 2 {
			return engine.BadArg("window", "there is one segment, in which %s is always 1", b.Measure).Fix("Give it more trials, or a shorter window.")
		} else if segments < fewSegments {
			env.Warn("%s rests on only %d segments, which raises it even between unrelated channels", b.Measure, segments)
		}
		matrix := dst[band*n*n:][:n*n]
		if err := env.Parallel(n, func(_, i int) error {
			for j := range i + 1 {
				mean := 0.0
				for line, own := range lines[i] {
					mean += measure(own, lines[j][line]) / float64(end-first)
				}
				if matrix[i*n+j], matrix[j*n+i] = float32(mean), float32(mean); b.Measure == "imaginary_coherence" && i != j {
					matrix[j*n+i] = float32(-mean)
				}
			}
			return nil
		}); err != nil {
			return err
		}
	}
	return nil
}

// linesOf gives a channel's coefficients at some frequencies, in each segment.
func linesOf(welch *dsp.Welch, stretches [][][]float32, channel, first, end int) [][]complex128 {
	lines := make([][]complex128, end-first)
	for _, rows := range stretches {
		flat := dsp.Constant(rows[channel])
		welch.Spectra(rows[channel:channel+1], func(spectrum []complex128) {
			if flat {
				clear(spectrum)
			}
			for i, z := range spectrum[first:end] {
				lines[i] = append(lines[i], z)
			}
		})
	}
	return lines
}
