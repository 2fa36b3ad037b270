package engine

import (
	"context"
	"encoding/json"
	"os"
	"slices"
	"sync"

	"github.com/gyrus/gyrus/cache"
)

// resolve gives an instance its status, from the cache or by running it.
func (r *run) resolve(ctx context.Context, inst *Instance) {
	if inst.Status != "" {
		return // a stand-in
	}
	err := ctx.Err()
	if err == nil {
		err = guard(func() error { return r.lookUpOrRun(ctx, inst) })
	}
	if err != nil && ctx.Err() != nil {
		inst.Status = Skipped
	} else if err != nil {
		inst.Status, inst.Err = Failed, err
	}
}

func (r *run) lookUpOrRun(ctx context.Context, inst *Instance) error {
	after, complete := inst.takeStock()
	if !complete {
		inst.Status = Skipped
		return nil
	}
	args, in, err := r.describe(inst, after == "")
	if err != nil {
		return err
	}
	if after != "" {
		r.postpone(inst, args, in, after)
		return nil
	}
	inst.Key = in.key()
	defer r.claims.take(inst.Key)()

	var rec record
	defer rec.release()
	stored, hit := r.opts.Cache.Get(inst.Key)
	if inst.Status = Cached; !hit || json.Unmarshal(stored.Meta, &rec) != nil || r.repeats(inst) && rec.Token != r.opts.Token {
		if admitted, err := r.admit(inst); err != nil {
			return err
		} else if !admitted {
			if r.postpone(inst, args, in, ""); hit && r.repeats(inst) {
				inst.Reason = "asked for with --again"
			}
			return nil
		}
		if rec, err = r.runWithinBudget(ctx, inst, args, in); err == nil {
			inst.rekey(args, &in, &rec)
			inst.Status, err = Ran, r.store(inst, rec)
		}
	} else if rec.payloads = stored.Payloads; r.opts.Verify && !r.opts.Plan {
		rec.holds, err = r.verify(ctx, inst, args, in, rec)
	} else if !rec.Dear && !r.wantsWhole(inst) {
		r.allowance.covers(inst, rec.Bulk) // it counts toward the size of the study
	}
	if err != nil {
		return err
	}
	inst.parts, inst.Notes, inst.Seconds, inst.Flags = rec.Parts, rec.Notes, rec.Seconds, union(in.Flags, rec.Raised...)
	if err := inst.traceFaults(slices.Contains(in.Flags, Leaky)); err != nil {
		return err
	}
	for _, ref := range rec.payloads {
		if !ref.Small() {
			inst.payloads = append(inst.payloads, ref)
		}
	}
	if r.opts.Plan {
		return nil
	}
	if inst.Node.Store == StoreAll {
		err = r.keepWhole(ctx, inst, rec)
	}
	holds, lacks := r.takeHold(inst)
	inst.holds, inst.lacks = append(inst.holds, holds...), lacks
	r.remember(inst, in)
	return err
}

func (r *run) repeats(inst *Instance) bool { return slices.Contains(r.opts.Again, inst.Node) }

func (r *run) admit(inst *Instance) (bool, error) {
	if r.opts.Admit == nil {
		return !r.opts.Plan, nil
	}
	admitted, err := r.opts.Admit(inst)
	return admitted && !r.opts.Plan, err
}

// verify leaves the cached result in place, so that all below it is verified
// on the inputs that it was computed from.
func (r *run) verify(ctx context.Context, inst *Instance, args any, in ingredients, cached record) (holds []func(), err error) {
	again, err := r.runWithinBudget(ctx, inst, args, in)
	if err != nil {
		return again.holds, err
	}
	_ = os.RemoveAll(r.opts.Cache.WorkDir(inst.Key)) // a checkpoint would spoil the next verification
	if inst.Status = Ran; !sameParts(again.Parts, cached.Parts) {
		inst.Err = Errorf("computed again, its result differs from the cached one").
			Fix("It may come from another kind of processor, or from a step that is not deterministic. The cached result was kept; --again replaces it.")
	}
	return again.holds, nil
}

func (r *run) store(inst *Instance, rec record) error {
	if r.repeats(inst) {
		rec.Token = r.opts.Token
	}
	meta := []byte(toJSON(rec))
	inst.group.step.usage(r).kept.Add(int64(2 * len(meta))) // the index repeats it
	return r.opts.Cache.Put(inst.Key, cache.Result{Meta: meta, Payloads: rec.payloads})
}

