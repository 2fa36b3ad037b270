package source_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/gyrus/gyrus/nodes/internal/formats/specimen"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/formats/formattest"
	"github.com/gyrus/gyrus/nodes/internal/formats/ndarray"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

func TestCurry(t *testing.T) {
	for _, c := range []struct {
		version        int
		name, settings string
	}{{7, "a.dat", ""}, {7, "a.dap", "DataFormat = ASCII"}, {8, "a.cdt", "DataFormat = 6"}, {8, "a.cdt.dpa", "DataSampOrder = CHAN"}, {7, "a.dat", "SampleFreqHz = 0\nSAMPLE_TIME_USEC = 100000"}} {
		s, _ := load[*data.Signal](t, filepath.Join(writeFolder(t, "x", formattest.Curry(c.version, c.settings)), c.name), "")
		equal(t, c.settings, fmt.Sprint(s.Rate, " ", channelsOf(&s.Info), " ", microvolts(s.Data[1][6:], s.Data[2][:1]), " ", eventsOf(s), s.Channels[1].Position), "10 C4:eeg C3:eeg EKG:misc 206 207; 3e+05 7@0.3[-0.07 0.01 0.06]")
	}
	files := formattest.Curry(8, "NumTrials = 2\nNumSamples = 4\nTriggerOffsetUsec = -100000")
	e, _ := load[*data.Epochs](t, filepath.Join(writeFolder(t, "x", files), "a.cdt"), `channels = ["C3"]`)
	equal(t, "trials", trialsOf(e)+microvolts(e.Rows(1)...), "-0.1: 11[] 12[]204 205 206 207")
	files = formattest.Curry(7, "")
	files["a.dat"] = files["a.dat"][:30]
	s, notes := load[*data.Signal](t, filepath.Join(writeFolder(t, "x", files), "a.dat"), "")
	equal(t, "whole frames", s.Length, 2)
	contains(t, notes, "cut short")
	delete(files, "a.rs3")
	nodetest.Fails(t, loading(filepath.Join(writeFolder(t, "x", files), "a.dap"), ""), "a.rs3", "missing")
}

func TestNihonKohden(t *testing.T) {
	for blocks, want := range map[int]string{1: "[[0 10]]", 2: "[[0 10] [10 20]]"} {
		s, notes := load[*data.Signal](t, filepath.Join(writeFolder(t, "x", formattest.NihonKohden(blocks, blocks == 1)), "a.EEG"), "")
		equal(t, "layout", fmt.Sprint(s.Segments(), channelsOf(&s.Info), eventsOf(s), notes), want+"G1:eeg DC01:miscEyes closed, and relaxed@0.5")
		last := float64(s.Length - 1)
		testkit.Close(t, "an electrode", s.Data[0][s.Length-1:], []float64{(100 + last) * 3200e-6 / 32768}, 1e-4)
		testkit.Close(t, "a DC input", s.Data[1][s.Length-1:], []float64{(200 + last) * 12.003 / 32768}, 1e-3)
	}
	content := formattest.NihonKohden(2, false)["a.EEG"]
	s, notes := load[*data.Signal](t, write(t, "a.eeg", string(content[:len(content)-7])), "")
	equal(t, "alone and cut short", fmt.Sprint(s.Names(), s.Length), "[FP1 DC01] 18")
	contains(t, notes, "cut short", "a.21E", "a.LOG")
}

func writeMAT(t *testing.T, structures ...*ndarray.Array) string {
	variables := ndarray.NewStruct()
	for i, structure := range structures {
		variables.Add(fmt.Sprint("data", i+1), structure)
	}
	return writeVariables(t, "a.mat", variables)
}

