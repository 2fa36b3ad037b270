package engine

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine/internal/codec"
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
		inst.Status, inst.Reason = Pending, r.explain(inst, in, after)
		return nil
	}
	inst.Key = in.key()
	claim, _ := r.claims.LoadOrStore(inst.Key, &sync.Mutex{})
	claim.(*sync.Mutex).Lock()
	defer claim.(*sync.Mutex).Unlock()

	var rec record
	if stored, hit := r.opts.Cache.Get(inst.Key); hit && json.Unmarshal(stored.Meta, &rec) == nil {
		inst.Status = Cached
	} else if r.opts.Plan {
		inst.Status, inst.Reason = Pending, r.explain(inst, in, "")
		return nil
	} else if rec, err = r.runWithinBudget(ctx, inst, args, in); err != nil {
		return err
	} else {
		inst.Status = Ran
	}
	inst.parts, inst.Notes, inst.Seconds, inst.Flags = rec.Parts, rec.Notes, rec.Seconds, union(in.Flags, rec.Raised...)
	if !r.opts.Plan {
		r.remember(inst, in)
	}
	return nil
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
	if args, _, err = inst.group.bind(inst.Coords); err != nil {
		return nil, in, err
	}
	listed := listArguments(node.Kind.Schema, args)
	inst.arguments = inst.group.step.compact(listed.shown)
	in = ingredients{Kind: node.Kind.Name, Version: node.Kind.Version, Args: listed.keyed, Permit: node.AllowLeakage != ""}
	if reader, ok := args.(FileReader); ok {
		if listed.paths, err = reader.Files(); err != nil {
			return nil, in, err
		}
	}
	inst.Files = nil
	for _, path := range listed.paths {
		file, err := r.opts.Cache.HashFile(path)
		if err != nil {
			return nil, in, BadArg("path", "%v", err).Fix("Check that the file exists and can be read.")
		}
		inst.Files, in.Files = append(inst.Files, file), append(in.Files, file.Hash)
	}
	if in.Permit {
		in.Flags = []string{Leaky}
	}
	if inputsKnown {
		in.Inputs = hashInputs(node, inst.inputs)
		for _, result := range slices.Concat(inst.inputs...) {
			in.Flags = union(in.Flags, result.Instance.Flags...)
		}
	}
	return args, in, nil
}

func (r *run) runWithinBudget(ctx context.Context, inst *Instance, args any, in ingredients) (record, error) {
	need := min(inst.estimateMemory(args), r.opts.Memory) // too big for the budget: it runs alone
	if err := r.memory.Acquire(ctx, need); err != nil {
		return record{}, err
	}
	defer r.memory.Release(need)
	r.cores <- struct{}{}
	defer func() { <-r.cores }()
	if err := ctx.Err(); err != nil {
		return record{}, err
	}
	r.opts.Observer.Progress(inst, "")
	return r.compute(ctx, inst, args, in)
}

