package bench

import (
	"cmp"
	"fmt"
	"os"
	"strings"
)

func dailyBenchmarks() []benchmark {
	return []benchmark{{"cluster-test", benchClusters}, {"morlet", benchMorlet}, {"generalization", benchGeneralization}}
}

// onTrials times a workflow on trials of noise, which load.trials has in the
// cache already, with the process's start and its outputs. The peer reads the
// same file, is timed without that, and checks our result.
func (s *session) onTrials(shape [3]int, blocks string) (process, error) {
	sites := strings.Fields(`Fp1 Fpz Fp2 AF7 AF3 AFz AF4 AF8 F7 F5 F3 F1 Fz F2 F4 F6 F8 FT7 FC5 FC3 FC1 FCz FC2 FC4 FC6 FT8 T7 C5 C3 C1 Cz C2
		C4 C6 T8 TP7 CP5 CP3 CP1 CPz CP2 CP4 CP6 TP8 P9 P7 P5 P3 P1 Pz P2 P4 P6 P8 P10 PO7 PO3 POz PO4 PO8 O1 Oz O2 Iz`)
	workflow := fmt.Sprintf(`load "trials" {
  path  = "trials.npy"
  rate  = 250
  unit  = "V"
  axes  = ["trial", "channel", "time"]
  names = ["%s"]
}
%s`, strings.Join(sites, `", "`), blocks)
	if err := cmp.Or(os.WriteFile(s.path("main.hcl"), []byte(workflow), 0o666), s.save("trials.npy", noise(shape[0]*shape[1]*shape[2]), shape[:]...)); err != nil {
		return process{}, err
	}
	return fastest(2, func() (process, error) {
		if _, err := s.cold("run", "--target", "load.trials"); err != nil {
			return process{}, err
		}
		return s.gyrus("run")
	})
}

func benchClusters(s *session) error {
	ours, err := s.onTrials([3]int{26, 64, 600}, `montage "sites" { input = load.trials }
cluster_test "all" { input = montage.sites }
output "clusters" { value = cluster_test.all }
output "t" { value = cluster_test.all.statistic }
`)
	if err != nil {
		return err
	}
	return s.beside("Cluster test of 26 x 64 x 600, 1,000 permutations", ours.seconds, 10, "clusters.py")
}

func benchMorlet(s *session) error {
	shape := [3]int{200, 64, 1000}
	ours, err := s.onTrials(shape, `time_frequency "power" {
  input       = load.trials
  frequencies = range(4, 44)
  average     = true
}
output "power" { value = time_frequency.power }
`)
	if err != nil {
		return err
	}
	s.figure("Peak memory of mean Morlet power, over the input's float32 samples", fmt.Sprintf("%.2fx", ours.peakBytes/float64(4*shape[0]*shape[1]*shape[2])), "2x")
	return s.beside("Mean Morlet power of 200 x 64 x 1,000 at 40 frequencies", ours.seconds, 3, "morlet.py")
}

func benchGeneralization(s *session) error {
	ours, err := s.onTrials([3]int{400, 64, 200}, `relabel "halves" {
  input   = load.trials
  column  = "trial"
  labels  = { even = range(0, 400, 2), odd = range(1, 400, 2) }
}
split "once" {
  input = relabel.halves
  test  = 0.2
}
train "all" {
  input = split.once
  over_time = "generalize"
  lda {}
}
evaluate "all" {
  input = train.all.predictions
  over  = ["fold"]
}
output "scores" { value = evaluate.all }
output "test" { value = measure.test }
subset "test" {
  input = split.once
  role  = "test"
}
measure "test" {
  input    = subset.test
  channels = ["Cz"]
}
`)
	if err != nil {
		return err
	}
	return s.beside("Temporal generalisation of 400 x 64 x 200 with LDA, one fold", ours.seconds, 10, "generalization.py")
}
