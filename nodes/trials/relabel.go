package trials

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
)

func relabelKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "relabel", Version: 2, Area: area, Methods: relabelMethods, Doc: relabelHelp}, (*relabel).Run)
}

const relabelHelp = `Renames, joins, drops or shuffles the labels of trials.

It copies no samples.`

const relabelMethods = `
{{- if .labels}}Labels were{{if ne .column "label"}} taken from the column {{.column}} and{{end}} set to {{.labels}}.
{{- else if ne .column "label"}}Labels were taken from the column {{.column}}.{{end}}
{{- if eq .shuffle "true"}} Labels were shuffled as a control.{{end}}`

type relabel struct {
	Input      *data.Epochs `arg:"input"`
	Column     string       `arg:"column" default:"label" doc:"Column of the trial table to take the labels from."`
	Labels     labelMap     `arg:"labels,optional" doc:"The new label of each old one. Trials with another label are dropped, unless keep_others is true."`
	KeepOthers bool         `arg:"keep_others" default:"false" doc:"Keep the trials whose label is not listed."`
	onMissing
	Shuffle bool `arg:"shuffle" default:"false" doc:"Deal the labels out at random, as a control that must score at chance."`
	engine.Seeded
}

func (r *relabel) Preview(ctx context.Context, env *engine.Env) (any, error) { return r.Run(ctx, env) }

func (r *relabel) Run(_ context.Context, env *engine.Env) (*data.Epochs, error) {
	old, err := data.TrialColumn(r.Input.Trials, "column", r.Column)
	if err != nil {
		return nil, err
	}
	present := labelCounts{}
	for _, label := range old {
		present[label]++
	}
	renamed, absent, err := r.Labels.resolve("labels", present)
	if err := errors.Join(err, r.report(env, "labels", "trial", absent, present)); err != nil {
		return nil, err
	}
	r.Labels.warnOfNearMisses(env, "trial", present, renamed)
	all := *r.Input
	all.Trials = slices.Clone(all.Trials)
	for i := range all.Trials {
		all.Trials[i].Label = cmp.Or(renamed[old[i]], old[i])
	}
	out := all.Keep(func(i int) bool { return r.KeepOthers || len(r.Labels) == 0 || renamed[old[i]] != "" })
	if len(out.Trials) == 0 {
		return nil, engine.BadArg("labels", "no trial is left").Fix("The labels are: %s.", present)
	}
	if r.Shuffle {
		shuffleLabels(out.Trials, r.Seed)
	}
	return out, recheckDesign(env, out)
}

// shuffleLabels permutes labels between trials; a trial's crops stay alike.
func shuffleLabels(trials []data.Trial, seed int) {
	labelOf := map[data.TrialID]string{}
	var ids []data.TrialID
	var labels []string
	for _, trial := range trials {
		if _, seen := labelOf[trial.ID()]; !seen {
			labelOf[trial.ID()], ids, labels = "", append(ids, trial.ID()), append(labels, trial.Label)
		}
	}
	slices.Sort(labels)
	slices.SortFunc(ids, func(a, b data.TrialID) int {
		return cmp.Compare(seeded.Rank(seed, "relabel", a), seeded.Rank(seed, "relabel", b))
	})
	for i, id := range ids {
		labelOf[id] = labels[i]
	}
	for i := range trials {
		trials[i].Label = labelOf[trials[i].ID()]
	}
}
