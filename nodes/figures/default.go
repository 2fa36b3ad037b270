package figures

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/drawing/chart"
	"github.com/gyrus/gyrus/nodes/internal/drawing/picture"
)

// Default draws the figure that suits a result, or several tables together. The
// flags are those of its instance. Ports holds other results of its node, by name:
// with an ica's sources, patterns and components, it draws the components' sheets.
func Default(ctx context.Context, members engine.Gathered[any], ports map[string]any, flags []string) (*data.Figure, error) {
	p, env := &plot{Input: members, Error: "sem", Shared: true}, engine.NewEnv(ctx, runtime.GOMAXPROCS(0), flags...)
	patterns, _ := ports["patterns"].(*data.Array)
	table, _ := ports["components"].(*data.Table)
	if patterns == nil || table == nil || table.Column("dropped") == nil || !is[data.Series](ports["sources"]) {
		return p.Run(ctx, env)
	}
	p.Input, p.Patterns = engine.Gathered[any]{{Value: ports["sources"]}}, engine.Gathered[*data.Array]{{Value: patterns}}
	d := p.newDrawing(env)
	d.remarks = map[string]string{}
	for i, dropped := range table.Column("dropped").Numbers {
		if name := table.Columns[0].Cell(i); (dropped != 0 || i < usualComponents) && len(p.Channels) < mostSheets {
			if p.Channels = append(p.Channels, name); dropped != 0 {
				d.remarks[name] = " (dropped)"
			}
		}
	}
	if err := d.components(); err != nil {
		return nil, err
	}
	return d.finish(), nil
}

// drawDefault falls back on words, so that every result has a figure.
func (p *plot) drawDefault(env *engine.Env) (*data.Figure, error) {
	switch value := p.Input[0].Value.(type) {
	case *data.Figure:
		return value, nil
	case *data.Epochs:
		if data.AreImages(value.Axes) {
			return imageGrid(p.Title, value), nil
		}
	case *data.Array:
		if len(p.Input) == 1 && len(value.Axes) == 2 && value.Axes[0].Name == "component" && value.Axes[1].Name == "channel" && len(value.Data) > 0 {
			d := p.newDrawing(env)
			if _, err := d.layouts(value.Names()); err == nil {
				d.patterns(value)
				return d.finish(), nil
			}
		}
	case data.Anatomical:
		d := p.newDrawing(env)
		d.onCortex(value)
		return d.finish(), nil
	}
	own := *p
	own.Input = slices.Clone(p.Input)
	own.choose()
	var err error
	var figure *data.Figure
	// What was chosen by the look of the input may not fit it, as a map of channels without positions.
	if own.Type != "" {
		if figure, err = own.Run(context.Background(), env); err != nil && own.Type == "scalp" {
			own.Type, own.X = "bars", "channel"
			figure, err = own.Run(context.Background(), env)
		}
	}
	if figure != nil {
		return figure, nil
	}
	d := p.newDrawing(env)
	d.Cells = []chart.Cell{{Panel: chart.Lines(Summary(p.Input[0].Value))}}
	if err != nil {
		d.say("Not drawn: " + engine.Errors(err)[0].Message + ".")
	}
	return d.finish(), nil
}

// choose sets the type and what it needs, or leaves it empty. It may replace the inputs.
func (p *plot) choose() {
	for i, member := range p.Input {
		switch value := member.Value.(type) {
		case *data.Predictions:
			p.Input[i].Value = overviewOf(value.PerTrial())
		case *data.Covariance:
			p.Input[i].Value = correlationsOf(value)
		case *data.Model:
			if linear, ok := value.Classifier.(data.Linear); ok && len(linear.Weights()) == len(value.Classes) && len(linear.Weights()[0]) == data.Size(value.Axes) {
				weights := &data.Array{Info: value.Info, Axes: append([]data.Axis{{Name: "label", Labels: value.Classes}}, value.Axes...), Quantity: "weight", Unit: "a.u."}
				for _, weight := range slices.Concat(linear.Weights()...) {
					weights.Data = append(weights.Data, float32(weight))
				}
				p.Input[i].Value = weights
			}
		}
	}
	switch p.Input[0].Value.(type) {
	case *data.Signal:
		p.Type = "traces"
	case data.Shaped:
		p.chooseForArrays()
	case data.Tabular:
		p.chooseForTables()
	}
}

