package nodes_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

// The tests here hold every kind that takes samples to the same invariants.

const (
	victim     = 2 // the channel that gets a fault
	victimName = "Cz"
	mixedRate  = 64
)

var spoiled = data.Interval{From: 20.25, To: 22.25}

// mixedRecording has EEG and magnetometers, with an effect of the label in both.
func mixedRecording() *data.Signal {
	random, length := rand.New(rand.NewPCG(15, 15)), 42*mixedRate
	s := &data.Signal{Rate: mixedRate, Length: length, Recording: "mixed"}
	for i := range 40 {
		s.Events = append(s.Events, data.Event{Onset: float64(1 + i), Label: "ab"[i%2:][:1]})
	}
	shared := make([]float64, length)
	for t := range shared {
		shared[t] = random.ExpFloat64() * math.Sin(float64(t)) * float64(1+(t+mixedRate/4)/mixedRate%2)
	}
	for i, name := range strings.Fields("Fz C3 Cz C4 Pz Oz M1x M2x M3x") {
		channel, size, row := data.Channel{Name: name, Type: "eeg", Unit: "V"}, 1e-5, make([]float32, length)
		if i >= 6 {
			channel.Type, channel.Unit, size = "mag", "T", 1e-13
		}
		weight := random.NormFloat64()
		for t := range row {
			row[t] = float32(size * (random.NormFloat64() + weight*shared[t]))
		}
		s.Channels, s.Data = append(s.Channels, channel), append(s.Data, row)
	}
	return s
}

func changed(change func(s *data.Signal)) *data.Signal {
	s := mixedRecording()
	change(s)
	return s
}

func addGarbage(row []float32) {
	random := rand.New(rand.NewPCG(1, 2))
	for t := range row {
		row[t] *= float32(1e4 * random.NormFloat64())
	}
}

func during(row []float32, span data.Interval) []float32 {
	return row[data.Sample(span.From, mixedRate):data.Sample(span.To, mixedRate)]
}

// probing runs all probes, or some targets, with "$signal" standing for a node.
func probing(s *data.Signal, signal string) nodetest.Setup {
	setup := withGiven(s, surroundings)
	for _, kind := range slices.Sorted(maps.Keys(probes)) {
		setup.Text += declare(kind+".it", strings.ReplaceAll(probes[kind].arguments, "$signal", signal))
	}
	return setup
}

func (p probe) result(kind string) string {
	if p.shown != "" {
		return p.shown
	}
	return kind + ".it"
}

// cells names each number of a result by what it belongs to. Bad channels and
// the spoiled stretch of a signal are left out.
func cells(run *nodetest.Run, name string) map[string]float64 {
	all := map[string]float64{}
	for _, member := range nodetest.Values[any](run, name) {
		switch value := member.Value.(type) {
		case *data.Figure:
			all[value.SVG] = 1
		case *data.Signal:
			for _, c := range value.Where(data.IsGood) {
				for _, segment := range value.SegmentsOf(c) {
					for t := segment[0]; t < segment[1]; t++ {
						if at := float64(t) / value.Rate; at < spoiled.From || at >= spoiled.To {
							all[fmt.Sprint(member.Coords, value.Channels[c].Name, " ", t)] = float64(value.Data[c][t])
						}
					}
				}
			}
		case data.Tabular:
			addCells(all, member.Coords, value)
		}
	}
	return all
}

func addCells(all map[string]float64, coords engine.Coords, value data.Tabular) {
	table, bad := value.Table(), map[string]bool{}
	if sensed, ok := value.(data.Sensed); ok {
		for _, channel := range sensed.Sensors().Channels {
			bad[channel.Name] = channel.Bad
		}
	}
	_, shaped := value.(data.Shaped)
	isKey := func(i int) bool {
		column := table.Columns[i]
		return column.Type == data.Text || shaped && i < len(table.Columns)-1 || column.Name == "trial" || column.Name == "onset"
	}
	for row := range table.Len() {
		key, skip := coords.String(), false
		for i, column := range table.Columns {
			if isKey(i) {
				key, skip = key+" "+column.Cell(row), skip || bad[column.Cell(row)]
			}
		}
		for i, column := range table.Columns {
			if !isKey(i) && !skip {
				all[key+" "+column.Name] = column.Numbers[row]
			}
		}
	}
}

func expectSame(t *testing.T, kind string, a, b *nodetest.Run, tolerance float64) {
	t.Helper()
	p := probes[kind]
	want, got := cells(a, p.result(kind)), cells(b, p.result(kind))
	if len(want) == 0 || len(got) != len(want) {
		t.Errorf("%s gives %d values, and %d", kind, len(want), len(got))
		return
	}
	sizes := slices.DeleteFunc(slices.Collect(maps.Values(want)), math.IsNaN)
	peak := max(slices.Max(sizes), -slices.Min(sizes))
	for key, value := range want {
		other, found := got[key]
		if p.signless {
			value, other = math.Abs(value), math.Abs(other)
		}
		if !found || !(math.Abs(other-value) <= tolerance*peak) && !(math.IsNaN(value) && math.IsNaN(other)) {
			t.Errorf("%s: %.80s is %g, and %g", kind, key, value, other)
			return
		}
	}
}

