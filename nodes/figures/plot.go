// Package figures holds the kind that draws tables and arrays.
package figures

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/drawing/chart"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// Kinds lists the package's kinds.
func Kinds() []*engine.Kind {
	return []*engine.Kind{engine.NewKind(engine.Spec{Name: "plot", Version: 4, Area: "figures", Methods: engine.NoMethods, Doc: plotHelp}, (*plot).Run)}
}

const plotHelp = `Draws a tidy table or an array as an SVG figure.

Name the columns that go on x and y, that get a color and that get a panel. Rows that fall on the same place are
averaged, and the caption says so. Colours suit colour-blind readers; signed values diverge from zero, and
missing ones are grey.

| type | Draws | Columns, with their defaults |
|---|---|---|
| line | means with error bands: evoked responses, spectra, training curves | x (an array's last axis), y, color |
| points | single values beside their mean and error, joined by subject | x, y, color, subject, tests |
| bars | means with errors | x, y, color, tests |
| scatter | every row, and a least-squares line | x, y, color |
| specification | the pipelines of a multiverse in the order of their scores, above the options that each has taken | y, choices |
| heatmap | a grid of colours, such as a time-frequency map | x and y (an array's last two axes), value |
| confusion | the port confusion of evaluate, summed, as shares of each label | none |
| scalp | a map of EEG or MEG; without positions, 10-05 sites are found by name | channel, value, sensors |
| cortex | lateral, medial and top views, with edges | vertex, channel or region; value, cortex, edges |`

type plot struct {
	Input   engine.Gathered[data.Tabular]    `arg:"input"`
	Type    string                           `arg:"type" choices:"line,points,bars,scatter,heatmap,confusion,scalp,cortex,specification" doc:"What to draw."`
	X       string                           `arg:"x,optional" doc:"Column along the horizontal axis."`
	Y       []string                         `arg:"y,optional" doc:"Column along the vertical axis; by default the only one of numbers. Several columns get a colour each."`
	Value   string                           `arg:"value,optional" doc:"Column that a map shows as colour; by default the only one of numbers."`
	Color   string                           `arg:"color,optional" doc:"Column whose values get a colour each."`
	Panel   []string                         `arg:"panel,optional" doc:"Columns whose values get a panel each."`
	Subject string                           `arg:"subject,optional" doc:"For points: column whose rows are joined by lines."`
	Choices []string                         `arg:"choices,optional" doc:"For a specification curve: columns that tell the pipelines apart; by default the gathered dimensions other than subject, session, run and fold."`
	Error   string                           `arg:"error" default:"sem" doc:"Error bars and bands: \"sem\", \"sd\", \"ci\" (95 %) or \"none\" of the averaged rows, or a column that holds them, as summarize's sem."`
	Tests   engine.Gathered[*data.Table]     `arg:"tests,optional" doc:"For points and bars: tests between the values of x, or of each one. Those whose p_corrected is below 0.05 get stars."`
	Outline engine.Gathered[*data.Array]     `arg:"outline,optional" doc:"For line, heatmap and scalp: the port p_values of cluster_test. Places where it is below 0.05 are marked."`
	Sensors engine.Gathered[data.Sensed]     `arg:"sensors,optional" doc:"For a scalp map of a table: any result that has the channels' positions."`
	Cortex  engine.Gathered[data.Anatomical] `arg:"cortex,optional" doc:"For a cortex map: the surface to draw on."`
	Edges   engine.Gathered[*data.Table]     `arg:"edges,optional" doc:"For a cortex map: the port edges of connectivity."`
	Order   []string                         `arg:"order,optional" doc:"Values of x, color or panel that come first, in this order."`
	Limits  *[2]float64                      `arg:"limits" doc:"Range of the vertical axis, or of a map's colours, in the column's unit."`
	Guides  []float64                        `arg:"guides,optional" doc:"Values of y to mark with a dashed line, such as chance."`
	Log     bool                             `arg:"log" default:"false" doc:"Use a logarithmic vertical axis."`
	Shared  bool                             `arg:"shared" default:"true" doc:"Give all panels one range of y, or of colours."`
	PerRow  int                              `arg:"per_row" default:"0" min:"0" doc:"Panels in a row; 0 chooses."`
	Title   string                           `arg:"title,optional" doc:"Heading of the figure."`
	Note    string                           `arg:"caption,optional" doc:"Text that leads the caption."`
	Rename  map[string]string                `arg:"rename,optional" doc:"What to print for the names of columns and their values, as in { erd = \"ERD/ERS\" }."`
}

// More of these could not be read.
const (
	mostPanels = 400
	mostSeries = 400
	mostSlots  = 2000
)

func (p *plot) Check() error {
	var errs []error
	for _, use := range []struct {
		arg, types string
		set        bool
	}{
		{"x", "line points bars scatter heatmap", p.X != ""},
		{"choices", "specification", len(p.Choices) > 0},
		{"y", "line points bars scatter heatmap specification", len(p.Y) > 0},
		{"value", "heatmap scalp cortex", p.Value != ""},
		{"color", "line points bars scatter", p.Color != ""},
		{"subject", "points", p.Subject != ""},
		{"guides", "line points bars scatter specification", len(p.Guides) > 0},
		{"log", "line points scatter", p.Log},
	} {
		if types := strings.Fields(use.types); use.set && !slices.Contains(types, p.Type) {
			errs = append(errs, engine.BadArg(use.arg, "a plot of the type %q has no use for %s", p.Type, use.arg).Fix("It belongs to %s.", engine.QuoteAll(types)))
		}
	}
	if l := p.Limits; l != nil && (l[0] >= l[1] || p.Log && l[0] <= 0) {
		errs = append(errs, engine.BadArg("limits", "%g to %g is no range", l[0], l[1]).Fix("Write the lower limit first; a logarithmic axis starts above 0."))
	}
	if p.Type == "heatmap" && len(p.Y) > 1 {
		errs = append(errs, engine.BadArg("y", "a heat map has one column along y").Fix("Move the others to panel."))
	}
	if p.Type == "specification" && len(p.Y) > 1 {
		errs = append(errs, engine.BadArg("y", "a specification curve has one column of scores").Fix("Draw another figure for the others."))
	}
	return errors.Join(errs...)
}

