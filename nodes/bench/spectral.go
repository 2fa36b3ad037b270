package bench

import (
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/signal/dsp"
	"github.com/gyrus/gyrus/nodes/internal/signal/ica"
)

func spectralBenchmarks() []benchmark {
	return []benchmark{{"ica", benchICA}, {"erd", benchERD}, {"fft", benchFFT}}
}

// benchICA subtracts a short fit from a long one, as the peer does, which
// leaves the iterations without the whitening.
func benchICA(s *session) error {
	const channels, length, extra = 64, 60_000, 30
	samples := noise(channels * length)
	for i, value := range samples {
		samples[i] = value * value * value
	}
	err := s.save("signal.npy", samples, channels, length)
	var seconds [2]float64
	var fit *ica.Decomposition
	for i := 0; i < 2 && err == nil; i++ {
		seconds[i], err = s.best(3, func() (err error) {
			fit, err = ica.Fit(par.Serial{}, recording.Rows(samples, channels), ica.Options{Iterations: 1 + i*extra, Tolerance: -1, Groups: make([]int, channels), Random: seeded.New(0)})
			return err
		})
	}
	if err != nil {
		return err
	} else if err := s.save("ours.npy", singles(fit.Unmixing.RawMatrix().Data), channels, channels); err != nil {
		return err
	}
	return s.beside("An iteration of FastICA on 64 x 60,000 samples", (seconds[1]-seconds[0])/extra, 1.3, "ica.py", strconv.Itoa(extra))
}

// erdWorkflow plants a change in most bands, since significant points cost us most.
const erdWorkflow = `simulate "raw" {
  channels = ["Cz"]
  events {
    labels   = ["task"]
    trials   = 40
    interval = 13
  }
  rhythm {
    channels = ["Cz"]
    low      = 8
    high     = 35
    change {
      from  = 0
      to    = 2
      power = 0.3
    }
  }
}
epoch "trials" {
  input  = simulate.raw
  events = ["task"]
  from   = -3
  to     = 8
}
erd "map" {
  input     = simulate.raw
  trials    = epoch.trials
  baseline  = [-3, -1]
  smoothing = 0.248
}
output "signal" { value = simulate.raw }
output "map" { value = erd.map.significant }
`

// benchERD times our whole process, with the recording cached, against the peer's
// computation alone. The peer also checks that the maps agree.
func benchERD(s *session) error {
	if err := os.WriteFile(s.path("main.hcl"), []byte(erdWorkflow), 0o666); err != nil {
		return err
	}
	ours, err := fastest(3, func() (process, error) {
		if _, err := s.cold("run", "--target", "simulate.raw"); err != nil {
			return process{}, err
		}
		return s.gyrus("run")
	})
	if err != nil {
		return err
	}
	return s.beside("ERD map of 43 bands, 40 trials of 11 s, 2,000 resamples", ours.seconds, 3, "erd.py")
}

func benchFFT(s *session) error {
	var cells []string
	for _, n := range []int{4096, 4099, 480_000, 479_971, 1 << 20, 1_048_573} {
		plan, x, samples := dsp.NewFFT(n), make([]complex128, n), noise(n)
		seconds, err := s.best(5, func() error {
			for i, value := range samples {
				x[i] = complex(float64(value), 0)
			}
			plan.Forward(x)
			return nil
		})
		if err != nil {
			return err
		}
		cells = append(cells, fmt.Sprintf("%.1f", 1e9*seconds/(float64(n)*math.Log2(float64(n)))))
	}
	s.figure("FFT of 4,096, 480,000 and 2^20 values, each followed by a prime near it, per n log2 n", strings.Join(cells, ", ")+" ns", "no growth with n")
	return nil
}
