package explain

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func connectivityKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "connectivity", Version: 3, Area: area, Methods: connectivityMethods, Doc: connectivityHelp}, (*connectivity).Run)
}

const connectivityHelp = `Correlates the time series of all pairs of sensors, vertices or regions.

Epochs give a matrix for each label, from their trials joined in time; a signal gives one, with the label "all".
Neighbouring sensors, and neighbouring estimates on the cortex, share their sources, so they correlate without
any connection between them.`

const connectivityMethods = `Time series were correlated pairwise,
and pairs with |r| > {{.threshold}} counted as connected.`

type connectivity struct {
	Input     data.Series  `arg:"input"`
	Average   bool         `arg:"average" default:"false" doc:"Average each label's trials first."`
	Channels  []string     `arg:"channels,optional" doc:"The seeds of the edges; by default all channels."`
	Seeds     data.Tabular `arg:"seeds,optional" doc:"Instead of channels: a table with the column channel, such as rows of weights. If it has the column label, each seed counts for its label only."`
	Threshold float64      `arg:"threshold" default:"0.6" min:"0" max:"1" doc:"An edge needs a correlation of more than this size."`
}

type connected struct {
	Matrix *data.Array `port:"matrix" doc:"Pearson's r, label x channel x other."`
	Edges  *data.Table `port:"edges" doc:"label, channel (the seed), other and r. A pair of seeds is listed once."`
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
	} else if len(labels)*n*n > mostPairs {
		return nil, engine.BadArg("input", "%d channels make too many pairs", n).Fix("Correlate regions, or the vertices of a few.")
	}
	axes := []data.Axis{{Name: "label", Labels: labels}, {Name: "channel", Labels: names}, {Name: "other", Labels: names}}
	out := &connected{&data.Array{Info: data.Info{Channels: slices.Clone(info.Channels)}, Axes: axes, Data: make([]float32, len(labels)*n*n), Quantity: "r"},
		data.NewTable(data.TextColumn("label"), data.TextColumn("channel"), data.TextColumn("other"), data.NumberColumn("r", ""))}
	if err := env.Parallel(len(parts), func(_, k int) error {
		correlate(out.Matrix.Data[k*n*n:][:n*n], n, slices.Collect(parts[k].Stretches()), c.Average && hasTrials)
		return nil
	}); err != nil {
		return nil, err
	}
	for i := range out.Matrix.Channels {
		out.Matrix.Channels[i].Unit, out.Matrix.Channels[i].Missing = "", nil // r has no unit
	}
	out.Matrix.BlankBad(out.Matrix.Data)
	for at, r := range out.Matrix.Data {
		label, i, j := labels[at/(n*n)], at/n%n, at%n
		if math.Abs(float64(r)) > c.Threshold && i != j && isSeed(label, i) && (i < j || !isSeed(label, j)) {
			out.Edges.AddRow(label, names[i], names[j], math.Round(1e6*float64(r))/1e6)
		}
	}
	return out, nil
}

// correlate gives NaN for a flat channel.
func correlate(dst []float32, n int, stretches [][][]float32, average bool) {
	if average {
		sum := recording.NewRows(n, len(stretches[0][0]))
		for _, rows := range stretches {
			for i, row := range rows {
				simd.Add(sum[i], sum[i], row)
			}
		}
		stretches = [][][]float32{sum}
	}
	// A row of ones yields the sums and the count beside the products.
	scatter := mat.NewDense(n+1, n+1, nil)
	for _, rows := range stretches {
		linalg.AddScatter(scatter, append(slices.Clip(rows), slices.Repeat([]float32{1}, len(rows[0]))))
	}
	covariance := func(i, j int) float64 { return scatter.At(i, j) - scatter.At(i, n)*scatter.At(j, n)/scatter.At(n, n) }
	deviations := make([]float64, n)
	for i := range deviations {
		if deviations[i] = math.Sqrt(covariance(i, i)); covariance(i, i) <= 1e-14*scatter.At(i, i) {
			deviations[i] = math.NaN()
		}
	}
	for at := range dst {
		dst[at] = float32(covariance(at/n, at%n) / (deviations[at/n] * deviations[at%n]))
	}
}
