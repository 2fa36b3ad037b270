package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine/internal/codec"
)

// read loads a result. Payloads that were not kept, or prove damaged, are made
// again by the instances that made them, which read their own inputs in turn.
func (r *run) read(ctx context.Context, session *codec.Session, result *Result, port int) (any, error) {
	// A root leads to fields and a field to samples, and a ceiling may remove
	// more meanwhile. Each try restores what it finds missing.
	const mostTries = 8
	tries := map[cache.Ref]int{}
	for {
		value, err := session.Read(result.stored(port).Root)
		if !errors.Is(err, cache.ErrDamaged) || len(session.Missing()) == 0 {
			return value, err
		}
		if ctx.Value(firstReader{}) == nil {
			ctx = context.WithValue(ctx, firstReader{}, session)
		}
		for _, missing := range session.Missing() {
			if tries[missing.Ref]++; tries[missing.Ref] == mostTries {
				return nil, err
			} else if err := r.restore(ctx, session, result.Instance.makerOf(missing.Ref), missing); err != nil {
				return nil, err
			}
		}
	}
}

// firstReader is the key of the session whose read has set off a chain of restores.
type firstReader struct{}

// makerOf follows a view up to the instance that made the payload.
func (i *Instance) makerOf(ref cache.Ref) *Instance {
	for _, results := range i.inputs {
		for _, result := range results {
			if i.PassedOn || slices.Contains(result.Instance.payloads, ref) {
				return result.Instance.makerOf(ref)
			}
		}
	}
	return i
}

// restore computes an instance again, and lets the session hold its payloads.
func (r *run) restore(ctx context.Context, session *codec.Session, inst *Instance, missing *cache.MissingError) error {
	inst.repair.Lock()
	defer inst.repair.Unlock()
	if session.Pin(missing.Ref) {
		return nil // another reader has restored it
	}
	args, in, err := r.describe(inst, true)
	if err == nil && in.key() != inst.Key {
		err = errors.New("its files have changed since this run began; run again")
	}
	var rec record
	defer rec.release()
	if err == nil {
		rec, err = r.compute(ctx, inst, args, in, true)
	}
	if err == nil && !sameParts(rec.Parts, inst.parts) {
		err = errors.Join(errors.New("the new result differs from the old, as on another kind of processor; run again to use it throughout"), r.store(inst, rec))
	}
	if err != nil {
		// It is the reader that fails, and none of its arguments is at fault.
		return &restoreError{fmt.Sprintf("computing %s again to replace a %v: %v", inst, missing, err), errors.Is(err, cache.ErrCannotWrite)}
	}
	// What nothing else holds must last for the whole chain, or it would be
	// made again for every path that leads to it.
	if first, chained := ctx.Value(firstReader{}).(*codec.Session); !r.holdAgain(inst) && chained {
		session = first
	}
	for _, ref := range inst.payloads {
		session.Pin(ref)
	}
	inst.group.step.usage(r).busy.Add(int64(rec.Seconds * 1e9))
	if !missing.Omitted {
		inst.Status = Ran
		inst.Notes = append(slices.Clip(inst.Notes), Note{Warning, fmt.Sprintf("computed again to replace a %v", missing)})
	} else if inst.Status == Cached {
		inst.Status = Restored
	}
	return nil
}

type restoreError struct {
	message     string
	cannotWrite bool
}

func (e *restoreError) Error() string { return e.message }

func (e *restoreError) Is(target error) bool { return e.cannotWrite && target == cache.ErrCannotWrite }

// keepWhole stores what a cached result lacks, for a node that insists.
func (r *run) keepWhole(ctx context.Context, inst *Instance, rec record) error {
	session := codec.NewSession(r.opts.Cache)
	defer session.Close()
	var err error
	for _, ref := range inst.payloads {
		if err == nil && !session.Pin(ref) {
			r.cores <- struct{}{}
			err = guard(func() error {
				return r.restore(ctx, session, inst.makerOf(ref), &cache.MissingError{Ref: ref, Omitted: true})
			})
			<-r.cores
		}
		if err == nil && !r.opts.Cache.Has(ref) {
			var payload *cache.Payload
			if payload, err = r.opts.Cache.Read(ref); err == nil {
				_, err = r.opts.Cache.Keep(ref, [][]byte{payload.Bytes}, cache.Pinned)
				payload.Close()
			}
		}
	}
	if err == nil && !rec.Pinned && len(inst.payloads) > 0 {
		rec.Pinned = true
		_ = r.store(inst, rec) // a read-only cache still serves
	}
	return err
}

// foreseeRestoring marks, for a plan, what would be restored if an instance ran.
func (r *run) foreseeRestoring(inst *Instance) {
	for _, result := range slices.Concat(inst.inputs...) {
		for _, ref := range result.Instance.payloads {
			if r.opts.Cache.Has(ref) {
				continue
			}
			maker := result.Instance.makerOf(ref)
			maker.repair.Lock()
			first := maker.Status == Cached
			if first {
				maker.Status = Restored
			}
			if maker.repair.Unlock(); first {
				r.foreseeRestoring(maker)
			}
		}
	}
}
