package bench

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/signal/dsp"
	"github.com/gyrus/gyrus/nodes/internal/signal/emd"
	"github.com/gyrus/gyrus/nodes/internal/signal/entropy"
)

func complexityBenchmarks() []benchmark {
	return []benchmark{{"eemd", benchEEMD}, {"expmse", benchExpMSE}}
}

const twentyMinutes = 480_000 // at 400 Hz

// smoothNoise is standardised noise below a frequency, at 400 Hz.
func smoothNoise(high float64) ([]float32, error) {
	rows := [][]float32{noise(twentyMinutes)}
	err := dsp.Butterworth(1, 0, high, 400).ZeroPhase(par.Serial{}, rows, [][]float32{slices.Clone(rows[0])})
	mean, deviation := entropy.Moments(rows[0])
	return entropy.Coarsen(rows[0], 1, mean, deviation), err
}

// compareAndScale times work for each of its units, on one thread and on two.
func (s *session) compareAndScale(task, script string, units, target float64, work func(par.Runner) error) error {
	theirs, peerErr := s.peer(script)
	timed := func() (float64, error) {
		return s.best(3, func() error { return work(engine.NewEnv(context.Background(), s.threads)) })
	}
	one, err := timed()
	if err = errors.Join(peerErr, err); err != nil {
		return err
	}
	s.compare(task, one/units, theirs, target)
	s.threads = 2
	two, err := timed()
	s.figure(task+", speed-up on two cores", fmt.Sprintf("%.2fx", one/two), "1.8x")
	return err
}

func benchEEMD(s *session) error {
	const members, modes, sifts = 32, 5, 10
	series, err := smoothNoise(30)
	if err = errors.Join(err, s.save("series.npy", series, len(series))); err != nil {
		return err
	}
	result := recording.NewRows(modes+1, len(series))
	decompose := func(run par.Runner, members int, noise float64) error {
		random := func(member int) *rand.Rand { return seeded.New(member) }
		return emd.Ensemble{Members: members, Sifts: sifts, Noise: noise, Random: random}.Decompose(run, result, series)
	}
	// The peer draws other noise, so it checks plain EMD. Noise too faint to
	// change a sample makes that take the path that is timed.
	for name, noise := range map[string]float64{"plain.npy": 0, "member.npy": 1e-30} {
		if err := errors.Join(decompose(par.Serial{}, 1, noise), s.save(name, slices.Concat(result...), modes+1, len(series))); err != nil {
			return err
		}
	}
	return s.compareAndScale("EEMD of 480,000 samples, per sample and sift", "eemd.py", members*modes*sifts*twentyMinutes, 12, func(run par.Runner) error {
		return decompose(run, members, 0.2)
	})
}

func benchExpMSE(s *session) error {
	series, err := smoothNoise(30)
	if err = errors.Join(err, s.save("series.npy", series, len(series))); err != nil {
		return err
	}
	var entropies [][]float32
	work := func(run par.Runner) (err error) {
		entropies, _, err = entropy.Pointwise{M: 2, R: 0.2, IndexSize: twentyMinutes}.Compute(run, [][]float32{series}, []entropy.Period{{To: twentyMinutes}})
		return err
	}
	if err := work(par.Serial{}); err != nil {
		return err
	} else if err := s.save("ours.npy", entropies[0], twentyMinutes); err != nil {
		return err
	}
	return s.compareAndScale("expMSE with a 480,000-point index, per query", "neighbours.py", twentyMinutes, 50, work)
}