func TestFieldTrip(t *testing.T) {
	raw, trials := formattest.FieldTrip([2]int{0, 3}), formattest.FieldTrip([2]int{-1, 2}, [2]int{-1, 2})
	s, notes := load[*data.Signal](t, writeMAT(t, raw), "")
	equal(t, "raw", fmt.Sprint(s.Rate, " ", microvolts(s.Data...), s.Channels[1].Position[1:], notes), "10 100 101 102; 200 201 202[-0.06 0.06]")
	both := writeMAT(t, raw, trials)
	nodetest.Fails(t, loading(both, ""), "2 FieldTrip structures", `"data2"`)
	e, _ := load[*data.Epochs](t, both, `samples = "data2"`)
	equal(t, "trials", trialsOf(e)+microvolts(e.Rows(1)...), "-0.1: 1[{trialinfo_2 0.5}] 2[{trialinfo_2 0.5}]102 103; 202 203")
	s, _ = load[*data.Signal](t, both, "samples = \"data2.trial{2}\"\nrate = 10\nunit = \"uV\"")
	equal(t, "as an array", microvolts(s.Data...), "102 103; 202 203")
	s, notes = load[*data.Signal](t, writeMAT(t, formattest.FieldTrip([2]int{-1, 2}, [2]int{-2, 4})), "")
	equal(t, "unequal trials", fmt.Sprint(s.Segments(), eventsOf(s)), "[[0 2] [2 6]]1@0.1 2@0.4")
	contains(t, notes, "differ in their times")
}

func TestTimeLockedFieldTrip(t *testing.T) {
	with := func(field, order string, shape ...int) string {
		data := ndarray.NewStruct()
		data.Add("label", formattest.FieldTrip().Field(0, "label"))
		data.Add("time", ndarray.FromFloat64([]float64{-0.1, 0, 0.1}, 1, 3))
		data.Add("dimord", ndarray.FromStrings(order))
		data.Add("dof", ndarray.FromFloat64([]float64{40, 40, 40, 40, 40, 39}, 2, 3))
		data.Add(field, ndarray.FromFloat64([]float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}[:6*(len(shape)-1)], shape...))
		return writeMAT(t, data)
	}
	e, _ := load[*data.Epochs](t, with("avg", "chan_time", 2, 3), `unit = "uV"`)
	equal(t, "an average", fmt.Sprint(e.Rate, " ", trialsOf(e), microvolts(e.Rows(0)...)), "10 -0.1: average[{averaged 40}]1 2 3; 4 5 6")
	e, _ = load[*data.Epochs](t, with("trial", "rpt_chan_time", 2, 2, 3), `unit = "uV"`)
	equal(t, "its trials", microvolts(e.Rows(1)...), "7 8 9; 10 11 12")
	nodetest.Fails(t, loading(with("avg", "chan_time", 3, 2), ""), "numbers (3 x 2)", "2 channels and 3 times")
}

func TestEveryRecorderInBIDS(t *testing.T) {
	root := t.TempDir()
	place := func(subject, datatype, folder string, files specimen.Folder) {
		stem := fmt.Sprintf("sub-%s/%s/sub-%[1]s_task-a_%[2]s", subject, datatype)
		for name, content := range files {
			if folder != "" {
				writeIn(t, root, stem+folder+"/"+name, string(content))
			} else {
				writeIn(t, root, stem+name[1:], string(content))
			}
		}
	}
	mat, _ := os.ReadFile(writeMAT(t, formattest.FieldTrip([2]int{0, 3})))
	place("1", "meg", ".ds", specimen.CTF{Gradiometers: 1, Trials: 1, Samples: 4}.Files())
	place("2", "eeg", ".mff", specimen.MFF{Electrodes: 2, Epochs: [][2]int{{0, 1}}, BlockSamples: 4}.Files())
	place("3", "eeg", "", formattest.Curry(7, ""))
	place("4", "eeg", "", formattest.Curry(8, ""))
	place("5", "eeg", "", formattest.NihonKohden(1, false))
	place("6", "eeg", "", specimen.Folder{"a.raw": specimen.EGIRaw(4)})
	place("7", "eeg", "", specimen.Folder{"a.xdf": formattest.NewXDF().Stream(1, "amp", "EEG", "int16", 10).Samples(1, 0, 1, 0)})
	place("8", "eeg", "", specimen.Folder{"a.mat": mat})
	place("9", "eeg", "", specimen.Folder{"a.txt": []byte(formattest.OpenBCI(9, true))})
	writeIn(t, root, "task-a_events.tsv", "onset\ttrial_type\n0\tgo\n")
	writeIn(t, root, "sub-1/meg/sub-1_task-a_channels.tsv", "name\ttype\tstatus\nMLC00\tMEGGRADAXIAL\tbad\n")
	all := nodetest.Values[*data.Signal](nodetest.Must(t, loading(root, "")), "load.it")
	equal(t, "recordings", len(all), 9)
	equal(t, "CTF's sidecar", channelsOf(&all[0].Value.Info), "MLC00-606:mag:bad BG1-606:ref_meg UPPT001:stim")
	for _, member := range all {
		equal(t, member.Coords[0].Value, eventsOf(member.Value), "go@0")
	}
}

