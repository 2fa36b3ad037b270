package slurm

import (
	"context"
	"fmt"
	"regexp"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/gyrus/gyrus/engine"
)

// permanentReason matches the reasons that come of what one job asks for, so
// that no wait helps. Limits on a user's or a group's total pass as other jobs
// end, and PartitionNodeLimit and ReqNodeNotAvail as nodes come back.
var permanentReason = regexp.MustCompile(`^(PartitionConfig|PartitionTimeLimit|BadConstraints|MaxMemPerLimit|AccountNotAllowed|QOSNotAllowed|` +
	`DependencyNeverSatisfied|(QOS|Assoc)Max\w+Per(Job|Node)(Limit)?|QOSMin\w+|InvalidAccount|InvalidQOS)$|` +
	// Slurm has a sentence for some, in newer versions with underscores.
	`^(Job's.(QOS|account)|User's.group).not.(permitted|known)`)

// neverStarts is false for a job with several partitions, whose reason speaks of one.
func (s status) neverStarts() bool {
	return s.state == "PENDING" && permanentReason.MatchString(s.reason) && !strings.Contains(s.partitions, ",")
}

// refusal is why a home's task can never start.
type refusal struct {
	err error
	// blamed names the instances whose resources blocks may be the cause.
	blamed map[string]bool
}

// notePending tells the user once of each reason for which a job waits. It
// returns true if two queries in a row have shown that the task never starts.
func (c *controller) notePending(w *watched, now status) (hopeless bool) {
	hopeless, w.last = now.neverStarts() && now == w.last, now
	if told := w.batch.name() + " " + now.reason; now.state == "PENDING" && now.reason != "" && now.reason != "None" && !c.told[told] {
		c.told[told] = true
		c.Say("Job %s is waiting; Slurm gives the reason %s.", w.batch.name(), now.reason)
	}
	return hopeless
}

// giveUp cancels a cluster's tasks that can never start, and fails their homes,
// unless an estimate of ours was the cause.
func (c *controller) giveUp(ctx context.Context, tasks []*watched, open map[*watched]bool) error {
	var ids []string
	for _, w := range tasks {
		ids = append(ids, w.id())
	}
	if _, err := onCluster(tasks[0].batch.Cluster, "scancel", ids...); err != nil {
		c.Say("Slurm did not cancel the tasks that can never start; it will be asked again. %v", err)
		return nil
	}
	outcome, err := c.plan(ctx)
	_, pending := wave(outcome)
	for _, w := range tasks {
		if delete(open, w); timeTooLong.MatchString(w.last.reason) && c.askForLessTime(w.batch) {
			continue
		}
		cause := engine.BadArg("resources", "Slurm can never start its task, which asks for %s; the reason is %s", describeNeeds(w.batch.Needs), w.last.reason).
			Fix("Ask for no more than the partition %s allows, in the resources block or in the profile, or choose another partition, account or qos there. "+
				"`sinfo --format='%%P %%c %%m %%l'` lists each partition's cores, memory and time.", w.last.partitions)
		for _, name := range w.batch.Tasks[w.index].Homes {
			r := refusal{cause, map[string]bool{}}
			for _, inst := range pending[name] {
				if inst.Node.Resources != (engine.Resources{}) {
					r.blamed[inst.String()] = true
				}
			}
			c.refusals[name] = r
		}
	}
	return err
}

// shiftBlame moves a refusal from the task's first instance, where the plan
// has met it, to the nodes that asked for too much.
func (c *controller) shiftBlame(inst *engine.Instance) {
	switch r := c.refusals[home(inst)]; {
	case r.blamed[inst.String()] && !inst.Status.Done():
		inst.Status, inst.Err = engine.Failed, r.err
	case len(r.blamed) > 0 && inst.Err == r.err: //nolint:errorlint // this very error
		inst.Status, inst.Err = engine.Skipped, nil
	}
}

func describeNeeds(needs engine.Resources) string {
	text := fmt.Sprintf("%s and %d MB", english.Plural(needs.CPUs, "core", ""), needs.Memory/1e6)
	if needs.Time > 0 {
		text += fmt.Sprintf(" for %.0f min", needs.Time.Minutes())
	}
	return text
}
