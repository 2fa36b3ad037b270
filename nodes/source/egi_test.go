package source_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/internal/formats/specimen"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

func TestMFFWithAPause(t *testing.T) {
	for _, early := range []bool{false, true} {
		path := writeFolder(t, "a.mff", specimen.MFF{Electrodes: 3, Epochs: [][2]int{{0, 2}, {10, 1}}, BlockSamples: 2, Nanoseconds: early, ECG: true}.Files())
		s, _ := load[*data.Signal](t, path, "")
		equal(t, "channels", channelsOf(&s.Info), "E1:eeg E2:eeg VREF:eeg ECG:ecg")
		equal(t, "samples", fmt.Sprint(s.Segments(), microvolts(s.Data[0][:4], s.Data[1][10:], s.Data[3][10:])), "[[0 4] [10 12]]200 202 204 206; 204 205; 104 105")
		equal(t, "events", fmt.Sprintf("%s %.3f %v", eventsOf(s), s.Events[0].Duration, s.Events[0].Columns), "stim@0.008 0.008 [{word café}]")
		testkit.Close(t, "from the landmarks", s.Channels[2].Position, []float64{0, 0, 0.11}, 1e-9)
		s, _ = load[*data.Signal](t, path, `channels = ["ECG", "E2"]`)
		equal(t, "chosen", microvolts(s.Data[0][:2], s.Data[1][:2]), "100 101; 200 201")
	}
}

func TestSegmentedAndAveragedMFF(t *testing.T) {
	const average = `><name>Average</name><keys><key><keyCode>#seg</keyCode><data>12</data></key></keys>
		<channelStatus><channels signalBin="1" exclusion="badChannels">2</channels></channelStatus>`
	files := specimen.MFF{Electrodes: 3, Epochs: [][2]int{{0, 1}, {4, 1}, {8, 1}, {12, 2}}, BlockSamples: 4}.Files()
	files["categories.xml"] = specimen.Categories("a", ">", "a", `status="bad">`, "b", ">", "long", average)
	path := writeFolder(t, "a.mff", files)
	e, notes := load[*data.Epochs](t, path, "")
	equal(t, "segments", trialsOf(e)+microvolts(e.Rows(1)[1]), "-0.004: a[] b[]208 209 210 211")
	contains(t, notes, "1 of 4 segments", `"long"`, "`category`")
	e, _ = load[*data.Epochs](t, path, `category = "long"`)
	equal(t, "an average", trialsOf(e)+channelsOf(&e.Info), "-0.004: long[{averaged 12}]E1:eeg E2:eeg:bad VREF:eeg")
	nodetest.Fails(t, loading(path, `category = "c"`), `"long"`)
}

func TestDamagedMFF(t *testing.T) {
	with := func(name string, change func([]byte) []byte) string {
		files := specimen.MFF{Electrodes: 2, Epochs: [][2]int{{0, 3}}, BlockSamples: 2}.Files()
		files[name] = change(files[name])
		return writeFolder(t, "a.mff", files)
	}
	s, notes := load[*data.Signal](t, with("signal1.bin", func(raw []byte) []byte { return raw[:len(raw)-3] }), "")
	equal(t, "whole blocks", microvolts(s.Data[1]), "200 201 202 203")
	contains(t, notes, "signal1.bin is cut short")
	nodetest.Fails(t, loading(with("epochs.xml", func([]byte) []byte { return []byte(strings.Repeat("<a>", 1e5)) }), ""), "epochs.xml", "nested more than 64 deep")
	nodetest.Fails(t, loading(with("Events_ECI.xml", func(raw []byte) []byte { return raw[:len(raw)-20] }), ""), "Events_ECI.xml", "line 2")
}

func TestSimpleBinaryEGI(t *testing.T) {
	for _, version := range []int{2, 4, 6} {
		content := string(specimen.EGIRaw(version))
		s, notes := load[*data.Signal](t, write(t, "a.raw", content[:len(content)-1]), "")
		equal(t, "continuous", fmt.Sprint(s.Rate, s.Names(), microvolts(s.Data[1]), eventsOf(s)), "10 [E1 E2]200 201 202 203 204 205 206stim@0.3")
		contains(t, notes, "cut short")
		e, _ := load[*data.Epochs](t, write(t, "a.raw", string(specimen.EGIRaw(version+1))), "start = -0.1")
		equal(t, "segments", trialsOf(e)+microvolts(e.Rows(1)[0]), "-0.1: b[] a[]104 105 106 107")
	}
}
