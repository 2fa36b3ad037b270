package explain

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/learning/nn"
)

func attentionKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "attention", Version: 3, Area: area, Methods: attentionMethods, Doc: attentionHelp}, (*attention).Run)
}

const attentionHelp = `Shows which electrodes and bands a network attends to.

The network starts with a sinc_conv, a depthwise_conv over all channels and a channel_attention. Each spatial
filter is weighed by its mean attention value over the held-out trials (Shimizu and Srinivasan 2022, Algorithms
1 and 2). Attention values lie between 0 and 1 and a filter passes even at 0, so the maps also carry the filters
that the network ignores. Use difference to compare two models.`

const attentionMethods = `Spatial and sinc filters were summed,
weighted by their mean attention values on the {{.role}} trials.`

type attention struct {
	probe
	Only  map[string]string     `arg:"only,optional" doc:"Use only the trials whose columns have these values, such as { task = \"imagined\" }."`
	Bands map[string][2]float64 `arg:"bands" default:"{\"low\":[0,15],\"mid\":[15,35],\"high\":[35,1000]}" unit:"Hz" doc:"Blocks of frequency that each get a map. A filter counts in every block that it overlaps."`
}

func (a *attention) Check() error {
	if len(a.Bands) == 0 {
		return engine.BadArg("bands", "bands is empty").Fix("Name at least one, or leave it out.")
	}
	for _, name := range slices.Sorted(maps.Keys(a.Bands)) {
		if band := a.Bands[name]; band[0] >= band[1] {
			return engine.BadArg("bands", "the band %q ends at or before its start", name).Fix("Write [low, high].")
		}
	}
	return nil
}

type attended struct {
	Channels *data.Array `port:"channels" doc:"The weighted sum of the spatial filters' sizes, divided by its maximum."`
	Spectrum *data.Array `port:"spectrum" doc:"The amplitude spectrum of the weighted sum of the sinc filters, after that is divided by its maximum."`
	Bands    *data.Array `port:"bands" doc:"band x channel: the map of the filters in each block; NaN if it has none."`
	Filters  *data.Table `port:"filters" doc:"rank, filter, low, high, center and attention of the model's spatial filters, the most attended first."`
}

// attentive is a classifier that may have attention values.
type attentive interface {
	Attention(env *engine.Env, trials *data.Epochs) ([]nn.AttendedFilter, error)
}

func (a *attention) Run(_ context.Context, env *engine.Env) (*attended, error) {
	input, err := a.Input.Having("only", a.Only)
	if err != nil {
		return nil, err
	}
	trials, _, err := (&probe{input, a.Model, a.Role}).heldOut(env)
	if err != nil {
		return nil, err
	}
	filters, err := []nn.AttendedFilter(nil), nn.ErrNoAttention
	if network, ok := a.Model.Classifier.(attentive); ok && len(trials.Axes) == 2 {
		filters, err = network.Attention(env, trials)
	}
	if errors.Is(err, nn.ErrNoAttention) {
		return nil, engine.BadArg("model", "%v", err).Fix(`Start it with sinc_conv, depthwise_conv with kernel = ["all", 1], and channel_attention; or use saliency.`)
	} else if err != nil {
		return nil, err
	}
	array := func(values []float64, axes ...data.Axis) *data.Array {
		return a.array(trials, "weight", "a.u.", values, axes...)
	}
	channels := trials.Axes[0]
	names := slices.SortedFunc(maps.Keys(a.Bands), func(x, y string) int { return cmp.Or(cmp.Compare(a.Bands[x][0], a.Bands[y][0]), cmp.Compare(x, y)) })
	var blocks []float64
	for _, name := range names {
		blocks = append(blocks, spatialSum(filters, a.Bands[name])...)
	}
	frequencies, amplitudes := spectrum(filters, trials.Rate)
	return &attended{
		array(spatialSum(filters, [2]float64{0, math.Inf(1)}), channels),
		&data.Array{Axes: []data.Axis{frequencies}, Data: narrow(amplitudes), Quantity: "amplitude", Unit: "a.u."},
		array(blocks, data.Axis{Name: "band", Labels: names}, channels), ranked(filters),
	}, nil
}

// spatialSum is Algorithm 1, on the filters that overlap a band.
func spatialSum(filters []nn.AttendedFilter, band [2]float64) []float64 {
	sum := make([]float64, len(filters[0].Channels))
	for _, filter := range filters {
		for channel, weight := range filter.Channels {
			if filter.Low < band[1] && filter.High > band[0] {
				sum[channel] += filter.Attention * math.Abs(weight)
			}
		}
	}
	peak := floats.Max(sum)
	for channel := range sum {
		sum[channel] /= peak
	}
	return sum
}

// spectrum is Algorithm 2, at every half hertz.
func spectrum(filters []nn.AttendedFilter, rate float64) (frequencies data.Axis, amplitudes []float64) {
	taps := make([]float64, len(filters[0].Taps))
	for _, filter := range filters {
		floats.AddScaled(taps, filter.Attention, filter.Taps)
	}
	floats.Scale(1/floats.Max(taps), taps)
	frequencies = data.Axis{Name: "frequency", Unit: "Hz"}
	for frequency := 0.0; frequency <= rate/2; frequency += 0.5 {
		response := 0.0 // the taps are symmetric, so it is real
		for k, tap := range taps {
			response += tap * math.Cos(2*math.Pi*frequency/rate*float64(k-len(taps)/2))
		}
		frequencies.Values, amplitudes = append(frequencies.Values, frequency), append(amplitudes, math.Abs(response))
	}
	return frequencies, amplitudes
}

func ranked(filters []nn.AttendedFilter) *data.Table {
	order := make([]int, len(filters))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(filters[j].Attention, filters[i].Attention) })
	table := data.NewTable(data.NumberColumn("rank", ""), data.NumberColumn("filter", ""), data.NumberColumn("low", "Hz"), data.NumberColumn("high", "Hz"), data.NumberColumn("center", "Hz"), data.NumberColumn("attention", ""))
	for rank, i := range order {
		table.AddRow(rank+1, i, filters[i].Low, filters[i].High, (filters[i].Low+filters[i].High)/2, filters[i].Attention)
	}
	return table
}