func TestPublicRecordingsEqualTheirExports(t *testing.T) {
	public := func(name string) *data.Signal {
		s, _ := load[*data.Signal](t, testkit.Shared(t, "formats/"+name), "")
		return s
	}
	bdf, edf, nihon := public("bdf/test_bdf_stim_channel.bdf"), public("edf/MB0400FU.EDF"), public("nihon/MB0400FU.EEG")
	for _, name := range []string{"7.dat", "8.cdt"} {
		s := public("curry/test_bdf_stim_channel Curry " + name)
		testkit.Close(t, name, slices.Concat(s.Data...), slices.Concat(bdf.Data[:3]...), 1e-5)
		equal(t, "its first event", s.Events[0].Label+fmt.Sprint(s.Events[0].Onset), "40.484")
	}
	testkit.Close(t, "Nihon Kohden", slices.Concat(nihon.Data[:19]...), slices.Concat(edf.Data[:19]...), 1e-4)
	equal(t, "its event", nihon.Events[1].Label+fmt.Sprintf("%.4f", nihon.Events[1].Onset), edf.Events[1].Label+fmt.Sprintf("%.4f", edf.Events[1].Onset))
	e, _ := load[*data.Epochs](t, testkit.Shared(t, "formats/egi/test_egi_evoked.mff"), "")
	export, _ := load[*data.Signal](t, testkit.Shared(t, "formats/egi/test_egi_evoked_cat1.txt"), "rate = 250\nunit = \"uV\"")
	testkit.Close(t, "an average", slices.Concat(e.Rows(0)...), slices.Concat(export.Data...), 1e-5)
}

// The values are MNE 1.3's, and for XDF pyxdf's.
func TestPublicRecordingsEqualOtherReaders(t *testing.T) {
	for name, want := range map[string][]float64{
		"ctf/testdata_ctf_short_discontinuous.ds": {353, -1.6396334e-10, -1.6396565e-10},
		"egi/example_3.mff":                       {259, 0, 0},
		"egi/test_egi_pns.mff":                    {264, -0.20766794, -0.20766794},
		"egi/test_egi.raw":                        {256, 0.0036923733, 0.0027759595},
		"xdf/clock_resets.xdf":                    {8, 0.022433003, 0.3056601},
	} {
		series, _ := load[data.Series](t, testkit.Shared(t, "formats/"+name), "")
		var rows [][]float32
		if e, ok := series.(*data.Epochs); ok {
			rows = e.Rows(len(e.Trials) - 1)
		} else {
			rows = series.(*data.Signal).Data
		}
		row := rows[len(rows)/2]
		equal(t, name, len(rows), int(want[0]))
		testkit.Close(t, name, row[len(row)-2:], want[1:], 1e-6)
	}
}
