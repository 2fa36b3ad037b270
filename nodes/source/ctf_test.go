package source_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/gyrus/gyrus/nodes/internal/formats/specimen"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

func steadyClock(sample int) int { return math.MaxInt32 - 5000 + 1200*sample } // it wraps

func femtotesla(row []float32) string {
	return fmt.Sprintf("%.0f", []float32{row[0] * 1e15, row[len(row)-1] * 1e15})
}

func TestContinuousCTF(t *testing.T) {
	files := specimen.CTF{Gradiometers: 2, Trials: 3, Samples: 10, BeforeTrigger: 2, Clock: func(sample int) int { return steadyClock(sample) * min(1, max(0, 25-sample)) }}.Files()
	files["MarkerFile.mrk"], files["BadChannels"], files["bad.segments"] = specimen.CTFList("go", "0 +0.5\n1 -0.1", "none", ""), []byte("MLC01\r\n"), []byte("2\t0.1\t0.4\n")
	files["a.meg4"], files["a.1_meg4"] = files["a.meg4"][:8+400], append([]byte("MEG42CP\x00"), files["a.meg4"][8+400:]...)
	path := writeFolder(t, "renamed.ds", files)
	s, notes := load[*data.Signal](t, path, "")
	equal(t, "channels", channelsOf(&s.Info)+notes, "MLC00-606:mag MLC01-606:mag:bad BG1-606:ref_meg UPPT001:stim SCLK01-177:misc")
	equal(t, "up to where the clock stopped", fmt.Sprint(s.Segments(), femtotesla(s.Data[1])), "[[0 25]][200 224]")
	equal(t, "events", fmt.Sprintf("%s %.1f", eventsOf(s), s.Events[3].Duration), "5@0.3 go@0.7 go@1.1 bad_2@1.3 0.3")
	testkit.Close(t, "the head", s.DeviceToHead, []float64{1, 0, 0, -0.01, 0, 1, 0, 0, 0, 0, 1, 0.08, 0, 0, 0, 1}, 1e-6)
	s, _ = load[*data.Signal](t, path, `channels = ["mlc01"]`)
	equal(t, "one channel keeps its compensation", fmt.Sprint(femtotesla(s.Data[0]), s.Compensation.Weights[1], s.Compensation.References[0].Name), "[200 224][0.5]BG1-606")
}

func TestCTFWithALostTrialOrCutShort(t *testing.T) {
	files := specimen.CTF{Gradiometers: 1, Trials: 5, Samples: 4, Clock: func(sample int) int { return steadyClock(sample + sample/12*4) }}.Files()
	files["a.meg4"] = files["a.meg4"][:len(files["a.meg4"])-1]
	s, notes := load[*data.Signal](t, writeFolder(t, "a.ds", files), "")
	equal(t, "stretches", fmt.Sprint(s.Segments()), "[[0 12] [12 16]]")
	contains(t, notes, "clock jumps at 1.2 s", "cut short")
	files["a.res4"] = files["a.res4"][:2500]
	nodetest.Fails(t, loading(writeFolder(t, "a.ds", files), ""), "a.res4", "channels' header", "from byte")
	nodetest.Fails(t, loading(filepath.Join(writeFolder(t, "a.ds", files), "a.meg4"), ""), "Load the .ds folder")
}

func TestCTFInTrialsAndAveraged(t *testing.T) {
	files := specimen.CTF{Gradiometers: 1, Trials: 4, Samples: 4, BeforeTrigger: 1, Clock: func(sample int) int { return steadyClock(sample + sample/4*9) }}.Files()
	files["MarkerFile.mrk"], files["ClassFile.cls"] = specimen.CTFList("press", "0 0.2", "tone", "0 0\n3 0"), specimen.CTFList("BAD", "+1", "odd", "+3")
	e, notes := load[*data.Epochs](t, writeFolder(t, "a.ds", files), "")
	equal(t, "trials", trialsOf(e)+femtotesla(e.Rows(1)[0]), "-0.1: tone[{press 0.2} {tone 0}] unlabelled[] odd[{tone 0}][108 111]")
	contains(t, notes, "1 of 4 trials that the dataset marks as bad")
	e, _ = load[*data.Epochs](t, writeFolder(t, "a.ds", specimen.CTF{Gradiometers: 1, Trials: 2, Samples: 4, Averaged: 30}.Files()), "")
	equal(t, "averages", trialsOf(e), "0: average[{averaged 30}] average-2[{averaged 30}]")
}

func TestAFolderIsHashedAsAWhole(t *testing.T) {
	path := writeFolder(t, "a.ds", specimen.CTF{Gradiometers: 1, Trials: 1, Samples: 4}.Files())
	setup := loading(filepath.Join(filepath.Dir(path), "{name}.ds"), "")
	setup.Cache = t.TempDir()
	for _, change := range []func(){
		func() {}, func() { writeIn(t, path, "BadChannels", "MLC00") }, func() { writeIn(t, path, "hz.ds/notes", "a") }, func() { writeIn(t, path, "hz.ds/notes", "b") },
		func() {
			equal(t, "renaming", os.Rename(filepath.Join(path, "BadChannels"), filepath.Join(path, "BadChannels.old")), nil)
		},
	} {
		change()
		equal(t, "runs after a change", nodetest.Must(t, setup).Ran("load.it"), 1)
	}
	writeIn(t, path, ".DS_Store", "a")
	equal(t, "runs without one", nodetest.Must(t, setup).Ran("load.it"), 0)
}
