package source_test

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/formats/fif"
	"github.com/gyrus/gyrus/nodes/internal/formats/formattest"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
	"github.com/gyrus/gyrus/nodes/source"
)

type signals = []formattest.Signal

var ramp = []int{1, 2, 3, 4}

func writeEDF(t *testing.T, e formattest.EDF) string {
	e.Records = max(e.Records, 1)
	return write(t, "a.edf", string(e.Bytes()))
}

// microvolts prints samples, rounded.
func microvolts(rows ...[]float32) string {
	var text []string
	for _, row := range rows {
		var values []string
		for _, value := range row {
			values = append(values, fmt.Sprintf("%.5g", value*1e6))
		}
		text = append(text, strings.Join(values, " "))
	}
	return strings.Join(text, "; ")
}

func eventsOf(s *data.Signal) string {
	var text []string
	for _, event := range s.Events {
		text = append(text, fmt.Sprintf("%s@%.6g", event.Label, event.Onset))
	}
	return strings.Join(text, " ")
}

func cutting(path, loadArgs, epochArgs string) nodetest.Setup {
	setup := loading(path, loadArgs)
	setup.Text += "\nepoch \"it\" {\ninput = load.it\n" + epochArgs + "\n}"
	return setup
}

func TestEverySpellingOfMicrovolts(t *testing.T) {
	for _, unit := range []string{"uV", "microV", "\xb5V", "\u00b5V", "\u03bcV", "\x83\xcaV", "UV"} {
		s, notes := load[*data.Signal](t, writeEDF(t, formattest.EDF{Signals: signals{{Name: "Cz", Unit: unit, Samples: ramp}}}), "")
		equal(t, unit, microvolts(s.Data...)+notes, "1 2 3 4")
		s, _ = load[*data.Signal](t, writeVision(t, strings.ReplaceAll(formattest.Header, "µV", unit), formattest.Markers), "")
		equal(t, unit, microvolts(s.Data...), "1 2 3; 4 5 6")
	}
}

func TestDoubtfulUnitsWarnAndCanBeSet(t *testing.T) {
	for unit, warning := range map[string]string{" ": "no unit", "bananas": "unknown unit", "V": "implausible"} {
		path := writeEDF(t, formattest.EDF{Signals: signals{{Name: "Cz", Unit: unit, Samples: ramp}, {Name: "Temp", Unit: "degC", Samples: ramp}}})
		_, notes := load[*data.Signal](t, path, "")
		contains(t, notes, warning, `"Cz"`)
		s, notes := load[*data.Signal](t, path, `unit = "uV"`)
		equal(t, unit, microvolts(s.Data[0])+notes+fmt.Sprint(s.Data[1]), "1 2 3 4[1 2 3 4]")
	}
}

func TestWrongRecordCounts(t *testing.T) {
	for _, stated := range []string{"-1", "9"} {
		content := formattest.EDF{Records: 4, Stated: stated, Signals: signals{{Name: "Cz", Samples: ramp}}}.Bytes()
		s, notes := load[*data.Signal](t, write(t, "a.edf", string(content[:len(content)-1])), "")
		equal(t, stated, microvolts(s.Data...), "1 2 3")
		contains(t, notes, "records")
	}
}

func TestOddChannels(t *testing.T) {
	s, notes := load[*data.Signal](t, writeEDF(t, formattest.EDF{Signals: signals{
		{Name: "Cz", Samples: ramp, Low: "-500,0", High: "500,0"}, {Name: "Cz", Samples: ramp, Low: "1000", High: "-1000"},
		{Name: "-", Samples: ramp, Low: "0", High: "0"}, {Name: "Pz", Samples: ramp},
	}}), "")
	equal(t, "names", fmt.Sprint(s.Names(), s.Channels[2].Bad), "[Cz-0 Cz-1 - Pz] true")
	equal(t, "a decimal comma, a negative gain, and a plain channel", microvolts(s.Data[0], s.Data[1], s.Data[3]), "0.5 1 1.5 2; -1 -2 -3 -4; 1 2 3 4")
	contains(t, notes, "numbered", "calibration")
}

