package nodes_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

func TestBadChannelsFindsEachFaultAndSaysWhy(t *testing.T) {
	simulated := nodetest.Must(t, nodetest.Setup{Text: declare("simulate.s", "channels = 32; duration = 30; head {}")})
	s, random := *nodetest.Value[*data.Signal](simulated, "simulate.s"), rand.New(rand.NewPCG(1, 1))
	s.Data = slices.Clone(s.Data)
	for channel, change := range map[int]func(t int, x float32) float32{
		1: func(int, float32) float32 { return 0.01 },
		2: func(_ int, x float32) float32 { return 30 * x },
		3: func(t int, _ float32) float32 { return s.Data[20][s.Length-1-t] },
		4: func(t int, x float32) float32 { return x + float32(t%2*2-1)*float32(1e-5*(1+random.Float64())) },
	} {
		row := make([]float32, s.Length)
		for t, x := range s.Data[channel] {
			row[t] = change(t, x)
		}
		s.Data[channel] = row
	}
	run := nodetest.Must(t, withGiven(&s, declare("bad_channels.b", `input = given.x; channels = ["e9"]`)))
	var found []string
	for i, channel := range run.Column("bad_channels.b.reasons", "channel").Text {
		found = append(found, channel+" "+run.Column("bad_channels.b.reasons", "reason").Text[i])
	}
	for _, want := range []string{"E2 flat", "E3 deviant", "E4 uncorrelated", "E5 noisy", "E9 listed"} {
		if !slices.Contains(found, want) {
			t.Errorf("%q is not among %q", want, found)
		}
	}
	if good := nodetest.Value[*data.Signal](run, "bad_channels.b").Where(data.IsGood); len(good) < 25 || slices.Contains(good, 3) {
		t.Errorf("%v stay good, since %q", good, found)
	}
}

func TestAnICAIsFittedOnceReviewedSavedAndApplied(t *testing.T) {
	reviewing := func(fit, review string) nodetest.Setup {
		return withGiven(patterned(), declare("ica.fit", "input = given.x;"+fit), declare("ica.clean", "input = given.x; model = ica.fit.model;"+review), declare("ica.both", "input = given.x; drop = [0];"+fit))
	}
	setup, cache := reviewing("components = 3", "drop = [1]"), t.TempDir()
	setup.Cache = cache
	first := nodetest.Must(t, setup)
	name := first.Column("ica.fit.components", "fit").Text[0]
	expectNotes(t, first, "ica.clean", fmt.Sprintf("set chosen_for = %q", name))

	chosen := fmt.Sprintf("drop = [0]; chosen_for = %q", name)
	setup = reviewing("components = 3", chosen)
	setup.Cache = cache
	run := nodetest.Must(t, setup)
	if expectNotes(t, run, "ica.clean"); run.Ran("ica.fit") > 0 {
		t.Error("changing drop has fitted again")
	}
	clean := nodetest.Value[*data.Signal](run, "ica.clean")
	testkit.Close(t, "in two nodes", clean.Data[0], nodetest.Value[*data.Signal](run, "ica.both").Data[0], 0)
	sources, pattern := nodetest.Value[*data.Signal](run, "ica.fit.sources"), nodetest.Value[*data.Array](run, "ica.fit.patterns").Data[0]
	var restored []float32
	for i, value := range clean.Data[0] {
		restored = append(restored, value+pattern*sources.Data[0][i])
	}
	testkit.Close(t, "with its source put back", restored, patterned().Data[0], 1e-5)
	expectNotes(t, nodetest.Must(t, reviewing("components = 4", chosen)), "ica.clean", "were chosen for another fit")

	path := filepath.Join(t.TempDir(), "ica.safetensors")
	run.Export("ica.clean.model", "safetensors", path)
	applied := nodetest.Must(t, withGiven(patterned(), declare("load_model.m", fmt.Sprintf("path = %q", path)), declare("apply.a", "input = given.x; model = load_model.m")))
	testkit.Close(t, "saved", nodetest.Value[*data.Signal](applied, "apply.a").Data[0], clean.Data[0], 0)
}

func TestDropLikeFindsTheBlinkInRealEEG(t *testing.T) {
	run := nodetest.Must(t, nodetest.Setup{Text: declare("load.raw", fmt.Sprintf("path = %q", nodetest.Shared(t, "data/eeglab/eeglab_data.set"))) +
		declare("ica.i", `input = load.raw; drop_like = ["EOG1", "EOG2"]; sweep = { seed = range(3) }; seed = each.seed`)})
	for i, member := range nodetest.Values[*data.Table](run, "ica.i.components") {
		dropped, patterns := member.Value.Column("dropped").Numbers, nodetest.Values[*data.Array](run, "ica.i.patterns")[i].Value
		at := slices.Index(dropped, 1)
		if at < 0 || slices.Contains(dropped[at+1:], 1) {
			t.Fatalf("%s drops %v", member.Coords, dropped)
		}
		// MNE's find_bads_eog finds one component too, which is strongest at FPz.
		if pattern := patterns.Data[at*30:][:30]; patterns.Channels[slices.Index(pattern, slices.Max(pattern))].Name != "FPz" {
			t.Errorf("%s drops %v", member.Coords, pattern)
		}
	}
}

