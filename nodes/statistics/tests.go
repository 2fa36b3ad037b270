package statistics

import (
	"context"
	"fmt"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
	"github.com/gyrus/gyrus/nodes/internal/numeric/stats"
)

// These are the parts that the tests' sentences share.
const (
	sidesMethods  = `{{if eq .alternative "two-sided"}}two-sided{{else}}one-sided ({{.alternative}}){{end}}`
	designMethods = `{{with .subject}}, paired by {{.}}{{end}}{{with .by}} for each {{.}}{{end}} (correction: {{.correction}}).`
)

func tTestKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "t_test", Version: 3, Area: area, Methods: tTestMethods, Doc: tTestHelp}, (*tTest).Run)
}

const tTestHelp = `Tests means with Student's t: one sample, paired or independent.

Each row compares first with second: difference is first less second less expected, with its two-sided 95 %
interval. The effect size is Cohen's d, of the differences if they are paired. Every subject needs exactly one
value on each side.

In all tests, a subject who lacks a channel, or another group of by, is left out of that group's paired test, and
a group with too few values gets an empty row, which the correction does not count. A warning names both.`

const tTestMethods = `
{{- if .compare}}The values of {{.compare}} were compared{{with .value}} in {{.}}{{end}}
{{- else}}The mean{{with .value}} of {{.}}{{end}} was tested against {{.expected}}{{end}}
with ` + sidesMethods + ` t-tests` + designMethods

type tTest struct {
	comparison
	EqualVariances bool `arg:"equal_variances" default:"false" doc:"Pool the variances of independent samples, instead of Welch's test."`
}

func (t *tTest) Run(ctx context.Context, env *engine.Env) (*data.Table, error) {
	return t.run(ctx, env, true, func(p samples) (stats.Result, int) { return p.student(t.EqualVariances) })
}

func (p samples) student(equalVariances bool) (stats.Result, int) {
	if p.y == nil {
		return stats.OneSampleT(p.x), len(p.x)
	}
	return stats.TwoSampleT(p.x, p.y, equalVariances), len(p.x) + len(p.y)
}

func wilcoxonKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "wilcoxon", Version: 3, Area: area, Methods: wilcoxonMethods, Doc: fmt.Sprintf(wilcoxonHelp, stats.ExactSignedRanks, stats.ExactRankSums)}, (*wilcoxon).Run)
}

const wilcoxonHelp = `Tests by ranks: signed ranks for one sample or pairs, rank sums otherwise.

The p-value is exact, also with ties, up to %d pairs or %d independent values, and a normal approximation
beyond. Zero differences are dropped, and n counts the rest. The statistic is the smaller sum of signed ranks,
or Mann and Whitney's U of first. The effect size is the rank-biserial correlation, and difference is that of
the means. It warns if the values are too few for p_corrected ever to reach 0.05.`

const wilcoxonMethods = `
{{- with .compare}}The values of {{.}} were compared{{else}}The values were tested against {{.expected}}{{end}}
with ` + sidesMethods + ` Wilcoxon tests` + designMethods

type wilcoxon struct{ comparison }

func (w *wilcoxon) Run(ctx context.Context, env *engine.Env) (*data.Table, error) {
	return w.run(ctx, env, false, func(p samples) (stats.Result, int) {
		if p.y == nil {
			// In binary 0.7 - 0.6 is not 0.4 - 0.3, yet they are a tie.
			return stats.SignedRank(p.x, 1e-12*p.size)
		}
		return stats.RankSum(p.x, p.y), len(p.x) + len(p.y)
	})
}

func permutationKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "permutation_test", Version: 3, Area: area, Methods: permutationTestMethods, Doc: permutationTestHelp}, (*permutation).Run)
}

const permutationTestHelp = `Tests means by flipping signs, or by moving values between groups.

If there are no more rearrangements than permutations, it tries them all and is exact. Otherwise it draws that
many, and counts the observed one too. A two-sided p-value is twice the smaller tail. The statistic is the
difference, and the effect size Cohen's d. It warns if the values or the permutations are too few for p_corrected
ever to reach 0.05.`

const permutationTestMethods = `
{{- with .compare}}The values of {{.}} were compared{{else}}The mean was tested against {{.expected}}{{end}}
with ` + sidesMethods + ` permutation tests of up to {{.permutations}} permutations` + designMethods

type permutation struct {
	comparison
	Permutations int `arg:"permutations" default:"10000" min:"1" max:"10000000" doc:"Most rearrangements to try."`
	engine.Seeded
}

func (t *permutation) Run(ctx context.Context, env *engine.Env) (*data.Table, error) {
	return t.run(ctx, env, false, func(p samples) (stats.Result, int) {
		random := seeded.New(t.Seed, "permutation")
		if p.y == nil {
			return stats.FlipSigns(p.x, t.Permutations, random), len(p.x)
		}
		return stats.Reassign(p.x, p.y, t.Permutations, random), len(p.x) + len(p.y)
	})
}
