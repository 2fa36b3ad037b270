package pattern

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

func TestFind(t *testing.T) {
	root := filepath.Join(t.TempDir(), "données [1] {old}")
	for _, name := range []string{"S1/S1R01.edf", "S1/S1R02.EDF", "S1/S1R01.edf.event", "S1/S2R03.edf", "S1/._S1R01.edf", "S2/S2R01.edf", "S3.txt"} {
		path := filepath.Join(root, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, nil, 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	names, matches, err := Find(filepath.Join(root, "S{subject}/S{subject}R{run}.edf"))
	got := fmt.Sprint(names, err)
	for _, match := range matches {
		got += " " + match.Values["subject"] + "/" + match.Values["run"]
	}
	if want := "[subject run] <nil> 1/01 1/02 2/01"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if _, _, err := Find(filepath.Join(root, "S{subject}/{run}.bdf")); err == nil || err.Error() != filepath.Join(root, "S1")+` holds nothing like "{run}.bdf"` {
		t.Errorf("got %v", err)
	}
}
