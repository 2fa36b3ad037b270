package workflows

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/gyrus/gyrus/nodes/nodetest"
)

var trainGANs = flag.Bool("gan", false, "train the GANs of image-reconstruction at its default size, which takes minutes")

// ganSeeds took no part in choosing the settings, for which 0 to 2 served.
var ganSeeds = []int{11, 12, 13, 14, 15}

func needGANs(t *testing.T) {
	if !*trainGANs {
		t.Skip("this takes minutes; run it with -gan")
	}
}

// checkGANs expects each seed's GANs to reach a score on seen trials and a variety,
// and GANs that have learned nothing to miss that score. It logs the README's table.
func checkGANs(t *testing.T, least, leastVariety float64, vars ...string) {
	cache := t.TempDir()
	score := func(setting string, accuracies map[string][]float64) *nodetest.Run {
		run := nodetest.Must(t, nodetest.Setup{Path: imageStudy, Vars: append([]string{setting}, vars...), Cache: cache, Targets: []string{"evaluate.reconstruction"}})
		table := run.Table("evaluate.reconstruction")
		for row, value := range run.Column("evaluate.reconstruction", "accuracy").Numbers {
			place := table.Place(row, []string{"model", "task", "conditions"}).String()
			accuracies[place] = append(accuracies[place], value)
		}
		return run
	}
	trained, untrained := map[string][]float64{}, map[string][]float64{}
	for _, seed := range ganSeeds {
		variety := score(fmt.Sprint("gan_seed=", seed), trained).Column("gan.images.variety", "variety").Numbers
		if t.Logf("seed %d: variety %.2f to %.2f", seed, slices.Min(variety), slices.Max(variety)); !(slices.Min(variety) >= leastVariety) {
			t.Errorf("seed %d: the variety should reach %g", seed, leastVariety)
		}
	}
	score("gan={filters=16,hidden=128,dropout=0.3,learning_rate=1e-9,epochs=1}", untrained)
	if len(trained) != 8 {
		t.Fatalf("the scores are %v", trained)
	}
	for _, place := range slices.Sorted(maps.Keys(trained)) {
		scores := trained[place]
		t.Logf("%s: %.2f (%.2f to %.2f), untrained %.2f", place, stat.Mean(scores, nil), slices.Min(scores), slices.Max(scores), untrained[place][0])
		switch {
		case !strings.Contains(place, "task=visual"):
		case strings.Contains(place, "shuffled"):
			if slices.Max(scores) >= 0.4 {
				t.Errorf("%s reaches twice chance", place)
			}
		case slices.Min(scores) < least || untrained[place][0] >= least:
			t.Errorf("%s: each trained GAN, and no other, should reach %g", place, least)
		}
	}
}

func TestGeneratedShapesAreRecognised(t *testing.T) {
	needGANs(t)
	checkGANs(t, 0.8, 0.2)
}

// photographs gives the variables that show the subjects real pictures.
func photographs(t *testing.T) []string {
	photos, dir := nodetest.Shared(t, "data/images"), t.TempDir()
	paths, _ := filepath.Glob(filepath.Join(photos, "*", "*.jpg"))
	counts := map[string]int{}
	for _, path := range paths {
		// The first 25 of a class are shown, and the judge learns from the other 35.
		class, folder := filepath.Base(filepath.Dir(path)), "shown"
		if counts[class]++; counts[class] > 25 {
			folder = "others"
		}
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		writeStudyFile(t, filepath.Join(dir, folder, class, fmt.Sprint(counts[class], ".jpg")), content)
	}
	return []string{"images=" + filepath.Join(dir, "shown"), "judge_images=" + filepath.Join(dir, "others"),
		"classes=" + strings.Join(slices.Sorted(maps.Keys(counts)), ","), "stimuli=25", "image_epochs=40", "image_size=16"}
}

func TestGeneratedPhotographsReachTwiceChance(t *testing.T) {
	needGANs(t)
	checkGANs(t, 0.4, 0.25, photographs(t)...)
}

func TestGeneratedPhotographsCollapseUnderThePapersRecipe(t *testing.T) {
	needGANs(t)
	vars := append(photographs(t), "gan_recipe=paper", "gan_seed=11", "gan={filters=16,hidden=128,dropout=0.3,learning_rate=0.0005,epochs=36}")
	if notes := nodetest.Must(t, nodetest.Setup{Path: imageStudy, Vars: vars, Targets: []string{"gan.images"}}).Notes("gan.images"); !strings.Contains(notes, "has collapsed") {
		t.Errorf("the notes are %q", notes)
	}
}
