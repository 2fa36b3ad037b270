package statistics

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/numeric/stats"
)

func anovaKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "anova", Version: 3, Area: area, Methods: anovaMethods, Doc: anovaHelp}, (*anova).Run)
}

const anovaHelp = `Analyses variance: repeated measures, factorial or mixed, up to three ways.

Each subject needs one value for each cell. Groups may differ in size; the sums of squares are of type III, so
every group counts alike in a main effect. Each effect has F as its statistic, df and df_error, p_value, p_corrected (by the Greenhouse-Geisser epsilon), partial eta
squared as its effect size, and power. That is the observed power, with the noncentrality df x F; other
conventions give other figures, and none adds evidence to the p-value.`

const anovaMethods = `An ANOVA{{with .within}} with repeated measures on {{.}}{{end}}
{{- with .between}} with the between-subject factors {{.}}{{end}} was computed{{if .between}} with type III sums of squares{{end}}{{with .by}} for each {{.}}{{end}},
followed by pairwise t-tests (correction: {{.correction}});
observed power was computed at a level of {{.alpha}} with the noncentrality df × F.`

type anova struct {
	grouped
	Value      string   `arg:"value,optional" doc:"Column to analyse; by default the only one of numbers."`
	Within     []string `arg:"within,optional" doc:"Factors that vary within each subject."`
	Between    []string `arg:"between,optional" doc:"Factors that vary between subjects."`
	Subject    string   `arg:"subject,optional" doc:"Column that names the subjects: \"subject\" by default. Without it and without within, each row is a subject."`
	Correction string   `arg:"correction" default:"holm" choices:"holm,bonferroni,fdr,none" doc:"How p_corrected of the port pairs allows for the pairs of one factor."`
	Alpha      float64  `arg:"alpha" default:"0.05" above:"0" below:"1" doc:"Level at which the power is computed."`
}

type analysis struct {
	Effects *data.Table `port:"effects"`
	Pairs   *data.Table `port:"pairs" doc:"Two-sided t-tests between the levels of each factor, each with its own error term, on the subjects' means over the other factors. Where those have groups of unequal size, each group counts alike, and the variance is pooled within the groups."`
}

func (a *anova) factors() []string { return slices.Concat(a.Between, a.Within) }

func (a *anova) Check() error {
	names := a.factors()
	if n := len(names); n < 1 || n > 3 || len(slices.Compact(slices.Sorted(slices.Values(names)))) < n {
		return engine.Errorf("an ANOVA needs one to three different factors").Fix(`List them in within and between, as in within = ["condition"].`)
	}
	return nil
}

func (a *anova) Run(_ context.Context, env *engine.Env) (*analysis, error) {
	s, err := a.sheet()
	if err != nil {
		return nil, err
	}
	t, err := a.tabulator(s)
	if err != nil {
		return nil, err
	}
	effects := s.results([]data.Column{data.TextColumn("effect")}, slices.Insert(testColumns(), 2, data.NumberColumn("df_error", "")), numberColumns("", "epsilon", "power"))
	pairs := s.results([]data.Column{data.TextColumn("effect"), data.TextColumn("first"), data.TextColumn("second")}, numberColumns("", "n"), numberColumns(t.unit, "difference"), testColumns())
	independence := s.independence(env)
	independence.ofSubject(a.Subject)
	if slices.Contains(a.factors(), "label") {
		s.markCircular(env)
	}
	for _, group := range s.groups {
		if t.subject.name == "row" {
			for _, cell := range cellsOf(t.factors, group) {
				independence.ofRows(cell)
			}
		}
		d, err := t.design(group)
		testable, err := t.gaps.excuse(group, err)
		if err != nil {
			return nil, err
		}
		found := stats.UntestedEffects(len(a.factors()))
		if testable {
			found = d.Effects()
		}
		for _, e := range found {
			if testable && math.IsNaN(e.F) {
				t.gaps.constant[group[0]] = true
			}
			effects.add(group, strings.Join(sliceops.Take(a.factors(), e.Factors), ":"), e.F, e.DF, e.ErrorDF, e.P, e.CorrectedP, e.PartialEtaSquared, e.Epsilon, e.ObservedPower(a.Alpha))
		}
		for i, name := range a.factors() {
			from, tests := pairs.Len(), t.factors[i].untestedPairs
			if testable {
				tests = func() []pair { return d.pairs(i) }
			}
			for _, p := range tests() {
				pairs.add(group, name, p.first, p.second, p.n, p.difference, p.Statistic, p.DF, p.P("two-sided"), 0, p.EffectSize)
			}
			pairs.correct(from, a.Correction)
		}
	}
	if err := t.gaps.report(env); err != nil {
		return nil, err
	}
	env.Note(data.TopicCaveat, "power is the observed power at a level of %g, with the noncentrality df x F", a.Alpha)
	return &analysis{effects.finish(env), pairs.finish(env)}, nil
}
