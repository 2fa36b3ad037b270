package main

import (
	"archive/zip"
	"bytes"
	"errors"
	"flag"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/cmd/cli"
	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/manifest"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/nodetest"
	"github.com/gyrus/gyrus/workflows"
)

var recordRelease = flag.Bool("record-release", false, "store this version's cache, outputs and studies in testdata/releases")

// exportedCache is in the fixtures from release 0.2.0 on.
const exportedCache = "results.gyrus"

// gyrusIn runs the command in a folder, and gives all that it prints.
func gyrusIn(t *testing.T, dir string, args ...string) string {
	t.Helper()
	command := exec.Command("gyrus", args...)
	command.Dir = dir
	text, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("gyrus %v: %v\n%s", args, err, text)
	}
	return string(text)
}

func TestRecordRelease(t *testing.T) {
	if !*recordRelease {
		t.Skip("pass -record-release once for each release")
	}
	// Relative paths, and the replacement below, keep this machine out of the record.
	dir := t.TempDir()
	for _, name := range []string{"main.hcl", "more.hcl"} {
		text, err := os.ReadFile("testdata/releases/" + name)
		if err := errors.Join(err, os.WriteFile(filepath.Join(dir, name), text, 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	gyrusIn(t, dir, "run", "--cache", "cache")
	gyrusIn(t, dir, "cache", "export", "results", exportedCache, "--cache", "cache")
	for _, name := range []string{"run.json", "report.html"} {
		path := filepath.Join(dir, "results", name)
		text, err := os.ReadFile(path)
		if err := errors.Join(err, os.WriteFile(path, bytes.ReplaceAll(text, []byte(dir), []byte("study")), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	pack(t, os.DirFS(dir), "testdata/releases/"+cli.Version+".zip")
	studies := t.TempDir()
	for _, name := range workflows.Names() {
		if err := os.CopyFS(filepath.Join(studies, name), workflows.Files(name)); err != nil {
			t.Fatal(err)
		}
	}
	pack(t, os.DirFS(studies), "testdata/releases/workflows/"+cli.Version+".zip")
}

func pack(t *testing.T, files fs.FS, path string) {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	if err := errors.Join(archive.AddFS(files), archive.Close(), os.WriteFile(path, packed.Bytes(), 0o666)); err != nil {
		t.Fatal(err)
	}
}

// unpackAll maps each archive that matches a pattern to a folder with its files.
func unpackAll(t *testing.T, pattern string) map[string]string {
	archives, _ := filepath.Glob(pattern)
	if len(archives) == 0 {
		t.Fatal("no release is recorded")
	}
	folders := map[string]string{}
	for _, path := range archives {
		folders[path] = t.TempDir()
		archive, err := zip.OpenReader(path)
		if err == nil {
			err = errors.Join(os.CopyFS(folders[path], archive), archive.Close())
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return folders
}

func TestReleasedWorkflowsPassCheck(t *testing.T) {
	for archive, dir := range unpackAll(t, "testdata/releases/workflows/*.zip") {
		settings, _ := filepath.Glob(filepath.Join(dir, "*", "paper.vars.hcl"))
		if len(settings) == 0 {
			t.Errorf("%s holds no study", archive)
		}
		for _, paper := range settings {
			for _, flags := range [][]string{nil, {"--var-file", paper}} {
				if text, err := exec.Command("gyrus", append([]string{"check", filepath.Dir(paper)}, flags...)...).CombinedOutput(); err != nil {
					t.Errorf("%s, %s: %v\n%s", archive, paper, err, text)
				}
			}
		}
	}
}

// interfaceOf lists a study's variables and outputs.
func interfaceOf(t *testing.T, study fs.FS) (names []string) {
	files, _ := fs.Glob(study, "*.hcl")
	for _, file := range files {
		text, err := fs.ReadFile(study, file)
		if err != nil {
			t.Fatal(err)
		}
		for _, header := range regexp.MustCompile(`(?m)^ *((variable|output) "\w+")`).FindAllStringSubmatch(string(text), -1) {
			names = append(names, header[1])
		}
	}
	return names
}

func TestTheStudiesKeepTheirReleasedVariablesAndOutputs(t *testing.T) {
	for archive, dir := range unpackAll(t, "testdata/releases/workflows/*.zip") {
		studies, _ := os.ReadDir(dir)
		for _, study := range studies {
			released, current := interfaceOf(t, os.DirFS(filepath.Join(dir, study.Name()))), interfaceOf(t, workflows.Files(study.Name()))
			if gone := slices.DeleteFunc(slices.Clone(released), func(name string) bool { return slices.Contains(current, name) }); len(gone) > 0 || len(released) == 0 {
				t.Errorf("%s has %d names in %s, of which these have gone: %v", archive, len(released), study.Name(), gone)
			}
		}
	}
}

func TestWhatReleasesStoredOpensWhole(t *testing.T) {
	for path, dir := range unpackAll(t, "testdata/releases/*.zip") {
		record, readErr := manifest.Read(filepath.Join(dir, "results", manifest.FileName))
		damage, verifyErr := cache.Verify(filepath.Join(dir, "cache"), cache.Options{})
		if err := errors.Join(readErr, verifyErr); err != nil || damage.Checked == 0 || damage.Results+damage.Records > 0 {
			t.Fatalf("%s: %+v, %v", path, damage, err)
		}
		models, _ := filepath.Glob(filepath.Join(dir, "results", "*", "*.safetensors"))
		for _, file := range models {
			if _, err := data.OpenModel(file); err != nil {
				t.Errorf("%s: %v", file, err)
			}
		}
		if len(models) < 4 {
			t.Errorf("%s holds %d models", path, len(models))
		}
		if text := gyrusIn(t, dir, "plan", "--cache", "cache"); strings.Contains(text, "Warning") {
			t.Errorf("%s, through its index:\n%s", path, text)
		}
		expectReuse(t, record, nodetest.Must(t, nodetest.Setup{Path: dir, Cache: filepath.Join(dir, "cache")}))
		if record.Version != "0.1.0" {
			gyrusIn(t, dir, "cache", "import", exportedCache, "--cache", "imported")
			expectReuse(t, record, nodetest.Must(t, nodetest.Setup{Path: dir, Cache: filepath.Join(dir, "imported")}))
		}
	}
}

// expectReuse reads every value, and lets only what rests on a kind with a new
// version run again.
func expectReuse(t *testing.T, record *manifest.Run, run *nodetest.Run) {
	versions := map[string]int{}
	for _, node := range record.Nodes {
		versions[node.Kind] = node.Version
	}
	for _, node := range run.Nodes() {
		unchanged := true
		for _, each := range append(node.Ancestors(), node) {
			unchanged = unchanged && versions[each.Kind.Name] == each.Kind.Version
		}
		for port := range node.Kind.Ports {
			nodetest.Values[any](run, engine.Source{Node: node, Port: port}.String())
		}
		if unchanged && run.Ran(node.Name) > 0 {
			t.Errorf("%s of release %s was not found in its cache", node.Name, record.Version)
		}
	}
}
