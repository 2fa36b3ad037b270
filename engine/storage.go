package engine

import (
	"encoding/json"
	"errors"
	"slices"
	"sync"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine/internal/codec"
)

// Store says which large payloads stay in the cache. Records, hashes and
// results are the same for every choice.
type Store int

const (
	// StoreWorthwhile keeps what is small, dear for its size or a target's, and
	// all of a small study.
	StoreWorthwhile Store = iota
	// StoreAll keeps everything.
	StoreAll
	// StoreNone keeps only what might come out otherwise another time.
	StoreNone
)

// Traits that decide what is kept, whatever the clock says.
const (
	// Dear marks a kind whose results are worth their room.
	Dear = "dear"
	// Irreplaceable marks one whose results may not come out the same again.
	// RunsPrograms implies it.
	Irreplaceable = "irreplaceable"
)

const (
	smallPayload = 256 << 10
	smallStudy   = 200e6
	// A result is dear if it took more than a second for each 10 MB.
	dearSecondsPerByte = 1 / 10e6
	// Held payloads get a quarter of the memory budget, up to this much. The
	// rest wait in files, which the system caches while it has the memory.
	mostHeldBytes = 1 << 30
)

// keeping resolves the node's choice and the run's. Pinned payloads are
// beyond the reach of a ceiling.
func (r *run) keeping(node *Node) (keep Store, pinned bool) {
	switch {
	case node.Store == StoreNone:
		return StoreNone, false
	case node.Store == StoreAll || slices.Contains(node.Kind.Traits, Irreplaceable) || slices.Contains(node.Kind.Traits, RunsPrograms):
		return StoreAll, true
	}
	return r.opts.Store, false
}

// wantsWhole reports whether an instance must be readable without restoring
// anything, so that the payloads which it merely looks at are kept too.
func (r *run) wantsWhole(inst *Instance) bool {
	keep, _ := r.keeping(inst.Node)
	return keep == StoreAll || keep == StoreWorthwhile && inst.group.step.target
}

// place stores or holds the large payloads of a result that took some seconds
// of processor time. The caller must release the record.
func (r *run) place(inst *Instance, rec *record, session *codec.Session, seconds float64, restoring bool) error {
	payloads := session.Unwritten()
	inst.group.step.usage(r).kept.Add(session.Journalled())
	for _, payload := range payloads {
		if payload.Size > smallPayload {
			rec.Bulk += payload.Size
		}
	}
	keep, pinned := r.keeping(inst.Node)
	rec.Pinned, rec.Dear = pinned, rec.Bulk > 0 && (slices.Contains(inst.Node.Kind.Traits, Dear) || seconds > dearSecondsPerByte*float64(rec.Bulk))
	whole := r.wantsWhole(inst)
	if whole {
		payloads = append(payloads, session.Viewed(rec.payloads)...)
	}
	hold := func(payload codec.Unwritten) {
		if release := r.opts.Cache.Hold(payload.Ref, payload.Parts, cache.HoldLimits{Memory: heldShare(r.opts.Memory), Needed: restoring}); release != nil {
			rec.holds = append(rec.holds, release)
		}
	}
	keepBulk := whole || keep == StoreWorthwhile && (rec.Dear || r.allowance.covers(inst, rec.Bulk))
	for _, payload := range payloads {
		// A ceiling may remove a stored payload, even for the next one of this
		// result, before the reader that waits for it has opened it.
		if restoring && r.opts.CacheSize > 0 {
			hold(payload)
		}
		if r.opts.Cache.Intact(payload.Ref) {
			continue
		}
		var kept bool
		var err error
		// What nobody reads of a dear result is kept only in a small study.
		spare := rec.Dear && !whole && rec.unread[payload.Ref] && payload.Size > smallPayload
		if keepBulk && (!spare || r.allowance.covers(inst, payload.Size)) || keep == StoreWorthwhile && payload.Size <= smallPayload {
			kept, err = r.opts.Cache.Keep(payload.Ref, payload.Parts, rec.worth())
		}
		// Only a result that must not be made twice has to fit under a ceiling,
		// and a read-only cache must still restore.
		_, tooLarge := errors.AsType[*cache.CeilingError](err)
		switch {
		case kept:
			inst.group.step.usage(r).kept.Add(payload.Size)
			continue
		case err != nil && !restoring && (!tooLarge || pinned || rec.Dear):
			return err
		}
		if err := r.opts.Cache.Omit(payload.Ref); err != nil && !restoring {
			return err
		}
		hold(payload)
	}
	return nil
}

func heldShare(budget int64) int64 { return min(budget/4, mostHeldBytes) }

// worth is the time that a byte of the result takes to make.
func (rec *record) worth() float64 {
	if rec.Pinned {
		return cache.Pinned
	}
	bytes := rec.Bulk
	for _, ref := range rec.payloads {
		if rec.Bulk == 0 { // a view, a small result, or one from before Bulk was recorded
			bytes += ref.Size
		}
	}
	worth := max(rec.Seconds, 1e-6) / float64(max(1, bytes))
	if rec.Dear {
		return max(worth, dearSecondsPerByte)
	}
	return worth
}

func worthOf(result cache.Result) float64 {
	rec := record{payloads: result.Payloads}
	_ = json.Unmarshal(result.Meta, &rec) // one that cannot be read is worth next to nothing
	return rec.worth()
}

// allowance is the room for cheap results that lets a small study keep them
// all. A node gets it for all its instances or for none, judged by the first,
// so that a large study keeps the few results at its top and does not fill
// the room with a random part of a sweep.
type allowance struct {
	mu       sync.Mutex
	taken    int64
	reserved map[*step]int64 // what each admitted node has left
	refused  bool            // the study is not small
}

func (a *allowance) covers(inst *Instance, bytes int64) bool {
	if bytes == 0 {
		return true
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	s := inst.group.step
	left, admitted := a.reserved[s]
	more := max(0, bytes-left)
	if !admitted {
		more = bytes * int64(len(s.groups)) * int64(len(inst.group.instances))
	}
	if !admitted && a.refused || a.taken+more > smallStudy {
		a.refused = true
		return false
	}
	if a.reserved == nil {
		a.reserved = map[*step]int64{}
	}
	a.taken, a.reserved[s] = a.taken+more, left+more-bytes
	return true
}
