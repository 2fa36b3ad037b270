package cortical_test

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

func TestCompensatedLeadFieldsMatchMNE(t *testing.T) {
	want := testkit.ReadJSON[[][]float64](t, "testdata/compensated.json")
	compute := func(path, more string) nodetest.Setup {
		return onHead(block("load.ctf", fmt.Sprintf("path = %q", path), more) + block("pick.meg", "input = load.ctf", `types = ["mag"]`) +
			block("forward.ctf", "input = pick.meg", "cortex = cortex.small", `trans = "@/head-trans.fif"`, "center = [0, 0, 0.04]"))
	}
	whole, bare := filepath.Join(t.TempDir(), "a.fif"), filepath.Join(t.TempDir(), "a.fif")
	run := nodetest.Must(t, compute("@/compensated.ds", ""))
	run.Export("load.ctf", "fif", whole)
	run.Export("pick.meg", "fif", bare)
	for _, c := range [][2]string{{"@/compensated.ds"}, {"@/compensated_raw.fif"}, {whole}, {"@/compensated.ds", `channels = ["MLC11", "MLC12", "MRC11", "MRC12"]`}} {
		gains := nodetest.Value[*data.Forward](nodetest.Must(t, compute(c[0], c[1])), "forward.ctf").Gains[0]
		for i, row := range want {
			testkit.Close(t, fmt.Sprint(c, i), gains[i*len(row):][:len(row)], row, 2e-3)
		}
	}
	nodetest.Fails(t, compute(bare, ""), "compensation of grade 3", "reference")
}
