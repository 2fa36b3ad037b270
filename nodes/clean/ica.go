package clean

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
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
2006); with fewer an artefact splits among several, so the default stays within that.`

const icaMethods = `FastICA was fitted{{with .components}} with {{.}} components{{end}} (high-pass {{.low}} Hz)
{{- with .drop_like}}, and components that correlated with {{.}} by at least {{$.threshold}} were removed{{end}}
{{- with .drop}}; the components {{.}} were removed by number{{end}}.`

type unmix struct {
	Input      data.Series `arg:"input"`
	Components *int        `arg:"components" min:"1" doc:"Principal components to unmix; by default as many as the rank and the length of the data support."`
	DropLike   []string    `arg:"drop_like,optional" doc:"Drop the components that correlate with any of these channels, such as Fp1 and Fp2."`
	Threshold  float64     `arg:"threshold" default:"0.6" above:"0" max:"1" doc:"Least absolute correlation for drop_like."`
	Drop       []int       `arg:"drop,optional" doc:"Numbers of further components to drop."`
	Low        float64     `arg:"low" default:"1" min:"0" unit:"Hz" doc:"High-pass for the copy that is fitted and correlated; 0 for none."`
	Iterations int         `arg:"max_iterations" default:"500" min:"1" doc:"Most iterations."`
	Tolerance  float64     `arg:"tolerance" default:"1e-4" above:"0" doc:"Stop once 1 - cos of every component's turn in an iteration is below this."`
	engine.Seeded
}

type unmixed struct {
	Data       data.Series `port:"data"`
	Components *data.Table `port:"components" doc:"component, variance (its share), channel and correlation (its best of drop_like), and dropped."`
	Patterns   *data.Array `port:"patterns" doc:"How each component shows at the channels."`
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
	for _, index := range u.Drop {
		if index < 0 || index >= count {
			return nil, engine.BadArg("drop", "there is no component %d", index).Fix("They are numbered 0 to %d.", count-1)
		}
	}
	return fit, nil
}

func (u *unmix) Run(_ context.Context, env *engine.Env) (*unmixed, error) {
	channels, like, err := u.channels()
	if err != nil {
		return nil, err
	}
	like = withoutBad(env, u.Input.Sensors(), "drop_like", like)
	used := slices.Concat(channels, like)
	seen := fittable(env, u.Input, used)
	data.WarnOfFlat(env, seen, used, "they take no part in any component")
	rows, err := joined(env, seen, used, u.Low, 0)
	if err != nil {
		return nil, err
	}
	rows, references := rows[:len(channels)], rows[len(channels):]
	fit, err := u.decompose(env, channels, rows)
	if err != nil {
		return nil, err
	}
	info := u.Input.Sensors()
	table := data.NewTable(data.TextColumn("component"), data.NumberColumn("variance", ""), data.TextColumn("channel"), data.NumberColumn("correlation", ""), data.BoolColumn("dropped"))
	loadings, strongest := covariances(rows, references), 0.0
	var all, filters, patterns [][]float64
	for i, share := range fit.Shares {
		name, best := "", math.NaN()
		for j, loading := range loadings {
			if r := floats.Dot(fit.Unmixing.RawRowView(i), loading); name == "" || math.Abs(r) > math.Abs(best) {
				name, best, strongest = info.Channels[like[j]].Name, r, max(strongest, math.Abs(r))
			}
		}
		dropped := math.Abs(best) >= u.Threshold || slices.Contains(u.Drop, i)
		if all = append(all, fit.Patterns.RawRowView(i)); dropped {
			filters, patterns = append(filters, fit.Unmixing.RawRowView(i)), append(patterns, all[i])
		}
		table.AddRow(strconv.Itoa(i), share, name, best, dropped)
	}
	if len(like) > 0 && strongest < u.Threshold {
		env.Warn("no component correlates with %s by %g; the best reaches %.2f", engine.QuoteAll(u.DropLike), u.Threshold, strongest)
	}
	env.Note(data.TopicCaveat, "removed %d of %d independent components", len(filters), len(all))
	out, err := removeComponents(env, u.Input, channels, filters, patterns)
	return &unmixed{out, table, patternArray(info, channels, all)}, err
}

// covariances relates centred rows to each standardised reference, so that a
// filter of unit output variance turns them into a correlation.
func covariances(rows, references [][]float32) (loadings [][]float64) {
	for _, reference := range references {
		scores, loading := make([]float64, len(reference)), make([]float64, len(rows))
		simd.AddScaled(scores, 1, reference)
		mean, deviation := stat.PopMeanStdDev(scores, nil)
		floats.AddConst(-mean, scores)
		for i := 0; deviation > 0 && i < len(rows); i++ {
			loading[i] = simd.Dot(rows[i], scores) / (deviation * float64(len(scores)))
		}
		loadings = append(loadings, loading)
	}
	return loadings
}
