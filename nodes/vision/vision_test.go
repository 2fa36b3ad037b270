package vision_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/drawing/picture"
	"github.com/gyrus/gyrus/nodes/internal/formats/safetensors"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

func write(t *testing.T, dir, name string, content []byte) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if os.MkdirAll(filepath.Dir(path), 0o777) != nil || os.WriteFile(path, content, 0o666) != nil {
		t.Fatal("cannot write", path)
	}
	return filepath.ToSlash(path)
}

// folder holds grey images of the levels 0.2, 0.4 and 0.6, and files to skip.
func folder(t *testing.T) string {
	dir := t.TempDir()
	for i, name := range []string{"cat/n01/a.PNG", "cat/n01/b.png", "Löwe/a.png"} {
		write(t, dir, name, picture.PNG(slices.Repeat([]float32{0.2 * float32(i+1)}, 4*6*3), 4))
	}
	write(t, dir, "LICENSE", nil)
	write(t, dir, "cat/._a.png", nil)
	return filepath.ToSlash(dir)
}

func reading(dir, more string) string {
	return fmt.Sprintf("images \"all\" {\npath = %q\nsize = 2\n%s\n}\n", dir, more)
}

func describe(images *data.Epochs) (text string) {
	for i, trial := range images.Trials {
		name, _ := trial.Column("image")
		text += fmt.Sprintf("%s %s %.1f; ", trial.Label, name, images.At(i, nil)[0])
	}
	return text
}

