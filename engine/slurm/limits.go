package slurm

import (
	"cmp"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gyrus/gyrus/engine"
)

// limits are the partition's. What is zero is unlimited, or not known.
type limits struct {
	known             bool
	time, defaultTime time.Duration
	memory            int64 // of its largest machine
}

// learnLimits takes the most that any of the user's partitions allows. Without
// an answer the run goes on, since Slurm's refusals tell as well.
func (c *controller) learnLimits() {
	if c.limits.known {
		return
	}
	wanted := strings.Split(c.Profile.setting("--partition", "-p", cmp.Or(c.Profile.Partition, os.Getenv("SBATCH_PARTITION"))), ",")
	out, err := onCluster(strings.Join(c.Profile.candidates(), ","), "sinfo", "--noheader", "--all", "--exact", "--format=%P %l %L %m")
	if err != nil {
		return
	}
	found, unlimited := limits{known: true}, false
	for line := range strings.Lines(out) {
		fields := append(strings.Fields(line), "", "", "", "")
		if name, isDefault := strings.CutSuffix(fields[0], "*"); name != "" && slices.Contains(wanted, name) || isDefault && wanted[0] == "" {
			megabytes, _ := strconv.ParseInt(fields[3], 10, 64) // else it is not known
			longest := parseTime(fields[1])
			found.time, unlimited = max(found.time, longest), unlimited || longest == 0
			found.defaultTime, found.memory = max(found.defaultTime, cmp.Or(parseTime(fields[2]), longest)), max(found.memory, megabytes<<20)
		}
	}
	if unlimited {
		found.time = 0
	}
	if c.limits.time > 0 { // from a refusal
		found.time = min(c.limits.time, cmp.Or(found.time, c.limits.time))
	}
	c.limits, c.answered = found, true
}

var slurmTime = regexp.MustCompile(`^(?:(\d+)-)?(?:(\d+):)?(\d+):(\d+)$`)

// parseTime reads [[DAYS-]HOURS:]MINUTES:SECONDS, and gives 0 for "infinite" and the like.
func parseTime(text string) (total time.Duration) {
	if parts := slurmTime.FindStringSubmatch(text); parts != nil {
		for i, unit := range []time.Duration{24 * time.Hour, time.Hour, time.Minute, time.Second} {
			count, _ := strconv.Atoi(parts[i+1]) // 0 for a part that is left out
			total += time.Duration(count) * unit
		}
	}
	return total
}

// fit caps estimates, but not below what a resources block states for one instance.
func (l limits) fit(needs, stated engine.Resources) engine.Resources {
	if l.time > 0 {
		needs.Time = min(needs.Time, max(l.time, stated.Time))
	}
	if l.memory > 0 {
		needs.Memory = min(needs.Memory, max(l.memory, stated.Memory))
	}
	return needs
}

// askForLessTime lowers the cap after Slurm has refused a batch's time, as for
// the limit of a QOS, which sinfo does not show. It is false if that cannot help.
func (c *controller) askForLessTime(b *Batch) bool {
	if b.Needs.Time <= max(b.stated.Time, time.Minute) {
		return false
	}
	half := max(time.Minute, (b.Needs.Time / 2).Truncate(time.Minute))
	c.limits.time = min(half, cmp.Or(c.limits.time, half))
	return true
}

// timeGiven is the limit under which a batch's tasks ran.
func (c *controller) timeGiven(b *Batch) time.Duration {
	if b.given = cmp.Or(b.given, b.Needs.Time); b.given == 0 {
		_ = c.listJobs(b.Cluster, "%F %l", func(_, line string) { // else the default has to do
			if job, limit, _ := strings.Cut(line, " "); job == b.Job {
				b.given = parseTime(limit)
			}
		})
		b.given = cmp.Or(b.given, c.limits.defaultTime, leastTime)
	}
	return b.given
}
