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

const releaseWorkflow = "testdata/releases/main.hcl"

func TestRecordRelease(t *testing.T) {
	if !*recordRelease {
		t.Skip("pass -record-release once for each release")
	}
	// Relative paths, and the replacement below, keep this machine out of the record.
	dir := t.TempDir()
	workflow, err := os.ReadFile(releaseWorkflow)
	run := exec.Command("gyrus", "run", "main.hcl", "--cache", "cache")
	run.Dir = dir
	if err := errors.Join(err, os.WriteFile(filepath.Join(dir, "main.hcl"), workflow, 0o666), run.Run()); err != nil {
		t.Fatal(err)
	}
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

func TestWhatReleasesStoredOpensWhole(t *testing.T) {
	for path, dir := range unpackAll(t, "testdata/releases/*.zip") {
		record, readErr := manifest.Read(filepath.Join(dir, "results", manifest.FileName))
		damage, verifyErr := cache.Verify(filepath.Join(dir, "cache"), cache.Options{})
		if err := errors.Join(readErr, verifyErr); err != nil || damage.Checked == 0 || damage.Results+damage.Records > 0 {
			t.Fatalf("%s: %+v, %v", path, damage, err)
		}
		models, _ := filepath.Glob(filepath.Join(dir, "results", "*", "*.safetensors"))
		for _, file := range models {
			if _, err := data.OpenModel(file); err != nil || len(models) != 4 {
				t.Errorf("%s, one of %d models: %v", file, len(models), err)
			}
		}
		if text, err := exec.Command("gyrus", "plan", releaseWorkflow, "--cache", filepath.Join(dir, "cache")).CombinedOutput(); err != nil || bytes.Contains(text, []byte("Warning")) {
			t.Errorf("%s, through its index: %v\n%s", path, err, text)
		}
		expectReuse(t, record, nodetest.Must(t, nodetest.Setup{Path: releaseWorkflow, Cache: filepath.Join(dir, "cache")}))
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