func TestClassesComeFromFoldersOrAList(t *testing.T) {
	dir := folder(t)
	for list, want := range map[string]string{
		"": "Löwe Löwe/a.png 0.6; cat cat/n01/a.PNG 0.2; cat cat/n01/b.png 0.4; ",
		"7/cat/n01/b.JPEG\r\n\r\n8\\L\xf6we\\a.png\r\n": "7 cat/n01/b.png 0.4; 8 Löwe/a.png 0.6; ",
		"\"7/cat/n01/b.JPEG\";;\n;;\n8/Löwe/a.png;;\n":  "7 cat/n01/b.png 0.4; 8 Löwe/a.png 0.6; ",
		"\ufeffLabel;Image\nx;B\ny;n01/a\n":             "x cat/n01/b.png 0.4; y cat/n01/a.PNG 0.2; ",
	} {
		if list != "" {
			list = fmt.Sprintf("list = %q", write(t, t.TempDir(), "list.txt", []byte(list)))
		}
		if got := describe(nodetest.Value[*data.Epochs](nodetest.Must(t, nodetest.Setup{Text: reading(dir, list)}), "images.all")); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestANameInThePathGivesASetOfImagesForEachFolder(t *testing.T) {
	dir, lists := folder(t), t.TempDir()
	write(t, lists, "cat.txt", []byte("image,label\nb,x"))
	write(t, lists, "Löwe.txt", []byte("image,label\na,y"))
	run, got := nodetest.Must(t, nodetest.Setup{Text: reading(dir+"/{set}", fmt.Sprintf("list = %q", filepath.Join(lists, "{set}.txt")))}), ""
	for _, member := range nodetest.Values[*data.Epochs](run, "images.all") {
		got += member.Coords[0].Value + ": " + describe(member.Value)
	}
	if got != "Löwe: y a.png 0.6; cat: x n01/b.png 0.4; " {
		t.Error(got)
	}
}

func TestRenamingAnImageRunsAgain(t *testing.T) {
	dir := folder(t)
	setup := nodetest.Setup{Text: reading(dir, ""), Cache: t.TempDir()}
	nodetest.Must(t, setup)
	if err := os.Rename(filepath.Join(dir, "cat"), filepath.Join(dir, "dog")); err != nil {
		t.Fatal(err)
	}
	if got := describe(nodetest.Value[*data.Epochs](nodetest.Must(t, setup), "images.all")); !strings.Contains(got, "dog dog/n01/b.png") {
		t.Error(got)
	}
}

func TestBadImagesAreNamed(t *testing.T) {
	dir := folder(t)
	nodetest.Fails(t, nodetest.Setup{Text: reading(dir, "max_pixels = 23")}, "a.png: it has 4 x 6 pixels, and the limit is 23")
	for list, want := range map[string]string{
		"cat/c.png": `the image "cat/c.png" of the list is missing`, "image,label\na,x": `could be any of "Löwe/a.png", "cat/n01/a.PNG"`,
		"image,label\nb,x\nb,y": `in the classes "x" and "y"`, "one,two\na,b": `the columns "one", "two"`,
	} {
		nodetest.Fails(t, nodetest.Setup{Text: reading(dir, fmt.Sprintf("list = %q", write(t, t.TempDir(), "list.txt", []byte(list))))}, want)
	}
	cased := fmt.Sprintf("list = %q", write(t, t.TempDir(), "list.txt", []byte("image,label\nb,cat\nn01/a,Cat")))
	if notes := nodetest.Must(t, nodetest.Setup{Text: reading(dir, cased)}).Notes("images.all"); !strings.Contains(notes, "differ only in letter case") {
		t.Error(notes)
	}
	write(t, dir, "cat/c.webp", nil)
	if notes := nodetest.Must(t, nodetest.Setup{Text: reading(dir, "")}).Notes("images.all"); !strings.Contains(notes, `left out: "cat/c.webp"`) {
		t.Error(notes)
	}
	write(t, dir, "cat/broken.jpg", []byte("\xff\xd8\xff"))
	nodetest.Fails(t, nodetest.Setup{Text: reading(dir, "")}, "cannot read the image", "broken.jpg")
	nodetest.Fails(t, nodetest.Setup{Text: reading(filepath.ToSlash(t.TempDir()), "")}, "holds no .jpg")
}

func TestFeaturesFromATableAreJoinedByName(t *testing.T) {
	dir := folder(t)
	using := func(table string) nodetest.Setup {
		return nodetest.Setup{Text: reading(dir, "") + fmt.Sprintf("table \"t\" { path = %q }\nimage_features \"f\" {\ninput = images.all\ntable = table.t\n}", write(t, t.TempDir(), "t.csv", []byte(table)))}
	}
	features := nodetest.Value[*data.Epochs](nodetest.Must(t, using("image,label,u,v\nn01/b,0,5,6\nn01/a.jpg,0,3,4\nlöwe/a,1,1,2\n")), "image_features.f")
	testkit.Close(t, "features", slices.Concat(features.All()...), []float32{1, 2, 3, 4, 5, 6}, 0)
	features = nodetest.Value[*data.Epochs](nodetest.Must(t, using("Image,Label,CLASS,Trial,u\nn01/b,0,0,1,5\nn01/a,0,0,2,3\nlöwe/a,1,1,3,1\n")), "image_features.f")
	testkit.Close(t, "beside other headings", slices.Concat(features.All()...), []float32{1, 3, 5}, 0)
	nodetest.Fails(t, using(",image,u\n0,n01/b,5\n1,n01/a,3\n2,löwe/a,1\n3,other,1\n"), "only counts the rows")
	nodetest.Fails(t, using("image,u\nn01/a,1\nlöwe/a,1\n"), `the image "cat/n01/b.png" of the input is missing`)
	nodetest.Fails(t, using("image,u\nn01/a,1\nn01/b,\nlöwe/a,1\n"), `the image "cat/n01/b.png" has no value for "u"`)
}

// uniform gives the values of its namesake in testdata/resnet.py, scaled and shifted.
func uniform(seed, count int, scale, shift float64) []float32 {
	values := make([]float32, count)
	for i := range values {
		z := (uint64(i+1) + uint64(seed)<<32) * 0x9e3779b97f4a7c15
		z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
		z = (z ^ z>>27) * 0x94d049bb133111eb
		values[i] = float32(shift + scale*(float64(z>>40)/(1<<23)-1))
	}
	return values
}

type resNet struct {
	Names    []string
	Shapes   [][]int
	Features []float64
}

func (r resNet) save(t *testing.T) string {
	var tensors []safetensors.Tensor
	for i, name := range r.Names {
		shape, scale, shift := r.Shapes[i], 0.25, 0.0
		if len(shape) > 1 {
			scale = math.Sqrt(3 / float64(safetensors.Size(shape[1:])))
		} else if strings.HasSuffix(name, "weight") || strings.HasSuffix(name, "running_var") {
			scale, shift = 0.5, 1
		}
		tensors = append(tensors, safetensors.Tensor{Name: name, Shape: shape, Data: uniform(i+1, safetensors.Size(shape), scale, shift)})
	}
	file, err := os.Create(filepath.Join(t.TempDir(), "weights.safetensors"))
	if err != nil || safetensors.Write(file, tensors, nil) != nil || file.Close() != nil {
		t.Fatal("cannot write the weights")
	}
	return filepath.ToSlash(file.Name())
}

func TestResNetMatchesTorchvision(t *testing.T) {
	image := &data.Epochs{Axes: data.ImageAxes(72, 72), Trials: make([]data.Trial, 1), Stored: [][]float32{uniform(0, 72*72*3, 0.5, 0.5)}}
	using := func(path string, depth int) nodetest.Setup {
		return nodetest.Setup{Given: map[string]any{"x": image}, Text: fmt.Sprintf("given \"x\" { name = \"x\" }\nimage_features \"f\" {\ninput = given.x\nsize = 72\nweights = %q\nresnet_depth = %d\n}", path, depth)}
	}
	golden := testkit.ReadJSON[map[int]resNet](t, "testdata/resnet.json")
	for depth, want := range golden {
		path := want.save(t)
		testkit.Close(t, fmt.Sprint("depth ", depth), nodetest.Value[*data.Epochs](nodetest.Must(t, using(path, depth)), "image_features.f").At(0, nil), want.Features, 1e-4)
		if depth == 101 {
			nodetest.Fails(t, using(path, 50), `"layer3.6.conv1.weight", which belongs to a deeper network`)
		} else {
			nodetest.Fails(t, using(path, 50), `weights.safetensors as ResNet-50: the tensor "layer1.0.conv1.weight" has the shape [64 64 3 3], and should have [64 64 1 1]`)
			nodetest.Fails(t, using(path, 34), `no tensor "layer1.2.conv1.weight"`)
		}
	}
}
