package positions

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
)

var quiet = recording.Options{Warn: func(string, ...any) {}}

// Each has T8 at the right and Fpz in front, 95 mm from the centre.
var samples = map[string]string{
	"elc":       "# ASA\nUnitPosition mm\nNumberPositions= 2\nPositions\n95 0 0\n0 95 0\nLabels\nT8\nFpz\n",
	"named elc": "NumberPositions= 2\r\nPositions\r\nT8 : 95 0 0\r\nFpz: 0 95 0\r\nLabels\r\nT8 Fpz\r\n",
	"sfp":       "FidNz 9 0 0\nFidT9 0 7 0\nFidT10 0 -7 0\nT8 0 -9.5 0\nFpz 9.5 0 0\n",
	"locs":      "1 90 0.5 T8..\n2 0 0.5 Fpz.\n",
	"tsv":       "\ufeffName\tX\tY\tZ\nT8\t0,095\t0\t0\nFpz\t0\t0,095\t0\nEOG\tn/a\tn/a\tn/a\n",
	"ced":       "Number\tlabels\ttheta\tradius\tX\tY\tZ\tsph_theta\t\n1\tT8\t90\t0.5\t0\t-1\t0\t-90\t\n2\tFpz\t0\t0.5\t1\t0\t0\t0\t\n",
	"besa":      "EEG T8 90 0 1\nEEG Fpz 90 90 1\nEEG T7 -90 0 1\nEEG Cz 0 0 1\n",
	"hpts":      "eeg T8 0 95 0\neeg Fpz -95 0 0\ncardinal nasion -91 0 0\ncardinal 1 0 -91 0\ncardinal rpa 0 91 0\nextra 1 0 0 90\nextra 2 0 9 90\n",
	"txt":       "Site  Theta  Phi\nT8  90 0\nFpz  90 90\n",
	"lout":      "-1 1 -1 1\n1 5 0 2 2 T8\n2 0 5 2 2 Fpz\n3 -5 0 2 2 T7\n4 0 -5 2 2 Oz\n",
}

func TestFormatsAgree(t *testing.T) {
	for name, text := range samples {
		set, err := Read([]byte(text), quiet)
		if err != nil || set.Channels[0].Name != "T8" || set.Channels[1].Name != "Fpz" {
			t.Fatalf("%s: %v, %v", name, set, err)
		}
		testkit.Close(t, name, slices.Concat(set.Channels[0].Position, set.Channels[1].Position), []float64{0.095, 0, 0, 0, 0.095, 0}, 1e-9)
	}
}

func TestPublicFiles(t *testing.T) {
	for name, count := range map[string]int{
		"Vectorview-all.lout": 306, "easycap-M1.txt": 74, "biosemi128.txt": 129, "colin27_1020.elc": 95, "fsaverage_1005.tsv": 337, "spherical_1005.tsv": 345,
	} {
		set, err := ReadFile(testkit.Shared(t, "data/montages/"+name), quiet)
		if err != nil {
			t.Fatal(name, err)
		} else if len(set.Channels) != count {
			t.Errorf("%s has %d sensors, want %d", name, len(set.Channels), count)
		}
		for _, c := range set.Channels {
			if c.Name == "C4" && (c.Position[0] < 0.05 || c.Position[0] > 0.08 || c.Position[2] < 0.05) {
				t.Errorf("%s has C4 at %v", name, c.Position)
			}
		}
	}
}

func TestSpacesAfterSeparators(t *testing.T) {
	for _, text := range []string{"Cz, 0, 0, 90\n", "Cz, 0.0, 0.0, 90.0\n", "Cz; 0,0; 0,0; 90,0\n"} {
		set, err := Read([]byte(text), recording.Options{})
		if err != nil || set.Channels[0].Name != "Cz" || math.Abs(set.Channels[0].Position[2]-0.09) > 1e-12 {
			t.Errorf("%q gives %+v, %v", text, set, err)
		}
	}
}

func TestDoubtfulPositionsWarn(t *testing.T) {
	for text, want := range map[string]string{
		"Fpz 0 9 0\nT8 9 0 0\nT7 -9 0 0\nOz 0 -9 0\nCz 0 0 9\n":      "",
		"Fpz 0 9 14\nT8 7 0 14\nT7 -7 0 14\nOz 0 -9 14\nCz 0 0 23\n": "",
		"Fpz 9 0 0\nT8 0 -9 0\nT7 0 9 0\nOz -9 0 0\nCz 0 0 9\n":      "turned or mirrored",
		"Fpz 0 9 0\nT8 -9 0 0\nT7 9 0 0\nOz 0 -9 0\nCz 0 0 9\n":      "turned or mirrored",
		"Cz 0 0 0.00009\n": "fits no head",
	} {
		var got string
		if _, err := Read([]byte(text), recording.Options{Warn: func(format string, _ ...any) { got += format }}); err != nil || !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%q gives %q, %v", text, got, err)
		}
	}
	if _, err := Read([]byte("Cz 0 90 1 0 0 1 0\n"), quiet); err == nil {
		t.Error("columns of unknown meaning were accepted")
	}
}
