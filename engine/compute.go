package engine

import (
	"context"
	"reflect"
	"slices"
	"time"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine/internal/codec"
)

// compute runs an instance and places its payloads. Inputs are always decoded
// from payloads, so a cold run and a cached one see the very same values.
func (r *run) compute(ctx context.Context, inst *Instance, args any, in ingredients, restoring bool) (record, error) {
	if slices.Contains(inst.Node.Kind.Traits, RunsPrograms) && !r.opts.AllowExec {
		return record{}, BadArg("command", "running a program was not allowed").Fix("Pass --allow-exec if you trust this workflow.")
	}
	session := codec.NewSession(r.opts.Cache)
	defer session.Close()
	for at, results := range inst.inputs {
		input := inst.Node.Inputs[at]
		for _, result := range results {
			value, err := r.read(ctx, session, result, input.From.Port)
			if err == nil && !slices.Contains(inst.Node.Kind.Traits, TakesViews) {
				value = compact(value)
			}
			if err == nil {
				err = setInput(inst.Node, args, input, result.Coords, value)
			}
			if err != nil {
				return record{}, err
			}
		}
	}
	started, processorBefore := time.Now(), processorTime()
	env := &Env{ctx: ctx, cores: r.cores, node: inst.Node, inst: inst, opts: r.opts, flags: in.Flags, inputs: in.Inputs, session: session, shared: r.shared}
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
	seconds := min(time.Since(started)*time.Duration(1+env.helped.Load()), processorTime()-processorBefore).Seconds()
	session.Defer()
	if rec.Parts, rec.payloads, rec.unread, err = writeParts(session, inst.group.step, value); err == nil {
		rec.Seconds = time.Since(started).Seconds()
		err = r.place(inst, &rec, session, seconds, restoring)
	}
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

// writeParts also marks the payloads that belong only to side ports which no node reads.
func writeParts(session *codec.Session, s *step, result any) (parts []part, payloads []cache.Ref, unread map[cache.Ref]bool, err error) {
	kind, unread := s.node.Kind, map[cache.Ref]bool{}
	write := func(name string, value reflect.Value) error {
		p := part{Name: name}
		for at, port := range kind.Ports {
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
				before, listed := unread[ref]
				if unread[ref] = (before || !listed) && at > 0 && !slices.Contains(s.portsRead, at); !listed {
					payloads = append(payloads, ref)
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
	return parts, payloads, unread, err
}
