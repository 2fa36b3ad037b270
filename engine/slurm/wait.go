package slurm

import (
	"context"
	"fmt"
	"maps"
	"os"
	"strings"
	"time"

	"github.com/gyrus/gyrus/engine"
)

// Files are cheap to watch. Slurm's controller is not, so queries back off to
// the one a minute that administrators ask for.
const (
	fileInterval      = 500 * time.Millisecond
	lastQueryInterval = time.Minute
)

// firstQueryInterval is a variable for the tests.
var firstQueryInterval = 2 * time.Second

type backoff struct {
	next     time.Time
	interval time.Duration
}

func (b *backoff) restart() { *b = backoff{time.Now().Add(firstQueryInterval), firstQueryInterval} }

func (b *backoff) due() bool {
	if time.Now().Before(b.next) {
		return false
	}
	b.interval = min(2*b.interval, lastQueryInterval)
	b.next = time.Now().Add(b.interval)
	return true
}

func sleep(ctx context.Context, duration time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(duration):
	}
}

// watched is a task under way.
type watched struct {
	batch *Batch
	index int
	// over is when Slurm was first seen to have ended it, in state.
	over  time.Time
	state string
	// last is the answer to the latest query.
	last status
}

func (w *watched) id() string { return fmt.Sprint(w.batch.Job, "_", w.index) }

// wait returns when every task has reported, or has ended without a report.
func (c *controller) wait(ctx context.Context, batches []*Batch) error {
	open := map[*watched]bool{}
	for _, b := range batches {
		for index := range b.Tasks {
			open[&watched{batch: b, index: index}] = true
		}
	}
	for c.queries.restart(); len(open) > 0 && !c.stopsEarly(); {
		if sleep(ctx, fileInterval); ctx.Err() != nil {
			return ctx.Err()
		}
		if c.queries.due() {
			if err := c.query(ctx, open); err != nil {
				return err
			}
		}
		for _, b := range batches {
			_, _ = os.ReadDir(b.dir) // listing makes NFS look again
		}
		maps.DeleteFunc(open, func(w *watched, _ bool) bool { return c.isOver(w) })
	}
	return nil
}

func (c *controller) query(ctx context.Context, open map[*watched]bool) error {
	states, err := c.squeue()
	if err != nil {
		c.Say("Slurm did not answer, which says nothing about the jobs; it will be asked again. %v", err)
		return nil
	}
	var hopeless []*watched
	for w := range open {
		if c.notePending(w, states[w.id()]) {
			hopeless = append(hopeless, w)
			delete(open, w)
		} else if state := w.last.state; endings[state] == "" {
			w.over = time.Time{}
		} else if w.over.IsZero() {
			w.over, w.state = time.Now(), state
		}
	}
	if len(hopeless) == 0 {
		return nil
	}
	return c.giveUp(ctx, hopeless)
}

// collect takes in a task's report, if it is there.
func (c *controller) collect(b *Batch, index int) (r report, found bool) {
	if readJSON(b.file(index, ".json"), &r) != nil {
		return r, false
	}
	for _, key := range r.Ran {
		c.ran[key] = true
	}
	maps.Copy(c.failures, r.Failures)
	return r, true
}

func (c *controller) isOver(w *watched) bool {
	r, reported := c.collect(w.batch, w.index)
	homes, finished := w.batch.Tasks[w.index].Homes, reported && !r.Stopped
	mayYetReport := (w.state == "COMPLETED" || w.state == "") && !reported && time.Since(w.over) < c.Profile.Latency
	if !finished && (w.over.IsZero() || mayYetReport) {
		return false // a stopped worker cannot know why, so Slurm is asked
	}
	// The report repeats the earlier failures that its worker came across.
	maps.DeleteFunc(r.Failures, func(key string, _ []engine.Error) bool { return w.batch.Failures[key] != nil })
	if finished && len(r.Ran)+len(r.Failures) > 0 {
		c.Say("Task %s finished: %d ran, %d failed.", w.id(), len(r.Ran), len(r.Failures))
		return true
	}
	cause := "found nothing to do"
	if !finished {
		cause = endings[w.state]
		c.Say("Task %s %s; what it had not finished is tried again up to %d times.", w.id(), cause, c.Profile.Retries)
	}
	if log := lastLines(w.batch.file(w.index, ".log")); log != "" && !reported {
		cause += fmt.Sprintf("; %s ends with:\n%s", w.batch.file(w.index, ".log"), log)
	}
	for _, name := range homes {
		s := c.setback(name)
		if s.count, s.cause = s.count+1, cause; w.state == "TIMEOUT" || w.state == "OUT_OF_MEMORY" {
			s.boost++
		}
	}
	return true
}

func lastLines(path string) string {
	text, _ := os.ReadFile(path) // a task that never started has no log
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	return strings.Join(lines[max(0, len(lines)-8):], "\n")
}
