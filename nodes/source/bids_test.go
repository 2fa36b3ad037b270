package source_test

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/formats/fif"
	"github.com/gyrus/gyrus/nodes/internal/formats/formattest"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

func writeDataset(t *testing.T) string {
	root, recording := t.TempDir(), string(formattest.EDF{Records: 1, Signals: signals{{Name: "Cz", Unit: " ", Samples: ramp}, {Name: "X1", Samples: ramp}}}.Bytes())
	for name, content := range map[string]string{
		"task-a_events.tsv": "onset\tduration\ttrial_type\n0\tn/a\tgeneral\n", "task-b_events.tsv": "onset\ttrial_type\n0\tother\n",
		"channels.tsv": "name\ttype\tunits\tstatus\nCz\tEEG\tuV\tgood\nX1\tVEOG\tuV\tbad\n", "task-a_eeg.json": `{"SamplingFrequency": 4, "EEGReference": "average"}`,
		"sub-01/eeg/sub-01_task-a_run-1_eeg.edf": recording, "sub-01/eeg/sub-01_task-a_run-2_eeg.edf": recording, "sub-02/eeg/sub-02_task-a_run-1_eeg.edf": recording,
		"sub-01/eeg/sub-01_task-a_run-2_eeg.json": `{"EEGReference": "Cz"}`, "derivatives/sub-03/eeg/sub-03_task-a_eeg.edf": recording,
		"sub-01/eeg/sub-01_electrodes.tsv": "name\tx\ty\tz\nCz\t10\t0\t90\nX1\tn/a\tn/a\tn/a\n", "sub-01/eeg/sub-01_coordsystem.json": `{"EEGCoordinateUnits": "mm", "EEGCoordinateSystem": "CTF"}`,
	} {
		writeIn(t, root, name, content)
	}
	return root
}

func TestSidecarsAreInherited(t *testing.T) {
	root := writeDataset(t)
	setup := loading(root, "")
	setup.Cache = t.TempDir()
	all := nodetest.Values[*data.Signal](nodetest.Must(t, setup), "load.it")
	s := all[0].Value
	equal(t, "recordings", fmt.Sprint(len(all), all[1].Coords[0].Value, all[1].Coords[1].Name, all[1].Coords[2].Value), "301task2")
	equal(t, "channels", fmt.Sprintf("%s %s %v %.2f", microvolts(s.Data[0]), s.Channels[1].Type, s.Channels[1].Bad, s.Channels[0].Position[1:]), "1 2 3 4 eog true [0.01 0.09]")
	equal(t, "events and references", fmt.Sprint(eventsOf(s), s.Reference, all[1].Value.Reference), "general@0[average] []")

	for _, label := range []string{"added", "edited"} {
		writeIn(t, root, "sub-01/eeg/sub-01_task-a_run-2_events.tsv", "onset\ttrial_type\n0.5\t"+label+"\n")
		run := nodetest.Must(t, setup)
		equal(t, "runs again", run.Ran("load.it"), 1)
		equal(t, "its own events", eventsOf(nodetest.Values[*data.Signal](run, "load.it")[1].Value), label+"@0.5")
	}
}

func TestSidecarsApplyWithinADataset(t *testing.T) {
	const pattern, file = "/sub-{s}/eeg/sub-{s}_task-a_run-1_eeg.edf", "/sub-02/eeg/sub-02_task-a_run-1_eeg.edf"
	root := writeDataset(t)
	for _, c := range [][3]string{
		{pattern, "", "general@0 true false"}, {pattern, "sidecars = false", " false false"}, {file, "sidecars = true", "general@0 true false"}, {file, "", " false true"},
	} {
		s, notes := load[*data.Signal](t, root+c[0], c[1])
		equal(t, c[0]+" "+c[1], fmt.Sprintf("%s %v %v", eventsOf(s), s.Channels[1].Bad, strings.Contains(notes, "not read")), c[2])
	}
}