func responding(id string) *data.Signal {
	s := changed(func(s *data.Signal) { s.Recording, s.Events, s.Breaks = id, nil, []float64{20.25} })
	for _, event := range []struct {
		onset float64
		label string
	}{{1, "left"}, {1.3, "key"}, {1.5, "key"}, {4, "right"}, {6, "left"}, {6.5, "key"}, {10, "right"}, {13, "key"}, {20, "left"}, {20.5, "key"}} {
		s.Events = append(s.Events, data.Event{Onset: event.onset, Label: event.label})
	}
	return s
}

func cellsOf(run *nodetest.Run, node string, columns ...string) string {
	var rows []string
	for _, trial := range nodetest.Value[*data.Epochs](run, node).Trials {
		for _, name := range columns {
			cell, _ := trial.Column(name)
			rows = append(rows, cell)
		}
	}
	return fmt.Sprint(rows)
}

func TestEpochsPairEventsAndSubsetsMeetConditions(t *testing.T) {
	blocks := []string{declare("epoch.responses", `input = given.x; events = ["key"]; after = ["left", "right"]; max_delay = 2; from = 0; to = 0.1`),
		declare("epoch.stimuli", `input = given.x; events = ["left", "right"]; before = { response = "key" }; from = 0; to = 0.1`)}
	meeting := func(condition string) nodetest.Setup {
		return withGiven(responding("one"), append(slices.Clip(blocks), declare("subset.s", fmt.Sprintf("input = epoch.stimuli; condition = %q", condition)))...)
	}
	for condition, want := range map[string]string{
		"next_delay < 0.4": "[1]", "next_delay == 0.3 or label != 'left'": "[1 10]", "not (abs(onset - 6) > 1) && next == \"response\"": "[6]", "contains(['01', 10], onset)": "[1 10]",
	} {
		run := nodetest.Must(t, meeting(condition))
		if got := cellsOf(run, "subset.s", "onset"); got != want {
			t.Errorf("%s keeps %s, want %s", condition, got, want)
		}
		if got := cellsOf(run, "epoch.responses", "onset", "previous", "previous_delay") + cellsOf(run, "epoch.stimuli", "label", "next", "next_delay"); got != "[1.3 left 0.3 6.5 left 0.5][left response 0.3 left response 0.5 right response 3]" {
			t.Fatal(got)
		}
	}
	for condition, want := range map[string]string{"delay < 1": `no column "delay"`, "next_delay <": "cannot be read", "label < 1": "number is required", "next_delay": "neither true nor false", "next_delay > 400": "no trial meets"} {
		nodetest.Fails(t, meeting(condition), want, "condition =")
	}
}

func TestJoinedRunsKeepTheirBreaksEventsAndDimensions(t *testing.T) {
	run := nodetest.Must(t, twoRecordings(responding("one"), responding("two"), declare("concat.all", `input = merge.both; over = ["subject"]`),
		declare("filter.joined", "input = concat.all; low = 2"), declare("filter.apart", "input = given.b; low = 2"),
		declare("epoch.e", `input = filter.joined; events = ["right"]; from = 0; to = 1`), declare("epoch.every", "input = filter.joined; every = 30; from = 0; to = 1")))
	joined, apart := nodetest.Value[*data.Signal](run, "filter.joined"), nodetest.Value[*data.Signal](run, "filter.apart")
	testkit.Close(t, "the second run", joined.Data[0][apart.Length:], apart.Data[0], 0)
	if got := cellsOf(run, "epoch.e", "subject", "onset") + cellsOf(run, "epoch.every", "subject", "onset"); got != "[s1 4 s1 10 s2 46 s2 52][s1 0 s1 30 s2 42 s2 72]" {
		t.Error(got)
	}
	nodetest.Fails(t, twoRecordings(responding("one"), responding("one"), declare("concat.all", `input = merge.both; over = ["subject"]`)), "gathered twice")
}

func TestAMarkerThatIsStoredTwiceHasTheColumnsOfBoth(t *testing.T) {
	signal := noiseSignal("one", "eeg", []string{"a"}, 2)
	signal.Events[0].Columns = []data.Field{{Name: "hand", Value: "left"}}
	signal.Events = append(signal.Events, data.Event{Label: "a", Columns: []data.Field{{Name: "hand", Value: "right"}, {Name: "rt", Value: "0.4"}}})
	run := nodetest.Must(t, withGiven(signal, declare("epoch.e", `input = given.x; events = ["a"]; from = 0; to = 1`)))
	if got := cellsOf(run, "epoch.e", "hand", "rt"); got != "[left 0.4]" {
		t.Errorf("the trials are %s", got)
	}
}
