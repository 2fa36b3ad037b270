package scalp

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/nodes/internal/testkit"
)

func TestStandardPositionsFollowTheSystemsDefinition(t *testing.T) {
	const sin18, cos18 = 0.309017, 0.951057
	for name, want := range map[string][]float64{"Cz": {0, 0, 1}, "FPZ": {0, cos18, sin18}, "EEG T3-Ref": {-cos18, 0, sin18}, "C4..": {0.587785, 0, 0.809017}, "Iz": {0, -1, 0}} {
		floats.Scale(HeadRadius, want)
		testkit.Close(t, name, Standard(name), want, 1e-5)
	}
	for _, name := range []string{"E1", "Czh", "Fp3", "C11", ""} {
		if Standard(name) != nil {
			t.Errorf("%q has a position", name)
		}
	}
}

func TestStandardPositionsEqualAPublishedTable(t *testing.T) {
	text, err := os.ReadFile(testkit.Shared(t, "data/montages/spherical_1005.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range strings.Split(strings.TrimSpace(string(text)), "\n")[1:] {
		name, want := "", make([]float64, 3)
		if _, err := fmt.Sscan(line, &name, &want[0], &want[1], &want[2]); err != nil {
			t.Fatal(err)
		}
		if floats.Scale(HeadRadius, want); !slices.Contains([]string{"NAS", "LPA", "RPA"}, name) {
			testkit.Close(t, name, Standard(name), want, 1e-3)
		}
	}
}
