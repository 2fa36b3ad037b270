package report

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/figures"
	"github.com/gyrus/gyrus/nodes/internal/drawing/chart"
)

const (
	mostSpectra = 60
	mostFits    = 12
	// The stop band of a filter would otherwise take most of the axis.
	spectralRange = 1e-8
)

func (q *quality) addPicture(name, svg string, budget *int64) bool {
	if int64(len(svg)) > *budget {
		return false
	}
	*budget -= int64(len(svg))
	q.Pictures = append(q.Pictures, picture{link: link{Name: name}, Source: dataURL("image/svg+xml", []byte(svg))})
	return true
}

// drawSpectra gives each type of sensor a row, with the outliers on top of the others.
func (q *quality) drawSpectra(r route, budget *int64) {
	rows, more := shorten(q.Rows, mostSpectra)
	figure := chart.Figure{Columns: 2, Caption: "A line for each recording; orange ones stand out in the table."}
	if more > 0 {
		figure.Caption += fmt.Sprintf(" The first %d of %d.", len(rows), len(q.Rows))
	}
	panels := map[string]*[2]chart.Curves{}
	for _, row := range slices.Backward(rows) {
		series := chart.Series{Colour: chart.SeriesColour(min(1, len(row.Remarks)), 2), Width: 0.8}
		for stage, spectra := range [][]spectrum{row.before, row.after} {
			for _, s := range spectra {
				if panels[s.Type] == nil {
					empty := chart.Curves{X: chart.NewAxis("Frequency", "Hz"), Y: chart.NewAxis("Power density", "("+cmp.Or(s.Unit, "unit")+")²/Hz")}
					empty.Y.Log = true
					panels[s.Type] = &[2]chart.Curves{empty, empty}
				}
				pair := panels[s.Type]
				series.Estimates = make([]chart.Estimate, len(s.Amplitudes))
				for k, amplitude := range s.Amplitudes {
					series.Estimates[k] = chart.Estimate{X: float64(k+1) * s.Step, Y: float64(amplitude) * float64(amplitude), Error: math.NaN()}
					pair[0].X.Cover(0, series.Estimates[k].X)
					pair[0].Y.Cover(series.Estimates[k].Y)
				}
				pair[stage].Series = append(pair[stage].Series, series)
			}
		}
	}
	for _, sensor := range slices.Sorted(maps.Keys(panels)) {
		pair := panels[sensor]
		pair[0].Y.Low = max(pair[0].Y.Low, pair[0].Y.High*spectralRange)
		pair[1].X, pair[1].Y = pair[0].X, pair[0].Y
		figure.Cells = append(figure.Cells, chart.Cell{Title: strings.ToUpper(sensor) + ", before cleaning", Panel: &pair[0]})
		if r.cleaned != r.nodes[0] {
			figure.Cells = append(figure.Cells, chart.Cell{Title: strings.ToUpper(sensor) + ", after " + r.cleaned.Name, Panel: &pair[1]})
		}
	}
	if len(figure.Cells) > 0 {
		q.addPicture("Spectra: the median over a sample of the good channels", figure.SVG(), budget)
	}
}

func (q *quality) drawComponents(budget *int64) {
	seen, drawn := map[*summary]bool{}, 0
	for _, row := range q.Rows {
		for _, fit := range row.fits {
			if fit.Patterns == nil || seen[fit] {
				continue
			}
			if seen[fit] = true; drawn < mostFits {
				figure, err := figures.Default(context.Background(), engine.Gathered[any]{{Value: fit.Patterns}}, nil, nil)
				if err == nil && q.addPicture("Dropped from "+row.Name, figure.SVG, budget) {
					drawn++
				}
			}
		}
	}
	q.MoreMaps = len(seen) - drawn
}
