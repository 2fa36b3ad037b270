package bench

import (
	"testing"

	"github.com/gyrus/gyrus/nodes/internal/par"
)

// BenchmarkSteps is for profiling; cmd/bench compares with the peers.
func BenchmarkSteps(b *testing.B) {
	for name, prepare := range map[string]stepper{"hgrn": hgrnStep, "cnn": cnnStep, "sinc": sincStep, "gan": ganStep} {
		b.Run(name, func(b *testing.B) {
			step, err := prepare(par.Serial{})
			for err == nil && b.Loop() {
				err = step()
			}
			if err != nil {
				b.Fatal(err)
			}
		})
	}
}
