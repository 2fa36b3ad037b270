package slurm

import (
	"cmp"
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
// They are variables for the tests.
var (
	fileInterval       = 500 * time.Millisecond
	firstQueryInterval = 2 * time.Second
	lastQueryInterval  = time.Minute
)

type backoff struct {
	next     time.Time
	interval time.Duration
}

func (b *backoff) restart() { *b = backoff{time.Now().Add(firstQueryInterval), firstQueryInterval} }

// hasten asks soon, but never puts a query off.
func (b *backoff) hasten() {
	if time.Until(b.next) > 5*firstQueryInterval {
		b.next = time.Now().Add(5 * firstQueryInterval)
	}
}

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
	// report is the worker's, once it has come.
	report *report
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
	byCluster := map[string][]*watched{}
	for w := range open {
		byCluster[w.batch.Cluster] = append(byCluster[w.batch.Cluster], w)
	}
	for cluster, tasks := range byCluster {
		states, err := c.squeue(cluster)
		if err != nil {
			c.Say("Slurm did not answer, which says nothing about the jobs; it will be asked again. %v", err)
			continue
		}
		c.answered = true
		var hopeless []*watched
		for _, w := range tasks {
			if c.notePending(w, states[w.id()]) {
				hopeless = append(hopeless, w)
			} else if state := w.last.state; endings[state] == "" {
				w.over = time.Time{}
			} else if w.over.IsZero() {
				w.over, w.state = time.Now(), state
			}
		}
		if len(hopeless) > 0 {
			if err := c.giveUp(ctx, hopeless, open); err != nil {
				return err
			}
		}
	}
	return nil
}

// collect takes in what a task has run, if its report is there.
func (c *controller) collect(b *Batch, index int) *report {
	var r report
	if readJSON(b.file(index, ".json"), &r) != nil {
		return nil
	}
	for _, key := range r.Restored {
		c.restored[key] = true
	}
	for _, key := range r.Ran {
		c.ran[key] = true
	}
	// The report repeats the earlier failures that its worker came across.
	maps.DeleteFunc(r.Failures, func(key string, _ []engine.Error) bool { return b.Failures[key] != nil })
	return &r
}

// collectAll is for a batch that is watched no longer.
func (c *controller) collectAll(b *Batch) {
	for index := range b.Tasks {
		if r := c.collect(b, index); r != nil && !r.Stopped {
			maps.Copy(c.failures, r.Failures)
		}
	}
}

// isOver believes a report of success at once. Of any other, only Slurm knows
// the cause: a program that it kills for memory looks like one that failed.
func (c *controller) isOver(w *watched) bool {
	if w.report == nil {
		if w.report = c.collect(w.batch, w.index); w.report != nil && len(w.report.Failures) > 0 {
			c.queries.hasten()
		}
	}
	r := cmp.Or(w.report, &report{Stopped: true})
	endedByItself := w.state == "COMPLETED" || w.state == ""
	if (r.Stopped || len(r.Failures) > 0) && w.over.IsZero() || w.report == nil && endedByItself && time.Since(w.over) < c.Profile.Latency {
		return false
	}
	finished := !r.Stopped && (len(r.Failures) == 0 || endedByItself || w.state == "FAILED")
	if finished && len(r.Ran)+len(r.Failures) > 0 {
		maps.Copy(c.failures, r.Failures)
		c.Say("Task %s finished: %d ran, %d failed.", w.id(), len(r.Ran), len(r.Failures))
		return true
	}
	cause := "found nothing to do"
	if !finished {
		cause = endings[w.state]
		c.Say("Task %s %s; what it had not finished is tried again up to %d times.", w.id(), cause, c.Profile.Retries)
	}
	if log := lastLines(w.batch.file(w.index, ".log")); log != "" && w.report == nil {
		cause += fmt.Sprintf("; %s ends with:\n%s", w.batch.file(w.index, ".log"), log)
	}
	homes := w.batch.Tasks[w.index].Homes
	for _, name := range homes {
		s := c.setback(name)
		switch s.count, s.cause = s.count+1, cause; w.state {
		case "OUT_OF_MEMORY":
			s.memoryDoublings++
		case "TIMEOUT":
			if s.tooShort = c.timeGiven(w.batch) / time.Duration(len(homes)); len(r.Ran) > 0 {
				s.count-- // work that is longer than the partition allows gets done in parts
			}
		}
	}
	return true
}

func lastLines(path string) string {
	text, _ := os.ReadFile(path) // a task that never started has no log
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	return strings.Join(lines[max(0, len(lines)-8):], "\n")
}