// mostDefaultPanels keeps a default figure on a page or two. Other axes are averaged away.
const mostDefaultPanels = 24

func (p *plot) chooseForArrays() {
	if is[*data.Epochs](p.Input[0].Value) {
		p.remark("Mean of the trials of each label.")
	}
	for i, member := range p.Input {
		p.Input[i].Value = meanOfLabels(member.Value)
	}
	first := p.Input[0].Value.(*data.Array)
	axes, drawn := first.Axes, 1
	if len(first.Data) == 0 || len(axes) == 0 {
		return
	}
	last, inner := axes[len(axes)-1], []string(nil)
	switch {
	case hasCurves(axes) && len(first.Channels) == axes[len(axes)-2].Len():
		p.Type, drawn = "butterfly", 2
		p.Log = last.Name == "frequency" && !slices.ContainsFunc(first.Data, func(v float32) bool { return v < 0 })
	case last.Name == "channel" && len(first.Channels) > 0:
		p.Type = "scalp"
	case len(axes) > 1 && axes[len(axes)-2].Name == "channel" && last.Name == "band" && len(first.Channels) > 0:
		p.Type, p.Shared, inner, drawn = "scalp", false, []string{last.Name}, 2
	case len(axes) > 1 && (axes[len(axes)-2].Len() > mostNamedChannels || axes[len(axes)-2].Values != nil || last.Name == "other"):
		p.Type, drawn = "heatmap", 2
	default:
		if p.Type, p.X = "bars", last.Name; last.Values != nil || last.Len() > mostTraces {
			p.Type = "line"
		}
		if len(axes) > 1 {
			p.Color, drawn = axes[len(axes)-2].Name, 2
		}
	}
	panels := 1
	for _, axis := range axes[:len(axes)-drawn] {
		if panels*axis.Len() <= mostDefaultPanels || p.Type == "scalp" && panels*axis.Len() <= mostTraces {
			if panels *= axis.Len(); axis.Len() > 1 {
				p.Panel = append(p.Panel, axis.Name)
			}
			continue
		}
		for i, member := range p.Input {
			var over string
			p.Input[i].Value, over = meanAlong(member.Value.(*data.Array), axis.Name)
			p.remark("Mean over " + over + ".")
		}
	}
	p.Panel = append(p.Panel, inner...)
}

func (p *plot) remark(sentence string) {
	if !strings.Contains(p.Note, sentence) {
		p.Note = strings.TrimSpace(p.Note + " " + sentence)
	}
}

// meanAlong removes an axis. Of channels it takes the good ones of the first type, which share a unit.
func meanAlong(array *data.Array, name string) (mean *data.Array, over string) {
	at := slices.IndexFunc(array.Axes, func(a data.Axis) bool { return a.Name == name })
	if at < 0 {
		return array, name
	}
	length, inner, mean := array.Axes[at].Len(), data.Size(array.Axes[at+1:]), array.Outline()
	mean.Axes, over = slices.Delete(slices.Clone(array.Axes), at, at+1), fmt.Sprintf("%s (%d)", name, length)
	left := make([]bool, length)
	if groups := groupSensors(&array.Info, array.Where(data.IsGood)); name == "channel" && len(groups) > 0 {
		for i := range left {
			left[i] = !slices.Contains(groups[0].channels, i)
		}
		mean.Info, mean.Unit, over = data.Info{}, cmp.Or(array.Unit, groups[0].unit), fmt.Sprintf("%d channels (%s)", len(groups[0].channels), groups[0].name)
	}
	means := make([]running, len(array.Data)/length)
	for i, value := range array.Data {
		if !left[i/inner%length] {
			means[i/inner/length*inner+i%inner].add(float64(value))
		}
	}
	mean.Data = meansOf(means)
	return mean, over
}

// telling lists, best first, the columns that the tables of kinds are about.
var telling = []string{"accuracy", "loss", "free_energy", "recall", "mean", "statistic", "variance", "r", "value", "amplitude", "score"}

