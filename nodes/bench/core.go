package bench

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/signal/dsp"
)

func coreBenchmarks() []benchmark {
	return []benchmark{{"example", benchExample}, {"filter", benchFilter}, {"idle", benchIdle}, {"instances", benchInstances}, {"subjects", benchSubjects}, {"folds", benchFolds}}
}

func study(name string) string {
	path, _ := filepath.Abs(filepath.Join("workflows", name)) // a wrong path fails the run
	return path
}

func benchExample(s *session) error {
	s.threads = 2
	data, err := shared("data/eegmmidb")
	if err != nil {
		return err
	}
	ours, err := fastest(3, func() (process, error) { return s.cold("run", study("motor-imagery"), "--var", "data="+data) })
	if err != nil {
		return err
	}
	var theirs peerResult
	whole, err := fastest(3, func() (_ process, err error) {
		theirs, err = s.peer("motor_imagery.py", data)
		return theirs.process, err
	})
	if err == nil {
		afterImports := theirs.Seconds
		theirs.Seconds = whole.seconds
		s.compare("Motor imagery on three real runs, cold, whole process", ours.seconds, theirs, 5)
		s.figure("The peer's time after its imports", fmt.Sprintf("%.3g s", afterImports), "")
	}
	return err
}

func benchFilter(s *session) error {
	const channels, length = 64, 240_000
	samples := noise(channels * length)
	var filtered []float32
	ours, err := s.best(5, func() error {
		filtered = make([]float32, len(samples))
		return dsp.Butterworth(4, 8, 30, 400).ZeroPhase(par.Serial{}, recording.Rows(filtered, channels), recording.Rows(samples, channels))
	})
	if err = errors.Join(err, s.save("signal.npy", samples, channels, length), s.save("ours.npy", filtered, channels, length)); err != nil {
		return err
	}
	return s.beside("Zero-phase band-pass of 64 x 240,000 samples", ours, 3, "filter.py")
}

// trivial writes a workflow of tiny, distinct instances.
func (s *session) trivial(instances int) error {
	return os.WriteFile(s.path("main.hcl"), fmt.Appendf(nil, `simulate "tiny" {
  subjects = %d
  channels = 1
  rate     = 4
  duration = 1
  background { sources = 1 }
}`, instances), 0o666)
}

func benchIdle(s *session) error {
	s.threads = 2
	if err := s.trivial(1000); err != nil {
		return err
	}
	ours, err := fastest(4, func() (process, error) { return s.gyrus("run", "--target", "simulate.tiny", "--json") })
	if err = errors.Join(err, os.WriteFile(s.path("ours.json"), ours.stdout, 0o666)); err != nil {
		return err
	}
	return s.beside("1,000 instances with nothing to do, whole process", ours.seconds, 10, "idle_jobs.py")
}

func benchInstances(s *session) error {
	s.threads = 2
	for _, count := range []int{10_000, 100_000} {
		if err := s.trivial(count); err != nil {
			return err
		}
		run, runErr := s.cold("run", "--target", "simulate.tiny")
		plan, err := s.gyrus("plan", "--target", "simulate.tiny")
		if err = errors.Join(runErr, err); err != nil {
			return err
		}
		s.figure(fmt.Sprintf("%d trivial instances", count), fmt.Sprintf("run %.2g s, plan %.2g s, %.0f MB", run.seconds, plan.seconds, max(run.peakBytes, plan.peakBytes)/1e6), "linear, under 1 GB")
	}
	return nil
}

func benchSubjects(s *session) error {
	s.threads = 2
	few, fewErr := fastest(2, func() (process, error) { return s.cold("run", study("motor-imagery"), "--var", "subjects=10") })
	many, err := s.cold("run", study("motor-imagery"), "--var", "subjects=100")
	if err = errors.Join(fewErr, err); err == nil {
		s.figure("Peak memory of motor imagery, 10 and 100 subjects", fmt.Sprintf("%.0f and %.0f MB", few.peakBytes/1e6, many.peakBytes/1e6), "within 1.5x")
	}
	return err
}

func benchFolds(s *session) error {
	err := os.WriteFile(s.path("main.hcl"), []byte(`simulate "raw" {
  channels = 32
  events { labels = ["a", "b"] }
}
epoch "trials" {
  input  = simulate.raw
  events = ["a", "b"]
  from   = 0
  to     = 3
}
split "folds" {
  input = epoch.trials
  folds = 16
}`), 0o666)
	var sizes [2]float64
	for i, target := range []string{"epoch.trials", "split.folds"} {
		_, runErr := s.cold("run", "--target", target, "--store", "all")
		sizes[i], err = sizeOf(s.path("cache")), errors.Join(err, runErr)
	}
	if err == nil {
		s.figure("Growth of the cache by a 16-fold split", fmt.Sprintf("%.2f %%", 100*(sizes[1]/sizes[0]-1)), "under 1 %")
	}
	return err
}
