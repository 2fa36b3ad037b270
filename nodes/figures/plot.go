// Package figures holds the kind that draws results, and the default figure of each.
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
	return []*engine.Kind{engine.NewKind(engine.Spec{Name: "plot", Version: 4, Area: "figures", Methods: engine.NoMethods, CheckGraph: checkWiring, Doc: plotHelp}, (*plot).Run)}
}

const plotHelp = `Draws a result as an SVG figure.

Without a type it draws the default figure, as gyrus show does. For a table or an array, name the columns that go on x and y, that get a color and that get a panel. Rows that fall on the same place are
averaged, and the caption says so. Colours suit colour-blind readers; signed values diverge from zero, and
missing ones are grey. Errors are across subjects where the rows come from several; see across.

| type | Draws | Columns, with their defaults |
|---|---|---|
| line | means with error bands: evoked responses, spectra, training curves | x (an array's last axis), y, color |
| points | single values beside their mean and error, joined by subject | x, y, color, subject, tests |
| bars | means with errors | x, y, color, tests |
| scatter | every row, and a least-squares line | x, y, color |
| specification | the pipelines of a multiverse in the order of their scores, above the options that each has taken | y, choices |
| heatmap | a grid of colours, such as a time-frequency map | x and y (an array's last two axes), value |
| confusion | the port confusion of evaluate, summed, as shares of each label | none |
| scalp | a map of EEG or MEG; without positions, 10-05 sites are found by name | channel, value, sensors, times |
| cortex | lateral, medial and top views, with edges | vertex, channel or region; value, cortex, edges |
| traces | a signal's channels above each other, with events and bad marks | channels (about 64), from, to (10 s) |
| butterfly | all channels of an average, or of the mean of each label, with global field power | channels, from, to, panel |
| trials | epochs as an image with a row for each trial | channels (the root mean square of each type), from, to |
| components | a row for each independent component: map, course, spectrum and trials | patterns, channels (the first 8), from, to |`

