package bench

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strconv"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/learning/copies"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func leakageBenchmarks() []benchmark {
	return []benchmark{{"audit", benchAudit}, {"leak-checks", benchLeakChecks}}
}

func benchAudit(s *session) error {
	folder, err := shared("data/eegmmidb")
	if err != nil {
		return err
	}
	theirs, peerErr := s.peer("permutations.py", folder)
	ours, _, kept, err := s.watchedCold("audit", study("motor-imagery"), "--var", "data="+folder, "--permutations", "1000")
	if err = errors.Join(peerErr, err); err == nil {
		s.compare("1,000 permutations of motor imagery, cold, whole process", ours.seconds, theirs, 10)
		s.figure("Its cache", fmt.Sprintf("%.0f MB", kept/1e6), "100 MB")
	}
	return err
}

// timeLeakChecks does for some runs of 15 trials what epoch, split and evaluate do to find leaks, in three folds.
func (s *session) timeLeakChecks(runs int) (float64, error) {
	const channels, length, distinct = 64, 480, 1 << 20
	samples, random := noise(distinct+channels*length), rand.New(rand.NewPCG(1, 1))
	fold, starts := &data.Epochs{}, []int{}
	for i := range 15 * runs {
		onset, run := float64(i%15)*8, strconv.Itoa(i/15)
		fold.Trials = append(fold.Trials, data.Trial{
			Span: data.Span{Recording: run, Onset: onset, From: onset, To: onset + 3}, Label: strconv.Itoa(random.IntN(2)), Columns: []data.Field{{Name: "run", Value: run}},
		})
		fold.Roles, starts = append(fold.Roles, []data.Role{data.Train, data.Train, data.Test}[i/15%3]), append(starts, i*7919%distinct)
	}
	env := engine.NewEnv(context.Background(), 1)
	return s.best(5, func() (err error) {
		for i, start := range starts {
			fold.Trials[i].Print = copies.Take(recording.Rows(samples[start:][:channels*length], channels), 160)
		}
		design := data.FindDesign(fold.Trials, "label")
		for range 3 {
			err = errors.Join(err, design.CheckFold(env, fold))
			data.Lineage{data.NewFit(env, "train", fold.Only(data.Train).Trials)}.Copies(fold.Only(data.Test).Trials)
		}
		data.FindDesign(fold.Trials, "label")
		return err
	})
}

func benchLeakChecks(s *session) error {
	folder, err := shared("data/eegmmidb")
	if err != nil {
		return err
	}
	whole, runErr := fastest(3, func() (process, error) { return s.cold("run", study("motor-imagery"), "--var", "data="+folder) })
	few, fewErr := s.timeLeakChecks(3)
	if err = errors.Join(runErr, fewErr); err != nil {
		return err
	}
	s.figure("Checks for leaks, as a share of the README's example", fmt.Sprintf("%.1f %%", 100*few/whole.seconds), "5 %")
	for _, runs := range []int{300, 3_000, 30_000} {
		seconds, err := s.timeLeakChecks(runs)
		if err != nil {
			return err
		}
		s.figure(fmt.Sprintf("Their time for each of %d trials", 15*runs), fmt.Sprintf("%.1f µs", 1e6*seconds/float64(15*runs)), "constant")
	}
	return nil
}
