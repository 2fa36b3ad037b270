package statistics

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/stats"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func effectsKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "marginal_effects", Version: 1, Area: area, Methods: effectsMethods, Doc: effectsHelp}, (*effects).Run)
}

const effectsHelp = `Tells how much each choice of a multiverse changes a score.

There is a row for each option of each choice. Its mean is the score with that option, averaged over all the other
choices, and its effect is how far that lies from the mean of the choice's options. Both are estimated within each
subject, from a model that adds the choices up, so a grid with gaps does not bias them unless choices interact.
The columns n, sem, ci_low and ci_high (95 %, by Student's t) describe the effect across subjects.

variance_share is the same for all options of a choice: the part of the variance between pipelines, each averaged over
the subjects, that only this choice explains. On a full grid, what the shares leave is due to interactions.`

const effectsMethods = `The marginal effect of each analysis choice{{with .value}} on {{.}}{{end}} was estimated within
subjects from an additive model, with 95 % intervals across subjects.`

type effects struct {
	grouped
	Value   string   `arg:"value,optional" doc:"Column of scores; by default the only one of numbers."`
	Choices []string `arg:"choices,optional" doc:"Columns that tell the pipelines apart; by default the gathered dimensions other than subject, session, run and fold."`
	Subject string   `arg:"subject,optional" doc:"Column that names the subjects: \"subject\" by default. Without it there is no interval."`
}

// More options than this are no choices, but trials or times.
const mostOptions = 1000

// multiverse is the scores of one group of rows.
type multiverse struct {
	options   [][]string // by choice
	pipelines [][]int    // each one's option of each choice
	subjects  []string
	scores    [][]float64 // by subject and pipeline; NaN where there is none
}

func (e *effects) Run(_ context.Context, env *engine.Env) (*data.Table, error) {
	s, err := e.sheet()
	if err != nil {
		return nil, err
	}
	values, unit, err := s.numbers("value", e.Value)
	if err != nil {
		return nil, err
	}
	warnOfEmpty(env, values)
	choices, subject, err := e.factors(s)
	if err != nil {
		return nil, err
	}
	out := s.results([]data.Column{data.TextColumn("choice"), data.TextColumn("option")}, numberColumns("", "n"),
		numberColumns(unit, "mean", "effect", "sem", "ci_low", "ci_high"), numberColumns("", "variance_share"))
	for _, group := range s.groups {
		m := newMultiverse(choices, subject, values, group)
		fits, lacking := m.fitSubjects()
		if len(fits) == 0 {
			return nil, engine.BadArg("choices", "the effects of the choices cannot be told apart%s: no subject has scores for enough of their combinations", s.within(group)).
				Fix("Leave out a choice that follows from the others, or that only some pipelines have; `by` treats its options apart.")
		} else if len(lacking) > 0 {
			env.Warn("left out the subjects who lack the scores of some option%s: %s", s.within(group), recording.Some(lacking))
		}
		shares := m.varianceShares(fits)
		for c, choice := range choices {
			for o, option := range m.options[c] {
				var means, own []float64
				for _, fit := range fits {
					means, own = append(means, fit.Mean+fit.Effects[c][o]), append(own, fit.Effects[c][o])
				}
				effect, sd := stat.MeanStdDev(own, nil)
				sem := sd / math.Sqrt(float64(len(own)))
				margin := stats.Margin(sem, float64(len(own)-1))
				out.add(group, choice.name, option, len(own), stat.Mean(means, nil), effect, sem, effect-margin, effect+margin, shares[c])
			}
		}
	}
	return out.finish(env), nil
}

