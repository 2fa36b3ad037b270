package nodes_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/gyrus/gyrus/nodes/internal/matfile"
	"github.com/gyrus/gyrus/nodes/internal/ndarray"
	"github.com/gyrus/gyrus/nodes/internal/seeded"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

// This test of a study lives here to reach the MAT writer.
func TestFaceStudyReadsDecMegFiles(t *testing.T) {
	const trials, channels, samples = 40, 9, 375
	dir := t.TempDir()
	for subject := 1; subject <= 3; subject++ {
		random, x, y := seeded.New(subject), make([]float32, trials*channels*samples), make([]float64, trials)
		for i := range y {
			y[i] = float64(random.IntN(2))
		}
		for i := range x {
			x[i] = float32(1e-12 * random.NormFloat64())
			if trial, channel, sample := i/(channels*samples), i/samples%channels, i%samples; channel == 4 && sample > 160 && sample < 180 {
				x[i] += float32(3e-12 * y[trial])
			}
		}
		variables := ndarray.NewStruct()
		variables.Add("X", ndarray.FromFloat32(x, trials, channels, samples))
		variables.Add("y", ndarray.FromFloat64(y, trials, 1))
		for name, value := range map[string]float64{"sfreq": 250, "tmin": -0.5, "tmax": 1} {
			variables.Add(name, ndarray.FromFloat64([]float64{value}, 1, 1))
		}
		var content bytes.Buffer
		if err := matfile.Write(&content, variables); err != nil || os.WriteFile(filepath.Join(dir, fmt.Sprintf("train_subject%02d.mat", subject)), content.Bytes(), 0o666) != nil {
			t.Fatal("cannot write the file:", err)
		}
	}
	run := nodetest.Must(t, nodetest.Setup{Path: "../workflows/face-hgrn", Vars: []string{"data=" + dir, "epochs=1", "trees=10"}})
	accuracy := run.Column("evaluate.subjects", "accuracy").Numbers
	for i, method := range run.Column("evaluate.subjects", "method").Text {
		if len(accuracy) != 18 || method != "HGRN" && accuracy[i] < 0.75 { // one epoch only shows that the network runs
			t.Errorf("%s scores %g", method, accuracy[i])
		}
	}
}
