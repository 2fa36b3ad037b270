package learn

import (
	"math"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/learning/nn"
	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
)

const (
	varietySample = 64 // most images of a class that are compared
	// collapsed is the share of the real images' spread below which a class has
	// collapsed. The README of image-reconstruction has the runs that it rests on.
	collapsed = 0.25
)

// pixelSpread accumulates how much images differ from their mean (Welford's method).
type pixelSpread struct {
	count   float64
	mean    []float64
	squares float64
}

func (s *pixelSpread) add(image []float32) {
	if s.mean == nil {
		s.mean = make([]float64, len(image))
	}
	s.count++
	for i, level := range image {
		step := float64(level) - s.mean[i]
		s.mean[i] += step / s.count
		s.squares += step * (float64(level) - s.mean[i])
	}
}

// deviation is the root of the pixels' mean variance, and NaN for fewer than two images.
func (s *pixelSpread) deviation() float64 {
	if s.count < 2 {
		return math.NaN()
	}
	return math.Sqrt(s.squares / (s.count - 1) / float64(len(s.mean)))
}

// variety compares the spread of each class's generated images with that of
// its real ones, and warns of the classes that have collapsed.
func (g *gan) variety(env *engine.Env, c *contest, network *nn.Network) (*data.Table, error) {
	members := make([][]int, len(c.classes))
	for i, class := range c.Labels {
		members[class] = append(members[class], i)
	}
	var chosen []int
	for _, all := range members {
		for i, count := 0, min(len(all), varietySample); i < count; i++ {
			chosen = append(chosen, all[i*len(all)/count])
		}
	}
	drawn, shown := make([]pixelSpread, len(c.classes)), make([]pixelSpread, len(c.classes))
	levels := make([]float32, g.Images.Size())
	err := network.Generate(env, samplesOf(c.trials.Take(chosen)), func(i int) uint64 { return seeded.Rank(g.Seed, "variety", c.trials.Trials[chosen[i]].Span) },
		func(i int, signed []float32) {
			toLevels(levels, signed)
			drawn[c.Labels[chosen[i]]].add(levels)
			toLevels(levels, c.Images.At(chosen[i], levels))
			shown[c.Labels[chosen[i]]].add(levels)
		})
	if err != nil {
		return nil, explainFailure(err, c.trials.Take(chosen), nil)
	}
	number := func(name string) data.Column { return data.NumberColumn(name, "") }
	table := data.NewTable(data.TextColumn("label"), number("images"), number("generated"), number("real"), number("variety"))
	var alike []string
	for i, class := range c.classes {
		share := math.NaN() // one real image for a class leaves nothing to vary
		if shown[i].deviation() > 0 {
			share = drawn[i].deviation() / shown[i].deviation()
		}
		if table.AddRow(class, shown[i].count, drawn[i].deviation(), shown[i].deviation(), share); share < collapsed {
			alike = append(alike, class)
		}
	}
	if len(alike) > 0 {
		env.Warn("the generator has collapsed for %s: its images of a class vary less than a quarter as much as the real ones. See the port variety, and the remedies in `gyrus nodes gan`", engine.QuoteAll(alike))
	}
	return table, nil
}