func TestMixedRatesAreResampledWhole(t *testing.T) {
	wave := func(n int) (samples []int) {
		for i := range n {
			samples = append(samples, int(math.Round(900*math.Sin(2*math.Pi*7*float64(i)/float64(n)))))
		}
		return samples
	}
	path := writeEDF(t, formattest.EDF{Records: 10, Signals: signals{{Name: "Cz", Samples: wave(400)}, {Name: "Pz", Samples: wave(200)}}})
	s, notes := load[*data.Signal](t, path, "")
	testkit.Close(t, "across the records' edges", s.Data[1][20:380], s.Data[0][20:380], 5e-3)
	contains(t, notes, "resampled to 40 Hz", "Pz")
	s, notes = load[*data.Signal](t, path, `channels = "Pz"`)
	equal(t, "alone", fmt.Sprint(s.Rate, notes), "20")
}

func TestNothingCrossesAGap(t *testing.T) {
	path := writeEDF(t, formattest.EDF{Records: 2, Signals: signals{{Name: "Cz", Samples: []int{1, 2, 3, 4, 5, 6, 7, 8}}},
		Annotations: []string{"+0\x14\x14\x00+0.75\x14go\x14", "+10\x14\x14\x00+10.25\x14go\x14"}})
	run := nodetest.Must(t, cutting(path, "", "events = [\"go\"]\nfrom = 0\nto = 0.5"))
	equal(t, "epochs", microvolts(nodetest.Value[*data.Epochs](run, "epoch.it").All()...), "6 7")
	equal(t, "what a filter sees", fmt.Sprint(nodetest.Value[*data.Signal](run, "load.it").Segments()), "[[0 4] [4 8]]")
}

func TestTextThatIsNotUTF8(t *testing.T) {
	path := writeEDF(t, formattest.EDF{Signals: signals{{Name: "\xd6z", Samples: ramp}}, Annotations: []string{"+0\x14\x14\xe4\xe0\x14"}})
	s, notes := load[*data.Signal](t, path, "")
	equal(t, "Latin-1", s.Names()[0]+" "+eventsOf(s), "Öz äà@0")
	contains(t, notes, "Latin-1")
	s, notes = load[*data.Signal](t, path, `encoding = "windows-1251"`)
	equal(t, "Cyrillic", eventsOf(s)+notes, "да@0")
}

func TestBioSemiStatus(t *testing.T) {
	path := writeEDF(t, formattest.EDF{BDF: true, Signals: signals{{Name: "Cz", Samples: ramp}, {Name: "Status", Low: "-5", High: "5", Samples: []int{0x800000, 0x810000, 0x810103, 0x800001}}}})
	s, _ := load[*data.Signal](t, path, "")
	equal(t, "codes", fmt.Sprintf("%x %s", int(s.Data[1][2]), eventsOf(s)), "810103 259@0.5")
	s, _ = load[*data.Signal](t, path, "trigger_mask = 255\nchannels = [\"Cz\"]")
	equal(t, "masked", eventsOf(s), "3@0.5")
}

func writeVision(t *testing.T, header, markers string) string {
	dir := filepath.Dir(write(t, "a.eeg", string(formattest.Samples())))
	writeIn(t, dir, "a.vmrk", markers)
	return writeIn(t, dir, "a.vhdr", header)
}

const visionEvents = "Stimulus/S  1@0.1 Response/R  1@0.2"

func TestHeadersReadTheSameHoweverTheyWereSaved(t *testing.T) {
	forms := resaved(formattest.Header)
	forms["decimal commas"] = strings.NewReplacer("0.5", "0,5", "0.0", "0,0").Replace(formattest.Header)
	forms["semicolons"] = strings.NewReplacer(",", ";", "0.5", "0,5").Replace(formattest.Header)
	forms["upper case"], forms["lower case"], forms["title"] = strings.ToUpper(formattest.Header), strings.ToLower(formattest.Header), "Study 4\n"+formattest.Header
	for name, header := range forms {
		_, headless, _ := strings.Cut(formattest.Markers, "\n")
		s, notes := load[*data.Signal](t, writeVision(t, header, headless), "")
		equal(t, name, fmt.Sprint(s.Rate, " ", microvolts(s.Data...), " ", eventsOf(s), notes), "10 1 2 3; 4 5 6 "+visionEvents)
	}
}

