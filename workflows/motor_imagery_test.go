package workflows

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/gyrus/gyrus/nodes/nodetest"
)

func TestMotorImageryFindsOnlyAPlantedEffect(t *testing.T) {
	for effect, want := range map[string][2]float64{"1": {0.75, 1}, "0": {0.4, 0.6}} {
		run := nodetest.Must(t, nodetest.Setup{Path: "motor-imagery", Vars: []string{"effect=" + effect}})
		if mean := stat.Mean(run.Column("evaluate.score", "accuracy").Numbers, nil); mean < want[0] || mean > want[1] {
			t.Errorf("effect %s: accuracy %.3f", effect, mean)
		}
	}
}

func TestMotorImageryAgreesWithMNEOnRealEEG(t *testing.T) {
	type analysis struct {
		Runs      []string
		Predicted string
	}
	var reference struct {
		Limbs analysis `json:"fists_vs_feet"`
		Hands analysis `json:"left_vs_right"`
	}
	text, err := os.ReadFile(nodetest.Shared(t, "reference/motor_imagery.json"))
	if err != nil || json.Unmarshal(text, &reference) != nil {
		t.Fatal(err)
	}
	for _, want := range []analysis{reference.Limbs, reference.Hands} {
		run := nodetest.Must(t, nodetest.Setup{Path: "motor-imagery", Vars: []string{
			"data=" + nodetest.Shared(t, "data/eegmmidb"), "runs=" + strings.Join(want.Runs, ","), `events={T1="T1",T2="T2"}`,
		}})
		got, equal := run.Column("train.classifier.predictions", "predicted").Text, 0
		for i, label := range strings.Fields(want.Predicted) {
			if got[i] == label {
				equal++
			}
		}
		if t.Logf("runs %v: %d of %d predictions agree", want.Runs, equal, len(got)); equal < 43 {
			t.Fail()
		}
	}
}

func TestMotorImageryDownloadsItsRecordings(t *testing.T) {
	dir, list := nodetest.Shared(t, "data/eegmmidb"), ""
	for _, run := range []string{"06", "10", "14"} {
		content, err := os.ReadFile(filepath.Join(dir, "S001", "S001R"+run+".edf"))
		if err != nil {
			t.Fatal(err)
		}
		list += fmt.Sprintf("%x S001/S001R%s.edf\n", sha256.Sum256(content), run)
	}
	checksums, server := filepath.Join(t.TempDir(), "SHA256SUMS.txt"), httptest.NewServer(http.FileServer(http.Dir(dir)))
	defer server.Close()
	if err := os.WriteFile(checksums, []byte(list), 0o666); err != nil {
		t.Fatal(err)
	}
	cache := t.TempDir()
	nodetest.Must(t, nodetest.Setup{Path: "motor-imagery", Cache: cache, Vars: []string{"data=" + dir}})
	run := nodetest.Must(t, nodetest.Setup{Path: "motor-imagery", Cache: cache, Vars: []string{"download=1", "checksums=" + checksums, "mirror=" + server.URL}})
	if run.Ran("download.physionet") != 3 || run.Ran("filter.mu_beta") != 0 {
		t.Error("the downloads do not load as the files do")
	}
	study := t.TempDir() // the lock is written beside the workflow
	if err := os.CopyFS(study, os.DirFS("motor-imagery")); err != nil {
		t.Fatal(err)
	}
	for _, downloads := range []int{3, 0} {
		run = nodetest.Must(t, nodetest.Setup{Path: study, Cache: cache, Vars: []string{"download=1", "mirror=" + server.URL}})
		if run.Ran("download.physionet") != downloads || run.Ran("filter.mu_beta") != 0 {
			t.Errorf("without checksums, %d downloads ran", run.Ran("download.physionet"))
		}
	}
}

func TestTangentSpaceDecodesRealEEG(t *testing.T) {
	run := nodetest.Must(t, nodetest.Setup{Path: "motor-imagery", Vars: []string{"data=" + nodetest.Shared(t, "data/eegmmidb"), "method=tangent_space"}})
	accuracy := run.Column("evaluate.score", "accuracy").Numbers[0]
	if t.Logf("accuracy %.3f", accuracy); accuracy < 0.93 {
		t.Fail()
	}
}

func TestTheMultiverseFindsTheBandOfThePlantedRhythm(t *testing.T) {
	run := nodetest.Must(t, nodetest.Setup{Path: "motor-imagery", Vars: []string{
		"multiverse=true", "choices={low=[8,14],high=[30],window={whole=[0.5,3.5]},components=[2,4]}",
	}})
	table := run.Table("marginal_effects.choices")
	for row := range table.Len() {
		choice, option, share := table.Column("choice").Text[row], table.Column("option").Text[row], table.Column("variance_share").Numbers[row]
		// The rhythm lies at 9 to 13 Hz.
		if choice == "low" && option == "8" && !(table.Column("ci_low").Numbers[row] > 0) || choice == "low" != (share > 0.5) {
			t.Errorf("%s = %s: effect %.3f, share %.3f", choice, option, table.Column("effect").Numbers[row], share)
		}
	}
	if table.Len() != 8 {
		t.Errorf("%d options", table.Len())
	}
}
