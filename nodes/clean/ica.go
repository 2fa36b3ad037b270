package clean

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/signal/ica"
)

func icaKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "ica", Version: 2, Area: area, Traits: []string{engine.Dear}, Methods: icaMethods, Doc: icaHelp}, (*unmix).Run)
}

const icaHelp = `Removes independent components, such as those of blinks.

FastICA (symmetric, log cosh) is fitted to a high-passed copy of the good EEG and MEG channels; after a split,
to the train trials. Stretches that are annotated as bad stay out of the fit. Components are numbered from 0 by
falling variance. Only the dropped ones are subtracted, so all else stays in the data. Data of reduced rank, as
after an average reference, need no special care. Unmixing k components takes about 20 k² samples (Onton et al.
2006); with fewer an artefact splits among several, so the default stays within that.

A component stands out, much as in MNE's find_bads_eog, if its correlation from 1 to 10 Hz is at least 0.3, and
three standard deviations above those of the others.

To review a fit, give it a node of its own, and name that node's port model in a second one that has drop.
Changing drop then fits nothing again. Numbers mean nothing in another fit, so copy the column fit of the table
components to chosen_for.`

const icaMethods = `FastICA was fitted{{with .components}} with {{.}} components{{end}} (high-pass {{.low}} Hz)
{{- with .drop_like}}, and components that correlated with {{.}} by at least {{or $.threshold "0.6"}}
{{- if not $.threshold}} (or else stood out by 3 standard deviations){{end}} were removed{{end}}
{{- with .drop}}; the components {{.}} were removed by number{{end}}.`

type unmix struct {
	Input      data.Series `arg:"input"`
	Model      *data.Model `arg:"model,optional" doc:"A solution to use instead of fitting one: the port model of another ica, or a load_model."`
	Components *int        `arg:"components" min:"1" doc:"Principal components to unmix; by default as many as the rank and the length of the data support."`
	DropLike   []string    `arg:"drop_like,optional" doc:"Drop the components that correlate with any of these channels, such as Fp1 and Fp2."`
	Threshold  *float64    `arg:"threshold" above:"0" max:"1" doc:"Least absolute correlation for drop_like. By default 0.6, and if none reaches that, the best one goes if it stands out."`
	Drop       []int       `arg:"drop,optional" doc:"Numbers of further components to drop."`
	ChosenFor  string      `arg:"chosen_for,optional" doc:"The fit that the numbers in drop were chosen for, such as \"ica-3f9a1c\". Any other gives a warning."`
	Low        float64     `arg:"low" default:"1" min:"0" unit:"Hz" doc:"High-pass for the copy that is fitted and correlated; 0 for none."`
	Iterations int         `arg:"max_iterations" default:"500" min:"1" doc:"Most iterations."`
	Tolerance  float64     `arg:"tolerance" default:"1e-4" above:"0" doc:"Stop once 1 - cos of every component's turn in an iteration is below this."`
	engine.Seeded
}

type unmixed struct {
	Data       data.Series `port:"data"`
	Components *data.Table `port:"components" doc:"component, variance (its share), channel and correlation (its best of drop_like), dropped, and fit (the solution's name)."`
	Patterns   *data.Array `port:"patterns" doc:"How each component shows at the channels."`
	Sources    data.Series `port:"sources" doc:"The components' courses, as channels."`
	Model      *data.Model `port:"model" doc:"The solution, for another ica, or with its dropped components for apply."`
}

func (u *unmix) channels() (fitted, like []int, err error) {
	info := u.Input.Sensors()
	like, err = data.FindChannels(info, "drop_like", u.DropLike)
	if fitted = info.Where(isGoodBrain); len(fitted) < 2 {
		err = engine.BadArg("input", "ICA needs two good EEG or MEG channels, and there are %d", len(fitted)).Fix("Run it before picking channels.")
	}
	return fitted, like, errors.Join(err, u.Input.NeedTimeSeries("input"), data.CheckBand(&u.Low, nil, u.Input.SampleRate()))
}

func (u *unmix) Preview(context.Context, *engine.Env) (any, error) {
	_, _, err := u.channels()
	return u.Input, err
}

func (u *unmix) Memory(inputBytes int64) int64 { return 4 * inputBytes }