func TestBrainVisionText(t *testing.T) {
	for orientation, samples := range map[string]string{"MULTIPLEXED": "2 8\n4,0 10\n6 12\n", "VECTORIZED": "Cz 2 4 6\nEEG Pz 8 10 12\n"} {
		header := strings.NewReplacer("BINARY", "ASCII", "MULTIPLEXED", orientation).Replace(formattest.Header)
		if orientation == "VECTORIZED" {
			header += "[ASCII Infos]\nSkipColumns=1\n"
		}
		path := writeVision(t, header, formattest.Markers)
		writeIn(t, filepath.Dir(path), "a.eeg", samples)
		s, _ := load[*data.Signal](t, path, "")
		equal(t, orientation, microvolts(s.Data...), "1 2 3; 4 5 6")
	}
}

func TestRenamedCompanions(t *testing.T) {
	vision := writeVision(t, strings.ReplaceAll(formattest.Header, "=a.", `=C:\old\b.`), formattest.Markers)
	set := writeEEGLAB(t, true, "b.fdt")
	writeIn(t, filepath.Dir(set), "a.fdt", strings.Repeat("\x00", 3*5*4))
	for path, extension := range map[string]string{vision: ".eeg", set: ".fdt"} {
		setup := loading(path, "")
		setup.Cache = t.TempDir()
		contains(t, nodetest.Must(t, setup).Notes("load.it"), "b"+extension, "a"+extension)
		companion := filepath.Join(filepath.Dir(path), "a"+extension)
		content, _ := os.ReadFile(companion)
		content[0]++
		writeIn(t, filepath.Dir(path), "a"+extension, string(content))
		equal(t, "runs after its companion changed", nodetest.Must(t, setup).Ran("load.it"), 1)
		if err := os.Remove(companion); err != nil {
			t.Fatal(err)
		}
		nodetest.Fails(t, setup, "b"+extension, "a"+extension)
	}
}

func TestNamesAreKeptAndMatchedLoosely(t *testing.T) {
	var all signals
	for _, name := range []string{"Fc5.", "EEG Fp1-Ref", "T3", "C3-A1", "C3-A2"} {
		all = append(all, formattest.Signal{Name: name, Samples: ramp})
	}
	path := writeEDF(t, formattest.EDF{Signals: all})
	s, _ := load[*data.Signal](t, path, fmt.Sprintf("channels = [\"T7\", \"FC5\", \"fp1\"]\nsensors = %q", write(t, "cap.sfp", "T7 -0.08 0 0\nFP1 0 0.09 0\n")))
	equal(t, "names", fmt.Sprint(s.Names(), s.Channels[0].Position, s.Channels[2].Position), "[T3 Fc5. EEG Fp1-Ref] [-0.08 0 0] [0 0.09 0]")
	nodetest.Fails(t, loading(path, `channels = ["C3"]`), "C3-A1", "C3-A2")
}

func TestAFIFWithoutSamplesIsSentWhereItBelongs(t *testing.T) {
	models, err := filepath.Abs("../cortical/testdata")
	if err != nil {
		t.Fatal(err)
	}
	for path, remedy := range map[string]string{
		filepath.Join(models, "eeg-fwd.fif"):    "`forward` as `path`",
		filepath.Join(models, "noise-cov.fif"):  "`covariance` as `path`",
		filepath.Join(models, "head-trans.fif"): "`forward` as `trans`",
		filepath.Join(models, "head-bem.fif"):   "Load the recording itself",
		formattest.Path("late-eve.fif"):         "`events_file`",
		formattest.Path("late-annot.fif"):       "`events_file`",
	} {
		nodetest.Fails(t, loading(path, ""), "no raw data", remedy)
	}
}

