package engine

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine/internal/codec"
)

// compute runs an instance and writes its payloads. Inputs always come from the
// cache, so a cold run and a cached one see the very same values.
func (r *run) compute(ctx context.Context, inst *Instance, args any, in ingredients) (record, error) {
	if slices.Contains(inst.Node.Kind.Traits, RunsPrograms) && !r.opts.AllowExec {
		return record{}, BadArg("command", "running a program was not allowed").Fix("Pass --allow-exec if you trust this workflow.")
	}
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
	// A kind that guesses at its files may have taken in one that it writes.
	guesser, guesses := args.(interface{ MayWrite(path string) bool })
	if i := slices.IndexFunc(inst.Files, func(f cache.File) bool { return f.Changed() && (!guesses || !guesser.MayWrite(f.Path)) }); i >= 0 {
		return record{}, Errorf("%s changed while it was being read", inst.Files[i].Path).Fix("Run again once the file is complete.")
	}
	rec := record{ingredients: in, Notes: env.notes, Raised: env.raised}
	rec.Parts, rec.payloads, err = writeParts(session, inst.Node.Kind, value)
	rec.Seconds = time.Since(started).Round(time.Microsecond).Seconds()
	return rec, err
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
	case arg.Named:
		if field.IsNil() {
			field.Set(reflect.MakeMap(field.Type()))
		}
		field.SetMapIndex(reflect.ValueOf(input.Branch), v)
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
	if err == nil {
		err = r.store(inst, rec)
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
