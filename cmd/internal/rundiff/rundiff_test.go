package rundiff

import (
	"encoding/json"
	"testing"

	"github.com/gyrus/gyrus/engine/manifest"
	"github.com/gyrus/gyrus/nodes/export"
)

func TestARecordThatAnotherToolSavedIsNoDifferent(t *testing.T) {
	side := func(events string) Side {
		node := manifest.Node{Name: "epoch.trials", Arguments: map[string]json.RawMessage{"events": json.RawMessage(events)}}
		return Side{Record: &export.Record{Run: &manifest.Run{Nodes: []manifest.Node{node}}}}
	}
	original := side(`{"feet":"é","fists":"T1"}`)
	if sections := Compare(original, side(`{ "fists": "T1", "feet": "\u00e9" }`)); len(sections) > 0 {
		t.Errorf("the same events differ: %v", sections)
	}
	if sections := Compare(original, side(`{"feet":"T1","fists":"é"}`)); len(sections) != 1 {
		t.Errorf("swapped events give %v", sections)
	}
}
