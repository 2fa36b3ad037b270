package explain

import (
	"context"
	"math"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func connectivityKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "connectivity", Version: 3, Area: area, Methods: connectivityMethods, Doc: connectivityHelp}, (*connectivity).Run)
}

const connectivityHelp = `Relates the time series of all pairs of sensors, vertices or regions: by correlation, coherence or phase.

Epochs give a matrix for each label, from their trials joined in time; a signal gives one, with the label "all".
Neighbouring sensors, and neighbouring estimates on the cortex, share their sources, so they correlate without
any connection between them.

The measures within bands come from the spectra of segments that overlap by half, under a Hann window. Each is
computed at every frequency and averaged over the band. Coherence is not squared. Its imaginary part, positive
where channel leads other, and the weighted phase lag index ignore what is shared without a delay. All are
biased upward by few segments, so compare equal amounts of data.`

const connectivityMethods = `
{{- if eq .measure "correlation"}}Time series were correlated pairwise, and pairs with |r|
{{- else}}Pairs of time series were related by {{.measure}} in the bands {{.bands}} Hz
(Hann segments{{with .window}} of {{.}} s{{end}}), and those with a size{{end}} > {{.threshold}} counted as connected.`

type connectivity struct {
	Input     data.Series  `arg:"input"`
	Average   bool         `arg:"average" default:"false" doc:"Average each label's trials first."`
	Channels  []string     `arg:"channels,optional" doc:"The seeds of the edges; by default all channels."`
	Seeds     data.Tabular `arg:"seeds,optional" doc:"Instead of channels: a table with the column channel, such as rows of weights. If it has the column label, each seed counts for its label only."`
	Threshold float64      `arg:"threshold" default:"0.6" min:"0" max:"1" doc:"An edge needs a value of more than this size."`
	banded
}

type connected struct {
	Matrix *data.Array `port:"matrix" doc:"label x channel x other, or label x band x channel x other."`
	Edges  *data.Table `port:"edges" doc:"label, channel (the seed), other and r, or band and the measure. A pair of seeds is listed once."`
}

// mostPairs keeps the matrices within 2 GB.
const mostPairs = 5e8

// isSeed gives a test of a label and a channel's index.
func (c *connectivity) isSeed(known []string) (func(label string, channel int) bool, error) {
	arg, names, labels := "channels", c.Channels, []string(nil)
	if c.Seeds != nil {
		if names != nil {
			return nil, engine.BadArg("seeds", "channels and seeds both name the seeds").Fix("Remove one.")
		}
		table := c.Seeds.Table()
		column, err := table.Find("seeds", "channel")
		if err != nil {
			return nil, err
		}
		arg, names = "seeds", column.Cells()
		if column := table.Column("label"); column != nil {
			labels = column.Cells()
		}
		if len(labels) > 0 && !slices.ContainsFunc(labels, func(label string) bool { return slices.Contains(known, label) }) {
			return nil, engine.BadArg("seeds", "no seed has a label of the input (%s); the first has %q", engine.QuoteAll(known), labels[0]).
				Fix("Use the same labels, or leave the column label out with `rows`.")
		}
	} else if names == nil {
		return func(string, int) bool { return true }, nil
	}
	rowsOf := map[int][]int{}
	for row, name := range names {
		seed, err := data.FindChannels(c.Input.Sensors(), arg, []string{name})
		if err != nil {
			return nil, err
		}
		rowsOf[seed[0]] = append(rowsOf[seed[0]], row)
	}
	return func(label string, channel int) bool {
		return slices.ContainsFunc(rowsOf[channel], func(row int) bool { return labels == nil || labels[row] == label })
	}, nil
}

