package workflows

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

// smallVowels keeps the design, with fewer of everything.
var smallVowels = []string{"subjects=3", "trials=12", "rate=96", "bin=24", "vertices=1000", "thresholds=0.01", "m0=10", "gamma0=1,10", "estimate=1,2", "folds=3", "rounds=30"}

// pooledAccuracy gives each condition's mean over subjects.
func pooledAccuracy(run *nodetest.Run) map[string]float64 {
	means, accuracy := map[string]float64{}, run.Column("evaluate.accuracy", "accuracy").Numbers
	for i, condition := range run.Column("evaluate.accuracy", "condition").Text {
		means[condition] += accuracy[i] / 3
	}
	return means
}

// Guessing reaches 50 of 108 trials with a probability of 0.003.
const vowelsBeatChance = 50.0 / 108

func TestCovertVowelsFindsOnlyAPlantedEffect(t *testing.T) {
	for _, effect := range []string{"1", "0"} {
		run := nodetest.Must(t, nodetest.Setup{Path: "covert-vowels", Vars: append([]string{"effect=" + effect}, smallVowels...), Targets: []string{"evaluate.accuracy", "weights.regions"}})
		for condition, accuracy := range pooledAccuracy(run) {
			if t.Logf("effect %s, %s: %.2f", effect, condition, accuracy); (accuracy >= vowelsBeatChance) != (effect == "1" && condition != "rand_loo_group") {
				t.Errorf("effect %s: %s scores %.2f", effect, condition, accuracy)
			}
		}
		sums, best := map[[2]string]float64{}, map[string]string{}
		labels, regions := run.Column("weights.regions", "label").Text, run.Column("weights.regions", "region").Text
		for i, weight := range run.Column("weights.regions", "weight").Numbers {
			if sums[[2]string{labels[i], regions[i]}] += weight; sums[[2]string{labels[i], regions[i]}] > sums[[2]string{labels[i], best[labels[i]]}] {
				best[labels[i]] = regions[i]
			}
		}
		if effect == "1" && (best["a"] != "precentral-lh" || best["i"] != "parstriangularis-rh") {
			t.Errorf("the largest weights lie in %v", best)
		}
	}
}

func TestCovertVowelsConnectsCurrentsOfThePriorThatGaveTheSeeds(t *testing.T) {
	vars := append(slices.Clone(smallVowels), "thresholds=0.001,0.01", "gamma0=1")
	run := nodetest.Must(t, nodetest.Setup{Path: "covert-vowels", Vars: vars, Targets: []string{"plot.connections"}})
	weights := nodetest.Values[*data.Table](run, "weights.seeds")
	for i, currents := range nodetest.Values[*data.Epochs](run, "select.currents") {
		weighed, estimated := slices.Sorted(slices.Values(weights[i].Value.Column("channel").Text)), slices.Sorted(slices.Values(currents.Value.Names()))
		if weighed = slices.Compact(weighed); len(weights) != 3 || !slices.Equal(weighed, estimated) {
			t.Errorf("%s: the seeds are among %d vertices, and the currents have %d", currents.Coords, len(weighed), len(estimated))
		}
	}
	// Otherwise the widest prior would pass too.
	if chosen := run.Column("select.currents.choice", "threshold").Cells(); !slices.Contains(chosen, "0.001") {
		t.Errorf("the chosen thresholds are %v", chosen)
	}
}

// writeBigEndian writes a file of FreeSurfer's from strings, numbers and slices of them.
func writeBigEndian(t *testing.T, path string, parts ...any) {
	var content bytes.Buffer
	for _, part := range parts {
		if text, ok := part.(string); ok {
			part = []byte(text)
		} else if number, ok := part.(int); ok {
			part = int32(number)
		}
		if err := binary.Write(&content, binary.BigEndian, part); err != nil {
			t.Fatal(err)
		}
	}
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, content.Bytes(), 0o666)); err != nil {
		t.Fatal(err)
	}
}

