package edf

import (
	"io"
	"math"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func TestWriteRefusesSamplesThatAreNoNumbers(t *testing.T) {
	for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
		rec := &recording.Recording{Rate: 3, Length: 3, Data: [][]float32{{1, float32(bad), 2}}}
		rec.Channels = []recording.Channel{{Name: "Cz"}}
		if err := Write(io.Discard, rec); err == nil || !strings.Contains(err.Error(), `channel "Cz"`) {
			t.Errorf("%g gave %v", bad, err)
		}
	}
}
