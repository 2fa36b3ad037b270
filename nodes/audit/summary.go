package audit

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/drawing/chart"
)

var summaryKind = engine.NewKind(engine.Spec{Name: "audit", Version: 1}, (*summary).Run)

const mostPanels = 12

// summary puts the verdicts on all nodes together.
type summary struct {
	Verdicts engine.Named[*data.Table] `arg:"verdicts"`
	Nulls    engine.Named[*data.Table] `arg:"nulls"`
}

type summarised struct {
	Verdicts *data.Table  `port:"verdicts"`
	Figure   *data.Figure `port:"figure"`
}

func (s *summary) Run(context.Context, *engine.Env) (*summarised, error) {
	verdicts, nulls := &data.Table{}, &data.Table{}
	for _, name := range slices.Sorted(maps.Keys(s.Verdicts)) {
		verdicts.Append(nil, s.Verdicts[name])
		nulls.Append(nil, s.Nulls[name])
	}
	last := resultTable().Names() // all dimensions come before these
	slices.SortStableFunc(verdicts.Columns, func(a, b data.Column) int { return slices.Index(last, a.Name) - slices.Index(last, b.Name) })
	figure, err := draw(nulls)
	return &summarised{verdicts, figure}, err
}

// draw shows, leaks first, how often shuffled labels reach each score.
func draw(nulls *data.Table) (*data.Figure, error) {
	groups, err := nulls.Groups("", []string{"title"})
	if err != nil {
		return nil, err
	}
	words := nulls.Column("verdict").Text
	slices.SortStableFunc(groups, func(a, b []int) int { return cmp.Compare(words[a[0]], words[b[0]]) })
	figure := chart.Figure{Title: "Scores with shuffled labels", Legend: []string{"shuffled labels", "true labels"}, Caption: "Scores are accuracies, or a regression's r. audit.csv has all of them."}
	for _, rows := range groups[:min(len(groups), mostPanels)] {
		if len(rows) > 0 {
			figure.Cells = append(figure.Cells, chart.Cell{
				Title: nulls.Column("title").Text[rows[0]] + ": " + words[rows[0]],
				Panel: histogram(nulls.Column("shuffled").Take(rows).Numbers, nulls.Column("score").Numbers[rows[0]]),
			})
		}
	}
	if figure.Cells == nil {
		return nil, engine.Errorf("no shuffle gave a score").Fix("See that the scores of `gyrus run` are numbers.")
	}
	return &data.Figure{SVG: figure.SVG()}, nil
}

// histogram takes sorted scores. Its bins are a whole number of their steps wide,
// or some would hold more possible accuracies than others.
func histogram(sorted []float64, observed float64) *chart.Curves {
	low, width, step := sorted[0], (sorted[len(sorted)-1]-sorted[0])/20, math.Inf(1)
	for i := range sorted[1:] {
		if gap := sorted[i+1] - sorted[i]; gap > 1e-9 {
			step = min(step, gap)
		}
	}
	if math.IsInf(step, 1) {
		step = 0.01
	}
	width, low = step*max(1, math.Ceil(width/step)), low-step/2
	shares := make([]float64, int((sorted[len(sorted)-1]-low)/width)+1)
	for _, score := range sorted {
		shares[int((score-low)/width)] += 1 / float64(len(sorted))
	}
	at := func(x, y float64) chart.Estimate { return chart.Estimate{X: x, Y: y, Error: math.NaN()} }
	outline, high := []chart.Estimate{at(low, 0)}, low+float64(len(shares))*width
	for bin, share := range shares {
		outline = append(outline, at(low+float64(bin)*width, share), at(low+float64(bin+1)*width, share))
	}
	panel := &chart.Curves{X: chart.NewAxis("score", ""), Y: chart.NewAxis("share of shuffles", ""), Series: []chart.Series{
		{Colour: chart.SeriesColour(0, 2), Estimates: append(outline, at(high, 0))},
		{Colour: chart.SeriesColour(1, 2), Estimates: []chart.Estimate{at(observed, 0), at(observed, slices.Max(shares))}},
	}}
	panel.X.Cover(min(low, observed)-width, max(high, observed)+width)
	panel.Y.Cover(0, slices.Max(shares))
	return panel
}
