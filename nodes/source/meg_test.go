package source_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/formats/formattest"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
)

// The expected numbers in this file are MNE 1.3's.

func TestKITHeadPosition(t *testing.T) {
	dir := testkit.Shared(t, "formats/kit")
	s, _ := load[*data.Signal](t, dir+"/test.sqd", fmt.Sprintf("mrk = %q\nelp = %q\nhsp = %q", dir+"/test_mrk.sqd", dir+"/test_elp.txt", dir+"/test_hsp.txt"))
	testkit.Close(t, "transform", s.DeviceToHead[:12], []float64{0.99821, -0.03722, -0.04677, -0.00073, 0.05394, 0.89806, 0.43654, 0.01601, 0.02575, -0.43829, 0.89847, 0.0613}, 1e-4)
	testkit.Close(t, "sensor", slices.Concat(s.Channels[0].Position, s.Channels[0].Frame[6:]), []float64{0.0680177, -0.1015185, 0.0209256, 0.661125, -0.73405, 0.155189}, 1e-5)
	equal(t, "coil and points", fmt.Sprint(s.Channels[0].Coil, len(s.Points)), "6001 508")
	equal(t, "pulses, as with slope=\"+\"", eventsOf(s), "MISC 001@0.269 MISC 001@1.552")
	s, _ = load[*data.Signal](t, dir+"/Example_RICOH160-1_10020-export_anonymyze.con", "")
	testkit.Close(t, "stored transform", s.DeviceToHead[:12], []float64{0.99667, 0.06921, -0.04321, -0.00773, -0.05067, 0.94009, 0.33713, 0.02248, 0.06396, -0.33381, 0.94047, 0.02129}, 1e-4)
}

func TestKITTriggerLines(t *testing.T) {
	path := write(t, "a.con", string(formattest.KIT([][3]int16{{1, 0, 5}, {2, 5, 5}, {3, 0, 5}, {4, 0, 5}, {5, 5, 0}, {6, 0, 5}, {7, 0, 5}})))
	s, _ := load[*data.Signal](t, path, "")
	equal(t, "lines", eventsOf(s), "TRIGGER 001@0.1 TRIGGER 001@0.4 TRIGGER 002@0.4")
	s, _ = load[*data.Signal](t, path, "markers = [\"TRIGGER 001\", \"TRIGGER 002\"]\nthreshold = 1")
	equal(t, "codes", eventsOf(s)+" "+s.Channels[1].Type, "1@0.1 3@0.4 stim")
}

func TestAveragesBecomeTrials(t *testing.T) {
	e, _ := load[*data.Epochs](t, testkit.Shared(t, "data/anatomy/meg/test-ave.fif.gz"), "")
	equal(t, "trial", fmt.Sprint(len(e.Trials), e.Trials[2].Label, e.Trials[2].Columns), "4Left visual[{averaged 6}]")
	equal(t, "info", fmt.Sprint(e.Channels[0].Coil, len(e.Projectors), len(e.Projectors[0].Vectors[0]), len(e.Points)), "3012 4 102 146")
	testkit.Close(t, "samples", e.Rows(2)[0][:2], []float64{-2.57161419e-12, -2.08943681e-12}, 1e-6)
	testkit.Close(t, "transform", e.DeviceToHead[:4], []float64{0.99141997, -0.03993636, -0.12446729, -0.00612931}, 1e-6)
	testkit.Close(t, "sensor", slices.Concat(e.Channels[0].Position, e.Channels[0].Frame[:3]), []float64{-0.1066, 0.0464, -0.0604, -0.0127, 0.0057, -0.99990302}, 1e-6)
}
