package trials

import (
	"errors"
	"math"
	"slices"
	"sort"
	"strconv"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

// neighbours is the part of epoch that chooses events by those around them.
type neighbours struct {
	After    labelMap `arg:"after,optional" doc:"Keep only the events that are the first to follow one of these. Its label and the time since it become the columns previous and previous_delay."`
	Before   labelMap `arg:"before,optional" doc:"Keep only the events that are the last to precede one of these. Its label and the time until it become the columns next and next_delay."`
	MaxDelay *float64 `arg:"max_delay" above:"0" unit:"s" doc:"Longest delay for after and before."`
}

// pair keeps the wanted events that have their neighbours, with no other wanted
// event and no break between them.
func (e *epoch) pair(env *engine.Env, wanted []data.Event, present labelCounts) ([]data.Event, error) {
	kept, signal := slices.Clone(wanted), e.Input
	lacking := make([]bool, len(wanted))
	for _, side := range []struct {
		arg, column string
		labels      labelMap
		step        int
	}{{"after", "previous", e.After, -1}, {"before", "next", e.Before, 1}} {
		if len(side.labels) == 0 {
			continue
		}
		classOf, absent, err := side.labels.resolve(side.arg, present)
		if err = errors.Join(err, e.report(env, side.arg, "event", absent, present)); err != nil {
			return nil, err
		}
		side.labels.warnOfNearMisses(env, "event", present, classOf)
		others := slices.DeleteFunc(slices.Clone(signal.Events), func(other data.Event) bool { return classOf[other.Label] == "" })
		for i, event := range wanted {
			// The nearest that is strictly on that side.
			at := sort.Search(len(others), func(k int) bool {
				return others[k].Onset > event.Onset || side.step < 0 && others[k].Onset == event.Onset
			}) + min(0, side.step)
			if at < 0 || at == len(others) {
				lacking[i] = true
				continue
			}
			from, to := min(event.Onset, others[at].Onset), max(event.Onset, others[at].Onset)
			rival := i + side.step
			delay := math.Round((to-from)*1e9) / 1e9
			lacking[i] = lacking[i] || e.MaxDelay != nil && delay > *e.MaxDelay ||
				rival >= 0 && rival < len(wanted) && wanted[rival].Onset > from && wanted[rival].Onset < to ||
				slices.ContainsFunc(signal.Breaks, func(pause float64) bool { return from < pause && pause <= to })
			kept[i].Columns = append(slices.Clip(kept[i].Columns), data.Field{Name: side.column, Value: classOf[others[at].Label]},
				data.Field{Name: side.column + "_delay", Value: strconv.FormatFloat(delay, 'f', -1, 64)})
		}
	}
	var paired []data.Event
	for i, event := range kept {
		if !lacking[i] {
			paired = append(paired, event)
		}
	}
	if len(paired) == 0 && len(wanted) > 0 {
		return nil, engine.Errorf("none of the %d events has the neighbour that after or before asks for", len(wanted)).Fix("after names the earlier event and before the later one; max_delay is in seconds.")
	} else if len(paired) < len(wanted) {
		env.Note(data.TopicDropped, "%d of %d events lack the neighbour that after or before asks for", len(wanted)-len(paired), len(wanted))
	}
	return paired, nil
}
