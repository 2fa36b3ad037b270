package clean

import (
	"cmp"
	"encoding/json"
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// limits is one amplitude for each type of channel. The key "" stands for the
// one type that is examined.
type limits map[string]float64

func (*limits) ArgType() string { return "a number, or one for each type of channel" }

func (l *limits) DecodeArg(value any) (err error) {
	if one, notOne := engine.DecodeValue[float64](value); notOne == nil {
		*l = limits{"": one}
	} else if *l, err = engine.DecodeValue[map[string]float64](value); err != nil {
		return errors.New("write a number such as 150e-6, or { eeg = 150e-6, mag = 4e-12 }")
	}
	for _, limit := range *l {
		if limit <= 0 {
			return errors.New("a limit must be above 0")
		}
	}
	return nil
}

func (l limits) MarshalJSON() ([]byte, error) {
	if one, ok := l[""]; ok {
		return json.Marshal(one)
	}
	return json.Marshal(map[string]float64(l))
}

// perChannel gives each channel's limit, or 0. Without named channels it
// examines the good ones of the listed types, or of EEG and MEG.
func (l limits) perChannel(arg string, info *data.Info, named []int) ([]float64, error) {
	each, types := make([]float64, len(info.Channels)), map[string]bool{}
	one, single := l[""]
	for i, channel := range info.Channels {
		if slices.Contains(named, i) || len(named) == 0 && (isGoodBrain(channel) || !single && !channel.Bad) {
			each[i], types[channel.Type] = cmp.Or(one, l[channel.Type]), true
		}
	}
	present := slices.Sorted(maps.Keys(types))
	if single && len(present) != 1 {
		return nil, engine.BadArg(arg, "one limit needs channels of one type, and there are %d: %s", len(present), engine.QuoteAll(present)).Fix("Give one for each type, as in { eeg = 150e-6, mag = 4e-12 }, or set channels.")
	}
	for _, name := range slices.Sorted(maps.Keys(l)) {
		if !single && !types[name] {
			return nil, engine.BadArg(arg, "no examined channel has the type %q", name).Fix("%s", engine.Suggest(name, present))
		}
	}
	return each, nil
}

// amplitudeTest holds each channel's limits; 0 is none.
type amplitudeTest struct {
	channels    []data.Channel
	most, least []float64
}

// fault is why something is rejected. Its reason is empty if it is not.
type fault struct {
	reason, channel string
	amplitude       float64
}

func because(reason string) fault { return fault{reason, "", math.NaN()} }

// examine finds the first channel that fails from start up to end.
func (a amplitudeTest) examine(rows [][]float32, start, end int) fault {
	for i, row := range rows {
		if a.most[i] == 0 && a.least[i] == 0 {
			continue
		}
		samples := row[start:end]
		if len(a.channels[i].Missing) > 0 { // what one channel lacks is no fault of the others
			if samples = slices.DeleteFunc(slices.Clone(samples), func(x float32) bool { return !recording.Finite(x) }); len(samples) < 2 {
				continue
			}
		}
		switch span := float64(slices.Max(samples)) - float64(slices.Min(samples)); {
		case math.IsNaN(span) || math.IsInf(span, 0):
			return fault{"not finite", a.channels[i].Name, math.NaN()}
		case a.most[i] > 0 && span > a.most[i]:
			return fault{"peak_to_peak", a.channels[i].Name, span}
		case span < a.least[i]:
			return fault{"flat", a.channels[i].Name, span}
		}
	}
	return fault{}
}
