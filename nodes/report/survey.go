package report

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"sync"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

// Survey follows each recording through its cleaning, for the section "Data quality".
// It sums up results while they are at hand, and keeps the summaries as notes in the
// cache under the results' hashes. They are no results: no key depends on them, and
// nothing is computed again for one that is missing.
type Survey struct {
	engine.Observer
	store  *cache.Cache
	routes []route
	// summaries maps the name of a note to its *summary.
	summaries sync.Map
}

// route is a node that gives recordings, and then the steps that clean them.
type route struct {
	nodes []*engine.Node
	// cleaned is the last node whose values are still in the recording's units.
	cleaned *engine.Node
	// variant holds the first value of each sweep below the recordings.
	variant engine.Coords
}

// NewSurvey makes the Observer for a run of a graph. It passes all on to the next one.
func NewSurvey(graph *engine.Graph, store *cache.Cache, next engine.Observer) *Survey {
	s, nodes := &Survey{Observer: next, store: store}, graph.Needed()
	best := longestRoutes(nodes)
	for _, node := range nodes {
		reads := node.Kind.Name == "load" || node.Kind.Name == "simulate" || len(node.Inputs) == 0
		if reads && slices.Contains(node.Kind.Ports[0].Types, reflect.TypeFor[*data.Signal]()) {
			s.routes = append(s.routes, newRoute(best[node]))
		}
	}
	return s
}

// weightOf says how much a step tells of quality. It is 0 for one that ends a route.
func weightOf(node *engine.Node) int {
	switch name := node.Kind.Name; {
	case name == "ica" && (node.Sets("drop") || node.Sets("drop_like")), slices.Contains([]string{"bad_channels", "reject", "ssp", "epoch"}, name):
		return 10
	case node.Kind.Area == "cleaning" || name == "concat" || name == "baseline":
		return 1
	}
	return 0
}

// longestRoutes gives, from each node on, the branch with the most cleaning.
func longestRoutes(nodes []*engine.Node) map[*engine.Node][]*engine.Node {
	best, weights := map[*engine.Node][]*engine.Node{}, map[*engine.Node]int{}
	for _, node := range slices.Backward(nodes) {
		best[node] = append([]*engine.Node{node}, best[node]...)
		for _, input := range node.Inputs {
			above, weight := input.From.Node, weights[node]+weightOf(node)
			if input.Arg == "input" && input.From.Port == 0 && weightOf(node) > 0 && weight >= weights[above] {
				best[above], weights[above] = best[node], weight
			}
		}
	}
	return best
}

func newRoute(nodes []*engine.Node) route {
	r := route{nodes: nodes, cleaned: nodes[len(nodes)-1]}
	if at := slices.IndexFunc(nodes, func(n *engine.Node) bool { return n.Kind.Name == "standardize" }); at > 0 {
		r.cleaned = nodes[at-1]
	}
	own := append(nodes[0].Ancestors(), nodes[0])
	for _, node := range (&engine.Graph{Targets: nodes}).Needed() {
		for _, sweep := range node.Sweep {
			if !slices.Contains(own, node) && len(sweep.Values) > 0 {
				r.variant = append(r.variant, engine.Coord{Name: sweep.Name, Value: sweep.Values[0]})
			}
		}
	}
	return r
}

// Finished implements engine.Observer.
func (s *Survey) Finished(inst *engine.Instance) {
	for _, r := range s.routes {
		if slices.Contains(r.nodes, inst.Node) && inst.Coords.Within(r.variant) {
			s.summaryOf(r, inst)
		}
	}
	s.Observer.Finished(inst)
}

// summaryOf is nil if the cache has neither the summary nor the result's payloads.
func (s *Survey) summaryOf(r route, inst *engine.Instance) *summary {
	result := inst.Whole()
	if result == nil {
		return nil
	}
	withSpectra := inst.Node == r.nodes[0] || inst.Node == r.cleaned
	name := fmt.Sprint("quality ", summaryVersion, withSpectra, result.Hash(0))
	others := map[string]int{}
	for port, each := range inst.Node.Kind.Ports {
		if (each.Name == "patterns" || each.Name == "components") && result.Gives(port) {
			others[each.Name], name = port, name+result.Hash(port).String()
		}
	}
	if known, ok := s.summaries.Load(name); ok {
		return known.(*summary)
	}
	found := &summary{}
	if note, ok := s.store.Note(name); !ok || json.Unmarshal(note, found) != nil {
		if found = summarize(s.store, result, others, withSpectra); found == nil {
			return nil
		} else if note, err := json.Marshal(found); err == nil {
			s.store.SetNote(name, note)
		}
	}
	s.summaries.Store(name, found)
	return found
}
