package export_test

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/export"
)

func textOf(t *testing.T, value any, suffix string) string {
	dir := t.TempDir()
	if err := export.WriteValue(dir, "it", value); err != nil {
		t.Fatal(err)
	}
	text, err := os.ReadFile(filepath.Join(dir, "it"+suffix))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestALoneEmptyCellKeepsItsRow(t *testing.T) {
	table := data.NewTable(data.Column{Name: "score", Type: data.Number, Numbers: []float64{1, math.NaN(), 3}})
	if got := textOf(t, table, ".csv"); got != "score\n1\n\"\"\n3\n" {
		t.Errorf("got %q", got)
	}
}

func TestTheSidecarKeepsColumnsNamedLikeItsOwn(t *testing.T) {
	epochs := &data.Epochs{Axes: []data.Axis{data.CountAxis("feature", 1)}, Stored: [][]float32{{0}}, Roles: []data.Role{data.Test},
		Trials: []data.Trial{{Columns: []data.Field{{Name: "role", Value: "sender"}, {Name: "to", Value: "left"}}}}}
	if got := textOf(t, epochs, ".json"); !strings.Contains(got, `"role":"test","role_2":"sender","to":0,"to_2":"left"`) {
		t.Error(got)
	}
}