func (p *plot) chooseForTables() {
	table := &data.Table{}
	for _, member := range p.Input {
		table.Append(member.Coords, member.Value.(data.Tabular).Table())
	}
	has := func(name string) bool { return table.Column(name) != nil }
	if has("label") && has("predicted") && has("trials") {
		p.Type = "confusion"
		return
	}
	var numbers, groups []string
	for _, column := range table.Columns {
		if levels, _ := column.Levels(); column.Type == data.Number && slices.ContainsFunc(column.Numbers, func(v float64) bool { return !math.IsNaN(v) }) {
			numbers = append(numbers, column.Name)
		} else if column.Type == data.Text && len(levels) > 1 && len(levels) <= mostTraces {
			groups = append(groups, column.Name)
		}
	}
	if len(numbers) == 0 {
		return
	}
	y := numbers[len(numbers)-1]
	if at := slices.IndexFunc(telling, func(name string) bool { return slices.Contains(numbers, name) }); at >= 0 {
		y = telling[at]
	}
	along := slices.IndexFunc(numbers, func(name string) bool {
		return name != y && slices.Contains([]string{"time", "frequency", "epoch", "iteration", "scale", "onset"}, name)
	})
	if len(groups) > 1 {
		groups = slices.DeleteFunc(groups, func(name string) bool { return name == "subject" })
	}
	switch p.Y = []string{y}; {
	case along >= 0:
		p.Type, p.X = "line", numbers[along]
	case len(groups) > 0:
		p.Type, p.X, groups = "points", groups[0], groups[1:]
	default:
		rows := data.Column{Name: "row", Text: data.CountAxis("", table.Len()).Labels}
		table.Columns = append(table.Columns, rows)
		p.Input, p.Type, p.X = engine.Gathered[any]{{Value: table}}, "points", rows.Name
		if table.Len() > mostTraces {
			p.Type = "line"
		}
	}
	if len(groups) > 0 {
		if levels, _ := table.Column(groups[0]).Levels(); len(levels) <= mostNamedChannels {
			p.Color = groups[0]
		}
	}
	if chance := table.Column("chance"); y == "accuracy" && chance != nil && chance.Type == data.Number {
		p.Guides = []float64{quantile(0.5, chance.Numbers)}
		p.remark("Dashed: chance.")
	}
}

// overviewOf gives a regression's predictions, the accuracy at each position, or else a confusion table.
func overviewOf(predictions *data.Predictions) data.Tabular {
	if predictions.Target != "" {
		axes := append([]data.Axis{data.CountAxis("trial", len(predictions.Trials))}, predictions.Positions...)
		array := &data.Array{Axes: axes, Quantity: "predicted " + predictions.Target}
		for _, value := range slices.Concat(predictions.Probabilities...) {
			array.Data = append(array.Data, float32(value))
		}
		return array
	} else if len(predictions.Positions) > 0 {
		correct := make([]running, data.Size(predictions.Positions))
		for i, trial := range predictions.Trials {
			for at, row := range slices.Collect(slices.Chunk(predictions.Probabilities[i], len(predictions.Classes))) {
				correct[at].add(map[bool]float64{true: 1}[predictions.Classes[floats.MaxIdx(row)] == trial.Label])
			}
		}
		return &data.Array{Axes: predictions.Positions, Quantity: "accuracy", Data: meansOf(correct)}
	}
	table := data.NewTable(data.TextColumn("label"), data.TextColumn("predicted"), data.NumberColumn("trials", ""))
	for i, trial := range predictions.Trials {
		best := floats.MaxIdx(predictions.Probabilities[i])
		for class, name := range predictions.Classes {
			table.AddRow(trial.Label, name, map[bool]int{true: 1}[class == best])
		}
	}
	return table
}

// correlationsOf puts sensors of all types on one scale.
func correlationsOf(c *data.Covariance) *data.Array {
	n, other := len(c.Channels), data.ChannelAxis(c.Channels)
	other.Name = "other"
	array := &data.Array{Axes: []data.Axis{data.ChannelAxis(c.Channels), other}, Quantity: "correlation"}
	for i, value := range c.Values {
		array.Data = append(array.Data, float32(value/math.Sqrt(c.Values[i/n*(n+1)]*c.Values[i%n*(n+1)])))
	}
	return array
}

func imageGrid(title string, images *data.Epochs) *data.Figure {
	const perRow = 10
	classes, labels := images.Classes()
	classes = classes[:min(len(classes), mostDefaultPanels)]
	rows := make([][][]float32, len(classes))
	for i, label := range labels {
		if label < len(rows) && len(rows[label]) < perRow {
			rows[label] = append(rows[label], images.At(i, nil))
		}
	}
	return &data.Figure{SVG: picture.Grid(cmp.Or(title, "The first images of each label"), classes, rows, images.Axes[1].Len())}
}
