package features

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/signal/spatial"
)

// Fewer components are the first of more. So they are computed in blocks of
// this many, which the instances of a sweep over components share.
const componentBlock = 8

// cspKey covers all that a block of filters, or of their powers, depends on.
type cspKey struct {
	powers     bool
	input      cache.Hash
	shrinkage  float64
	components int
}

// fit also gives the patterns, by rows. Train has the good channels, and no samples.
func (c *csp) fit(env *engine.Env, train *data.Epochs, scales []float64) (step *sharedPower, patterns []float64, err error) {
	classes, labels, err := train.TrainingClasses(env)
	if err != nil {
		return nil, nil, err
	}
	key := cspKey{false, env.InputID("input"), c.Shrinkage, (c.Components + componentBlock - 1) / componentBlock * componentBlock}
	both, err := env.Shared(key, func() ([]float64, error) {
		covariances, err := c.classCovariances(env, len(classes), labels, scales)
		if err != nil {
			return nil, err
		}
		filters, patterns, err := spatial.CSP(covariances, key.components)
		if err != nil {
			return nil, err
		}
		return slices.Concat(filters.RawMatrix().Data, patterns.RawMatrix().Data), nil
	})
	if err != nil {
		return nil, nil, err
	}
	filters, patterns, wanted := both[:len(both)/2], both[len(both)/2:], c.Components*len(train.Channels)
	if wanted > len(filters) {
		return nil, nil, rankError(&spatial.RankError{Wanted: c.Components, Rank: len(filters) / len(train.Channels)})
	}
	key.powers = true
	return &sharedPower{&logPower{c.Components, filters[:wanted]}, key, filters, c.Input, scales}, patterns[:wanted], nil
}

// classCovariances sums the scatter of each trial as it came in, which all
// folds share, and only then leaves out the bad channels and scales the rest.
func (c *csp) classCovariances(env *engine.Env, classes int, labels []int, scales []float64) ([]*mat.Dense, error) {
	train, good := c.Input.Only(data.Train), goodChannels(c.Input)
	covariances, channels := make([]*mat.Dense, classes), len(train.Channels)
	if scales == nil {
		scales = slices.Repeat([]float64{1}, len(good))
	}
	return covariances, env.Parallel(classes, func(_, class int) error {
		sum, samples := make([]float64, channels*channels), 0.0
		for i, label := range labels {
			if label == class {
				floats.Add(sum, scatterOf(env, train, i))
				samples += float64(train.Axes[1].Len())
			}
		}
		covariance := among(good, sum, channels)
		for i, scale := range scales {
			for j := range scales {
				covariance[i*len(good)+j] *= scale * scales[j] / samples
			}
		}
		covariances[class] = mat.NewDense(len(good), len(good), covariance)
		linalg.Shrink(covariances[class], c.Shrinkage)
		return nil
	})
}

func goodChannels(trials *data.Epochs) []int {
	return trials.Where(func(c data.Channel) bool { return !c.Bad })
}

// among gives the part of a square matrix that some of its rows and columns make.
func among(kept []int, matrix []float64, size int) []float64 {
	if len(kept) == size {
		return matrix
	}
	part := make([]float64, 0, len(kept)*len(kept))
	for _, row := range kept {
		for _, column := range kept {
			part = append(part, matrix[row*size+column])
		}
	}
	return part
}

type scatterKey struct {
	samples          any
	channels, length int
}

func scatterOf(env *engine.Env, trials *data.Epochs, i int) []float64 {
	id, known := env.SamplesID(trials.Stored[i])
	if !known || trials.Crops != nil {
		return simd.Scatter(trials.Rows(i))
	}
	scatter, _ := env.Shared(scatterKey{id, len(trials.Channels), trials.Axes[1].Len()}, func() ([]float64, error) { return simd.Scatter(trials.Rows(i)), nil })
	return scatter
}

// sharedPower is a logPower while it is applied to the node's own input.
type sharedPower struct {
	*logPower
	key    cspKey
	block  []float64 // its filters, and the rest of their block
	input  *data.Epochs
	scales []float64
}

func (p *sharedPower) TransformAll(env *engine.Env, outline *data.Epochs) (*data.Epochs, error) {
	width := len(p.block) / len(outline.Channels)
	powers, err := env.Shared(p.key, func() ([]float64, error) {
		filters, good := slices.Clone(p.block), goodChannels(p.input)
		for i := 0; p.scales != nil && i < len(filters); i++ {
			filters[i] *= p.scales[i%len(p.scales)]
		}
		powers := make([]float64, len(p.input.Trials)*width)
		return powers, env.Parallel(len(p.input.Trials), func(_, i int) error {
			scatter := among(good, scatterOf(env, p.input, i), len(p.input.Channels))
			logPowers(powers[i*width:][:width], filters, scatter, sliceops.Take(p.input.Rows(i), good))
			return nil
		})
	})
	out := outline.Reshaped(p.Axes(nil))
	out.Stored = recording.NewRows(len(out.Trials), p.Components)
	for i := 0; err == nil && i < len(out.Stored); i++ {
		err = storePowers(out.Stored[i], powers[i*width:])
	}
	return out, err
}
