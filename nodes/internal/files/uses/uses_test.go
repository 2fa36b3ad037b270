package uses

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// The command starts in ROOT/w. All files are used but those with "unused" in
// their name or text.
func TestFindsWhatACommandUses(t *testing.T) {
	type files = map[string]string
	for name, c := range map[string]struct {
		command []string
		files   files
	}{
		"absolute script": {[]string{"ROOT/tools/step"}, files{"tools/step": "#!/usr/bin/env python3\nimport helper", "tools/helper.py": "", "tools/unused.py": ""}},
		"tool on PATH":    {[]string{"tool"}, files{"bin/tool": "\x7fELF\x00"}},
		"interpreter":     {[]string{"ROOT/venv/bin/python3.11", "a b.py"}, files{"venv/bin/python3.11": "unused", "w/a b.py": ""}},
		"options": {[]string{"sh", "--config=a.yaml", "-cb.ini", "@c.txt", "in=ROOT/d.txt", "--log=unused.txt", "-o", "unused.csv", "--models", "m", "."},
			files{"w/a.yaml": "", "w/b.ini": "", "w/c.txt": "", "d.txt": "", "w/unused.txt": "", "w/unused.csv": "", "w/m/deep/x.bin": ""}},
		"module":  {[]string{"python3", "-m", "step"}, files{"w/step.py": "import os, a as b\r\nfrom c import (\r\n x,\r\n y)", "w/a.py": "", "w/c/y.py": "", "w/c/unused.py": ""}},
		"package": {[]string{"python3", "-um", "p.q"}, files{"w/p/__init__.py": "", "w/p/q/__main__.py": "from .. import r\nfrom .s import t", "w/p/r.py": "", "w/p/q/s.py": "import fast", "w/fast.cpython-311.so": ""}},
		"inline":  {[]string{"python3", "-c", "import step; step.main()"}, files{"w/step.py": "import far", "path/far.py": ""}},
		"search path": {[]string{"python3", "s.py"}, files{"w/s.py": "sys.path.insert(0, '../lib')\nimport x\nnp.load(here / 'data' / 'w.npy')\nopen('c.json')\nnp.save('unused.npy', f(x))\nopen('unused.txt', 'w')",
			"lib/x.py": "", "w/data/w.npy": "", "w/c.json": "", "w/unused.npy": "", "w/unused.txt": ""}},
		"logs": {[]string{"sh", "s.sh"}, files{"w/s.sh": "cp a b\nL=unused1\nuntil [ -e unused2 ]; do date >> $L; done\npython3 s.py", "w/a": "", "w/unused1": "", "w/unused2": "", "w/unused3": "", "w/w.npy": "", "w/v.npy": "",
			"w/s.py": "LOG = os.path.join(here, 'unused3')\nopen(LOG, 'a')\nw = np.load('w.npy')\nnp.save(out, w * np.load('v.npy'))"}},
		"computed import": {[]string{"python3", "s.py"}, files{"w/s.py": "importlib.import_module(sys.argv[1])", "w/any.py": ""}},
		"R": {[]string{"Rscript", "-e", "source('s.R')"}, files{"w/s.R": `source(file.path("lib", "a.R")); lapply(list.files("R", full.names = TRUE), source); x <- readRDS("m.rds"); write.csv(x, "unused.csv")`,
			"w/lib/a.R": "", "w/R/b.r": "", "w/m.rds": "", "w/unused.csv": ""}},
		"MATLAB": {[]string{"matlab", "-batch", "step"}, files{"w/step.m": "addpath(genpath('../box')); y = helper(x') + pkg.f(x'); load weights\nload('b.mat')", "w/helper.m": "inner(1)", "w/private/inner.m": "deep",
			"box/sub/deep.m": "", "box/sub/unused.m": "", "w/+pkg/f.m": "", "w/weights.mat": "", "w/b.mat": ""}},
		"shell": {[]string{"sh", "-c", "sh run.sh > unused.txt"}, files{"w/run.sh": ". \"$(dirname \"$0\")/lib.sh\"\ntool < in.txt | python3 -m step\ncp a.txt unused.csv; touch unused", "w/lib.sh": "",
			"bin/tool": "#!/bin/sh", "w/in.txt": "", "w/step.py": "", "w/a.txt": "", "w/unused.txt": "", "w/unused.csv": "", "w/unused": ""}},
	} {
		t.Run(name, func(t *testing.T) {
			root := t.TempDir()
			t.Setenv("PATH", filepath.Join(root, "bin"))
			t.Setenv("PYTHONPATH", filepath.Join(root, "path"))
			var want []string
			for name, text := range c.files {
				path := filepath.Join(root, name)
				if os.MkdirAll(filepath.Dir(path), 0o777) != nil || os.WriteFile(path, []byte(text), 0o777) != nil {
					t.Fatal("cannot write", path)
				}
				if !strings.Contains(name, "unused") && text != "unused" {
					want = append(want, path)
				}
			}
			for i := range c.command {
				c.command[i] = strings.ReplaceAll(c.command[i], "ROOT", root)
			}
			got := slices.Sorted(slices.Values(Find(filepath.Join(root, "w"), c.command, nil).Files))
			if slices.Sort(want); !slices.Equal(got, want) {
				t.Errorf("got  %s\nwant %s", got, want)
			}
		})
	}
}
