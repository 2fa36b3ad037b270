package manifest

import (
	"fmt"
	"slices"

	"github.com/gyrus/gyrus/engine"
)

// Remark is a note, with the instances of one node that made it.
type Remark struct {
	Node, Text string
	Places     []string
}

// Who words the instances, such as "epoch.trials[run=06] and 2 more".
func (r Remark) Who() string {
	if len(r.Places) > 1 {
		return fmt.Sprintf("%s%s and %d more", r.Node, r.Places[0], len(r.Places)-1)
	}
	return r.Node + r.Places[0]
}

// Remarks collects the notes of a topic, merging those that read the same.
// The warnings include the members that gathers went on without.
func (r *Run) Remarks(topic string) (remarks []Remark) {
	for _, node := range r.Nodes {
		index := map[string]int{}
		for _, inst := range node.Instances {
			notes := inst.Notes
			if len(inst.Excluded) > 0 {
				notes = append(slices.Clip(notes), engine.Note{Topic: engine.Warning, Text: "went on without " + engine.QuoteAll(inst.Excluded)})
			}
			for _, note := range notes {
				if note.Topic != topic {
					continue
				}
				at, seen := index[note.Text]
				if !seen {
					at, index[note.Text], remarks = len(remarks), len(remarks), append(remarks, Remark{Node: node.Name, Text: note.Text})
				}
				remarks[at].Places = append(remarks[at].Places, inst.Place)
			}
		}
	}
	return remarks
}
