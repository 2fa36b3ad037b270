package nodes_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/matfile"
	"github.com/gyrus/gyrus/nodes/internal/ndarray"
	"github.com/gyrus/gyrus/nodes/internal/picture"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

// These tests of workflows/image-reconstruction need the internal writers of files.

const imageWorkflow = "../workflows/image-reconstruction"

// tinyImageStudy runs every node, and learns nothing.
func tinyImageStudy(vars ...string) nodetest.Setup {
	return nodetest.Setup{Path: imageWorkflow, Vars: append([]string{
		"subjects=001,002", "trials={visual=12,imagined=12}", "stimuli=12", `channels=["Fp1","Fp2","Cz","Pz","O1","O2"]`,
		"seeds=1", "image_size=16", "image_epochs=1", "gan={filters=2,hidden=4,dropout=0.1,learning_rate=0.001,epochs=1}",
		"classifier={filters=2,hidden=4,features=4,dropout=0.1,learning_rate=0.001,batch=8,epochs=1,patience=1}",
	}, vars...)}
}

func writeStudyFile(t *testing.T, path string, content []byte) {
	t.Helper()
	if os.MkdirAll(filepath.Dir(path), 0o777) != nil || os.WriteFile(path, content, 0o666) != nil {
		t.Fatal("cannot write", path)
	}
}

// writeShapes fills the folder images with 12 files in each of two sub-folders.
func writeShapes(t *testing.T, dir string, folders ...string) {
	random, pixels := rand.New(rand.NewPCG(1, 1)), make([]float32, 20*20*3)
	for i := range 24 {
		picture.Draw(pixels, 20, []string{"ring", "cross"}[i%2], "", random)
		writeStudyFile(t, filepath.Join(dir, "images", folders[i%2], fmt.Sprint(i/2+1, ".png")), picture.PNG(pixels, 20))
	}
}

func checkImageStudy(t *testing.T, setup nodetest.Setup, trials int) {
	t.Helper()
	run := nodetest.Must(t, setup)
	protocols := slices.Compact(slices.Sorted(slices.Values(run.Column("merge.accuracy", "protocol").Text)))
	if rows := run.Table("evaluate.reconstruction").Len(); len(protocols) != 5 || rows != 8 {
		t.Errorf("the protocols %v, and %d scores of reconstructions", protocols, rows)
	}
	if all := nodetest.Value[*data.Epochs](run, "concat.paper"); len(all.Trials) != trials || all.Size() != 6*125 {
		t.Errorf("%d trials of %s", len(all.Trials), data.DescribeAxes(all.Axes))
	}
	if notes := run.Notes("image_features.shown"); !strings.Contains(notes, "not from a pretrained ResNet") {
		t.Errorf("the notes are %q", notes)
	}
}

func TestTheImageStudyReadsRecordings(t *testing.T) {
	// Enough imagined trials that the tenth drawn for testing includes both subjects.
	setup, dir := tinyImageStudy("classes=a,b", "trials={visual=12,imagined=30}"), t.TempDir()
	setup.Targets = []string{"simulate.raw"}
	simulated := nodetest.Must(t, setup)
	simulated.Export("simulate.raw", "edf", filepath.Join(dir, "{subject}_{task}.edf"))
	for _, member := range nodetest.Values[*data.Signal](simulated, "simulate.raw") {
		subject, _ := member.Coords.Get("subject")
		task, _ := member.Coords.Get("task")
		events := "onset\ttrial_type\timage\n"
		for _, event := range member.Value.Events {
			events += fmt.Sprintf("%g\tclass %s\t%s\n", event.Onset, event.Label, event.Columns[0].Value)
		}
		writeStudyFile(t, filepath.Join(dir, subject+"_"+task+"_events.tsv"), []byte(strings.NewReplacer("\ta/", "\tclass a/", "\tb/", "\tclass b/").Replace(events)))
	}
	writeShapes(t, dir, "class a", "class b")
	checkImageStudy(t, tinyImageStudy("classes=class a,class b", "data="+dir, "recordings=edf"), 168)
}

func TestTheImageStudyReadsTheAuthorsLayout(t *testing.T) {
	dir, random, list := t.TempDir(), rand.New(rand.NewPCG(2, 2)), ""
	var labels []float64
	var names []string
	for i := range 24 {
		labels, names = append(labels, float64(i/12)), append(names, fmt.Sprintf("n0%d/%d", i/12, i%12+1))
		list += fmt.Sprintf("%d/%s.JPEG\n", i/12, names[i])
	}
	for _, name := range []string{"Block_Sub001_Remove_Eye", "Block_Sub002_Remove_Eye", "Imagine_Sub001", "Imagine_Sub002"} {
		samples, file := make([]float32, 24*6*130), bytes.Buffer{}
		for i := range samples {
			samples[i] = float32(random.NormFloat64())
		}
		variables := ndarray.NewStruct()
		variables.Add("data", ndarray.FromFloat32(samples, 24, 6, 130))
		variables.Add("labels", ndarray.FromFloat64(labels, 24))
		variables.Add("images", ndarray.FromStrings(names...))
		if err := matfile.Write(&file, variables); err != nil {
			t.Fatal(err)
		}
		writeStudyFile(t, filepath.Join(dir, name+".mat"), file.Bytes())
	}
	writeShapes(t, dir, "n00", "n01")
	writeStudyFile(t, filepath.Join(dir, "list.txt"), []byte(list))
	checkImageStudy(t, tinyImageStudy("data="+dir, "image_list="+filepath.Join(dir, "list.txt")), 96)
}

func TestSincEEGNetHasThePapersParameters(t *testing.T) {
	trials := &data.Epochs{Axes: []data.Axis{data.CountAxis("channel", 128), data.TimeAxis(0, 125, 250)}, Rate: 250}
	for i := range 120 {
		trials.Trials = append(trials.Trials, data.Trial{Span: data.Span{Onset: float64(i)}, Label: fmt.Sprint(i % 40), Columns: []data.Field{{Name: "task", Value: "visual"}}})
		trials.Roles, trials.Stored = append(trials.Roles, data.Role(i/40)), append(trials.Stored, slices.Repeat([]float32{1, -1, float32(i), 0}, 4000))
	}
	settings, settingsErr := os.ReadFile(imageWorkflow + "/paper.vars.hcl")
	module, err := os.ReadFile(imageWorkflow + "/decode/main.hcl")
	if settingsErr != nil || err != nil {
		t.Fatal(settingsErr, err)
	}
	for attention, want := range map[bool]float64{false: 1_302_504, true: 1_302_504 + 292} {
		dir := t.TempDir()
		writeStudyFile(t, filepath.Join(dir, "decode", "main.hcl"), module)
		writeStudyFile(t, filepath.Join(dir, "main.hcl"), []byte("locals {\n"+string(settings)+"}\n"+block("given.x", `name = "x"`)+block("module.m",
			fmt.Sprintf(`source = "./decode"; input = given.x; models = ["visual"]; settings = merge(local.classifier, { epochs = 1 }); attention = %t`, attention))))
		run := nodetest.Must(t, nodetest.Setup{Path: dir, Given: map[string]any{"x": trials}, Targets: []string{"module.m.train.sinc_eegnet"}})
		if got := floats.Sum(run.Column("module.m.train.sinc_eegnet.layers", "parameters").Numbers); got != want {
			t.Errorf("attention %t: %.0f parameters, want %.0f", attention, got, want)
		}
	}
}
