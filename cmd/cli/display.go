package cli

import (
	"fmt"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"

	"github.com/gyrus/gyrus/engine"
)

// plainInterval spaces out the progress lines of an instance in a log.
const plainInterval = 10 * time.Second

// display shows a run's progress: a live bar on a terminal, lines elsewhere.
type display struct {
	*app
	mu           sync.Mutex
	total, done  int64
	lines        []byte // for a log, and not yet written
	doing        string
	timeLeft     func() time.Duration // nil until the run has started
	lastForecast time.Time
	lastLine     map[*engine.Instance]time.Time

	bars     *mpb.Progress // nil until something runs on a terminal
	bar      *mpb.Bar
	start    sync.Once
	finished sync.Once
	warned   sync.Map
}

func (a *app) newDisplay() *display {
	return &display{app: a, lastLine: map[*engine.Instance]time.Time{}}
}

func (d *display) started(timeLeft func() time.Duration) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.timeLeft, d.lastForecast = timeLeft, time.Now()
}

// forecast is empty while there is nothing to go by. It needs d.mu.
func (d *display) forecast() string {
	if d.timeLeft == nil || d.timeLeft() < time.Second {
		return ""
	}
	return "about " + roughly(d.timeLeft().Seconds()) + " left"
}

// roughly words a time no more exactly than an estimate deserves.
func roughly(seconds float64) string {
	switch {
	case seconds < 90:
		return fmt.Sprintf("%.0f s", max(1, seconds))
	case seconds < 90*60:
		return fmt.Sprintf("%.0f min", seconds/60)
	}
	return fmt.Sprintf("%.1f h", seconds/3600)
}

func (d *display) Added(_ *engine.Node, count int) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.total += int64(count)
}

func (d *display) Progress(inst *engine.Instance, text string) {
	if d.terminal {
		d.start.Do(d.startBar)
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.doing = printable(inst.String() + " " + text); text == "" {
		d.lastLine[inst] = time.Now()
	} else if !d.terminal && time.Since(d.lastLine[inst]) > plainInterval {
		d.lastLine[inst] = time.Now()
		d.logf("running %s", d.doing)
	}
}

func (d *display) Finished(inst *engine.Instance) {
	d.mu.Lock()
	delete(d.lastLine, inst)
	d.done++
	bar, done, total := d.bar, d.done, d.total
	if !d.terminal && (inst.Status == engine.Ran || inst.Status == engine.Failed) {
		d.logf("%s %s (%.2f s)", inst.Status, printable(inst.String()), inst.Seconds)
		if time.Since(d.lastForecast) > plainInterval && d.forecast() != "" {
			d.lastForecast = time.Now()
			d.logf("progress: %d instances done, %s", done, d.forecast())
		}
	}
	d.mu.Unlock()
	if bar != nil {
		bar.SetTotal(total, false)
		bar.SetCurrent(done)
	}
}

// logf writes a line, with those that follow within a moment: a write for each
// would take longer than many an instance. It needs d.mu.
func (d *display) logf(format string, args ...any) {
	const moment = 20 * time.Millisecond
	if len(d.lines) == 0 {
		time.AfterFunc(moment, d.flush)
	}
	d.lines = append(fmt.Appendf(d.lines, format, args...), '\n')
}

func (d *display) flush() {
	d.mu.Lock()
	defer d.mu.Unlock()
	if len(d.lines) > 0 {
		_, _ = d.stderr.Write(d.lines) // as in sayf
		d.lines = d.lines[:0]
	}
}

func (d *display) startBar() {
	bars := mpb.New(mpb.WithOutput(os.Stderr), mpb.WithAutoRefresh())
	doing := decor.Any(func(decor.Statistics) string {
		d.mu.Lock()
		defer d.mu.Unlock()
		return strings.TrimSuffix(" "+d.forecast(), " ") + " " + d.doing
	})
	bar := bars.AddBar(0, mpb.BarWidth(24), mpb.BarRemoveOnComplete(),
		mpb.PrependDecorators(decor.CountersNoUnit("%d/%d "), decor.Elapsed(decor.ET_STYLE_GO)), mpb.AppendDecorators(doing))
	d.mu.Lock()
	d.bars, d.bar = bars, bar
	total := d.total
	d.mu.Unlock()
	bar.SetTotal(total, false)
}

// warn shows each of the cache's warnings once, above the bar if there is one.
func (d *display) warn(message string) {
	if _, repeated := d.warned.LoadOrStore(message, true); repeated {
		return
	}
	d.mu.Lock()
	bars := d.bars
	d.mu.Unlock()
	if bars != nil {
		if _, err := bars.Write([]byte("Warning: " + d.secrets.hide(message) + "\n")); err == nil {
			return
		}
	}
	d.app.warn(message)
}

func (d *display) stop() {
	d.flush()
	d.finished.Do(func() {
		if d.bar != nil {
			d.bar.SetTotal(-1, true)
			d.bars.Wait()
		}
	})
}
