package nodes_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

const viewedTrials = `
simulate "raw" {
  channels = 8
  runs     = 2
  events { labels = ["a", "b"] }
}
epoch "trials" {
  input  = simulate.raw
  events = ["a", "b"]
  from   = 0
  to     = 2
}
concat "all" {
  input = epoch.trials
  over  = ["run"]
}
`

// copied stands for a lab's kind from before there were views.
type copied struct {
	Input *data.Epochs `arg:"input"`
}

func (c *copied) Run(context.Context, *engine.Env) (*data.Epochs, error) {
	if slices.ContainsFunc(c.Input.Stored, func(trial []float32) bool { return len(trial) != c.Input.Size() }) {
		return nil, fmt.Errorf("a trial is not stored as its values")
	}
	return c.Input, nil
}

func TestEpochsStoreNoSamplesOfTheirOwn(t *testing.T) {
	var sizes [2]int64
	for i, target := range []string{"simulate.raw", "concat.all"} {
		dir := t.TempDir()
		nodetest.Must(t, nodetest.Setup{Text: viewedTrials, Targets: []string{target}, Cache: dir, Store: engine.StoreAll})
		paths, _ := filepath.Glob(filepath.Join(dir, "payloads", "*", "*"))
		for _, path := range paths {
			info, _ := os.Stat(path)
			sizes[i] += info.Size()
		}
	}
	if sizes[1] > sizes[0]+sizes[0]/50 {
		t.Errorf("the signals take %d bytes, and %d with their epochs", sizes[0], sizes[1])
	}
}

func TestViewsGiveWhatCopiesGive(t *testing.T) {
	steps := []string{
		`pick "x" { channels = ["E5", "E2"] }`, `crop "x" { from = 0.5 }`, `filter "x" { high = 20 }`, `resample "x" { rate = 50 }`,
		`reference "x" {}`, `standardize "x" {}`, `reject "x" { drop = [3] }`, `average "x" {}`, `psd "x" {}`, `csp "x" {}`, `xdawn "x" {}`,
		`tangent_space "x" {}`, `bin "x" { size = 5 }`, `train "x" {` + "\n lda {}\n}",
	}
	text := viewedTrials + `
copied "all" { input = concat.all }
merge "both" { inputs = { view = concat.all, copy = copied.all } }
split "folds" {
  input = merge.both
  folds = 2
}
`
	for _, step := range steps {
		head, body, _ := strings.Cut(step, "{")
		text += head + "{\ninput = split.folds\n" + strings.TrimSuffix(body, "}") + "\n}\n"
	}
	run := nodetest.Must(t, nodetest.Setup{Text: text, Kinds: []*engine.Kind{engine.NewKind(engine.Spec{Name: "copied"}, (*copied).Run)}})
	for _, step := range steps {
		kind, _, _ := strings.Cut(step, " ")
		results := nodetest.Values[any](run, kind+".x")
		if len(results) != 4 || !reflect.DeepEqual(results[0].Value, results[2].Value) || !reflect.DeepEqual(results[1].Value, results[3].Value) {
			t.Errorf("%s gives other results for a view", kind)
		}
	}
}

func TestSharedCSPEqualsOneThatRanAlone(t *testing.T) {
	run := func(components, shrinkage string) *nodetest.Run {
		return nodetest.Must(t, nodetest.Setup{Text: viewedTrials + `
split "folds" {
  input = concat.all
  folds = 3
}
csp "spatial" {
  input      = split.folds
  sweep      = { components = ` + components + `, shrinkage = ` + shrinkage + ` }
  components = each.components
  shrinkage  = each.shrinkage
}
apply "again" {
  input = split.folds
  model = csp.spatial.model
}`})
	}
	swept, alone := run("[2, 5]", "[0, 0.1]"), nodetest.Values[*data.Epochs](run("[5]", "[0.1]"), "csp.spatial")
	applied := nodetest.Values[*data.Epochs](swept, "apply.again")
	for i, member := range nodetest.Values[*data.Epochs](swept, "csp.spatial") {
		if !reflect.DeepEqual(member.Value.Stored, applied[i].Value.Stored) || i%4 == 3 && !reflect.DeepEqual(member.Value.Stored, alone[i/4].Value.Stored) {
			t.Errorf("%s differs", member.Coords)
		}
	}
}

// Shrinkage gives a filter to the direction that the reference has removed.
func TestCSPCopesWithAComponentThatIsOnlyRounding(t *testing.T) {
	run := nodetest.Must(t, nodetest.Setup{Text: viewedTrials + `
reference "average" { input = concat.all }
csp "spatial" {
  input      = reference.average
  components = 8
  shrinkage  = 0.1
}`})
	for _, powers := range nodetest.Value[*data.Epochs](run, "csp.spatial").Stored {
		if spread := slices.Max(powers) - slices.Min(powers); !(spread > 20 && spread < 50) {
			t.Fatalf("the log powers are %v", powers)
		}
	}
}
