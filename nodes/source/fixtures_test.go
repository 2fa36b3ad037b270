package source_test

import (
	"cmp"
	"fmt"
	"io/fs"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
)

type probe struct {
	Channel     string
	First, Last []float64
	Mean, Std   float64
	Resampled   bool
	Rate        float64 `json:"sfreq"`
	Samples     int     `json:"n_samples"`
}

type annotations struct {
	Count int
	First []struct {
		Onset, Duration float64
		Description     string
	}
}

type triggers struct {
	Channel string
	Count   int
	First   [][3]int
	Low     *triggers      `json:"low_16_bits"`
	Codes   map[string]int `json:"event_id"`
}

// expected is what another reader found in a public file.
type expected struct {
	Kind        string
	Rate        float64 `json:"sfreq"`
	Samples     int     `json:"n_samples"`
	Epochs      int     `json:"n_epochs"`
	Projectors  int     `json:"n_projs"`
	Start       float64 `json:"tmin"`
	Channels    []struct{ Name, Type string }
	Bads        []string
	Probe       []probe
	Native      []probe `json:"native_probe"`
	Annotations annotations
	Repaired    *annotations `json:"annotations_repaired"`
	Triggers    *triggers    `json:"stim_events"`
	Trials      *triggers    `json:"epoch_events"`
}

func TestPublicFiles(t *testing.T) {
	root, count := testkit.Shared(t, "formats"), 0
	err := filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
		if file, ok := strings.CutSuffix(path, ".expected.json"); ok {
			if want := testkit.ReadJSON[expected](t, path); slices.Contains([]string{"raw", "epochs", "annotations"}, want.Kind) {
				count++
				t.Run(filepath.Base(filepath.Dir(file))+"/"+filepath.Base(file), func(t *testing.T) { want.check(t, file) })
			}
		}
		return err
	})
	if err != nil || count < 48 {
		t.Errorf("checked %d files: %v", count, err)
	}
}

func (want expected) check(t *testing.T, path string) {
	var args string
	name, folder := filepath.Base(path), filepath.Dir(path)
	kit := filepath.Base(folder) == "kit"
	switch {
	case want.Kind == "annotations":
		day := write(t, "day.csv", "Cz\n"+strings.Repeat("1\n", 90))
		signal, _ := load[*data.Signal](t, day, fmt.Sprintf("rate = 0.001\nunit = \"uV\"\nevents_file = %q", path))
		want.Annotations.check(t, signal.Events)
		return
	case name == "test-epoch.raw":
		args = fmt.Sprintf("events_file = %q", filepath.Join(folder, "test-eve.txt"))
	case want.Kind == "epochs": // name the trigger channels too
		args = "channels = ["
		for _, channel := range want.Channels {
			args += fmt.Sprintf("%q,", channel.Name)
		}
		args += "]"
	case name == "scan41_short.cnt":
		// No bad flag is set. MNE 1.3 takes the fifth letter of a name for it.
		want.Bads = nil
	case kit: // MNE makes up the last channel
		want.Channels, want.Probe, want.Triggers = want.Channels[:len(want.Channels)-1], want.Probe[:len(want.Probe)-1], nil
	}
	series, notes := load[data.Series](t, path, args)
	t.Log(notes)
	info := series.Sensors()
	if math.Abs(series.SampleRate()/want.Rate-1) > 1e-9 || len(info.Channels) != len(want.Channels) {
		t.Fatalf("%d channels at %g Hz, want %d at %g", len(info.Channels), series.SampleRate(), len(want.Channels), want.Rate)
	}
	for i, channel := range info.Channels {
		equal(t, "name", channel.Name, want.Channels[i].Name)
		equal(t, channel.Name+" is bad", channel.Bad, slices.Contains(want.Bads, channel.Name))
		if kit || filepath.Base(folder) == "fif" { // the formats that store types
			equal(t, "type of "+channel.Name, channel.Type, want.Channels[i].Type)
		}
	}
	equal(t, "projectors", len(info.Projectors), want.Projectors)
	rows := make([][]float32, len(info.Channels))
	if epochs, ok := series.(*data.Epochs); ok {
		for i := range epochs.Trials {
			for c, row := range epochs.Rows(i) {
				rows[c] = append(rows[c], row...)
			}
		}
		want.checkTrials(t, epochs)
	} else {
		rows = series.(*data.Signal).Data
		want.checkEvents(t, series.(*data.Signal), kit)
	}
	equal(t, "samples", len(rows[0]), want.Samples*max(1, want.Epochs))
	for _, p := range want.Probe {
		if at := slices.Index(info.Names(), p.Channel); !p.Resampled {
			p.check(t, rows[at], info.Channels[at].Type == "stim" && filepath.Base(folder) == "bdf")
		}
	}
	for _, p := range want.Native {
		if p.Rate > 0 {
			alone, _ := load[*data.Signal](t, path, fmt.Sprintf("channels = [%q]", p.Channel))
			equal(t, "own rate", alone.Rate, p.Rate)
			equal(t, "own length", alone.Length, p.Samples)
			p.check(t, alone.Data[0], false)
		}
	}
}

