package report

import (
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/manifest"
	"github.com/gyrus/gyrus/nodes/data"
)

type remark struct{ Who, Text string }

// section lists the remarks on one topic.
type section struct {
	ID, Title, Lead string
	Remarks         []remark
	More            int
}

const (
	mostRemarksOfANode = 20
	mostRemarks        = 200
)

func sections(run *manifest.Run) (all []section) {
	add := func(s section, remarks []manifest.Remark) {
		shown := map[string]int{}
		for _, r := range remarks {
			if shown[r.Node]++; shown[r.Node] > mostRemarksOfANode || len(s.Remarks) >= mostRemarks {
				s.More++
			} else {
				s.Remarks = append(s.Remarks, remark{r.Who(), clip(r.Text)})
			}
		}
		if len(remarks) > 0 {
			all = append(all, s)
		}
	}
	add(section{ID: "failures", Title: "Failures", Lead: "What depends on these was skipped."}, failures(run))
	add(section{ID: "warnings", Title: "Warnings"}, run.Remarks(engine.Warning))
	add(section{ID: "dropped", Title: "Dropped data"}, run.Remarks(data.TopicDropped))
	add(section{ID: "leakage", Title: "Leakage", Lead: "These were let through by allow_leakage. The scores below them overstate how well new data would be decoded."}, run.Remarks(data.TopicLeakage))
	if slices.ContainsFunc(run.Nodes, func(n manifest.Node) bool { return n.Kind == "split" }) {
		add(section{ID: "label-free", Title: "Fits without labels", Lead: "These may have seen the samples of test trials, but not their labels."}, run.Remarks(data.TopicLabelFree))
	}
	add(section{ID: "notes", Title: "Notes"}, run.Remarks(data.TopicCaveat))
	return all
}

// failures merges the instances of a node that failed in the same words.
func failures(run *manifest.Run) (remarks []manifest.Remark) {
	index := map[remark]int{}
	for _, node := range run.Nodes {
		for _, inst := range node.Instances {
			if inst.Status != engine.Failed {
				continue
			}
			key := remark{node.Name, inst.Error}
			if _, seen := index[key]; !seen {
				index[key], remarks = len(remarks), append(remarks, manifest.Remark{Node: node.Name, Text: inst.Error})
			}
			remarks[index[key]].Places = append(remarks[index[key]].Places, inst.Place)
		}
	}
	return remarks
}
