package workflows

import (
	"bytes"
	"fmt"
	"image"
	"image/draw"
	"image/png"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

// tinyImageStudy runs every node, and learns nothing.
func tinyImageStudy(vars ...string) nodetest.Setup {
	return nodetest.Setup{Path: imageStudy, Vars: append([]string{
		"subjects=001,002", "trials={visual=12,imagined=12}", "stimuli=12", `channels=["Fp1","Fp2","Cz","Pz","O1","O2"]`,
		"seeds=1", "image_size=16", "image_epochs=1", "gan={filters=2,hidden=4,dropout=0.1,learning_rate=0.001,epochs=1}",
		"classifier={filters=2,hidden=4,features=4,dropout=0.1,learning_rate=0.001,batch=8,epochs=1,patience=1}",
	}, vars...)}
}

// writeShapes fills a folder with 12 files in each of two sub-folders.
func writeShapes(t *testing.T, dir string, folders ...string) {
	for i := range 24 {
		picture, file := image.NewGray(image.Rect(0, 0, 20, 20)), bytes.Buffer{}
		bar := []image.Rectangle{image.Rect(i/2, 0, i/2+6, 20), image.Rect(0, i/2, 20, i/2+6)}[i%2]
		draw.Draw(picture, bar, image.White, image.Point{}, draw.Src)
		if err := png.Encode(&file, picture); err != nil {
			t.Fatal(err)
		}
		writeStudyFile(t, filepath.Join(dir, folders[i%2], fmt.Sprint(i/2+1, ".png")), file.Bytes())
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
	checkCurves(t, run)
	if notes := run.Notes("image_features.shown"); !strings.Contains(notes, "not from a pretrained ResNet") {
		t.Errorf("the notes are %q", notes)
	}
}

// checkCurves expects Mix's one epoch to be scored on each task, on either side of the score of both.
func checkCurves(t *testing.T, run *nodetest.Run) {
	t.Helper()
	const history = "module.pooled.train.sinc_eegnet.history"
	losses := map[string]float64{}
	for row, model := range run.Column(history, "model").Text {
		if model == "mix" {
			losses[run.Column(history, "role").Text[row]] = run.Column(history, "loss").Numbers[row]
		}
	}
	if both := losses["validation"]; len(losses) != 4 || (losses["validation visual"]-both)*(losses["validation imagined"]-both) >= 0 {
		t.Errorf("the losses of Mix are %v", losses)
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
	writeShapes(t, filepath.Join(dir, "images"), "class a", "class b")
	checkImageStudy(t, tinyImageStudy("classes=class a,class b", "data="+dir, "recordings=edf"), 168)
}

// writeAuthorsFiles labels trials by number and folders of images by synset, as the authors do.
func writeAuthorsFiles(t *testing.T, visual, imagined, images string) (dir string) {
	dir, random, list := t.TempDir(), rand.New(rand.NewPCG(2, 2)), ""
	var labels []float32
	var names []string
	for i := range 24 {
		labels, names = append(labels, float32(i/12)), append(names, fmt.Sprintf("n0%d/%d", i/12, i%12+1))
		list += fmt.Sprintf("%d/%s.JPEG\n", i/12, names[i])
	}
	for _, name := range []string{visual + "/Block_Sub001_Remove_Eye", visual + "/Block_Sub002_Remove_Eye", imagined + "/Imagine_Sub001", imagined + "/Imagine_Sub002"} {
		samples := make([]float32, 24*6*130)
		for i := range samples {
			samples[i] = float32(random.NormFloat64())
		}
		writeMAT(t, filepath.Join(dir, name+".mat"), matNumbers("data", samples, 24, 6, 130), matNumbers("labels", labels, 1, 24), matTexts("images", names))
	}
	writeShapes(t, filepath.Join(dir, images), "n00", "n01")
	writeStudyFile(t, filepath.Join(dir, images, "Image_Stimuli_Full.csv"), []byte(list))
	return dir
}

func TestTheImageStudyReadsTheAuthorsLayout(t *testing.T) {
	dir := writeAuthorsFiles(t, "03_Remove_Bad_Trial_and_Eye_Artifact", "04_Imagination", "Class_Images_Selected")
	checkImageStudy(t, tinyImageStudy("data="+dir, "gan_recipe=paper"), 96)
}

func TestAJudgeThatKnowsNoLabelIsAnError(t *testing.T) {
	dir := writeAuthorsFiles(t, ".", ".", "images")
	setup := tinyImageStudy("data=" + dir)
	setup.Targets = []string{"evaluate.reconstruction"}
	nodetest.Fails(t, setup, "knows none of the trials' labels", `"n00"`, `"0"`)
	setup.Vars = append(setup.Vars, "image_list="+filepath.Join(dir, "images", "Image_Stimuli_Full.csv"))
	if rows := nodetest.Must(t, setup).Table("evaluate.reconstruction").Len(); rows != 8 {
		t.Errorf("with the list there are %d scores", rows)
	}
}

func TestSincEEGNetHasThePapersParameters(t *testing.T) {
	trials := &data.Epochs{Axes: []data.Axis{data.CountAxis("channel", 128), data.TimeAxis(0, 125, 250)}, Rate: 250}
	for i := range 120 {
		trials.Trials = append(trials.Trials, data.Trial{Span: data.Span{Onset: float64(i)}, Label: fmt.Sprint(i % 40), Columns: []data.Field{{Name: "task", Value: "visual"}}})
		trials.Roles, trials.Stored = append(trials.Roles, data.Role(i/40)), append(trials.Stored, slices.Repeat([]float32{1, -1, float32(i), 0}, 4000))
	}
	settings, settingsErr := os.ReadFile(imageStudy + "/paper.vars.hcl")
	module, err := os.ReadFile(imageStudy + "/decode/main.hcl")
	if settingsErr != nil || err != nil {
		t.Fatal(settingsErr, err)
	}
	for attention, want := range map[bool]float64{false: 1_302_504, true: 1_302_504 + 292} {
		dir := t.TempDir()
		writeStudyFile(t, filepath.Join(dir, "decode", "main.hcl"), module)
		writeStudyFile(t, filepath.Join(dir, "main.hcl"), fmt.Appendf(nil, `locals {
%s}
given "x" { name = "x" }
module "m" {
  source    = "./decode"
  input     = given.x
  models    = ["visual"]
  settings  = merge(local.classifier, { epochs = 1 })
  attention = %t
}`, settings, attention))
		run := nodetest.Must(t, nodetest.Setup{Path: dir, Given: map[string]any{"x": trials}, Targets: []string{"module.m.train.sinc_eegnet"}})
		if got := floats.Sum(run.Column("module.m.train.sinc_eegnet.layers", "parameters").Numbers); got != want {
			t.Errorf("attention %t: %.0f parameters, want %.0f", attention, got, want)
		}
	}
}
