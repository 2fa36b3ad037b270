package bench

import (
	"testing"
	"time"

	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
)

// BenchmarkSteps is for profiling; cmd/bench compares with the peers.
func BenchmarkSteps(b *testing.B) {
	for name, prepare := range map[string]stepper{"hgrn": hgrnStep, "cnn": cnnStep, "sinc": sincStep, "gan": ganStep} {
		b.Run(name, func(b *testing.B) {
			t, err := prepare(par.Serial{}, false)
			best := time.Hour
			for err == nil && b.Loop() {
				start := time.Now()
				_, err = t.step()
				best = min(best, time.Since(start))
			}
			b.ReportMetric(1000*best.Seconds(), "ms/best")
			if err != nil {
				b.Fatal(err)
			}
		})
	}
}