func (u *unmix) decompose(env *engine.Env, channels []int, rows [][]float32) (*ica.Decomposition, error) {
	opts := ica.Options{Iterations: u.Iterations, Tolerance: u.Tolerance, Random: seeded.New(u.Seed, "ica")}
	const samplesPerWeight = 20
	opts.Components = *cmp.Or(u.Components, new(max(2, int(math.Sqrt(float64(len(rows[0]))/samplesPerWeight)))))
	for _, channel := range sliceops.Take(u.Input.Sensors().Channels, channels) {
		opts.Groups = append(opts.Groups, slices.Index(brainTypes, channel.Type))
	}
	fit, err := ica.Fit(env, rows, opts)
	if err != nil {
		return nil, err
	}
	count := len(fit.Shares)
	if u.Components != nil && count < opts.Components {
		env.Warn("the data have rank %d, so there are that many components and not %d", count, opts.Components)
	}
	if !fit.Converged {
		env.Warn("FastICA has not converged in %d iterations; strong artefacts usually have, but look at the patterns, or ask for fewer components", u.Iterations)
	}
	return fit, nil
}

// solve fits a solution, or takes the one that was given, and gives its channels in the input.
func (u *unmix) solve(env *engine.Env, channels, like []int) (*data.Model, []int, error) {
	if u.Model != nil {
		solution, ok := u.Model.Transformer.(*unmixing)
		if !ok {
			return nil, nil, engine.BadArg("model", "the model of %s is no ICA", u.Model.Method).Fix("Write model = ica.NAME.model.")
		}
		channels, err := solution.channelsIn(env, u.Model, u.Input)
		return u.Model, channels, err
	}
	seen := fittable(env, u.Input, slices.Concat(channels, like))
	data.WarnOfFlat(env, seen, channels, "they take no part in any component")
	rows, err := joined(env, seen, channels, u.Low, 0)
	if err != nil {
		return nil, nil, err
	}
	fit, err := u.decompose(env, channels, rows)
	if err != nil {
		return nil, nil, err
	}
	solution, info := &unmixing{Shares: fit.Shares}, u.Input.Sensors()
	for i := range fit.Shares {
		solution.Filters, solution.Patterns = append(solution.Filters, fit.Unmixing.RawRowView(i)), append(solution.Patterns, fit.Patterns.RawRowView(i))
	}
	own := data.Info{Channels: sliceops.Take(info.Channels, channels), Reference: info.Reference}
	own.Channels = own.Sampled()
	return &data.Model{Method: "ica", Transformer: solution, Info: own, Axes: []data.Axis{data.ChannelAxis(own.Channels)}}, channels, nil
}

func (u *unmix) checkNumbers(env *engine.Env, count int, name string) error {
	for _, index := range u.Drop {
		if index < 0 || index >= count {
			return engine.BadArg("drop", "there is no component %d", index).Fix("They are numbered 0 to %d.", count-1)
		}
	}
	if len(u.Drop) > 0 && u.ChosenFor == "" {
		env.Warn("the numbers in drop may have been chosen for another fit; once you have looked at this one, set chosen_for = %q", name)
	} else if len(u.Drop) > 0 && u.ChosenFor != name {
		env.Warn("the numbers in drop were chosen for another fit, %q; look at the components again, and then set chosen_for = %q", u.ChosenFor, name)
	}
	return nil
}

func (u *unmix) Run(_ context.Context, env *engine.Env) (*unmixed, error) {
	channels, like, err := u.channels()
	if err != nil {
		return nil, err
	}
	info := u.Input.Sensors()
	like = withoutBad(env, info, "drop_like", like)
	given, channels, err := u.solve(env, channels, like)
	if err != nil {
		return nil, err
	}
	model, solution := *given, *given.Transformer.(*unmixing)
	name := solution.name(&model)
	matches, err := u.match(env, &solution, channels, like)
	if err = cmp.Or(err, u.checkNumbers(env, len(matches), name)); err != nil {
		return nil, err
	}
	table := data.NewTable(data.TextColumn("component"), data.NumberColumn("variance", ""), data.TextColumn("channel"), data.NumberColumn("correlation", ""), data.BoolColumn("dropped"), data.TextColumn("fit"))
	model.Transformer, solution.Dropped = &solution, nil
	for i, m := range matches {
		if m.dropped = m.dropped || slices.Contains(u.Drop, i); m.dropped {
			solution.Dropped = append(solution.Dropped, i)
		}
		table.AddRow(strconv.Itoa(i), solution.Shares[i], m.channel, m.correlation, m.dropped, name)
	}
	env.Note(data.TopicCaveat, "removed %d of %d independent components", len(solution.Dropped), len(matches))
	sources, sourcesErr := solution.sources(env, u.Input, channels)
	out, err := removeComponents(env, u.Input, channels, sliceops.Take(solution.Filters, solution.Dropped), sliceops.Take(solution.Patterns, solution.Dropped))
	return &unmixed{out, table, patternArray(info, channels, solution.Patterns), sources, &model}, cmp.Or(err, sourcesErr)
}
