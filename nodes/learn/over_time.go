package learn

import (
	"context"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func init() { engine.RegisterPart[*slidingModel]("sliding model") }

// slidingModel holds a model for each time of a trial.
type slidingModel struct {
	Members []data.Classifier
	// Generalizes is true if each member predicts at every time.
	Generalizes bool
}

// atTimes makes a trial of each time of each trial, without the axis time, in
// the order time x trial. Its Trials are left empty, since models do not read them.
func atTimes(trials *data.Epochs) *data.Epochs {
	axes, count := trials.Axes[:len(trials.Axes)-1], len(trials.Trials)
	times := trials.Axes[len(axes)].Len()
	if len(axes) == 0 {
		axes = []data.Axis{data.CountAxis("feature", 1)}
	}
	out := trials.Reshaped(axes)
	out.Trials, out.Roles, out.Stored = make([]data.Trial, times*count), nil, recording.NewRows(times*count, data.Size(axes))
	for i := range count {
		for at, value := range trials.At(i, nil) {
			out.Stored[at%times*count+i][at/times] = value
		}
	}
	return out
}

// oneTime picks a time from the result of atTimes, as a view of the trials that it was made of.
func oneTime(all, trials *data.Epochs, time int) *data.Epochs {
	out := *all
	out.Trials, out.Roles, out.Stored = trials.Trials, trials.Roles, all.Stored[time*len(trials.Trials):][:len(trials.Trials)]
	return &out
}

func (m *slidingModel) Probabilities(env *engine.Env, trials *data.Epochs) ([][]float64, error) {
	all, count := atTimes(trials), len(trials.Trials)
	rows, tested := make([][]float64, count), 1
	if m.Generalizes {
		tested = len(m.Members)
	}
	for time, member := range m.Members {
		seen := all
		if !m.Generalizes {
			seen = oneTime(all, trials, time)
		}
		own, err := member.Probabilities(env, seen)
		if err != nil {
			return nil, err
		}
		for at, row := range own {
			if rows[at%count] == nil {
				rows[at%count] = make([]float64, 0, len(m.Members)*tested*len(row))
			}
			rows[at%count] = append(rows[at%count], row...)
		}
	}
	return rows, nil
}

// positions lists the axes along which a trial is predicted, beside the classes.
func (t *train) positions() ([]data.Axis, error) {
	time := t.Input.Axes[len(t.Input.Axes)-1]
	_, isNetwork := t.Model.(*network)
	switch {
	case t.OverTime == "" || t.OverTime == "together":
		return nil, nil
	case time.Name != "time":
		return nil, engine.BadArg("over_time", "the trials are %s, without time as the last axis", data.DescribeAxes(t.Input.Axes)).Fix("Remove over_time, or the step that removes time.")
	case isNetwork:
		return nil, engine.BadArg("over_time", "a network takes all times together").Fix("Use lda, logistic, ridge or forest for each time.")
	case t.OverTime == "each":
		return []data.Axis{time}, nil
	}
	tested := time
	tested.Name = "test_time"
	return []data.Axis{time, tested}, nil
}

// fitEachTime fits the model block to each time by itself.
func (t *train) fitEachTime(ctx context.Context, env *engine.Env, job task) (fitted, error) {
	model := &slidingModel{Members: make([]data.Classifier, job.train.Axes[len(job.train.Axes)-1].Len()), Generalizes: t.OverTime == "generalize"}
	train, validation, test := atTimes(job.train), atTimes(job.validation), atTimes(job.unlabelledTest)
	names := make([]string, len(model.Members))
	err := env.Parallel(len(model.Members), func(_, time int) error {
		own := job
		own.train, own.validation, own.unlabelledTest = oneTime(train, job.train, time), oneTime(validation, job.validation, time), oneTime(test, job.unlabelledTest, time)
		fit, err := t.Model.fit(ctx, env, own)
		model.Members[time], names[time] = fit.classifier, fit.name
		return err
	})
	return fitted{name: names[0] + " at each time", classifier: model}, err
}