func TestSplitFIF(t *testing.T) {
	rec, dir := &recording.Recording{Rate: 2, Length: 4, Data: [][]float32{{1e-6, 2e-6, 3e-6, 4e-6}}}, t.TempDir()
	rec.Channels = []data.Channel{{Name: "Cz", Type: "eeg", Unit: "V"}}
	save := func(name string, part fif.Part) string {
		return writeIn(t, dir, name, rendered(t, func(out io.Writer) error { return fif.WriteRaw(out, rec, part) }))
	}
	first := save("a.fif", fif.Part{To: 2, Next: "b.fif"})
	nodetest.Fails(t, loading(first, ""), "b.fif", "missing")
	save("b.fif", fif.Part{Number: 1, From: 2, To: 4})
	s, notes := load[*data.Signal](t, first, "")
	equal(t, "samples", microvolts(s.Data...)+notes, "1 2 3 4")
}

func TestNeuroscanSampleSize(t *testing.T) {
	for name, content := range map[string][]byte{
		"16 by length": formattest.CNT([]int16{1, 2, 3, 4}, 4, 2), "32 by length": formattest.CNT([]int32{1, 2, 3, 4}, 4, 2), "16 by an event": formattest.CNT([]int16{1, 2, 3, 4}, 0, 2, 3),
	} {
		s, _ := load[*data.Signal](t, write(t, "a.cnt", string(content)), "")
		equal(t, name, microvolts(s.Data...)+" "+eventsOf(s)[:5], "1 2 3 4 7@0.1")
	}
	path := write(t, "a.cnt", string(formattest.CNT([]int32{1, 2, 3, 4}, 0, 2)))
	nodetest.Fails(t, loading(path, ""), "sample_bits = 16 or 32")
	s, _ := load[*data.Signal](t, path, "sample_bits = 32")
	equal(t, "as told", microvolts(s.Data...), "1 2 3 4")
}

func TestInvalidSamplesEnterNoEpoch(t *testing.T) {
	for path, args := range map[string]string{
		write(t, "a.gdf", string(formattest.GDF([]int16{1, 2, math.MinInt16, 4, 5, 6}))): "",
		write(t, "a.csv", "Cz (uV)\n1\n2\nNaN\n4\n5\n6\n"):                               "rate = 10",
	} {
		run := nodetest.Must(t, cutting(path, args, "every = 0.2\nfrom = 0\nto = 0.2"))
		equal(t, path, microvolts(nodetest.Value[*data.Epochs](run, "epoch.it").All()...), "1 2; 5 6")
		contains(t, run.Notes("load.it")+run.Notes("epoch.it"), "no valid samples", "dropped 1 of 3")
	}
}

func TestChoosingEvents(t *testing.T) {
	path := writeVision(t, formattest.Header, formattest.Markers+"Mk3=Comment,rest,2,1,0\nMk4=Stimulus,S 11,1,1,0\n")
	for events, want := range map[string]string{"[1]": "[1]", `["S1", "rest"]`: "[S1 rest]", `["R  1"]`: "[R  1]"} {
		epochs := nodetest.Value[*data.Epochs](nodetest.Must(t, cutting(path, "", "from = 0\nto = 0.1\nevents = "+events)), "epoch.it")
		equal(t, events, fmt.Sprint(data.TrialTable(epochs.Trials).Columns[1].Text), want)
	}
	nodetest.Fails(t, cutting(path, "", "from = 0\nto = 0.1\nevents = [2]"), `"Stimulus/S  1" (1)`, `"Comment/rest" (1)`)
}

func TestOddPaths(t *testing.T) {
	dir := t.TempDir()
	writeIn(t, dir, "Étude [2] (a)/S 1.EDF", string(formattest.EDF{Records: 1, Signals: signals{{Name: "Cz", Samples: ramp}}}.Bytes()))
	s, _ := load[*data.Signal](t, filepath.Join(dir, "Étude [2] (a)", "S {subject}.edf"), "")
	equal(t, "samples", microvolts(s.Data...), "1 2 3 4")
}