func TestEventsReadTheSameHoweverTheyWereSaved(t *testing.T) {
	const clean = "onset,duration,trial_type,image\n0.25,0.5,é,001\n0.750,n/a,b,002\n"
	root, forms := writeDataset(t), retabulated(clean)
	forms["headings"] = strings.Replace(clean, "onset,duration,trial_type", "Onset,DURATION,Trial Type", 1)
	for name, content := range forms {
		writeIn(t, root, "task-a_events.tsv", content)
		s, _ := load[*data.Signal](t, root, `where = each.subject == "02"`)
		equal(t, name, fmt.Sprint(s.Events), "[{0.25 0.5 é [{image 001}]} {0.75 0 b [{image 002}]}]")
	}
	writeIn(t, root, "task-a_events.tsv", "onset\tvalue\nsoon\t1\n")
	nodetest.Fails(t, loading(root, ""), "task-a_events.tsv", `line 2 has "soon"`)
}

func TestPublicDatasets(t *testing.T) {
	s, _ := load[*data.Signal](t, testkit.Shared(t, "formats/bids/tiny_bids"), "")
	equal(t, "events", eventsOf(s), "start_experiment@0 show_stimulus@0.2")
	equal(t, "bad channels", len(s.Where(func(c data.Channel) bool { return c.Bad && c.Name == "PO10" })), 1)
	testkit.Close(t, "Fp1", s.Channels[0].Position, []float64{-0.0374127, 0.1110214, 0.0498709}, 1e-5)
	s, notes := load[*data.Signal](t, testkit.Shared(t, "formats/bids/eeglab_BIDS_test"), "")
	equal(t, "unit", s.Channels[0].Unit, "V")
	contains(t, notes, "lacks channels", "sidecar states 32 Hz") // its sidecars are of another recording
}

func TestOnlyNAWithASlashIsMissing(t *testing.T) {
	root := writeDataset(t)
	writeIn(t, root, "task-a_events.tsv", "onset\ttrial_type\trt\n0\tna\t1\n0.25\tnull\tNaN\n0.5\tNA\t2\n0.75\tn/a\tn/a\n")
	s, _ := load[*data.Signal](t, root, `where = each.subject == "02"`)
	equal(t, "events", fmt.Sprint(s.Events), "[{0 0 na [{rt 1}]} {0.25 0 null []} {0.5 0 NA [{rt 2}]} {0.75 0 event []}]")
}

func TestNoRecordingIsSkippedInSilence(t *testing.T) {
	root := writeDataset(t)
	for _, name := range []string{"sub-03/eeg/sub-03_task-a_eeg.nxe", "sub-04/eeg/sub-04_task-a_eeg.mefd/x", "sub-05/meg/sub-05_task-a_meg/config", "sub-06/nirs/sub-06_task-a_nirs.snirf"} {
		writeIn(t, root, name, "\x00\x01\x00\x00\x02")
	}
	nodetest.Fails(t, loading(root, ""), "subject=03", "eXimia", "subject=04", "MEF", "subject=05", "BTi")
	_, notes := load[*data.Signal](t, root, `where = each.subject == "02"`)
	contains(t, notes, "nirs")
}

func TestSidecarsThatContradictTheRecording(t *testing.T) {
	root := writeDataset(t)
	writeIn(t, root, "sub-01/eeg/sub-01_electrodes.tsv", "name\tx\ty\tz\nCz\t0.01\t0\t0.09\n")
	s, notes := load[*data.Signal](t, root, "")
	testkit.Close(t, "metres that are called mm", s.Channels[0].Position, []float64{0, 0.01, 0.09}, 1e-9)
	contains(t, notes, "size of a head")

	rec := &recording.Recording{Rate: 1, Length: 1, Data: [][]float32{{1}, {2}, {3}}}
	rec.Channels = []data.Channel{{Name: "A", Type: "grad"}, {Name: "B", Type: "mag"}, {Name: "C", Type: "mag"}}
	root = t.TempDir()
	writeIn(t, root, "sub-1/meg/sub-1_task-a_meg.fif", rendered(t, func(out io.Writer) error { return fif.WriteRaw(out, rec, fif.Part{To: 1}) }))
	writeIn(t, root, "channels.tsv", "name\ttype\nA\tMEGGRAD\nB\tMEGGRAD\nC\tMEGGRADPLANAR\n")
	s, _ = load[*data.Signal](t, root, "")
	equal(t, "types", s.Channels[0].Type+" "+s.Channels[1].Type+" "+s.Channels[2].Type, "grad mag mag")
}