func (p probe) check(t *testing.T, row []float32, status bool) {
	values, mean, variance := make([]float64, len(row)), 0.0, 0.0
	for i, value := range row {
		if values[i] = float64(value); status { // MNE keeps 17 bits
			values[i] = float64(int(value) & (1<<17 - 1))
		}
		mean += values[i] / float64(len(row))
	}
	for _, value := range values {
		variance += (value - mean) * (value - mean) / float64(len(row))
	}
	got := slices.Concat(values[:len(p.First)], values[len(values)-len(p.Last):], []float64{mean, math.Sqrt(variance)})
	testkit.Close(t, p.Channel, got, slices.Concat(p.First, p.Last, []float64{p.Mean, p.Std}), 1e-6)
}

func (want expected) checkTrials(t *testing.T, epochs *data.Epochs) {
	equal(t, "trials", len(epochs.Trials), want.Epochs)
	equal(t, "start", data.Sample(epochs.Axes[1].Values[0], 1e6), data.Sample(want.Start, 1e6))
	for i, event := range want.Trials.First {
		// Of several events in an epoch, MNE joins all and we keep the one at time 0.
		found := false
		for label, code := range want.Trials.Codes {
			found = found || code == event[2] && strings.Contains("/"+label+"/", "/"+epochs.Trials[i].Label+"/")
		}
		if !found {
			t.Errorf("trial %d is %q, want the code %d of %v", i, epochs.Trials[i].Label, event[2], want.Trials.Codes)
		}
	}
}

func (want expected) checkEvents(t *testing.T, signal *data.Signal, kit bool) {
	events := slices.Clone(signal.Events)
	if kit {
		return // the pulses on its lines have a test of their own
	}
	if want.Triggers != nil {
		steps := cmp.Or(want.Triggers.Low, want.Triggers)
		for _, step := range steps.First {
			if !slices.ContainsFunc(events, func(e data.Event) bool {
				return data.Sample(e.Onset, signal.Rate) == step[0] && e.Label == fmt.Sprint(step[2])
			}) {
				t.Errorf("no event for the trigger %v", step)
			}
		}
		events = slices.DeleteFunc(events, func(e data.Event) bool { return strings.Trim(e.Label, "0123456789") == "" })
		equal(t, "triggers", len(signal.Events)-len(events), steps.Count)
	}
	cmp.Or(want.Repaired, &want.Annotations).check(t, events)
}

func (want annotations) check(t *testing.T, events []data.Event) {
	equal(t, "annotations", len(events), want.Count)
	for _, a := range want.First {
		if !slices.ContainsFunc(events, func(e data.Event) bool {
			return e.Label == a.Description && math.Abs(e.Onset-a.Onset) <= 1e-6 && math.Abs(e.Duration-a.Duration) <= 1e-6
		}) {
			t.Errorf("no event %+v among %v", a, events[:min(4, len(events))])
			return
		}
	}
}
