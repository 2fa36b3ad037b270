package source_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/formats/formattest"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

func isEEG(c data.Channel) bool { return c.Type == "eeg" }

func TestHeadsetsNeedNoArguments(t *testing.T) {
	commas := regexp.MustCompile(`(\d)\.(\d+, )`).ReplaceAllString(formattest.OpenBCI(300, false), "$1,$2")
	for _, c := range [][2]string{
		{formattest.OpenBCI(300, true), "200 Hz, 4 of 6, 7@0.015"}, {formattest.OpenBCI(300, false), "200 Hz, 4 of 8, "}, {commas, "200 Hz, 4 of 8, "},
		{formattest.BrainFlow(300), "250 Hz, 8 of 22, 7@0.012"}, {formattest.MindMonitor(300), "256 Hz, 4 of 8, /muse/elements/blink@0.0117188"},
	} {
		for _, text := range []string{c[0], strings.ReplaceAll(c[0], "\n", "\r\n")} {
			s, notes := load[*data.Signal](t, write(t, "a.txt", text), "")
			eeg := s.Where(isEEG)
			equal(t, "layout", fmt.Sprintf("%g Hz, %d of %d, %s%s", s.Rate, len(eeg), len(s.Channels), eventsOf(s), notes), c[1])
			equal(t, c[1], fmt.Sprint(s.Length, " ", microvolts(s.Data[eeg[0]][:2], s.Data[eeg[3]][299:])), "300 100.5 101.5; 699.5")
		}
	}
}

func TestAHoleInADerivedColumnCostsNoEEG(t *testing.T) {
	s, notes := load[*data.Signal](t, write(t, "a.csv", strings.Replace(formattest.MindMonitor(300), "-0.1", "-Infinity", 1)), "")
	equal(t, "what is whole", fmt.Sprint(len(s.Channels), s.Segments()), "7 [[0 300]]")
	contains(t, notes, "left out", "Beta_TP9")
}

func TestAHeadsetsColumnsCanBeNamed(t *testing.T) {
	path := write(t, "a.txt", formattest.OpenBCI(5, false))
	for _, names := range []string{`"Fp1", "Fp2", "O1", "O2"`, `"index", "Fp1", "Fp2", "O1", "O2", "x", "y", "z", "clock", "ms"`} {
		s, _ := load[*data.Signal](t, path, "channels = [\"Fp2\"]\nnames = ["+names+"]")
		equal(t, names, microvolts(s.Data...), "200.5 201.5 202.5 203.5 204.5")
	}
	nodetest.Fails(t, loading(path, `names = ["a", "b"]`), "2 names")
}

func TestLostPacketsAndACutLine(t *testing.T) {
	lines := strings.SplitAfter(formattest.OpenBCI(600, false), "\n")
	text := strings.Join(slices.Delete(lines, 103, 105), "")
	s, notes := load[*data.Signal](t, write(t, "a.txt", text[:len(text)-50]), "")
	equal(t, "stretches", fmt.Sprint(s.Segments()), "[[0 100] [100 597]]")
	contains(t, notes, "lost before line 104", "cut short")
}

func TestAFirstRowOfValuesIsNoHeading(t *testing.T) {
	for _, rest := range [][2]string{{"12:00:00.1", "12:00:00.2"}, {"2020-01-01 12:00:00", "2020-01-01 12:00:01"}, {"rest", "rest"}, {"NA", "3"}} {
		s, _ := load[*data.Signal](t, write(t, "a.csv", "1.5,"+rest[0]+"\n2.5,"+rest[1]+"\n"), "rate = 10\nunit = \"uV\"\nchannels = [\"1\"]")
		equal(t, rest[0], microvolts(s.Data...), "1.5 2.5")
	}
	s, _ := load[*data.Signal](t, write(t, "a.csv", "1,2,marker\n3,4,go\n5,6,go\n"), "rate = 10\nunit = \"uV\"")
	equal(t, "numbered channels", microvolts(s.Data...), "3 5; 4 6")
}

func TestALastColumnMayBeLeftOut(t *testing.T) {
	s, _ := load[*data.Signal](t, write(t, "a.csv", "Cz,Pz,marker\n1,2\n3,4,go\n5,6\n7,8\n"), "rate = 10\nunit = \"uV\"")
	equal(t, "samples", microvolts(s.Data...)+" "+eventsOf(s), "1 3 5 7; 2 4 6 8 go@0.1")
	nodetest.Fails(t, loading(write(t, "a.csv", "Cz,Pz,Oz\n1,2,3\n3,4\n5,6,7\n"), "rate = 10"), "line 3 has 2 cells")
}

func TestAGapInTheTimesIsABreak(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, stamp := range map[string]func(at float64) string{
		"even":         func(at float64) string { return fmt.Sprintf("%.3f", at) },
		"milliseconds": func(at float64) string { return fmt.Sprintf("%.0f", 1.6e12+1000*at) },
		"jittered":     func(at float64) string { return fmt.Sprintf("%.4f", at+0.01*random.Float64()) },
		"in bursts":    func(at float64) string { return fmt.Sprintf("%.3f", float64(int(at*4))/4) },
		"over midnight": func(at float64) string {
			return fmt.Sprintf("%s:%06.3f", []string{"23:59", "00:00"}[int(at+50)/60], at+50-float64(int(at+50)/60*60))
		},
	} {
		for jump, want := range map[float64]string{0: "[[0 8000]]", 2: "[[0 4000] [4000 8000]]", -16: "[[0 4000] [4000 8000]]"} {
			if jump < 0 && name == "over midnight" {
				continue
			}
			var text strings.Builder
			for i := range 8000 {
				text.WriteString(stamp(float64(i)/250+jump*float64(i/4000)) + ",1\n")
			}
			s, notes := load[*data.Signal](t, write(t, "a.csv", "time,Cz (uV)\n"+text.String()), "rate = 250")
			equal(t, fmt.Sprint(name, jump), fmt.Sprint(s.Segments(), strings.Contains(notes, "at line 4002")), fmt.Sprint(want, " ", jump != 0))
		}
	}
	s, notes := load[*data.Signal](t, write(t, "a.csv", "time,Cz (uV)\n0,1\n0.01,1\n0.02,1\n0.04,1\n0.05,1\n0.06,1\n0.07,1\n"), "")
	equal(t, "one lost row, and no rate", fmt.Sprint(s.Rate, s.Segments()), "100 [[0 3] [3 7]]")
	contains(t, notes, "0.02 s at line 5")
}

func TestJitterIsNoGap(t *testing.T) {
	paths, _ := filepath.Glob(testkit.Shared(t, "data/n170") + "/*/*.csv")
	equal(t, "there are files", len(paths) > 0, true)
	for _, path := range paths {
		s, notes := load[*data.Signal](t, path, "rate = 256\nunit = \"uV\"")
		equal(t, path+notes, len(s.Breaks), 0)
	}
}