type plot struct {
	Input    engine.Gathered[any]             `arg:"input"`
	Type     string                           `arg:"type,optional" choices:"line,points,bars,scatter,heatmap,confusion,scalp,cortex,specification,traces,butterfly,trials,components" doc:"What to draw; by default what suits the input."`
	X        string                           `arg:"x,optional" doc:"Column along the horizontal axis."`
	Y        []string                         `arg:"y,optional" doc:"Column along the vertical axis; by default the only one of numbers. Several columns get a colour each."`
	Value    string                           `arg:"value,optional" doc:"Column that a map shows as colour; by default the only one of numbers."`
	Color    string                           `arg:"color,optional" doc:"Column whose values get a colour each."`
	Panel    []string                         `arg:"panel,optional" doc:"Columns whose values get a panel each."`
	Subject  string                           `arg:"subject,optional" doc:"For points: column whose rows are joined by lines."`
	Choices  []string                         `arg:"choices,optional" doc:"For a specification curve: columns that tell the pipelines apart; by default the gathered dimensions other than subject, session, run and fold."`
	Error    string                           `arg:"error" default:"sem" doc:"Error bars and bands: \"sem\", \"sd\", \"ci\" (95 %) or \"none\" of the averaged rows, or a column that holds them, as summarize's sem."`
	Across   string                           `arg:"across,optional" doc:"Column whose values count once each in a mean and its error, after their own rows are averaged. By default subject, if there are several; \"rows\" counts every row."`
	Tests    engine.Gathered[*data.Table]     `arg:"tests,optional" doc:"For points and bars: tests between the values of x, or of each one. Those whose p_corrected is below 0.05 get stars."`
	Outline  engine.Gathered[*data.Array]     `arg:"outline,optional" doc:"For line, heatmap and scalp: the port p_values of cluster_test. Places where it is below 0.05 are marked."`
	Sensors  engine.Gathered[data.Sensed]     `arg:"sensors,optional" doc:"For a scalp map of a table: any result that has the channels' positions."`
	Cortex   engine.Gathered[data.Anatomical] `arg:"cortex,optional" doc:"For a cortex map: the surface to draw on."`
	Edges    engine.Gathered[*data.Table]     `arg:"edges,optional" doc:"For a cortex map: the port edges of connectivity."`
	Patterns engine.Gathered[*data.Array]     `arg:"patterns,optional" doc:"For components: the port patterns of the ica whose port sources is the input."`
	Channels []string                         `arg:"channels,optional" doc:"For traces, butterfly, trials and components: the channels, or numbers of components, to draw."`
	From     *float64                         `arg:"from" unit:"s" doc:"For the same types: start of the time axis."`
	To       *float64                         `arg:"to" unit:"s" doc:"For the same types: its end."`
	Times    []float64                        `arg:"times,optional" unit:"s" doc:"For scalp: times that get a map each, in a row."`
	Order    []string                         `arg:"order,optional" doc:"Values of x, color or panel that come first, in this order."`
	Limits   *[2]float64                      `arg:"limits" doc:"Range of the vertical axis, or of a map's colours, in the column's unit."`
	Guides   []float64                        `arg:"guides,optional" doc:"Values of y to mark with a dashed line, such as chance."`
	Log      bool                             `arg:"log" default:"false" doc:"Use a logarithmic vertical axis."`
	Shared   bool                             `arg:"shared" default:"true" doc:"Give all panels one range of y, or of colours."`
	PerRow   int                              `arg:"per_row" default:"0" min:"0" doc:"Panels in a row; 0 chooses."`
	Title    string                           `arg:"title,optional" doc:"Heading of the figure."`
	Note     string                           `arg:"caption,optional" doc:"Text that leads the caption."`
	Rename   map[string]string                `arg:"rename,optional" doc:"What to print for the names of columns and their values, as in { erd = \"ERD/ERS\" }."`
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
		{"log", "line points scatter butterfly", p.Log},
		{"across", "line points bars", p.Across != ""},
		{"times", "scalp", len(p.Times) > 0},
		{"channels", ofSeries, len(p.Channels) > 0},
		{"from", ofSeries, p.From != nil},
		{"to", ofSeries, p.To != nil},
		{"panel", "line points bars scatter heatmap confusion scalp cortex specification butterfly", len(p.Panel) > 0},
		{"limits", "line points bars scatter heatmap confusion scalp cortex specification butterfly trials", p.Limits != nil},
	} {
		if types := strings.Fields(use.types); use.set && p.Type == "" {
			errs = append(errs, engine.BadArg(use.arg, "%s needs a type of plot", use.arg).Fix("Set type to one of %s.", engine.QuoteAll(types)))
		} else if use.set && !slices.Contains(types, p.Type) {
			errs = append(errs, engine.BadArg(use.arg, "a plot of the type %q has no use for %s", p.Type, use.arg).Fix("It belongs to %s.", engine.QuoteAll(types)))
		}
	}
	if l := p.Limits; l != nil && (l[0] >= l[1] || p.Log && l[0] <= 0) {
		errs = append(errs, engine.BadArg("limits", "%g to %g is no range", l[0], l[1]).Fix("Write the lower limit first; a logarithmic axis starts above 0."))
	}
	if p.From != nil && p.To != nil && *p.From >= *p.To {
		errs = append(errs, engine.BadArg("to", "%g to %g s is no stretch of time", *p.From, *p.To).Fix("Make to larger than from."))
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
func (p *plot) Memory(inputBytes int64) int64 {
	if p.drawsSeries() || len(p.Times) > 0 {
		return 2 * inputBytes
	}
	return 40 * inputBytes
}

// drawing is a figure in the making.
type drawing struct {
	*plot
	chart.Figure
	env    *engine.Env
	table  *data.Table
	panels [][]int
	// marks holds, for each row, whether it is outlined. It may be nil.
	marks []bool
	// remarks follow the names of components.
	remarks map[string]string
}

func (p *plot) Run(_ context.Context, env *engine.Env) (*data.Figure, error) {
	if err := p.checkInputs(); err != nil {
		return nil, err
	}
	if p.Type == "" {
		return p.drawDefault(env)
	}
	own := *p // times adds panels
	d := own.newDrawing(env)
	draw := d.tabulate
	if p.drawsSeries() {
		draw = map[string]func() error{"traces": d.traces, "butterfly": d.butterfly, "trials": d.trials, "components": d.components}[p.Type]
	}
	if err := draw(); err != nil {
		return nil, err
	}
	return d.finish(), nil
}

func (p *plot) newDrawing(env *engine.Env) *drawing {
	return &drawing{plot: p, Figure: chart.Figure{Title: p.Title, Caption: p.Note, Columns: p.PerRow}, env: env, table: &data.Table{}}
}

func (d *drawing) finish() *data.Figure {
	// A figure travels without its report, so it carries these itself.
	if d.env.Flagged(data.FalseCount) {
		d.say("Leaky: a test counts rows that are not independent.")
	} else if d.env.Flagged(engine.Leaky) {
		d.say("Leaky: test trials were seen.")
	}
	if d.env.Flagged(data.Simulated) {
		d.say("Simulated data.")
	}
	return &data.Figure{SVG: d.SVG()}
}

// tabulate draws the types that read their input as a table.
func (d *drawing) tabulate() (err error) {
	if len(d.Times) > 0 {
		if err := d.keepTimes(); err != nil {
			return err
		}
	}
	for _, member := range d.Input {
		d.table.Append(member.Coords, member.Value.(data.Tabular).Table())
	}
	d.nameBadChannels()
	if d.table.Len() == 0 {
		return engine.BadArg("input", "the table has no rows").Fix("Check the steps above this one.")
	}
	if shaped, ok := d.Input[0].Value.(data.Shaped); ok && d.Type != "scalp" && !slices.Contains(d.Panel, "channel") {
		if channels := shaped.Outline().Channels; slices.ContainsFunc(channels, func(c data.Channel) bool { return c.Unit != channels[0].Unit }) {
			d.env.Warn("channels with different units share one scale; `pick` one type of them")
		}
	}
	if d.marks, err = d.outlined(); err != nil {
		return err
	} else if err := d.findPanels(); err != nil {
		return err
	}
	return map[string]func() error{
		"line": d.curves, "scatter": d.curves, "points": d.groups, "bars": d.groups,
		"heatmap": d.heatmap, "confusion": d.confusion, "scalp": d.scalp, "cortex": d.cortex, "specification": d.specification,
	}[d.Type]()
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