// writeAnatomy writes a whole cortex as surfaces and annotations.
func writeAnatomy(t *testing.T, dir string, c *data.Cortex) {
	for side, name := range []string{"lh", "rh"} {
		var millimetres []float32
		var triangles, labels []int32
		first, regions := side*c.Left, len(c.Regions)/2
		for i := range c.Left {
			p := c.At(first + i)
			millimetres, labels = append(millimetres, float32(1e3*p.X), float32(1e3*p.Y), float32(1e3*p.Z)), append(labels, int32(i), int32(c.Region[first+i]%regions+1))
		}
		for _, vertex := range c.Triangles {
			if c.Side(vertex) == side {
				triangles = append(triangles, int32(vertex-first))
			}
		}
		writeBigEndian(t, filepath.Join(dir, name+".white"), "\xff\xff\xfetest\n\n", c.Left, len(triangles)/3, millimetres, triangles)
		annotation := []any{c.Left, labels, 1, regions, 0}
		for i, region := range c.Regions[:regions] {
			annotation = append(annotation, len(region)-3, region[:len(region)-3], i+1, 0, 0, 0)
		}
		writeBigEndian(t, filepath.Join(dir, name+".aparc.annot"), annotation...)
	}
}

func TestCovertVowelsReadsRecordings(t *testing.T) {
	dir := t.TempDir()
	simulated := nodetest.Must(t, nodetest.Setup{Path: "covert-vowels", Vars: smallVowels, Targets: []string{"prior.group"}})
	simulated.Export("simulate.raw", "edf", filepath.Join(dir, "{subject}", "eeg", "{run}.edf"))
	whole := nodetest.Value[*data.Cortex](nodetest.Must(t, nodetest.Setup{Text: `cortex "whole" { vertices = 30000 }`}), "cortex.whole")
	writeAnatomy(t, filepath.Join(dir, "anatomy"), whole)
	for _, member := range nodetest.Values[*data.Array](simulated, "simulate.raw.t_maps") {
		for i, values := range slices.Collect(slices.Chunk(member.Value.Data, whole.Left)) {
			name := []string{"lh.", "rh."}[i%2] + member.Value.Axes[0].Labels[i/2] + ".curv"
			writeBigEndian(t, filepath.Join(dir, member.Coords[0].Value, "fmri", name), "\xff\xff\xff", len(values), 0, 1, values)
		}
	}
	loaded := nodetest.Must(t, nodetest.Setup{Path: "covert-vowels", Vars: append([]string{
		"data=" + dir, "t_maps={subject}/fmri/lh.{contrast}.curv", "bem=[]", "fiducials=[[0, 0.095, 0], [-0.095, 0, 0], [0.095, 0, 0]]", "best_by_test_score=true",
	}, smallVowels...)})
	// The folds differ, since a file is another recording; rounding the surface moves some vertices.
	want, got := nodetest.Value[*data.Array](simulated, "prior.group"), nodetest.Value[*data.Array](loaded, "prior.group")
	if before, now := len(want.Data), len(got.Data); math.Abs(float64(before-now)) > 0.5*float64(before) || pooledAccuracy(loaded)["unc001"] < 0.5 {
		t.Errorf("the group's area has %d vertices from files and %d before, and the accuracies are %v", now, before, pooledAccuracy(loaded))
	}
	for name, want := range map[string]int{"evaluate.pairs": 3 * 4 * 3, "permutation_test.priors": 6, "anova.confusion": 2 * 3} {
		if rows := loaded.Table(name).Len(); rows != want {
			t.Errorf("%s has %d rows, want %d", name, rows, want)
		}
	}
	for i, condition := range loaded.Column("evaluate.accuracy", "condition").Text {
		if leaky := loaded.Column("evaluate.accuracy", "leaky").Cell(i); (leaky == "true") != (condition == "bestcond") {
			t.Errorf("leaky is %s for %s", leaky, condition)
		}
	}
}
