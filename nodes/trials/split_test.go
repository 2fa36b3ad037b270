package trials

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

// epochsOf makes a recording of each text, with a trial for each letter.
func epochsOf(recordings ...string) *data.Epochs {
	e := &data.Epochs{}
	for run, labels := range recordings {
		for i, label := range labels {
			span := data.Span{Recording: fmt.Sprint(run), Onset: float64(i), From: float64(i), To: float64(i + 1)}
			e.Trials = append(e.Trials, data.Trial{Span: span, Number: len(e.Trials), Label: string(label), Columns: []data.Field{{Name: "run", Value: fmt.Sprint(run)}}})
		}
	}
	return e
}

func runSplit(t *testing.T, s split) (engine.Parts[*data.Epochs], error) {
	s.Stratify = true
	return s.Run(t.Context(), engine.NewEnv(t.Context(), 1))
}

func labelsOf(e *data.Epochs) string {
	var labels []string
	for _, trial := range e.Trials {
		labels = append(labels, trial.Label)
	}
	return strings.Join(slices.Sorted(slices.Values(labels)), "")
}

func TestRandomOrdersAreNeverBlocks(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 5000 {
		recordings, classes, size := make([]string, 1+random.IntN(6)), []string{"ab", "abc", "aaaaaaaaab", "abcdefgh"}[random.IntN(4)], 2+random.IntN(60)
		for i := range recordings {
			for range size {
				recordings[i] += string(classes[random.IntN(len(classes))])
			}
		}
		if slices.ContainsFunc(data.FindDesign(epochsOf(recordings...).Trials, "label").Units, func(unit data.Unit) bool { return unit.Name != "recording" }) {
			t.Fatalf("taken for blocks: %v", recordings)
		}
	}
}

func TestBlocksAreRefusedUnlessHeldOutWhole(t *testing.T) {
	a, b := strings.Repeat("a", 10), strings.Repeat("b", 10)
	for _, recordings := range [][]string{{a + b}, {a, b, a, b}, {a + b, b + a}, {strings.Repeat("aaaaabbbbb", 8)}} {
		if _, err := runSplit(t, split{Input: epochsOf(recordings...), Folds: new(4)}); err == nil || !strings.Contains(err.Error(), "same block") {
			t.Errorf("%v: got %v", recordings, err)
		}
		permitted := split{Input: epochsOf(recordings...), Folds: new(4)}
		outer, _ := permitted.Run(t.Context(), engine.NewEnv(t.Context(), 1, engine.Leaky))
		if _, err := runSplit(t, split{Input: outer[0].Value, Folds: new(3)}); err != nil {
			t.Errorf("%v: a nested split refuses what the outer one allowed: %v", recordings, err)
		}
		if _, err := runSplit(t, split{Input: epochsOf(recordings...), LeaveOut: "run"}); len(recordings) > 1 && err != nil {
			t.Errorf("%v by run: %v", recordings, err)
		}
	}
}

func TestFoldsAreStratifiedAndFollowIdentity(t *testing.T) {
	input := epochsOf(strings.Repeat("aab", 10))
	reversed := *input
	reversed.Trials = slices.Clone(input.Trials)
	slices.Reverse(reversed.Trials)
	parts, err := runSplit(t, split{Input: input, Folds: new(5), Validation: new(0.25)})
	mirrored, _ := runSplit(t, split{Input: &reversed, Folds: new(5), Validation: new(0.25)})
	reseeded, _ := runSplit(t, split{Input: input, Folds: new(5), Validation: new(0.25), Seeded: engine.Seeded{Seed: 1}})
	if err != nil || len(parts) != 5 || slices.Equal(parts[0].Value.Roles, reseeded[0].Value.Roles) {
		t.Fatal(len(parts), err)
	}
	tested := map[int]bool{}
	for i, part := range parts {
		slices.Reverse(mirrored[i].Value.Roles)
		if got := labelsOf(part.Value.Only(data.Test)) + " " + labelsOf(part.Value.Only(data.Validation)); got != "aaaabb aaaabb" || !slices.Equal(part.Value.Roles, mirrored[i].Value.Roles) {
			t.Errorf("fold %s holds out %s: %v", part.Name, got, part.Value.Roles)
		}
		for _, trial := range part.Value.Only(data.Test).Trials {
			tested[trial.Number] = true
		}
	}
	if len(tested) != 30 {
		t.Errorf("%d trials were tested", len(tested))
	}
}