// Memory allows for an array's growing into a table with a column for each axis.
func (p *plot) Memory(inputBytes int64) int64 { return 40 * inputBytes }

// drawing is a figure in the making.
type drawing struct {
	*plot
	chart.Figure
	env    *engine.Env
	table  *data.Table
	panels [][]int
	// marks holds, for each row, whether it is outlined. It may be nil.
	marks []bool
}

func (p *plot) Run(_ context.Context, env *engine.Env) (*data.Figure, error) {
	d := &drawing{plot: p, Figure: chart.Figure{Title: p.Title, Caption: p.Note, Columns: p.PerRow}, env: env, table: &data.Table{}}
	for _, member := range p.Input {
		d.table.Append(member.Coords, member.Value.Table())
	}
	d.nameBadChannels()
	if d.table.Len() == 0 {
		return nil, engine.BadArg("input", "the table has no rows").Fix("Check the steps above this one.")
	}
	if len(p.Tests) > 0 && p.Type != "points" && p.Type != "bars" {
		return nil, engine.BadArg("tests", "a plot of the type %q has no use for tests", p.Type).Fix(`They belong to "points" and "bars".`)
	}
	if len(p.Cortex)+len(p.Edges) > 0 && p.Type != "cortex" {
		return nil, engine.BadArg("type", "a plot of the type %q has no use for cortex and edges", p.Type).Fix(`They belong to "cortex".`)
	}
	if shaped, ok := p.Input[0].Value.(data.Shaped); ok && p.Type != "scalp" && !slices.Contains(p.Panel, "channel") {
		if channels := shaped.Outline().Channels; slices.ContainsFunc(channels, func(c data.Channel) bool { return c.Unit != channels[0].Unit }) {
			env.Warn("channels with different units share one scale; `pick` one type of them")
		}
	}
	if len(p.Outline) > 0 && p.Type != "line" && p.Type != "heatmap" && p.Type != "scalp" {
		return nil, engine.BadArg("outline", "a plot of the type %q has no use for outline", p.Type).Fix(`It belongs to "line", "heatmap" and "scalp".`)
	}
	var err error
	if d.marks, err = d.outlined(); err != nil {
		return nil, err
	}
	draw := map[string]func() error{
		"line": d.curves, "scatter": d.curves, "points": d.groups, "bars": d.groups,
		"heatmap": d.heatmap, "confusion": d.confusion, "scalp": d.scalp, "cortex": d.cortex, "specification": d.specification,
	}[p.Type]
	if err := d.findPanels(); err != nil {
		return nil, err
	} else if err := draw(); err != nil {
		return nil, err
	}
	// A figure travels without its report, so it carries these itself.
	if env.Flagged(engine.Leaky) {
		d.say("Leaky: test trials were seen.")
	}
	if env.Flagged(data.Simulated) {
		d.say("Simulated data.")
	}
	return &data.Figure{SVG: d.SVG()}, nil
}

// nameBadChannels tells the reader of the values that the table lacks.
func (d *drawing) nameBadChannels() {
	var names []string
	for _, member := range d.Input {
		if sensed, ok := member.Value.(data.Sensed); ok {
			for _, channel := range sensed.Sensors().Channels {
				if channel.Bad && !slices.Contains(names, channel.Name) {
					names = append(names, channel.Name)
				}
			}
		}
	}
	if len(names) > 0 {
		d.say("Left out where marked bad: " + recording.Some(names) + ".")
	}
}

func (d *drawing) say(sentence string) {
	if !strings.Contains(d.Caption, sentence) {
		d.Caption = strings.TrimSpace(d.Caption + " " + sentence)
	}
}

func (d *drawing) findPanels() (err error) {
	if d.panels, err = d.table.Groups("panel", d.Panel); len(d.panels) > mostPanels {
		return engine.BadArg("panel", "that makes %d panels", len(d.panels)).Fix("Keep at most %d with `rows`, or gather fewer dimensions to get several figures.", mostPanels)
	}
	slices.SortStableFunc(d.panels, func(a, b []int) int {
		return slices.CompareFunc(d.table.Place(a[0], d.Panel), d.table.Place(b[0], d.Panel), func(x, y engine.Coord) int { return d.rank(x.Value) - d.rank(y.Value) })
	})
	return err
}

// rank puts the values in Order first.
func (d *drawing) rank(value string) int {
	if at := slices.Index(d.Order, value); at >= 0 {
		return at
	}
	return len(d.Order)
}

func (d *drawing) panelTitle(rows []int) string {
	var parts []string
	for _, coord := range d.table.Place(rows[0], d.Panel) {
		parts = append(parts, d.valueLabel(d.table.Column(coord.Name), coord.Value))
	}
	return strings.Join(parts, ", ")
}
