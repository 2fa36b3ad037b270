package workflows

import (
	"cmp"
	"encoding/json"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

const arithmeticStudy = "mental-arithmetic"

// findings lists the cluster test and the methods whose p is below 0.05.
func findings(run *nodetest.Run) (found []string) {
	if p := run.Column("cluster_test.spectra", "p_corrected").Numbers; len(p) > 0 && p[0] < 0.05 && run.Column("cluster_test.spectra", "statistic").Numbers[0] < 0 {
		found = append(found, "cluster")
	}
	for i, method := range run.Column("t_test.above_chance", "method").Text {
		if run.Column("t_test.above_chance", "p_corrected").Numbers[i] < 0.05 {
			found = append(found, method)
		}
	}
	return found
}

var allFindings = []string{"cluster", "band_power", "tangent_space", "expmse"}

func TestMentalArithmeticFindsOnlyAPlantedEffect(t *testing.T) {
	for setting, want := range map[string][]string{"effect=1": allFindings, "effect=0": nil, allFaults: allFindings} {
		if got := findings(nodetest.Must(t, nodetest.Setup{Path: arithmeticStudy, Vars: []string{setting, "subjects=7"}})); !slices.Equal(got, want) {
			t.Errorf("%s finds %v", setting, got)
		}
	}
}

func TestMentalArithmeticRunsItsNetworks(t *testing.T) {
	run := nodetest.Must(t, nodetest.Setup{Path: arithmeticStudy, Vars: []string{"subjects=3", "epochs=1", "methods=hgrn,sinc_eegnet"}, Targets: []string{"accuracy"}})
	if got := run.Column("evaluate.pooled", "trials").Numbers; !slices.Equal(got, []float64{90, 90}) {
		t.Errorf("they predict %v windows", got)
	}
}

func TestMentalArithmeticOnRealPeople(t *testing.T) {
	run := nodetest.Must(t, nodetest.Setup{Path: arithmeticStudy, Vars: []string{"data=" + nodetest.Shared(t, "data/eegmat")}})
	if got := findings(run); !slices.Equal(got, allFindings) || run.Column("evaluate.pooled", "trials").Numbers[0] != 18*30 {
		t.Errorf("it finds %v, with %+v", got, run.Table("evaluate.pooled"))
	}
}

func TestMentalArithmeticDownloadsItsRecordings(t *testing.T) {
	server := httptest.NewServer(http.FileServer(http.Dir(nodetest.Shared(t, "data/eegmat"))))
	defer server.Close()
	study := t.TempDir() // the lock is written beside the workflow
	if err := os.CopyFS(study, os.DirFS(arithmeticStudy)); err != nil {
		t.Fatal(err)
	}
	run := nodetest.Must(t, nodetest.Setup{Path: study, Vars: []string{"download=1", "mirror=" + server.URL}, Targets: []string{"bad_channels"}})
	if run.Ran("download.physionet") != 2 || run.Ran("concat.session") != 1 {
		t.Errorf("%d downloads gave %d sessions", run.Ran("download.physionet"), run.Ran("concat.session"))
	}
}

func TestThePlainRecipeGivesTheFiguresOfMNEAndScikitLearn(t *testing.T) {
	var want struct {
		Accuracy    float64
		Falls       int     `json:"subjects_whose_occipital_alpha_falls"`
		T           float64 `json:"occipital_alpha_t"`
		Significant int     `json:"channel_bands_significant_by_max_t"`
	}
	text, err := os.ReadFile(nodetest.Shared(t, "reference/eegmat.json"))
	if err = cmp.Or(err, json.Unmarshal(text, &want)); err != nil {
		t.Fatal(err)
	}
	run := nodetest.Must(t, nodetest.Setup{Path: "testdata/plain_arithmetic.txt", Vars: []string{"data=" + nodetest.Shared(t, "data/eegmat")}})
	falls, significant := 0, 0
	for _, change := range run.Column("summarize.occipital", "mean").Numbers {
		if change < 0 {
			falls++
		}
	}
	for _, p := range nodetest.Value[*data.Array](run, "cluster_test.max.p_values").Data {
		if p < 0.05 {
			significant++
		}
	}
	accuracy, statistic := run.Column("evaluate.score", "accuracy").Numbers[0], run.Column("t_test.occipital", "statistic").Numbers[0]
	t.Logf("accuracy %.4f, alpha falls in %d with t = %.3f, %d significant", accuracy, falls, statistic, significant)
	if math.Abs(accuracy-want.Accuracy) > 0.02 || falls != want.Falls || math.Abs(statistic-want.T) > 0.01 || significant != want.Significant {
		t.Errorf("want %+v", want)
	}
}
