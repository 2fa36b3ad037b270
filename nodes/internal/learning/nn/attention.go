package nn

import (
	"errors"
	"slices"

	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
)

// AttendedFilter is a spatial filter, the band that feeds it, and the mean
// attention that it gets.
type AttendedFilter struct {
	Attention float64
	// Low and High are in Hz.
	Low, High      float64
	Taps, Channels []float64
}

// ErrNoAttention is a network whose attention does not weigh bands and channels.
var ErrNoAttention = errors.New("the network has no channel_attention over the spatial filters of a sinc_conv")

// attended finds a sinc_conv, a depthwise_conv over all rows and a
// channel_attention, with nothing between them that mixes maps.
func (p *Plan) attended() (sinc, spatial, attention *placed, err error) {
	mixers := slices.DeleteFunc(slices.Clone(p.layers), func(l *placed) bool {
		return slices.Contains([]string{BatchNorm, Activation, Dropout, Head, Identity}, l.Type) || (l.Type == MaxPool || l.Type == AveragePool) && l.in.Rows == l.out.Rows
	})
	if len(mixers) < 3 || mixers[0].Type != SincConv || mixers[1].Type != DepthwiseConv || mixers[1].window.kernel != [2]int{p.in.Rows, 1} || mixers[2].Type != ChannelAttention {
		return nil, nil, nil, ErrNoAttention
	}
	return mixers[0], mixers[1], mixers[2], nil
}

// Attention averages the attention values over samples.
func (n *Network) Attention(run par.Runner, samples Samples) ([]AttendedFilter, error) {
	var x, gains value
	var filters []AttendedFilter
	g, err := newGraph(run, inferenceBatch(n.Input, samples.Count), func(g *graph) {
		x = g.input(n.Input, false)
		wired := g.wire(n, x, false, "")
		if g.err != nil {
			return
		}
		sinc, spatial, attention, err := wired.plan.attended()
		if g.fail(err); err == nil {
			gains, filters = wired.gains[attention], n.filters(sinc, spatial)
		}
	})
	if err != nil {
		return nil, err
	}
	return filters, g.sweep(x, samples, nil, func(_, place int) {
		for j, gain := range gains.sample(place) {
			filters[j].Attention += float64(gain) / float64(samples.Count)
		}
	})
}

func (n *Network) filters(sinc, spatial *placed) []AttendedFilter {
	filters, weights, half := make([]AttendedFilter, spatial.out.Maps), n.param(spatial, "weight"), sinc.window.kernel[1]/2
	for j := range filters {
		band := j / spatial.Multiplier
		low, high, _, _ := sinc.bands().edges(n.param(sinc, "low")[band], n.param(sinc, "width")[band])
		filters[j].Low, filters[j].High = low*sinc.Rate, high*sinc.Rate
		for k := -half; k <= half; k++ {
			tap, _, _ := sincTap(low, high, k, half)
			filters[j].Taps = append(filters[j].Taps, tap)
		}
		for at := j; at < len(weights); at += len(filters) {
			filters[j].Channels = append(filters[j].Channels, float64(weights[at]))
		}
	}
	return filters
}