func TestGroupsStayTogetherAndNestingSparesTestTrials(t *testing.T) {
	outer, err := runSplit(t, split{Input: epochsOf("abab", "baab", "abba", "baba"), Test: new(0.25), Group: "run"})
	if err != nil {
		t.Fatal(err)
	}
	inner, err := runSplit(t, split{Input: outer[0].Value, Folds: new(3), Group: "run"})
	if err != nil {
		t.Fatal(err)
	}
	for _, part := range inner {
		for i, role := range part.Value.Roles {
			if role != part.Value.Roles[i/4*4] || (role == data.Test) != (outer[0].Value.Roles[i] == data.Test) || len(part.Value.Only(data.Validation).Trials) != 4 {
				t.Fatalf("roles %v within %v", part.Value.Roles, outer[0].Value.Roles)
			}
		}
	}
}

func TestBlocksThatFormBelowASplitAreRefused(t *testing.T) {
	mixed, _ := runSplit(t, split{Input: epochsOf(strings.Repeat("ab", 15), strings.Repeat("ba", 15)), Folds: new(3)})
	_, relabelled := (&relabel{Input: mixed[0].Value, Column: "run"}).Run(t.Context(), engine.NewEnv(t.Context(), 1))
	var runs engine.Gathered[data.Series]
	for _, recordings := range [][]string{{strings.Repeat("a", 30)}, {"", strings.Repeat("b", 30)}} {
		parts, _ := runSplit(t, split{Input: epochsOf(recordings...), Folds: new(3)})
		runs = append(runs, engine.Member[data.Series]{Value: parts[0].Value})
	}
	_, gathered := (&concat{runs}).Run(t.Context(), engine.NewEnv(t.Context(), 1))
	for _, err := range []error{relabelled, gathered} {
		if err == nil || !strings.Contains(err.Error(), "same block") {
			t.Errorf("got %v", err)
		}
	}
	if _, err := (&concat{runs}).Run(t.Context(), engine.NewEnv(t.Context(), 1, engine.Leaky)); err != nil {
		t.Error(err)
	}
}

func TestADimensionCalledLabelLabelsTheTrials(t *testing.T) {
	files := engine.Gathered[data.Series]{
		{Coords: engine.Coords{{Name: "label", Value: "x"}}, Value: epochsOf("aa")}, {Coords: engine.Coords{{Name: "label", Value: "y"}}, Value: epochsOf("", "a")},
	}
	joined, err := (&concat{files}).Run(t.Context(), engine.NewEnv(t.Context(), 1))
	all, _ := joined.(*data.Epochs)
	if err != nil || labelsOf(all) != "xxy" || fmt.Sprint(data.TrialTable(all.Trials).Names()) != "[trial run label]" {
		t.Error(all.Trials, err)
	}
}

func TestMaxFoldsHoldsNeighboursOutTogether(t *testing.T) {
	for most, want := range map[int]string{3: "0:ab 1..2:aabb 3..4:aabb", 5: "0:ab 1:ab 2:ab 3:ab 4:ab", 9: "0:ab 1:ab 2:ab 3:ab 4:ab"} {
		parts, err := runSplit(t, split{Input: epochsOf("ab", "ab", "ab", "ab", "ab"), LeaveOut: "run", MaxFolds: &most})
		var got []string
		for _, part := range parts {
			test, err := (&subset{Input: part.Value, Role: "test"}).Run(t.Context(), nil)
			if err != nil {
				t.Fatal(err)
			}
			got = append(got, part.Name+":"+labelsOf(test))
		}
		if strings.Join(got, " ") != want || err != nil {
			t.Errorf("at most %d folds: got %v, %v", most, got, err)
		}
	}
	if err := (&split{Folds: new(5), MaxFolds: new(3)}).Check(); err == nil {
		t.Error("max_folds without leave_out was accepted")
	}
}
