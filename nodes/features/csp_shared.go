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
func (c *csp) fit(env *engine.Env, train *data.Epochs, described *data.Model) (step *sharedPower, patterns []float64, err error) {
	classes, labels, err := train.TrainingClasses(env)
	if err != nil {
		return nil, nil, err
	}
	key := cspKey{false, env.InputID("input"), c.Shrinkage, (c.Components + componentBlock - 1) / componentBlock * componentBlock}
	both, err := env.Shared(key, func() ([]float64, error) {
		covariances, err := c.classCovariances(env, len(classes), labels, described.Scales)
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
	return &sharedPower{&logPower{c.Components, filters[:wanted]}, key, filters, c.Input, described}, patterns[:wanted], nil
}

// classCovariances sums the scatter of each trial as it came in, which all
// folds share, and only then leaves out the bad channels and scales the rest.
func (c *csp) classCovariances(env *engine.Env, classes int, labels []int, scales []float64) ([]*mat.Dense, error) {
	train, good := c.Input.Only(data.Train), c.Input.Where(func(c data.Channel) bool { return !c.Bad })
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
		covariance := make([]float64, 0, len(good)*len(good))
		for i, row := range good {
			for j, column := range good {
				covariance = append(covariance, sum[row*channels+column]/samples*(scales[i]*scales[j]))
			}
		}
		covariances[class] = mat.NewDense(len(good), len(good), covariance)
		linalg.Shrink(covariances[class], c.Shrinkage)
		return nil
	})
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
	key   cspKey
	block []float64 // its filters, and the rest of their block
	input *data.Epochs
	// described prepares the input, if the powers are not known yet.
	described *data.Model
}

func (p *sharedPower) TransformAll(env *engine.Env, outline *data.Epochs) (*data.Epochs, error) {
	width := len(p.block) / len(outline.Channels)
	powers, err := env.Shared(p.key, func() ([]float64, error) {
		trials, err := p.described.Prepare(env, p.input)
		if err != nil {
			return nil, err
		}
		powers, scratch := make([]float64, len(trials.Trials)*width), make([][]float32, env.Workers())
		return powers, env.Parallel(len(trials.Trials), func(worker, i int) error {
			scratch[worker] = logPowers(powers[i*width:][:width], p.block, trials.Rows(i), scratch[worker])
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