func (i *Instance) estimateMemory(args any) int64 {
	var bytes int64
	for at, results := range i.inputs {
		for _, result := range results {
			bytes += result.stored(i.Node.Inputs[at].From.Port).Bytes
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

// compute runs an instance and stores its result. Inputs always come from the
// cache, so a cold run and a cached one see the very same values.
func (r *run) compute(ctx context.Context, inst *Instance, args any, in ingredients) (record, error) {
	started := time.Now()
	session := codec.NewSession(r.opts.Cache)
	defer session.Close()
	for at, results := range inst.inputs {
		input := inst.Node.Inputs[at]
		for _, result := range results {
			value, err := r.read(ctx, session, result, input.From.Port)
			if err == nil {
				err = setInput(inst.Node, args, input, result.Coords, value)
			}
			if err != nil {
				return record{}, err
			}
		}
	}
	env := &Env{ctx: ctx, cores: r.cores, node: inst.Node, inst: inst, opts: r.opts, flags: in.Flags}
	value, err := inst.Node.Kind.run(ctx, env, args)
	if err == nil {
		err = ctx.Err() // an interrupted loop may have left the result unfinished
	}
	if err != nil {
		return record{}, err
	}
	if i := slices.IndexFunc(inst.Files, cache.File.Changed); i >= 0 {
		return record{}, Errorf("%s changed while it was being read", inst.Files[i].Path).Fix("Run again once the file is complete.")
	}
	rec := record{ingredients: in, Notes: env.notes, Raised: env.raised}
	var payloads []cache.Ref
	if rec.Parts, payloads, err = writeParts(session, inst.Node.Kind, value); err != nil {
		return record{}, err
	}
	rec.Seconds = time.Since(started).Round(time.Microsecond).Seconds()
	return rec, r.opts.Cache.Put(inst.Key, cache.Result{Meta: []byte(toJSON(rec)), Payloads: payloads})
}

func setInput(node *Node, args any, input Input, coords Coords, value any) error {
	arg, v := node.Kind.Arg(input.Arg), reflect.ValueOf(value)
	if !v.Type().AssignableTo(arg.goType) {
		return wrongType(arg, input.From, Types{v.Type()})
	}
	switch field := reflect.ValueOf(args).Elem().FieldByIndex(arg.index); {
	case arg.Gathers:
		field.Set(reflect.Append(field, reflect.Zero(field.Type().Elem())))
		member := field.Index(field.Len() - 1)
		member.FieldByName("Coords").Set(reflect.ValueOf(coords.only(node.Over)))
		member.FieldByName("Value").Set(v)
	case arg.Branches:
		field.FieldByName("Value").Set(v)
	default:
		field.Set(v)
	}
	return nil
}

func writeParts(session *codec.Session, kind *Kind, result any) (parts []part, payloads []cache.Ref, err error) {
	listed := map[cache.Ref]bool{}
	write := func(name string, value reflect.Value) error {
		p := part{Name: name}
		for _, port := range kind.Ports {
			var content any
			if port.field >= 0 {
				content = value.Elem().Field(port.field).Interface()
			} else if value.IsValid() {
				content = value.Interface()
			}
			stored, needs, err := session.Write(content)
			if err != nil {
				return err
			}
			p.Ports = append(p.Ports, stored)
			for _, ref := range needs {
				if !listed[ref] {
					listed[ref], payloads = true, append(payloads, ref)
				}
			}
		}
		parts = append(parts, p)
		return nil
	}
	all := reflect.ValueOf(result)
	if !kind.Emits {
		err = write("", all)
	}
	for i := 0; kind.Emits && err == nil && i < all.Len(); i++ {
		err = write(all.Index(i).FieldByName("Name").String(), all.Index(i).FieldByName("Value"))
	}
	return parts, payloads, err
}

// read loads a result. If its payload proves damaged it is computed again,
// which reads and so repairs its own inputs in turn.
func (r *run) read(ctx context.Context, session *codec.Session, result *Result, port int) (any, error) {
	root, inst := result.stored(port).Root, result.Instance
	value, err := session.Read(root)
	if !errors.Is(err, cache.ErrDamaged) {
		return value, err
	}
	inst.repair.Lock()
	defer inst.repair.Unlock()
	if value, err = session.Read(root); !errors.Is(err, cache.ErrDamaged) {
		return value, err // another reader has repaired it
	}
	damage := err
	args, in, err := r.describe(inst, true)
	if err == nil && in.key() != inst.Key {
		err = errors.New("its files have changed since this run began; run again")
	}
	var rec record
	if err == nil {
		rec, err = r.compute(ctx, inst, args, in)
	}
	if err == nil && !sameParts(rec.Parts, inst.parts) {
		err = errors.New("the new result differs from the old; run again to use it throughout")
	}
	if err != nil {
		return nil, fmt.Errorf("computing %s again to replace a %s: %s", inst, damage.Error(), err.Error())
	}
	inst.Status = Ran
	inst.Notes = append(slices.Clip(inst.Notes), Note{Warning, fmt.Sprintf("computed again to replace a %v", damage)})
	return session.Read(root)
}
