package trials

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

func cropKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "crop", Version: 2, Area: area, Methods: cropMethods, Doc: cropHelp}, (*crop).Run)
}

const cropHelp = `Shortens trials, or turns each into many crops.

With from and to alone, it keeps that stretch. With window it slides one along the stretch, and with bins it
takes the mean of every choice of that many time points, which removes the time axis. Crops copy no samples and
remember their trial: a split keeps them together, and their predictions are averaged.`

const cropMethods = `
{{- if or .window .bins}}Trials were cut into
{{with .window}}windows of {{.}} s{{with $.step}}, {{.}} s apart{{end}}
{{- else}}crops, each the mean of {{.bins}} time points{{end}}
{{- with .from}}, from {{.}} s{{end}}{{with .to}}, up to {{.}} s{{end}}.
{{- else}}Trials were cut to the stretch from {{with .from}}{{.}} s{{else}}their start{{end}}
to {{with .to}}{{.}} s{{else}}their end{{end}}.{{end}}`

// maxCrops of one trial keeps a slip from filling the memory.
const maxCrops = 10_000

type crop struct {
	Input  *data.Epochs `arg:"input"`
	From   *float64     `arg:"from" unit:"s" doc:"Start of the stretch to keep; by default that of the trials."`
	To     *float64     `arg:"to" unit:"s" doc:"End of the stretch to keep; by default that of the trials."`
	Window *float64     `arg:"window" above:"0" unit:"s" doc:"Length of a sliding window."`
	Step   *float64     `arg:"step" above:"0" unit:"s" doc:"Distance between windows; by default their length."`
	Bins   *int         `arg:"bins" min:"1" doc:"Number of time points in each mean: 4 of 9 gives 126 crops."`
}

func (c *crop) Check() error {
	switch {
	case c.Window != nil && c.Bins != nil:
		return engine.BadArg("bins", "window and bins exclude each other").Fix("Remove one.")
	case c.Step != nil && c.Window == nil:
		return engine.BadArg("step", "step has no effect without window").Fix("Set window to the length of a crop.")
	case c.From == nil && c.To == nil && c.Window == nil && c.Bins == nil:
		return engine.Errorf("crop has nothing to do").Fix("Set from and to, window, or bins.")
	}
	return nil
}

func (c *crop) Memory(inputBytes int64) int64 { return inputBytes }

func (c *crop) Preview(ctx context.Context, env *engine.Env) (any, error) { return c.Run(ctx, env) }

func (c *crop) Run(_ context.Context, env *engine.Env) (*data.Epochs, error) {
	input, last := *c.Input, len(c.Input.Axes)-1
	time := input.Axes[last]
	if time.Name != "time" {
		return nil, engine.BadArg("input", "crop needs a time axis, but the trials are %s", data.DescribeAxes(input.Axes)).Fix("Crop before the step that removes time.")
	}
	if input.Crops != nil && input.Stored != nil {
		input.Stored = input.All()
	} else {
		input = *input.Compact().(*data.Epochs)
	}
	starts, width, err := c.patterns(time)
	if err != nil {
		return nil, err
	}
	rows := make([]int, len(input.Trials)*len(starts))
	crops := &data.Crops{Length: time.Len(), Starts: starts, Pattern: make([]int, len(rows))}
	for i := range rows {
		rows[i], crops.Pattern[i] = i/len(starts), i%len(starts)
	}
	input.Crops = nil
	out := input.Take(rows)
	out.Crops, out.Axes = crops, slices.Clone(out.Axes)
	if c.Bins != nil {
		if out.Axes, out.Rate = out.Axes[:last], 0; last == 0 {
			out.Axes = []data.Axis{data.CountAxis("mean", 1)}
		}
		return out, nil
	}
	out.Axes[last].Values = time.Values[starts[0][0]:][:width]
	for i := range out.Trials {
		start, trial := starts[crops.Pattern[i]][0], &out.Trials[i]
		// The step that made bins of a later stretch has left the span as it was.
		if begins := trial.Onset + time.Values[0]; begins-trial.From > 0.51/out.Rate {
			trial.From = begins
		}
		trial.From, trial.To = trial.From+float64(start)/out.Rate, min(trial.To, trial.From+float64(start+width)/out.Rate)
	}
	if len(starts) > 1 {
		return out, nil
	}
	// A lone window is stored, so that its readers need not build it.
	if out.Stored == nil {
		return out.Reshaped(out.Axes), nil
	}
	return out.Map(env, out.Axes, func(dst, trial []float32) error { copy(dst, trial); return nil })
}

// patterns lists, for each crop, where the windows start whose mean it is.
func (c *crop) patterns(time data.Axis) (starts [][]int, width int, err error) {
	rate, from := c.Input.Rate, time.Values[0]
	to, arg := from+float64(time.Len())/rate, "to"
	if c.To != nil {
		to = *c.To
	}
	if c.From != nil && *c.From < from {
		arg = "from"
	}
	if c.From != nil {
		from = *c.From
	}
	first, end := 0, time.Len()
	if c.From != nil || c.To != nil {
		if first, end, err = data.Window(time, rate, from, to, arg); err != nil {
			return nil, 0, err
		}
	}
	if n := end - first; c.Bins != nil {
		if *c.Bins > n || !(combin.GeneralizedBinomial(float64(n), float64(*c.Bins)) <= maxCrops) {
			return nil, 0, engine.BadArg("bins", "choosing %d of %d time points gives no crop, or more than %d", *c.Bins, n, maxCrops).Fix("Average the samples into a few bins first, with bin.")
		}
		starts = combin.Combinations(n, *c.Bins)
		for _, choice := range starts {
			for i := range choice {
				choice[i] += first
			}
		}
		return starts, 1, nil
	}
	if width = end - first; c.Window != nil {
		width = data.Sample(*c.Window, rate)
	}
	step := width
	if c.Step != nil {
		step = data.Sample(*c.Step, rate)
	}
	if width < 1 || width > end-first || step < 1 || (end-first-width)/step >= maxCrops {
		return nil, 0, engine.BadArg("window", "windows of %d samples, %d apart, give no crop of %d samples, or more than %d", width, step, end-first, maxCrops).Fix("Give window and step in seconds.")
	}
	for start := first; start+width <= end; start += step {
		starts = append(starts, []int{start})
	}
	return starts, width, nil
}
