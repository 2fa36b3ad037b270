package source_test

import (
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/formats/formattest"
	"github.com/gyrus/gyrus/nodes/internal/formats/matfile"
	"github.com/gyrus/gyrus/nodes/internal/formats/ndarray"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

func rendered(t *testing.T, write func(io.Writer) error) string {
	var file strings.Builder
	if err := write(&file); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

func number(value float64) *ndarray.Array { return ndarray.FromFloat64([]float64{value}) }

func TestEpochsFromOtherTools(t *testing.T) {
	for name, args := range map[string]string{
		"trials5.mat": `columns = ["images"]`, "trials73.mat": `columns = ["images"]`, "trials.npz": `columns = ["images"]`, "epochs73.set": "", "trials-ave.fif.gz": "",
		"time_channel_trial.npy": fmt.Sprintf("axes = [\"time\", \"channel\", \"trial\"]\nrate = 10\nstart = -0.2\nnames = [\"Cz\", \"Pz\", \"Öz\"]\nevents_file = %q",
			write(t, "labels.tsv", "onset\tvalue\n0\t1\n1\t0\n2\t0\n3\t1\n")),
	} {
		if !strings.Contains(name, "fif") {
			args += "\nunit = \"uV\""
		}
		e, notes := load[*data.Epochs](t, formattest.Path(name), args)
		labels, _ := data.TrialTable(e.Trials).Find("", "label")
		equal(t, name, fmt.Sprint(e.Rate, e.Axes[1].Values[0], labels.Text, strings.Replace(e.Names()[2], "O", "Ö", 1), notes), "10 -0.2 [1 0 0 1]Öz")
		equal(t, name, microvolts(e.Rows(2)...), "200 201 202 203 204; 210 211 212 213 214; 220 221 222 223 224")
		equal(t, "overlaps", len(data.Overlaps(e.Trials[:2], data.Spans(e.Trials[2:]))), 0)
		if image, _ := e.Trials[3].Column("images"); strings.Contains(args, "images") {
			equal(t, name, image, "n03/a.JPEG")
		}
	}
}

func TestArraysAskForWhatTheyLack(t *testing.T) {
	for args, want := range map[string]string{
		`samples = "Z"`: "X: numbers (4 x 3 x 5)", `axes = ["channel", "trial", "time"]`: "give 3 trials", `rate = "y"`: "should be a number",
		`names = ["a", "b"]`: "2 names for 3 channels", `axes = ["time", "time"]`: "once each",
	} {
		nodetest.Fails(t, loading(formattest.Path("trials5.mat"), args), want)
	}
}

func TestContinuousArrays(t *testing.T) {
	run, variables := ndarray.NewStruct(), ndarray.NewStruct()
	run.Add("X", ndarray.FromFloat32([]float32{1, 4, 2, 5, 3, 6}, 3, 2))
	run.Add("fs", number(10))
	run.Add("cues", ndarray.FromFloat64([]float64{0, 7, 7}))
	variables.Add("runs", &ndarray.Array{Kind: ndarray.Cell, Shape: []int{2}, Items: []*ndarray.Array{number(0), run}})
	for args, content := range map[string]string{
		"samples = \"runs{2}.X\"\nmarkers = \"runs{2}.cues\"": rendered(t, func(out io.Writer) error { return matfile.Write(out, variables) }),
		`markers = "cues"`: rendered(t, func(out io.Writer) error { return writeNPZ(out, run) }),
	} {
		path := write(t, "a.bin", content)
		nodetest.Fails(t, loading(path, args), `axes = ["time", "channel"]`)
		s, _ := load[*data.Signal](t, path, args+"\nunit = \"uV\"\naxes = [\"time\", \"channel\"]")
		equal(t, args, microvolts(s.Data...)+" "+eventsOf(s), "1 2 3; 4 5 6 7@0.1")
	}
}

func TestVariablesOfOneFileAreDistinctRecordings(t *testing.T) {
	variables := ndarray.NewStruct()
	for _, name := range []string{"day1", "day2"} {
		variables.Add(name, ndarray.FromFloat32(make([]float32, 8), 2, 2, 2))
	}
	path := write(t, "a.npz", rendered(t, func(out io.Writer) error { return writeNPZ(out, variables) }))
	days := nodetest.Values[*data.Epochs](nodetest.Must(t, loading(path, "rate = 1\nsweep = { day = [\"day1\", \"day2\"] }\nsamples = each.day")), "load.it")
	equal(t, "overlaps", len(data.Overlaps(days[0].Value.Trials, data.Spans(days[1].Value.Trials))), 0)
}

// The layout of the DecMeg2014 competition, with its own file of sensors.
func TestSensorsNameAndTypeBareChannels(t *testing.T) {
	variables := ndarray.NewStruct()
	variables.Add("X", ndarray.FromFloat32(make([]float32, 2*306*375), 2, 306, 375))
	variables.Add("Id", ndarray.FromFloat64([]float64{17000, 17001}))
	variables.Add("sfreq", number(250))
	variables.Add("tmin", number(-0.5))
	path := write(t, "test_subject17.mat", rendered(t, func(out io.Writer) error { return matfile.Write(out, variables) }))
	for file, types := range map[string]string{"NeuroMagSensorsDeviceSpace.mat": "", "Vectorview-all.lout": `types = { "*" = "grad", "*1" = "mag" }`} {
		e, notes := load[*data.Epochs](t, path, fmt.Sprintf("sensors = %q\nunit = \"T\"\ncolumns = [\"Id\"]\naxes = [\"trial\", \"channel\", \"time\"]\n%s", testkit.Shared(t, "data/montages/"+file), types))
		c := e.Channels
		equal(t, file, fmt.Sprintln(c[1].Type, c[1].Unit, c[2].Type, c[2].Unit, c[2].Name[len(c[2].Name)-4:], c[2].Position[0] < -0.05 && c[2].Position[0] > -0.13, e.Axes[1].Values[125], e.Trials[1].Columns, notes),
			"grad T/m mag T 0111 true 0 [{Id 17001}] \n")
	}
}

// writeEEGLAB writes a continuous dataset, whose samples may be in another file.
func writeEEGLAB(t *testing.T, wrapped bool, samplesFile string) string {
	set, variables := ndarray.NewStruct(), ndarray.NewStruct()
	for name, value := range map[string]float64{"nbchan": 3, "pnts": 5, "trials": 1, "srate": 10} {
		set.Add(name, number(value))
	}
	if samplesFile != "" {
		set.Add("data", ndarray.FromStrings(samplesFile))
	} else {
		set.Add("data", ndarray.FromFloat32([]float32{0, 1, 2, 3, 4, 10, 11, 12, 13, 14, 20, 21, 22, 23, 24}, 3, 5))
	}
	set.Add("event", &ndarray.Array{Kind: ndarray.Struct, Shape: []int{2}, Fields: []string{"type", "latency"},
		Items: []*ndarray.Array{ndarray.FromStrings("go"), number(2), ndarray.FromStrings("boundary"), number(3.5)}})
	if variables.Add("EEG", set); !wrapped {
		variables = set
	}
	return writeVariables(t, "a.set", variables)
}

func TestEEGLABIsFoundFromTheContent(t *testing.T) {
	for _, path := range []string{writeEEGLAB(t, true, ""), writeEEGLAB(t, false, ""), formattest.Path("flat73.set")} {
		s, _ := load[*data.Signal](t, path, "")
		equal(t, path, fmt.Sprint(microvolts(s.Data[1]), " ", eventsOf(s), s.Segments()), "10 11 12 13 14 go@0.1 boundary@0.25[[0 3] [3 5]]")
	}
}

func TestCSVRecordingsReadTheSameHoweverTheyWereSaved(t *testing.T) {
	const clean = "time,Cz,Öz,Marker\n0.000,1.125,4,1\n0.004,2.500,5,0\n0.008,3.250,6,2.0\n"
	forms := retabulated(clean)
	forms["upper case"] = strings.ToUpper(clean)
	for name, content := range forms {
		s, _ := load[*data.Signal](t, write(t, "a.csv", content), "unit = \"uV\"\nchannels = [\"Cz\", \"Öz\"]")
		equal(t, name, fmt.Sprint(s.Rate, " ", microvolts(s.Data...), " ", eventsOf(s)), "250 1.125 2.5 3.25; 4 5 6 1@0 2@0.008")
	}
	s, _ := load[*data.Signal](t, write(t, "a.csv", "Cz,1,2,3\nPz,4,5,6\n"), "unit = \"uV\"\nrate = 1\naxes = [\"channel\", \"time\"]")
	equal(t, "a row for each channel", fmt.Sprint(s.Names(), microvolts(s.Data...)), "[Cz Pz]1 2 3; 4 5 6")
}

func TestFacesAreDecodedAsWellAsBySciPy(t *testing.T) {
	want := testkit.ReadJSON[map[string]any](t, testkit.Shared(t, "reference/n170.json"))
	run := nodetest.Must(t, nodetest.Setup{Path: filepath.Join("testdata", "n170.hcl"), Vars: []string{"data=" + testkit.Shared(t, "data/n170")}})
	equal(t, "subjects", fmt.Sprint(run.Column("evaluate.score", "subject").Text), "[1 2]")
	for i, subject := range []string{"sub-1", "sub-2"} {
		got, reference := run.Column("evaluate.score", "auc").Numbers[i], want[subject].(map[string]any)
		if t.Log(subject, got, run.Column("evaluate.score", "trials").Numbers[i], reference); math.Abs(got-reference["auc"].(float64)) > 0.02 {
			t.Errorf("%s has the AUC %g, want %v", subject, got, reference)
		}
	}
}
