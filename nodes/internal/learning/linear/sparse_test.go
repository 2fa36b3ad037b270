package linear

import (
	"slices"
	"testing"

	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
)

// planted raises feature k, among the first few, in every few-th trial from k
// on. So each tells of trials that no other does, and a model needs them all.
func planted(seed, trials, features, few, classes int, size float64) (rows [][]float32, labels []int) {
	random := seeded.New(seed)
	for i := range trials {
		row := make([]float32, features)
		for j := range row {
			row[j] = float32(random.NormFloat64())
		}
		label, group := i%classes, i/classes%(few/(classes-1))
		if label > 0 {
			row[group*(classes-1)+label-1] += float32(size)
		}
		rows, labels = append(rows, row), append(labels, label)
	}
	return rows, labels
}

func TestSparseFindsPlantedFeatures(t *testing.T) {
	rows, labels := planted(1, 150, 20_000, 10, 3, 10)
	model, err := Sparse{Rounds: 1000, Prune: 1e8}.Fit(par.Serial{}, rows, labels, 3)
	if err != nil {
		t.Fatal(err)
	}
	t.Log(model.Features)
	if len(model.Features) < 10 || model.Features[9] != 9 || len(model.Features) > 30 {
		t.Errorf("kept the features %v, want 0 to 9 and few others", model.Features)
	}
}

func TestSparseKernelFormEqualsDirectForm(t *testing.T) {
	for _, classes := range []int{2, 3, 4} {
		rows, labels := planted(2, 60, 40, 6, classes, 3)
		kernel, kernelErr := Sparse{Rounds: 15, Prune: 1e8, form: 1}.Fit(par.Serial{}, rows, labels, classes)
		direct, err := Sparse{Rounds: 15, Prune: 1e8, form: -1}.Fit(par.Serial{}, rows, labels, classes)
		if err != nil || kernelErr != nil || !slices.Equal(kernel.Features, direct.Features) {
			t.Fatal(err, kernelErr, kernel, direct)
		}
		testkit.Close(t, "weights", slices.Concat(kernel.Weights...), slices.Concat(direct.Weights...), 1e-8)
	}
}

func TestSparseSinglePrecisionRoundsStayClose(t *testing.T) {
	rows, labels := planted(3, 70, manyFeatures+30, 6, 2, 3)
	kernel, kernelErr := Sparse{Rounds: 3, Prune: 1e30, form: 1}.Fit(par.Serial{}, rows, labels, 2)
	direct, err := Sparse{Rounds: 3, Prune: 1e30, form: -1}.Fit(par.Serial{}, rows, labels, 2)
	if err != nil || kernelErr != nil {
		t.Fatal(err, kernelErr)
	}
	testkit.Close(t, "weights", slices.Concat(kernel.Weights...), slices.Concat(direct.Weights...), 1e-4)
}
