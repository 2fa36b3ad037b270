package main

import (
	"archive/zip"
	"bytes"
	"errors"
	"flag"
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
)

var recordRelease = flag.Bool("record-release", false, "store this version's cache and outputs in testdata/releases")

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
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	if err := errors.Join(archive.AddFS(os.DirFS(dir)), archive.Close(), os.WriteFile("testdata/releases/"+cli.Version+".zip", packed.Bytes(), 0o666)); err != nil {
		t.Fatal(err)
	}
}

func TestWhatReleasesStoredOpensWhole(t *testing.T) {
	archives, _ := filepath.Glob("testdata/releases/*.zip")
	if len(archives) == 0 {
		t.Fatal("no release is recorded")
	}
	for _, path := range archives {
		dir := t.TempDir()
		archive, err := zip.OpenReader(path)
		if err == nil {
			err = errors.Join(os.CopyFS(dir, archive), archive.Close())
		}
		record, readErr := manifest.Read(filepath.Join(dir, "results", manifest.FileName))
		damage, verifyErr := cache.Verify(filepath.Join(dir, "cache"), cache.Options{})
		if err := errors.Join(err, readErr, verifyErr); err != nil || damage.Checked == 0 || damage.Results+damage.Records > 0 {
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
