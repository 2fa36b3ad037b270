package cortical_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/formats/fif"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

// onPublic is a workflow in which @ is the folder of public anatomy.
func onPublic(t *testing.T, text string) nodetest.Setup {
	return nodetest.Setup{Text: strings.ReplaceAll(text, "@", nodetest.Shared(t, "data/anatomy"))}
}

type probe struct {
	Channel     string
	First, Last []float64
	Mean        float64
}

func (p probe) check(t *testing.T, row []float64) {
	t.Helper()
	testkit.Close(t, p.Channel, slices.Concat(row[:5], row[len(row)-5:], []float64{stat.Mean(row, nil)}), slices.Concat(p.First, p.Last, []float64{p.Mean}), 1e-6)
}

func TestFIFModelsHaveTheirExpectedValues(t *testing.T) {
	type expected struct {
		Names        []string
		Nfree        int
		Matrix       [][]float64
		Probe, Projs []probe
	}
	with := func(name string, check func(root *fif.Block, want expected) error) {
		path := nodetest.Shared(t, "formats/fif/"+name)
		if err := fif.With(path, func(root *fif.Block) error { return check(root, testkit.ReadJSON[expected](t, path+".expected.json")) }); err != nil {
			t.Error(name, err)
		}
	}
	with("test-cov.fif.gz", func(root *fif.Block, want expected) error {
		got, err := root.Covariance()
		if err != nil || !slices.Equal(got.Names(), want.Names) || got.Freedom != want.Nfree || len(got.Projectors) != 4 {
			return fmt.Errorf("the description differs: %w", err)
		}
		for n, i := len(want.Names), 0; i < len(want.Probe); i++ {
			want.Probe[i].check(t, got.Values[n*slices.Index(want.Names, want.Probe[i].Channel):][:n])
		}
		return nil
	})
	with("derived_sphere-fwd.fif", func(root *fif.Block, want expected) error {
		got, err := root.Forward()
		if err != nil || !slices.Equal(got.Names(), want.Names) {
			return fmt.Errorf("the description differs: %w", err)
		}
		for _, p := range want.Probe {
			p.check(t, got.Gain[slices.Index(want.Names, p.Channel)])
		}
		return nil
	})
	with("test-proj.fif", func(root *fif.Block, want expected) error {
		for i, p := range want.Projs {
			p.check(t, root.Projectors()[i].Vectors[0])
		}
		return nil
	})
	with("sample_audvis_trunc-trans.fif", func(root *fif.Block, want expected) error {
		testkit.Close(t, "transform", root.FindTransform(fif.FrameHead, fif.FrameMRI), slices.Concat(want.Matrix...), 1e-6)
		return nil
	})
	nodetest.Fails(t, onPublic(t, block("forward.volume", `path = "@/../../formats/fif/derived_sphere-fwd.fif"`)), "do not lie on the surfaces")
}

// The cortex is coarse, and not that of the subject, so the orientations are loose, as by default in MNE.
func TestVisualResponsesLieInTheOppositeOccipitalLobe(t *testing.T) {
	run := nodetest.Must(t, onPublic(t, block("load.averages", `path = "@/meg/test-ave.fif.gz"`)+
		block("pick.meg", "input = load.averages", `types = ["mag", "grad"]`)+
		block("forward.read", `path = "@/meg/vectorview-fsaverage5-ico3-meg-fwd.fif"`, `atlas = "@/fsaverage5/label/lh.aparc.annot"`)+
		block("covariance.read", "input = pick.meg", `path = "@/meg/test-cov.fif"`)+
		block("inverse.dspm", "input = pick.meg", "forward = forward.read", "covariance = covariance.read", `method = "dspm"`, "loose = 0.2")+
		block("vertices.early", "input = inverse.dspm", "from = 0.07", "to = 0.13", "magnitude = true")))
	currents, cortex := nodetest.Value[*data.Epochs](run, "vertices.early"), nodetest.Value[*data.Forward](run, "forward.read").Cortex
	var found []string
	for i, trial := range currents.Trials {
		if label := strings.ToLower(trial.Label); strings.Contains(label, "visual") {
			region := cortex.RegionName(strongest(t, cortex, currents, i))
			name, side, _ := strings.Cut(region, "-")
			if found = append(found, trial.Label+": "+region); side[0] == label[0] || !slices.Contains([]string{"pericalcarine", "cuneus", "lingual", "lateraloccipital"}, name) {
				t.Errorf("%s peaks in %s", trial.Label, region)
			}
		}
	}
	if t.Log(found); len(found) != 2 {
		t.Error("want two visual responses")
	}
}

// strongest is the vertex with the largest value in a trial.
func strongest(t *testing.T, cortex *data.Cortex, currents *data.Epochs, trial int) int {
	values, best := currents.At(trial, nil), 0
	for i, value := range values {
		if math.Abs(float64(value)) > math.Abs(float64(values[best])) {
			best = i
		}
	}
	vertices, err := cortex.FindVertices("", currents.Names())
	if err != nil {
		t.Fatal(err)
	}
	return vertices[best/currents.Axes[1].Len()]
}

func TestPublicSurfacesAndMaps(t *testing.T) {
	run := nodetest.Must(t, onPublic(t, block("cortex.freesurfer", `path = "@/{subject}/surf/lh.white"`, `atlas = "@/{subject}/label/lh.aparc.annot"`, "vertices = 30000")+
		block("cortex.gifti", `path = "@/fsaverage5/gifti/white_left.gii.gz"`, "vertices = 30000")+
		block("cortex_map.volume", `path = "@/fsaverage5/func/image_10426.nii.gz"`, "cortex = cortex.freesurfer")+
		block("cortex_map.surface", `path = "@/fsaverage5/func/lh.left_vs_right_button.curv"`, "cortex = cortex.freesurfer")+
		block("prior.left_hand", "input = cortex_map.volume", "alpha = 1e-9")))
	cortex := nodetest.Value[*data.Cortex](run, "cortex.freesurfer")
	testkit.Close(t, "GIFTI", nodetest.Value[*data.Cortex](run, "cortex.gifti").Points, cortex.Points, 1e-6)
	// The surface map was sampled a little differently.
	r := stat.Correlation(run.Column("cortex_map.volume", "value").Numbers, run.Column("cortex_map.surface", "value").Numbers, nil)
	if t.Logf("r = %.3f", r); r < 0.9 || len(cortex.Regions) != 68 {
		t.Errorf("the maps correlate by %.2f, and there are %d regions", r, len(cortex.Regions))
	}
	area := run.Column("prior.left_hand", "vertex").Text
	if right := slices.DeleteFunc(slices.Clone(area), func(name string) bool { return name[0] == 'l' }); 10*len(right) < 9*len(area) {
		t.Errorf("only %d of the left hand's %d vertices are on the right", len(right), len(area))
	}
}
