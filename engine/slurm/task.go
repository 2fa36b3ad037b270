// Package slurm runs a layout's instances as Slurm array jobs.
//
// The controller works in waves. It plans, groups the instances whose inputs
// are there into tasks, submits them, waits, and plans again. A worker loads
// the same workflow and runs the instances of its task. Results travel only
// through the shared cache folder; a worker's report says what failed.
package slurm

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/gyrus/gyrus/engine"
)

// Profile holds a cluster's settings, which are no part of a workflow.
type Profile struct {
	Partition, Account, QOS string
	// Least is what every task gets at least.
	Least engine.Resources
	// MaxTasks bounds an array; more homes than that share tasks.
	MaxTasks int
	// Retries is how often a task that ended without finishing is submitted again.
	Retries int
	// Latency is how long a finished task's files may take to appear.
	Latency time.Duration
	// Options are added to sbatch's.
	Options []string
}

// home says which instances run together: those of one subject, and below a
// split those of one of its folds.
func home(inst *engine.Instance) string {
	var place engine.Coords
	late := inst.Late()
	if subject, ok := inst.Coords.Get("subject"); ok {
		place = engine.Coords{{Name: "subject", Value: subject}}
	} else if len(inst.Coords) > len(late) && !late.Has(inst.Coords[0].Name) {
		place = inst.Coords[:1:1]
	}
	return append(place, late[:min(1, len(late))]...).String()
}

// task is what one element of an array runs.
type task struct {
	Homes []string
	needs engine.Resources
}

// Estimates are rough, so a task asks for more. What it needs for the runtime
// and for steps whose inputs are still unknown is in baseMemory.
const (
	baseMemory   = 1 << 30
	memoryMargin = 2
	timeMargin   = 4
	leastTime    = 30 * time.Minute
)

// wave lists the homes with work that can start, in order, and all their
// pending instances.
func wave(outcome *engine.Outcome) (homes []string, pending map[string][]*engine.Instance) {
	pending = map[string][]*engine.Instance{}
	for _, node := range outcome.Nodes() {
		for _, inst := range outcome.Instances(node) {
			if inst.Status == engine.Pending {
				pending[home(inst)] = append(pending[home(inst)], inst)
			}
		}
	}
	for name, instances := range pending {
		if slices.ContainsFunc(instances, (*engine.Instance).Ready) {
			homes = append(homes, name)
		}
	}
	slices.SortFunc(homes, engine.CompareNatural)
	return homes, pending
}

// needsOf gives a home's resources. After a setback the estimates grow; what a
// resources block states does not. The time is 0 to leave it to the partition.
func (c *controller) needsOf(instances []*engine.Instance, past *setback) engine.Resources {
	least := c.Profile.Least
	needs := engine.Resources{CPUs: max(1, least.CPUs)}
	var estimate time.Duration
	allStated, timed := true, true
	for _, inst := range instances {
		stated := inst.Node.Resources
		needs.CPUs = max(needs.CPUs, stated.CPUs)
		needs.Memory = max(needs.Memory, cmp.Or(stated.Memory, max(baseMemory+memoryMargin*inst.Needs.Memory, least.Memory)<<past.memoryDoublings))
		if needs.Time += stated.Time; stated.Time == 0 {
			estimate, allStated, timed = estimate+timeMargin*inst.Needs.Time, false, timed && inst.Needs.Time > 0
		}
	}
	switch {
	case allStated:
		return needs
	case timed:
		needs.Time += max(estimate, cmp.Or(least.Time, leastTime))
	case needs.Time+least.Time+past.tooShort > 0:
		needs.Time += max(estimate, cmp.Or(least.Time, c.limits.defaultTime, leastTime))
	}
	needs.Time = max(needs.Time, 2*past.tooShort)
	return needs
}

// arrays packs homes into tasks. An array's tasks all get the same, so there is
// one for each number of cores, with the most memory and time among them. Those
// that leave their time to the partition go apart.
func (p Profile) arrays(homes []string, needs func(home string) engine.Resources) (arrays [][]task) {
	alike := map[int][]string{}
	for _, name := range homes {
		class := 2 * needs(name).CPUs
		if needs(name).Time == 0 {
			class++
		}
		alike[class] = append(alike[class], name)
	}
	for _, class := range slices.Sorted(maps.Keys(alike)) {
		var tasks []task
		for chunk := range slices.Chunk(alike[class], (len(alike[class])+p.MaxTasks-1)/p.MaxTasks) {
			t := task{chunk, engine.Resources{CPUs: class / 2}}
			for _, name := range chunk {
				t.needs.Memory, t.needs.Time = max(t.needs.Memory, needs(name).Memory), t.needs.Time+needs(name).Time
			}
			tasks = append(tasks, t)
		}
		arrays = append(arrays, tasks)
	}
	return arrays
}

// envelope gives what suffices for every task of an array.
func envelope(tasks []task) engine.Resources {
	needs := tasks[0].needs
	for _, t := range tasks {
		needs.Memory, needs.Time = max(needs.Memory, t.needs.Memory), max(needs.Time, t.needs.Time)
	}
	return needs
}
