package spectral

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
)

// The textbook way: studentise every resample, sort, and form the interval.
func TestSignificantEqualsTheSortedInterval(t *testing.T) {
	const trials, resamples = 20, 1000
	random := seeded.New(0)
	b, rows := NewBootstrap(random, trials, resamples, 0.05), make([][]float64, 200)
	for i := range rows {
		for range trials {
			rows[i] = append(rows[i], random.ExpFloat64()-2*float64(i)/float64(len(rows)))
		}
	}
	marked := 0
	for i, got := range b.Significant(rows) {
		mean, deviation := stat.PopMeanStdDev(rows[i], nil)
		ts, weights := make([]float64, resamples), make([]float64, trials)
		for r := range ts {
			for trial := range weights {
				weights[trial] = float64(b.shares.Data[trial*resamples+r])
			}
			m, s := stat.PopMeanStdDev(rows[i], weights)
			ts[r] = (m - mean) / s
		}
		slices.Sort(ts)
		if want := mean-ts[resamples-25]*deviation > 0 || mean-ts[24]*deviation < 0; got != want {
			t.Errorf("row %d: significant is %v", i, got)
		} else if got {
			marked++
		}
	}
	if marked < 50 || marked > 150 {
		t.Errorf("%d rows are significant, so the test sees only one side", marked)
	}
}
