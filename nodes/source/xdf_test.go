package source_test

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/formats/formattest"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
	"github.com/gyrus/gyrus/nodes/source"
)

// In this session the amplifier's clock runs fast, is measured badly once, and is
// reset during a pause to a time that it has shown before. A stamp is up to 8 ms late.
func TestXDFPlacesMarkersByTheRecordersClock(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	file := formattest.NewXDF().Stream(1, "amp", "EEG", "int16", 100).Stream(2, "task", "Markers", "string", 0).Offset(2, 1, 1000)
	for second := range 120 {
		began, own := 2000.0, 500.0
		if second >= 60 {
			began, own = 2100, 510
		}
		elapsed := float64(second % 60)
		clock := func(at float64) float64 { return own + at*1.001 }
		file = file.Offset(1, clock(elapsed), began+elapsed-clock(elapsed)+map[int]float64{50: 0.8}[second])
		var stamps []float64
		for i := range 100 {
			stamps = append(stamps, clock(elapsed+float64(i)/100)+0.008*random.Float64()-0.004)
		}
		file = file.Samples(1, 100*second, stamps...)
	}
	file = file.Marker(2, 1010, "early").Marker(2, 1059.5, "late").Marker(2, 1080, "in the pause").Marker(2, 1130.25, "after")
	s, notes := load[*data.Signal](t, write(t, "a.xdf", string(file)), "")
	equal(t, "layout", fmt.Sprint(s.Rate, s.Segments(), channelsOf(&s.Info), microvolts(s.Data[0][11999:])), "100 [[0 6000] [6000 12000]]Cz:eeg AccX:misc168")
	equal(t, "markers", len(s.Events), 3)
	for i, want := range []float64{10, 59.5, 90.25} {
		equal(t, s.Events[i].Label+" within a millisecond", math.Abs(s.Events[i].Onset-want) < 1e-3, true)
	}
	contains(t, notes, "jump by 40", "1 of the 4 markers")
	testkit.Close(t, "position", s.Channels[0].Position, []float64{0, 0.01, 0.09}, 1e-9)
}

func TestAShortGapInXDFIsABreak(t *testing.T) {
	file := formattest.NewXDF().Stream(1, "amp", "EEG", "int16", 10).Stream(2, "box", "Markers", "int32", 0).
		Samples(1, 0, 1, 0, 0, 0, 0).Samples(1, 5, 1.8, 0, 0, 0).Marker(2, 1.9, int32(7)).Marker(2, 2, int32(0))
	packed := rendered(t, func(out io.Writer) error {
		zipper := gzip.NewWriter(out)
		_, err := zipper.Write(file)
		return errors.Join(err, zipper.Close())
	})
	for _, content := range []string{string(file), packed} {
		s, _ := load[*data.Signal](t, write(t, "a.xdfz", content), "")
		equal(t, "layout", fmt.Sprint(s.Segments(), eventsOf(s)), "[[0 5] [5 9]]7@0.6")
	}
}

func TestChoosingAStream(t *testing.T) {
	file := formattest.NewXDF().Stream(1, "eyes", "Gaze", "int16", 10).Stream(2, "left", "EEG", "int16", 10).Samples(1, 0, 1, 0).Samples(2, 10, 1, 0).
		Stream(3, "a", "Markers", "string", 0).Marker(3, 1, "x").Stream(4, "b", "Markers", "string", 0).Marker(4, 1.1, "y")
	s, _ := load[*data.Signal](t, write(t, "a.xdf", string(file)), "")
	equal(t, "the only EEG", fmt.Sprint(microvolts(s.Data[0]), eventsOf(s), s.Events[1].Columns), "110 111x@0 y@0.1[{stream b}]")
	path := write(t, "a.xdf", string(file.Stream(5, "right", "EEG", "int16", 10).Samples(5, 20, 1, 1.2)))
	nodetest.Fails(t, loading(path, ""), "2 streams", `"right"`, "Set stream")
	nodetest.Fails(t, loading(path, `stream = "a"`), "regular rate")
	for args, want := range map[string]string{`stream = "gaze"`: "10 100 101", "stream = 5": "5 120 121", "stream = \"right\"\nrate = 10": "10 120 121"} {
		s, _ = load[*data.Signal](t, path, args+"\nmarkers = [\"a\"]")
		equal(t, args, fmt.Sprintf("%.4g %s %s", s.Rate, microvolts(s.Data[0]), eventsOf(s)), want+" x@0")
	}
	summary, err := source.Inspect(path)
	equal(t, "inspect", fmt.Sprint(summary.Arguments, len(summary.Variables), err), "map[stream:left] 5 <nil>")
}

func TestDamagedXDF(t *testing.T) {
	start := formattest.NewXDF().Stream(1, "amp", "EEG", "int16", 10).Samples(1, 0, 1, 0, 0)
	file := append(slices.Clone(start), "\x07garbage and more"...).Boundary().Samples(1, 3, 5, 0, 0).Samples(1, 6, 0, 0)
	s, notes := load[*data.Signal](t, write(t, "a.xdf", string(file[:len(file)-2])), "")
	equal(t, "what is whole", fmt.Sprint(s.Segments(), microvolts(s.Data[0])), "[[0 3] [3 6]]100 101 102 103 104 105")
	contains(t, notes, fmt.Sprintf("byte %d is damaged", len(start)), "cut short")
}
