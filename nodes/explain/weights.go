package explain

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

func weightsKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "weights", Version: 3, Area: area, Methods: weightsMethods, Doc: weightsHelp}, (*weights).Run)
}

const weightsHelp = `Sums up the weights of linear classifiers, for each sensor, vertex or region.

In each model, the sizes of a class's weights are divided by the largest. Those of lda, and of logistic with two
classes, are taken relative to the mean of all classes. The columns are label, channel (or region), weight (the
mean over its features, and over the gathered models), share (of the class's summed weights), and selected (the
share of models in which any of its weights is not zero). A region's weight is the mean over all its vertices,
where those outside the model count as zero. A weight shows what a classifier uses, which may be a place where
it measures noise to cancel it.`

const weightsMethods = `The sizes of the classifiers' weights were divided by the largest of their class, and averaged.`

type weights struct {
	Input  engine.Gathered[*data.Model]     `arg:"input" doc:"Models of lda, logistic or sparse_logistic."`
	Cortex engine.Gathered[data.Anatomical] `arg:"cortex,optional" doc:"For models of vertices: gives a row to each region of this cortex instead."`
}

// places says where each channel of a model counts.
type places struct {
	column string
	names  []string
	// sizes counts the channels of each place.
	sizes []float64
	of    map[string]int
}

func (w *weights) places() (*places, error) {
	p := &places{column: "channel", of: map[string]int{}}
	var channels []string
	for _, member := range w.Input {
		model := member.Value
		if _, ok := model.Classifier.(data.Linear); !ok {
			return nil, engine.BadArg("input", "a model of %s has no weights for its features", model.Method).Fix("Use saliency or occlusion.")
		} else if model.Axes[0].Name != "channel" {
			return nil, engine.BadArg("input", "the model takes %s, which has no channels", data.DescribeAxes(model.Axes)).Fix("Use saliency.")
		} else if !slices.Equal(model.Classes, w.Input[0].Value.Classes) {
			return nil, engine.BadArg("input", "the models have different classes").Fix("Gather only models of the same labels.")
		}
		for _, name := range model.Axes[0].Labels {
			if _, seen := p.of[name]; !seen {
				p.of[name], channels = len(channels), append(channels, name)
			}
		}
	}
	if len(w.Cortex) == 0 {
		p.names, p.sizes = channels, slices.Repeat([]float64{1}, len(channels))
		return p, nil
	}
	cortex := w.Cortex[0].Value.Anatomy()
	for _, member := range w.Cortex {
		if other := member.Value.Anatomy(); !slices.Equal(other.Regions, cortex.Regions) || !slices.Equal(other.Region, cortex.Region) || !slices.Equal(other.Numbers, cortex.Numbers) {
			return nil, engine.BadArg("cortex", "the cortices of %s and %s differ in their vertices or regions", w.Cortex[0].Coords, member.Coords).
				Fix("Gather only models of one cortex, and average the regions' weights with summarize.")
		}
	}
	if p.column, p.names = "region", cortex.Regions; len(p.names) == 0 {
		return nil, engine.BadArg("cortex", "the cortex has no regions").Fix("Give it labels.")
	}
	for _, members := range cortex.Members() {
		p.sizes = append(p.sizes, float64(len(members)))
	}
	vertices, err := cortex.FindVertices("cortex", channels)
	for i, vertex := range vertices {
		p.of[channels[i]] = cortex.Region[vertex]
	}
	return p, err
}

// classWeights takes out what all classes have in common, which changes no
// probability. Shrunk LDA keeps the features' grand mean there, and logistic
// regression holds the first of two classes at zero. Other penalised models
// keep their weights, whose zeros tell what they selected.
func classWeights(model *data.Model) [][]float64 {
	rows := model.Classifier.(data.Linear).Weights()
	if arbitrary := model.Method == "lda" || model.Method == "logistic" && len(rows) == 2; !arbitrary {
		return rows
	}
	mean, centred := make([]float64, len(rows[0])), make([][]float64, len(rows))
	for _, row := range rows {
		floats.AddScaled(mean, 1/float64(len(rows)), row)
	}
	for class, row := range rows {
		centred[class] = floats.SubTo(make([]float64, len(row)), row, mean)
	}
	return centred
}

// modelsAt counts the models that each place is averaged over. A sensor that a
// model lacks was bad there, whereas a vertex was outside its area.
func (w *weights) modelsAt(p *places) []float64 {
	counts := make([]float64, len(p.names))
	for _, member := range w.Input {
		model := member.Value
		ofSensors := p.column == "channel" && len(model.Channels) > 0 && model.Channels[0].Type != "source"
		for place, name := range p.names {
			if !ofSensors || slices.Contains(model.Axes[0].Labels, name) {
				counts[place]++
			}
		}
	}
	return counts
}

func (w *weights) Run(context.Context, *engine.Env) (*data.Table, error) {
	p, err := w.places()
	if err != nil {
		return nil, err
	}
	classes, models := w.Input[0].Value.Classes, w.modelsAt(p)
	sums, selected := make([]float64, len(classes)*len(p.names)), make([]float64, len(classes)*len(p.names))
	for _, member := range w.Input {
		channels := member.Value.Axes[0].Labels
		for class, row := range classWeights(member.Value) {
			own, each, largest := make([]float64, len(p.names)), len(row)/len(channels), floats.Norm(row, math.Inf(1))
			for i, name := range channels {
				if place := p.of[name]; place >= 0 && largest > 0 {
					own[place] += floats.Norm(row[i*each:][:each], 1) / (largest * float64(each))
				}
			}
			for place, weight := range own {
				if sums[class*len(own)+place] += weight; weight > 0 {
					selected[class*len(own)+place]++
				}
			}
		}
	}
	table := data.NewTable(data.TextColumn("label"), data.TextColumn(p.column), data.NumberColumn("weight", ""), data.NumberColumn("share", ""), data.NumberColumn("selected", ""))
	for class, label := range classes {
		own := sums[class*len(p.names):][:len(p.names)]
		total := max(floats.Sum(own), math.SmallestNonzeroFloat64)
		for place, name := range p.names {
			table.AddRow(label, name, own[place]/(p.sizes[place]*models[place]), own[place]/total, selected[class*len(own)+place]/models[place])
		}
	}
	return table, nil
}
