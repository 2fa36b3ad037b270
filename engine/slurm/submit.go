package slurm

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/dustin/go-humanize/english"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine"
)

// What sbatch prints when it fails, by what can be done about it.
var (
	// noAnswer says nothing about what was asked for, nor whether a job was made.
	noAnswer = regexp.MustCompile(`(?i)unable to contact|timed out|signal: killed|zero bytes|communication \w+ failure|standby mode|temporarily|` +
		`unexpected (message|missing socket)|connection (refused|reset)|transport endpoint|protocol authentication error|gave no job id`)
	notSetUp     = regexp.MustCompile(`(?i)configuration (source|file)`)
	arrayTooLong = regexp.MustCompile(`Invalid job array specification`)
	timeTooLong  = regexp.MustCompile(`Requested time limit is invalid|MaxWall|^PartitionTimeLimit$`)
	queueFull    = regexp.MustCompile(`(QOS|Assoc|Max)\w*Submit`)
	somePolicy   = regexp.MustCompile(`job submit limit`)
	namedPolicy  = regexp.MustCompile(`\b(QOS|Assoc)(Max|Min|Grp)\w+`)
)

// errOutOfReach ends a run without cancelling its jobs.
var errOutOfReach = errors.New("Slurm is out of reach; run again once `sinfo` works on this machine, which re-attaches to any jobs") //nolint:staticcheck // a name

// mostTries of an sbatch take about six minutes.
const mostTries = 10

func pause(ctx context.Context, try int) { sleep(ctx, firstQueryInterval<<min(try, 5)) }

// submitWave submits as many tasks as Slurm takes; the next wave has the rest.
func (c *controller) submitWave(ctx context.Context, homes []string, pending map[string][]*engine.Instance, batches *[]*Batch) error {
	c.learnLimits()
	for _, tasks := range c.Profile.arrays(homes, func(name string) engine.Resources { return c.needsOf(pending[name], c.setback(name)) }) {
		for size, tries := c.longestArray, 0; len(tasks) > 0; {
			size = min(size, len(tasks))
			b := c.newBatch(tasks[:size], pending)
			err := c.submit(ctx, b)
			if b.Job != "" {
				*batches, tasks = append(*batches, b), tasks[size:]
				c.Say("Submitted job %s with %s, from %s on.", b.name(), english.Plural(size, "task", ""), pending[b.Tasks[0].Homes[0]][0])
			}
			if err == nil {
				continue
			}
			text := err.Error()
			full := queueFull.MatchString(text) || somePolicy.MatchString(text) && !namedPolicy.MatchString(text)
			switch {
			case ctx.Err() != nil || errors.Is(err, errOutOfReach) || !strings.HasPrefix(text, "sbatch failed"):
				return err
			case arrayTooLong.MatchString(text) && size > 1:
				size /= 2
				c.longestArray = size
			case timeTooLong.MatchString(text) && c.askForLessTime(b):
			case full && size > 1:
				size /= 2
			case full && len(*batches) > 0:
				c.Say("Slurm takes no more of your jobs; the other tasks follow when these have ended.")
				return nil
			case full && tries < mostTries:
				if tries == 0 {
					c.Say("Slurm takes no more of your jobs; waiting for room. %v", err)
				}
				if c.strays { // none is under way, so any job of ours came late, and only takes room
					_ = c.cancelAll(nil)
				}
				pause(ctx, tries)
				size, tries = c.longestArray, tries+1
			case queueFull.MatchString(text):
				return fmt.Errorf("%w\nYou have as many jobs as Slurm allows; run again when some have ended", err)
			default:
				return fmt.Errorf("%w\nIt was asked for: %s. Change the profile, or a node's resources block", err, strings.Join(c.request(b), " "))
			}
		}
	}
	return nil
}

func (c *controller) newBatch(tasks []task, pending map[string][]*engine.Instance) *Batch {
	b := &Batch{Format: batchFormat, Study: c.Study, Tasks: tasks, Failures: maps.Clone(c.failures), Needs: envelope(tasks)}
	for _, t := range tasks {
		for _, name := range t.Homes {
			for _, inst := range pending[name] {
				b.stated.Time, b.stated.Memory = max(b.stated.Time, inst.Node.Resources.Time), max(b.stated.Memory, inst.Node.Resources.Memory)
			}
		}
	}
	b.Needs = c.limits.fit(b.Needs, b.stated)
	return b
}

// submit tries until Slurm has taken the batch or refused it. Each try has a
// folder of its own, so that a job which turns up late finds nothing to do.
func (c *controller) submit(ctx context.Context, b *Batch) error {
	for try := 0; ctx.Err() == nil; {
		b.dir = filepath.Join(c.dir, fmt.Sprint("batch-", time.Now().UnixNano()))
		if err := errors.Join(os.Mkdir(b.dir, 0o777), b.save()); err != nil {
			return err
		}
		cache.Share(c.opts.Cache.Dir(), b.dir)
		err := c.sbatch(b)
		switch {
		case err == nil:
			return b.save()
		case notSetUp.MatchString(err.Error()) && try == 0 && !c.answered:
			return errors.Join(err, errOutOfReach, os.RemoveAll(b.dir))
		case !noAnswer.MatchString(err.Error()) && !notSetUp.MatchString(err.Error()):
			return errors.Join(err, os.RemoveAll(b.dir))
		}
		c.strays = true
		c.Say("Slurm did not answer; it will be asked whether it has the job. %v", err)
		if findErr := c.findJob(ctx, b, &try); findErr != nil || b.Job == "" && try >= mostTries {
			return errors.Join(err, errOutOfReach)
		} else if b.Job != "" {
			return nil
		}
	}
	return ctx.Err()
}

// findJob looks for a job whose id has not reached us. It sets the batch's
// Job, or makes sure that no worker will ever start on the batch.
func (c *controller) findJob(ctx context.Context, b *Batch, try *int) (err error) {
	for {
		pause(ctx, *try)
		// A worker waits for this file, so none gets past while we look.
		_ = os.Remove(filepath.Join(b.dir, batchFile))
		var errs []error
		for _, cluster := range c.Profile.candidates() {
			errs = append(errs, c.listJobs(cluster, "%F %Z", func(cluster, line string) {
				if job, dir, _ := strings.Cut(line, " "); filepath.Base(dir) == filepath.Base(b.dir) {
					b.Job, b.Cluster = job, cluster
				}
			}))
		}
		*try++
		if err = errors.Join(errs...); b.Job != "" {
			return b.save()
		} else if err == nil {
			c.collectAll(b) // it may have come and gone
			return os.RemoveAll(b.dir)
		}
		if saveErr := b.save(); saveErr != nil || *try >= mostTries || ctx.Err() != nil {
			return errors.Join(err, saveErr)
		}
	}
}
