package statistics

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
	"github.com/gyrus/gyrus/nodes/internal/signal/cluster"
)

// placedMap is an array or a trial, and what is known of it.
type placedMap struct {
	values func() []float32
	// place holds gathered dimensions, and the label of an array's part.
	place engine.Coords
	trial *data.Trial
}

func (m placedMap) get(name string) (string, bool) {
	if value, ok := m.place.Get(name); ok || m.trial == nil {
		return value, ok
	}
	return m.trial.Column(name)
}

// maps lists the input's maps within the tested times, and describes one.
func (c *clusterTest) maps(env *engine.Env) (outline *data.Array, all []placedMap, err error) {
	members, err := data.AlignAll(env, c.Input)
	if err != nil {
		return nil, nil, err
	}
	var outlines engine.Gathered[*data.Array]
	for _, member := range members {
		switch value := member.Value.(type) {
		case *data.Epochs:
			outlines = append(outlines, engine.Member[*data.Array]{Coords: member.Coords, Value: value.Outline()})
			for i := range value.Trials {
				all = append(all, placedMap{func() []float32 { return value.At(i, nil) }, member.Coords, &value.Trials[i]})
			}
		case *data.Array:
			for _, part := range c.parts(value) {
				part.Coords = slices.Concat(member.Coords, part.Coords)
				outlines, all = append(outlines, part), append(all, placedMap{func() []float32 { return part.Value.Data }, part.Coords, nil})
			}
		}
	}
	first := outlines[0]
	for _, other := range outlines {
		if err := data.SameAxes(first.Value.Axes, other.Value.Axes, first.Coords.String(), other.Coords.String()); err != nil {
			return nil, nil, engine.BadArg("input", "%v", err).Fix("Give them the same channels, frequencies and times.")
		} else if a, b := first.Value.CommonUnit(), other.Value.CommonUnit(); a != b {
			return nil, nil, engine.BadArg("input", "%s is in %q, and %s in %q", first.Coords, a, other.Coords, b).Fix("Compute both with the same steps.")
		}
	}
	outline = first.Value.Outline()
	outline.Channels = data.PoolMarks(outlines)
	return outline, all, c.keepTimes(outline, all)
}

// parts splits an array along the axes that tell its observations apart.
func (c *clusterTest) parts(whole *data.Array) engine.Gathered[*data.Array] {
	parts := engine.Gathered[*data.Array]{{Value: whole}}
	for _, name := range []string{cmp.Or(c.Subject, "subject"), c.Compare} {
		var finer engine.Gathered[*data.Array]
		for _, part := range parts {
			for _, piece := range part.Value.Split(name) {
				// An average has a mean for every combination, also for those without trials.
				if piece.Coords = slices.Concat(part.Coords, piece.Coords); len(piece.Value.Averaged) == 0 || slices.Max(piece.Value.Averaged) > 0 {
					finer = append(finer, piece)
				}
			}
		}
		if finer != nil {
			parts = finer
		}
	}
	return parts
}

func (c *clusterTest) keepTimes(outline *data.Array, all []placedMap) error {
	if c.From == nil && c.To == nil {
		return nil
	}
	start, end, err := outline.TimeWindow(c.From, c.To)
	if err != nil {
		return err
	}
	outline.Axes = slices.Clone(outline.Axes)
	time := &outline.Axes[len(outline.Axes)-1]
	length := time.Len()
	time.Values = time.Values[start:end]
	for i, one := range all {
		all[i].values = func() (kept []float32) {
			for course := range slices.Chunk(one.values(), length) {
				kept = append(kept, course[start:end]...)
			}
			return kept
		}
	}
	return nil
}

// units names what each map belongs to: its subject, or else itself.
func (c *clusterTest) units(all []placedMap) (units []string, what string, err error) {
	name := cmp.Or(c.Subject, "subject")
	for _, one := range all {
		if subject, ok := one.get(name); ok {
			units = append(units, subject)
		}
	}
	if several := len(units) == len(all) && slices.ContainsFunc(units, func(unit string) bool { return unit != units[0] }); several && name != c.Compare {
		return units, name, nil
	} else if c.Subject != "" || len(c.Groups) > 0 {
		return nil, "", engine.BadArg("subject", "the input does not hold several values of %q", name).Fix("Gather them with over, or name a column that every trial has.")
	}
	units, what = nil, "array"
	for _, one := range all {
		if one.trial != nil { // crops, and other versions of a trial, are that trial
			units, what = append(units, fmt.Sprint(one.trial.ID())), "trial"
		} else {
			units = append(units, slices.DeleteFunc(slices.Clone(one.place), func(coord engine.Coord) bool { return coord.Name == c.Compare }).String())
		}
	}
	return units, what, nil
}