func (e *effects) factors(s *sheet) (choices []factor, subject factor, err error) {
	subject = factor{levels: []string{""}, codes: make([]int, s.Len())}
	if column := s.Column("subject"); e.Subject != "" || column != nil && !s.isBy(column) {
		if subject, err = s.factor("subject", cmp.Or(e.Subject, "subject")); err != nil {
			return nil, subject, err
		}
	}
	names, err := data.Choices(e.Choices, e.Input[0].Coords, append(slices.Clip(e.By), subject.name)...)
	options := 0
	for _, name := range names {
		choice, err := s.factor("choices", name)
		switch options += len(choice.levels); {
		case err != nil:
			return nil, subject, err
		case subject.name != "" && s.Column(name) == s.Column(subject.name):
			return nil, subject, engine.BadArg("choices", "%q names the subjects", name).Fix("Take it out of choices.")
		case options > mostOptions:
			return nil, subject, engine.BadArg("choices", "with %q the choices have over %d options", name, mostOptions).Fix("Name only the columns of the sweeps.")
		}
		choices = append(choices, choice)
	}
	return choices, subject, err
}

// newMultiverse averages the rows that one subject has for one pipeline.
func newMultiverse(choices []factor, subject factor, values []float64, rows []int) *multiverse {
	rows = slices.DeleteFunc(slices.Clone(rows), func(row int) bool { return math.IsNaN(values[row]) })
	m, cells := &multiverse{}, cellsOf(choices, rows)
	for _, choice := range choices {
		options, _ := choice.split(rows)
		m.options = append(m.options, options)
	}
	m.subjects, _ = subject.split(rows)
	scoresOf := map[string][]float64{}
	for _, name := range m.subjects {
		scoresOf[name] = slices.Repeat([]float64{math.NaN()}, len(cells))
		m.scores = append(m.scores, scoresOf[name])
	}
	for p, cell := range cells {
		pipeline := make([]int, len(choices))
		for c, choice := range choices {
			pipeline[c] = slices.Index(m.options[c], choice.levels[choice.codes[cell[0]]])
		}
		m.pipelines = append(m.pipelines, pipeline)
		names, parts := subject.split(cell)
		for i, name := range names {
			scoresOf[name][p] = stat.Mean(present(values, parts[i]), nil)
		}
	}
	return m
}

// fit models the scores that are there, without the choice left if it is one.
func (m *multiverse) fit(scores []float64, left int) (stats.Additive, bool) {
	var levels []int
	for _, options := range m.options {
		levels = append(levels, len(options))
	}
	without := func(list []int) []int {
		if left < 0 {
			return list
		}
		return slices.Concat(list[:left], list[left+1:])
	}
	var rows [][]int
	var y []float64
	for p, score := range scores {
		if !math.IsNaN(score) {
			rows, y = append(rows, without(m.pipelines[p])), append(y, score)
		}
	}
	return stats.FitAdditive(rows, without(levels), y)
}

// fitSubjects keeps only the scores of those whose effects can all be told.
func (m *multiverse) fitSubjects() (fits []stats.Additive, lacking []string) {
	var kept [][]float64
	for i, scores := range m.scores {
		if fit, ok := m.fit(scores, -1); ok {
			fits, kept = append(fits, fit), append(kept, scores)
		} else {
			lacking = append(lacking, m.subjects[i])
		}
	}
	m.scores = kept
	return fits, lacking
}

// varianceShares takes each subject's level out first, or a pipeline that lacks
// a good subject would look bad. The sums of squares are of type II.
func (m *multiverse) varianceShares(fits []stats.Additive) (shares []float64) {
	means, total := make([]float64, len(m.pipelines)), 0.0
	var known []float64
	for p := range means {
		var own []float64
		for i, scores := range m.scores {
			if !math.IsNaN(scores[p]) {
				own = append(own, scores[p]-fits[i].Mean)
			}
		}
		if means[p] = stat.Mean(own, nil); len(own) > 0 {
			known = append(known, means[p])
		}
	}
	if slices.Max(known)-slices.Min(known) > 1e-12*math.Abs(fits[0].Mean) { // else it is rounding, and no share is defined
		total = stat.Variance(known, nil) * float64(len(known)-1)
	}
	full, _ := m.fit(means, -1) // what one subject's scores can tell, all together can
	for c := range m.options {
		rest, _ := m.fit(means, c)
		if shares = append(shares, max(0, rest.Residual-full.Residual)/total); total == 0 {
			shares[c] = math.NaN()
		}
	}
	return shares
}
