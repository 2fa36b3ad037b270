package source_test

import (
	"fmt"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/formats/formattest"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

func TestEventFilesOfMNECountFromTheAcquisition(t *testing.T) {
	with := func(path string) (*data.Signal, string) {
		return load[*data.Signal](t, formattest.Path("late_raw.fif"), fmt.Sprintf("events_file = %q", path))
	}
	for _, name := range []string{"late-eve.fif", "late-annot.fif", "late-annot.txt"} {
		s, _ := with(formattest.Path(name))
		equal(t, name, eventsOf(s), "7@1.5")
	}
	s, notes := with(writeIn(t, t.TempDir(), "a.txt", "# MNE-Annotations\n# onset, duration, description\n1.5,0.0,7\n"))
	equal(t, "undated", eventsOf(s), "7@1.5")
	contains(t, notes, "no orig_time", "10 s late")
}

func TestWrongPathsGetTheirOwnRemedy(t *testing.T) {
	dir := t.TempDir()
	nodetest.Fails(t, loading(writeIn(t, dir, "a.EDF", "<html>Not found</html>\n"), ""), `its name says EDF, but its content is not: it starts with "<html>`)
	nodetest.Fails(t, loading(dir+"/*.edf", ""), "Write {name} in place of a wildcard")
}