// sides gives each map 0 for first, 1 for second, or -1, and words the two.
func (c *clusterTest) sides(all []placedMap, units []string) (sides []int, names [2]string, err error) {
	sides = make([]int, len(all))
	if c.Compare == "" && len(c.Groups) == 0 {
		return sides, names, nil
	}
	groups := map[string]string{}
	for subject, group := range c.Groups {
		groups[matchKey(engine.Coords{{Name: "subject", Value: subject}})] = group
	}
	values := make([]string, len(all))
	for i, one := range all {
		var ok bool
		if c.Compare == "" {
			if values[i], ok = groups[matchKey(engine.Coords{{Name: "subject", Value: units[i]}})]; !ok {
				return nil, names, engine.BadArg("groups", "the subject %q has no group", units[i]).Fix("Give it one, or leave it out with `where`.")
			}
		} else if values[i], ok = one.get(c.Compare); !ok {
			return nil, names, engine.BadArg("compare", "the input has no axis of labels, gathered dimension or column called %q", c.Compare).Fix("A dimension must be listed in over.")
		}
	}
	levels := slices.Compact(slices.SortedFunc(slices.Values(values), engine.CompareNatural))
	first, second, err := data.ChooseTwo(cmp.Or(c.Compare, "group"), levels, c.First, c.Second)
	names = [2]string{levels[first], levels[second]}
	for i, value := range values {
		sides[i] = slices.Index(names[:], value)
	}
	return sides, names, err
}

func meanOf(maps []placedMap, less float64) []float32 {
	var sum []float64
	for _, one := range maps {
		values := one.values()
		if sum == nil {
			sum = slices.Repeat([]float64{-less}, len(values))
		}
		simd.AddScaled(sum, 1/float64(len(maps)), values)
	}
	mean := make([]float32, len(sum))
	for i, value := range sum {
		mean[i] = float32(value)
	}
	return mean
}

// contrast gives an observation for each unit: its mean, or the difference of its two.
func (c *clusterTest) contrast(env *engine.Env, all []placedMap) (observations [][]float32, design cluster.Design, err error) {
	units, what, err := c.units(all)
	if err != nil {
		return nil, design, err
	}
	sides, names, err := c.sides(all, units)
	if err != nil {
		return nil, design, err
	}
	cells := map[string][2][]placedMap{}
	for i, side := range sides {
		if cell := cells[units[i]]; side >= 0 {
			cell[side] = append(cell[side], all[i])
			cells[units[i]] = cell
		}
	}
	var pairs [][]float32
	var alone [2][][]float32
	for _, unit := range slices.SortedFunc(maps.Keys(cells), engine.CompareNatural) {
		switch cell := cells[unit]; {
		case cell[1] == nil:
			alone[0] = append(alone[0], meanOf(cell[0], c.Expected))
		case cell[0] == nil:
			alone[1] = append(alone[1], meanOf(cell[1], 0))
		default:
			difference := meanOf(cell[0], c.Expected)
			simd.Sub(difference, difference, meanOf(cell[1], 0))
			pairs = append(pairs, difference)
		}
	}
	observations, design = slices.Concat(alone[0], alone[1]), cluster.Design{Count: len(cells), First: len(alone[0])}
	test := fmt.Sprintf("%q against %q, in %d and %d independent %ss", names[0], names[1], len(alone[0]), len(alone[1]), what)
	if names[0] == "" {
		test = fmt.Sprintf("one sample of %d %ss", len(cells), what)
	} else if pairs != nil {
		if len(observations) > 0 {
			env.Warn("%d of %d %ss lack %q or %q, and are left out of the paired test", len(observations), len(cells), what, names[0], names[1])
		}
		observations, design = pairs, cluster.Design{Count: len(pairs), First: len(pairs)}
		test = fmt.Sprintf("%q less %q, paired in %d %ss", names[0], names[1], len(pairs), what)
	}
	if design.Freedom() < 1 {
		return nil, design, engine.BadArg("input", "there is too little to test: %s", test).Fix(`Gather subjects with over = ["subject"], or give it trials.`)
	}
	env.Note(data.TopicCaveat, "tested %s", test)
	return observations, design, nil
}