// takeStock drops the failed members that a gather may lose. It reports
// whether enough is left, and names an input that a plan has yet to run.
func (i *Instance) takeStock() (after string, complete bool) {
	for at, results := range i.inputs {
		var kept []*Result
		for _, result := range results {
			switch status := result.Instance.finalStatus(); {
			case status == Pending:
				after = result.Instance.Node.Name
			case status.Done():
			case i.Node.mayLose(at):
				i.Excluded = append(slices.Clip(i.Excluded), result.Instance.Node.Name+result.Coords.String())
				i.without = append(slices.Clip(i.without), result.Instance)
				continue
			default:
				return "", false
			}
			kept = append(kept, result)
		}
		if len(kept) == 0 && len(results) > 0 {
			return "", false
		}
		i.inputs[at] = kept
	}
	return after, true
}

// finalStatus reads the status of a settled instance, which a repair may change.
func (i *Instance) finalStatus() Status {
	i.repair.Lock()
	defer i.repair.Unlock()
	return i.Status
}

// describe binds an instance's arguments and lists the ingredients of its key.
func (r *run) describe(inst *Instance, inputsKnown bool) (args any, in ingredients, err error) {
	node := inst.Node
	if inst.PassedOn {
		in = ingredients{Kind: passOnKind}
	} else if args, in, err = r.describeArguments(inst); err != nil {
		return nil, in, err
	}
	if inputsKnown {
		in.Inputs = hashInputs(node, inst.inputs)
		for _, results := range inst.inputs {
			for _, result := range results {
				in.Flags = union(in.Flags, result.Instance.Flags...)
			}
		}
	}
	return args, in, nil
}

func (r *run) describeArguments(inst *Instance) (args any, in ingredients, err error) {
	node := inst.Node
	if args, _, err = inst.group.bind(inst.Coords); err != nil {
		return nil, in, err
	}
	listed := listArguments(node.Kind.Schema, args)
	if inst.arguments == nil { // those below may be reading them while it is restored
		inst.arguments = inst.group.step.compact(listed.shown)
	}
	in = ingredients{Kind: node.Kind.Name, Version: node.Kind.Version, Args: listed.keyed, Permit: node.AllowLeakage != ""}
	if reader, ok := args.(FileReader); ok {
		if listed.paths, err = reader.Files(); err != nil {
			return nil, in, err
		}
	}
	inst.Files = nil
	for _, path := range listed.paths {
		hash := r.opts.Cache.HashFile
		if r.opts.Verify || r.repeats(inst) {
			hash = r.opts.Cache.HashFileAnew
		}
		file, err := hash(path)
		if err != nil {
			return nil, in, BadArg("path", "%v", err).Fix("Check that the file exists and can be read.")
		}
		inst.Files, in.Files = append(inst.Files, file), append(in.Files, file.Hash)
	}
	if in.Permit {
		in.Flags = []string{Leaky}
	}
	return args, in, nil
}

func (r *run) runWithinBudget(ctx context.Context, inst *Instance, args any, in ingredients) (record, error) {
	if inst.PassedOn {
		return r.passOn(inst, in)
	}
	budget := r.opts.Memory - heldShare(r.opts.Memory)
	need := min(inst.estimateMemory(args), budget) // too big for the budget: it runs alone
	if r.opts.Gate != nil && r.opts.Gate.Alone(inst) {
		need = budget
	}
	if err := r.memory.Acquire(ctx, need); err != nil {
		return record{}, err
	}
	defer r.memory.Release(need)
	r.cores <- struct{}{}
	defer func() { <-r.cores }()
	if err := ctx.Err(); err != nil {
		return record{}, err
	}
	if r.opts.Gate != nil {
		leave, err := r.opts.Gate.Enter(inst)
		if err != nil {
			return record{}, err
		}
		defer leave()
	}
	r.opts.Observer.Progress(inst, "")
	return r.compute(ctx, inst, args, in, false)
}

func (i *Instance) estimateMemory(args any) int64 {
	if stated := i.Node.Resources.Memory; stated > 0 {
		return stated
	}
	var bytes int64
	for at, results := range i.inputs {
		for _, result := range results {
			if result.Instance.parts != nil { // a plan has yet to run some
				bytes += result.stored(i.Node.Inputs[at].From.Port).Bytes
			}
		}
	}
	for _, file := range i.Files {
		bytes += file.Size
	}
	if sizer, ok := args.(Sizer); ok {
		return max(0, sizer.Memory(bytes))
	}
	return 3 * bytes
}

// claims make instances with one key take turns, so that equal work is done once.
type claims struct {
	mu   sync.Mutex
	held map[cache.Key]chan struct{}
}

func (c *claims) take(key cache.Key) (release func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for c.held[key] != nil {
		over := c.held[key]
		c.mu.Unlock()
		<-over
		c.mu.Lock()
	}
	if c.held == nil {
		c.held = map[cache.Key]chan struct{}{}
	}
	over := make(chan struct{})
	c.held[key] = over
	return func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		delete(c.held, key)
		close(over)
	}
}
