package engine

import (
	"sync/atomic"
	"testing"
)

func TestSharedWorkIsDoneOnceWhileThereIsRoom(t *testing.T) {
	var computed atomic.Int64
	adds, _, _ := kinds(func(a *add, env *Env) error {
		if a.Input == nil {
			return nil
		}
		id, known := env.SamplesID(a.Input.Samples[1:])
		if _, stranger := env.SamplesID(make([]float32, 5)); !known || stranger {
			return Errorf("the samples of an input are not told from others")
		}
		values, err := env.Shared(id, func() ([]float64, error) {
			computed.Add(1)
			return []float64{float64(a.Input.value())}, nil
		})
		a.Plus += int(values[0])
		return err
	})
	last := sweepOf("setting", adds, 3, subjects(adds, 2))
	for budget, want := range map[int64]int{0: 2, 1: 6} {
		computed.Store(0)
		o := execute(t.Context(), t, t.TempDir(), Options{Jobs: 4, Memory: budget}, last)
		expect(t, values(t, o, last), "[subject=1,setting=1] 3 [subject=1,setting=2] 4 [subject=1,setting=3] 5 [subject=2,setting=1] 5 [subject=2,setting=2] 6 [subject=2,setting=3] 7 ")
		expectCount(t, "computed", int(computed.Load()), want)
	}
}