func TestBadFilesAreExplained(t *testing.T) {
	gdf := string(formattest.GDF([]int16{1, 2}))
	for _, c := range [][4]string{
		{"a.edf", "", "", "empty"}, {"a.edf", "\x01\x02\x03", "", "format is not known"}, {"a.gdf", gdf[:300], "", "from byte 256"},
		{"a.eeg", "\x01\x00\x00\x02", "", "Load the .vhdr"}, {"a.gdf", gdf, "rate = 100", "rate does not apply"}, {"a.gdf", gdf, `types = { Pz = "eog" }`, `"Pz"`},
		{"a.npy", "\x93NUMPY\x01\x00\x40\x00" + fmt.Sprintf("%-64s", "{'descr': '<f4', 'shape': (99999, 9999999)}"), "", "only 0 bytes follow"},
		{"a.csv", "Cz,Pz\n1,2\n3,x\n", "rate = 1", `line 3 has "x"`}, {"a.csv", "Cz,Pz\n1,2\n", "", "Set rate"},
	} {
		nodetest.Fails(t, loading(write(t, c[0], c[1]), c[2]), c[0], c[3])
	}
}

func TestSemicolonsInAMarkerAreNoSeparators(t *testing.T) {
	s, _ := load[*data.Signal](t, writeVision(t, formattest.Header, "[Marker Infos]\nMk1=Comment,7;8;1;9;9,3,1,0\n"), "")
	equal(t, "label", s.Events[0].Label, "Comment/7;8;1;9;9")
	equal(t, "sample", data.Sample(s.Events[0].Onset, s.Rate), 2)
}

func TestInspectNeedsAName(t *testing.T) {
	_, err := source.Inspect("")
	contains(t, fmt.Sprint(err), "name is empty")
}

func TestNeuroscanBlocksAreToldFromTheSamples(t *testing.T) {
	blocked, multiplexed := make([]int16, 64), make([]int16, 64)
	for i := range 32 {
		blocked[i/8*16+i%8], blocked[i/8*16+8+i%8] = int16(i), int16(-i)
		multiplexed[2*i], multiplexed[2*i+1] = int16(i), int16(-i)
	}
	for _, samples := range [][]int16{blocked, multiplexed} {
		s, notes := load[*data.Signal](t, write(t, "a.cnt", string(formattest.BlockedCNT(samples))), "")
		equal(t, "samples", microvolts(s.Data[0][6:10], s.Data[1][29:])+notes, "6 7 8 9; -29 -30 -31")
		equal(t, "the key", fmt.Sprint(s.Events[0].Columns), "[{keyboard 65}]")
	}
}

func TestAControlCharacterInAHeader(t *testing.T) {
	s, _ := load[*data.Signal](t, writeVision(t, formattest.Header+"; Commas are coded as \"\x01\".\n", formattest.Markers), "")
	equal(t, "samples", microvolts(s.Data...), "1 2 3; 4 5 6")
}

func TestContentThatWasNotFetched(t *testing.T) {
	const key = ".git/annex/objects/Xk/MD5E-s12--0.eeg"
	for _, name := range []string{"a.vhdr", "a.eeg", "a.vmrk"} {
		header := writeVision(t, formattest.Header, formattest.Markers)
		path := writeIn(t, filepath.Dir(header), name, "/annex/objects/MD5E-s12--0.eeg\n")
		nodetest.Fails(t, loading(header, ""), name, "git-annex has not fetched", "datalad get")
		if err := errors.Join(os.Remove(path), os.Symlink(key, path)); err != nil {
			t.Fatal(err)
		}
		nodetest.Fails(t, loading(header, ""), name+" is a link to content that git-annex has not fetched")
		nodetest.Fails(t, tableOf(path, ""), "git-annex has not fetched")
		_, err := source.Inspect(header)
		contains(t, fmt.Sprint(err), "git-annex has not fetched")
	}
}

func TestAnnotationsWithDates(t *testing.T) {
	path := writeVision(t, formattest.Header, "[Marker Infos]\nMk1=New Segment,,1,1,0,20200101235959900000\n")
	with := func(onset string) string {
		return fmt.Sprintf("events_file = %q", write(t, "a.csv", "onset,duration,description\n"+onset+",0.0,NA\n"))
	}
	for _, onset := range []string{"2020-01-02 00:00:00.100", "1970-01-01 00:00:00.200000", "2020-01-02T01:00:00.1+01:00"} {
		s, _ := load[*data.Signal](t, path, with(onset))
		equal(t, onset, eventsOf(s), "New Segment/@0 NA@0.2")
	}
	nodetest.Fails(t, loading(path, with("2021-01-01 00:00:00")), "2021-01-01", "2020-01-01 23:59:59")
	nodetest.Fails(t, loading(writeVision(t, formattest.Header, formattest.Markers), with("2020-01-02")), "date is not known", ".txt or .fif")
}