func TestEveryKindThatTakesSamplesIsProbedOrExcused(t *testing.T) {
	for _, kind := range nodes.Catalogue() {
		takesSamples := slices.ContainsFunc(kind.Args, func(arg *engine.Arg) bool {
			return arg.IsInput() && regexp.MustCompile("signal|epochs|array|sources|any").MatchString(arg.Accepts.String())
		})
		if _, probed := probes[kind.Name]; takesSamples && probed == (excused[kind.Name] != "") {
			t.Errorf("%s must be in either probes or excused", kind.Name)
		}
	}
}

func TestGarbageInABadChannelChangesNothing(t *testing.T) {
	marked := func(change func(s *data.Signal)) *nodetest.Run {
		return nodetest.Must(t, probing(changed(func(s *data.Signal) { s.Channels[victim].Bad = true; change(s) }), "given.x"))
	}
	plain := marked(func(*data.Signal) {})
	for _, other := range []*nodetest.Run{
		marked(func(s *data.Signal) { addGarbage(s.Data[victim]) }),
		marked(func(s *data.Signal) {
			recording.Blank(s.Data[victim][100:900])
			s.Channels[victim].Missing = recording.FindMissing(s.Data[victim], s.Rate)
		}),
	} {
		for kind := range probes {
			expectSame(t, kind, plain, other, 0)
		}
	}
}

func TestGarbageInABadStretchChangesNothing(t *testing.T) {
	annotate := func(s *data.Signal) {
		s.Events = append(s.Events, data.Event{Onset: spoiled.From, Duration: spoiled.To - spoiled.From, Label: "BAD_move"})
		recording.SortEvents(s.Events)
	}
	loud := changed(func(s *data.Signal) {
		annotate(s)
		for _, row := range s.Data {
			addGarbage(during(row, spoiled))
		}
	})
	for _, signal := range []string{"reject.all", "given.x"} {
		plain, other := nodetest.Must(t, probing(changed(annotate), signal)), nodetest.Must(t, probing(loud, signal))
		for kind, p := range probes {
			if !p.runsThrough || signal != "given.x" {
				expectSame(t, kind, plain, other, 0)
			} else if notes := other.Notes(kind + ".it"); !strings.Contains(notes, "annotated as bad") || !strings.Contains(notes, "`reject`") {
				t.Errorf("%s runs through a bad stretch, and says only: %s", kind, notes)
			}
		}
	}
}

func TestReorderingTheChannelsOnlyReordersResults(t *testing.T) {
	order := rand.New(rand.NewPCG(3, 4)).Perm(9)
	plain := nodetest.Must(t, probing(mixedRecording(), "given.x"))
	other := nodetest.Must(t, probing(changed(func(s *data.Signal) {
		s.Channels, s.Data = sliceops.Take(s.Channels, order), sliceops.Take(s.Data, order)
	}), "given.x"))
	for kind, p := range probes {
		if p.anyOrder == "" {
			expectSame(t, kind, plain, other, 1e-4)
		}
	}
}

func TestTheScaleOfASensorTypeChangesNoPrediction(t *testing.T) {
	plain := nodetest.Must(t, probing(mixedRecording(), "given.x"))
	other := nodetest.Must(t, probing(changed(func(s *data.Signal) {
		for _, row := range s.Data[6:] {
			for t := range row {
				row[t] *= 1000
			}
		}
	}), "given.x"))
	for kind, p := range probes {
		if p.predicts {
			expectSame(t, kind, plain, other, 1e-4)
		}
	}
}

func TestAFlatOrNaNChannelGivesFiniteResultsOrIsNamed(t *testing.T) {
	for fault, change := range map[string]func(s *data.Signal){
		"zero":  func(s *data.Signal) { clear(s.Data[victim]) },
		"stuck": func(s *data.Signal) { copy(s.Data[victim], slices.Repeat([]float32{0.0123}, s.Length)) },
		"NaN": func(s *data.Signal) {
			recording.Blank(s.Data[victim][100:900])
			s.Channels[victim].Missing = recording.FindMissing(s.Data[victim], s.Rate)
		},
	} {
		setup := probing(changed(change), "given.x")
		setup.Cache = t.TempDir()
		for kind, p := range probes {
			setup.Targets = []string{strings.Join(strings.Split(p.result(kind), ".")[:2], ".")}
			run, messages := nodetest.Try(t, setup)
			if messages != "" {
				if !strings.Contains(messages, victimName) || strings.Contains(messages, "internal error") {
					t.Errorf("%s channel, %s: %s", fault, kind, messages)
				}
				continue
			}
			infinite := slices.ContainsFunc(slices.Collect(maps.Values(cells(run, p.result(kind)))), func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
			if infinite && !strings.Contains(run.Notes(kind+".it"), victimName) {
				t.Errorf("%s channel: %s is not finite, and does not name it", fault, kind)
			}
		}
	}
}