func (c *connectivity) Run(_ context.Context, env *engine.Env) (*connected, error) {
	info := c.Input.Sensors()
	good := info.Where(data.IsGood)
	labels, parts := []string{"all"}, []data.Series{data.Fittable(env, c.Input, good)}
	epochs, hasTrials := c.Input.(*data.Epochs)
	if hasTrials {
		if err := epochs.NeedTimeSeries("input"); err != nil {
			return nil, err
		}
		labels, _ = epochs.Classes()
		parts = nil
		for _, label := range labels {
			parts = append(parts, epochs.Keep(func(i int) bool { return epochs.Trials[i].Label == label }))
		}
	}
	if signal, ok := parts[0].(*data.Signal); ok && len(signal.Segments()) == 0 {
		return nil, engine.BadArg("input", "there are no valid samples").Fix("Reject less, and leave out channels that lack samples with `pick`.")
	}
	data.WarnOfBad(env, info)
	data.WarnOfFlat(env, c.Input, good, "they correlate with nothing")
	names := info.Names()
	n := len(names)
	isSeed, err := c.isSeed(labels)
	if err != nil {
		return nil, err
	} else if len(labels)*max(1, len(c.Bands))*n*n > mostPairs {
		return nil, engine.BadArg("input", "%d channels make too many pairs", n).Fix("Correlate regions, or the vertices of a few.")
	}
	axes := []data.Axis{{Name: "label", Labels: labels}, {Name: "channel", Labels: names}, {Name: "other", Labels: names}}
	matrix := &data.Array{Info: data.Info{Channels: slices.Clone(info.Channels)}, Axes: axes, Quantity: "r"}
	if len(c.Bands) > 0 {
		matrix.Axes, matrix.Quantity = slices.Insert(axes, 1, data.Axis{Name: "band", Labels: c.bandNames()}), c.Measure
	}
	for i := range matrix.Channels {
		matrix.Channels[i].Unit, matrix.Channels[i].Missing = "", nil // the measures have no unit
	}
	matrix.Data = make([]float32, data.Size(matrix.Axes))
	if err := env.Parallel(len(parts), func(_, k int) error {
		dst, stretches := recording.Rows(matrix.Data, len(parts))[k], slices.Collect(parts[k].Stretches())
		if len(c.Bands) > 0 {
			return c.couple(env, dst, stretches, c.Input.SampleRate())
		}
		correlate(dst, stretches, c.Average && hasTrials)
		return nil
	}); err != nil {
		return nil, err
	}
	matrix.BlankBad(matrix.Data)
	return &connected{matrix, c.edges(matrix, isSeed)}, nil
}

func (c *connectivity) edges(matrix *data.Array, isSeed func(label string, channel int) bool) *data.Table {
	labels, names, n := matrix.Axes[0].Labels, matrix.Names(), len(matrix.Channels)
	edges, bands := data.NewTable(data.TextColumn("label"), data.TextColumn("channel"), data.TextColumn("other"), data.NumberColumn(matrix.Quantity, "")), data.TextColumn("band")
	for at, value := range matrix.Data {
		label, i, j := labels[at/data.Size(matrix.Axes[1:])], at/n%n, at%n
		if math.Abs(float64(value)) > c.Threshold && i != j && isSeed(label, i) && (i < j || !isSeed(label, j)) {
			if edges.AddRow(label, names[i], names[j], math.Round(1e6*float64(value))/1e6); len(c.Bands) > 0 {
				bands.Text = append(bands.Text, matrix.Axes[1].Labels[at/(n*n)%len(c.Bands)])
			}
		}
	}
	if len(c.Bands) > 0 {
		edges.Columns = slices.Insert(edges.Columns, 1, bands)
	}
	return edges
}

// correlate gives NaN for a flat channel.
func correlate(dst []float32, stretches [][][]float32, average bool) {
	if average {
		sum := recording.NewRows(len(stretches[0]), len(stretches[0][0]))
		for _, rows := range stretches {
			for i, row := range rows {
				simd.Add(sum[i], sum[i], row)
			}
		}
		stretches = [][][]float32{sum}
	}
	copy(dst, narrow(linalg.Correlations(stretches...)))
}