func TestFIFEncodesEachLabelByItself(t *testing.T) {
	rec := &recording.Recording{Rate: 1, Length: 2, Data: [][]float32{{1, 2}}, Events: []data.Event{{Label: "café"}, {Onset: 1, Label: "左"}}}
	rec.Channels = []data.Channel{{Name: "Cz", Type: "eeg", Unit: "V"}}
	content := rendered(t, func(out io.Writer) error { return fif.WriteRaw(out, rec, fif.Part{To: 2}) })
	contains(t, content, "caf\xe9:左") // Latin-1, as MNE reads it
	s, _ := load[*data.Signal](t, write(t, "a.fif", content), "")
	equal(t, "events", eventsOf(s), "café@0 左@1")

	rec.Trials = []data.Event{{Label: "café", Columns: []data.Field{{Name: "word", Value: "é😀"}}}, {Label: "左"}}
	content = rendered(t, func(out io.Writer) error {
		return fif.WriteEpochs(out, rec, []string{"café", "左"}, func(i int) []float32 { return rec.Data[0][i:][:1] })
	})
	contains(t, content, "caf\xe9:1;左:2", `\u00e9\ud83d\ude00`)
	epochs, _ := load[*data.Epochs](t, write(t, "a.fif", content), "")
	equal(t, "trials", epochs.Trials[0].Label+epochs.Trials[1].Label+epochs.Trials[0].Columns[0].Value, "café左é😀")
}

func TestAccentsAreComposed(t *testing.T) {
	book := excelize.NewFile()
	if err := book.SetSheetCol("Sheet1", "A1", &[]string{"group", "Gavisie\u0301", "Gavisi\u00e9"}); err != nil {
		t.Fatal(err)
	}
	path := write(t, "a.xlsx", rendered(t, func(out io.Writer) error { return book.Write(out) }))
	equal(t, "a workbook", fmt.Sprint(nodetest.Must(t, tableOf(path, "")).Column("table.it", "group").Text), "[Gavisi\u00e9 Gavisi\u00e9]")
	s, _ := load[*data.Signal](t, writeEDF(t, formattest.EDF{Signals: signals{{Name: "O\u0308z", Samples: ramp}}, Annotations: []string{"+0\x14\x14e\u0301\x14"}}), "")
	equal(t, "a recording", s.Names()[0]+eventsOf(s), "\u00d6z\u00e9@0")
}

func TestOtherFormatsAreNamed(t *testing.T) {
	for _, c := range [][3]string{
		{"a.cnt", "RF64\x04\x9a\n\x00\x00\x00\x00\x00CNT LIST", "ANT Neuro"}, {"a.lay", "[FileInfo]\nFile=a.dat\n", "Persyst"}, {"a.head", "start_ts=1\nelec_names=[A,B]\n", "Nicolet"},
		{"a.snirf", "\x89HDF\r\n\x1a\n\x00", "SNIRF"}, {"a.h5", "\x89HDF\r\n\x1a\n\x00", "HDF5"}, {"c,rfDC", "\x00\x01\x00\x00\x00", "BTi"}, {"a.TRC", "* MICROMED\x00\x01", "Micromed"},
		{"a.edf", "SR_RESEARCH_1000FILE\n\x00\x01", "EyeLink"}, {"a.json", "{\n \"a\": 1,\n \"b\": 2\n}", "JSON"},
	} {
		nodetest.Fails(t, loading(write(t, c[0], c[1]), ""), c[2], "which Gyrus does not read")
	}
	s, _ := load[*data.Signal](t, write(t, "a.data", "Cz (uV)\n1\n2\n"), "rate = 1")
	equal(t, "a table of any name", microvolts(s.Data...), "1 2")
}
