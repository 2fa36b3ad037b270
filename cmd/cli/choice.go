package cli

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/figures"
)

// choice is a port of a node, at the instances that agree with a place.
type choice struct {
	engine.Source
	place engine.Coords
}

var dimensionName = regexp.MustCompile(`(?:^|,)\s*([\pL\pN_-]+)\s*=`)

// parseInstance reads NODE or NODE[NAME=VALUE,...]. A value may hold commas.
func parseInstance(text string) (name string, place engine.Coords, err error) {
	name, rest, placed := strings.Cut(strings.TrimSpace(text), "[")
	rest, closed := strings.CutSuffix(rest, "]")
	found := dimensionName.FindAllStringSubmatchIndex(rest, -1)
	if placed && (!closed || len(found) == 0 || found[0][0] > 0) {
		return "", nil, fmt.Errorf("%s names no instance; write it like 'filter.mu_beta[subject=001,run=06]', with the quotes", text)
	}
	for i, at := range found {
		end := len(rest)
		if i+1 < len(found) {
			end = found[i+1][0]
		}
		place = append(place, engine.Coord{Name: rest[at[2]:at[3]], Value: strings.Trim(rest[at[1]:end], ` "'`)})
	}
	return name, place, nil
}

// choose narrows a study, whose only target is the named node, port or output, to what a place needs.
func (s *study) choose(name string, place engine.Coords, opts *engine.Options) (c choice, err error) {
	c = choice{engine.Source{Node: s.graph.Targets[0]}, place}
	for _, output := range s.outputs {
		if output.Name == strings.TrimPrefix(name, "output.") {
			c.Source = output.From
		}
	}
	for port := range c.Node.Kind.Ports {
		if source := (engine.Source{Node: c.Node, Port: port}); source.String() == name {
			c.Source = source
		}
	}
	opts.Admit, err = s.layout.Narrow(c.Node, place)
	return c, err
}

// results is an error if there is none, and no failure explains why.
func (c choice) results(outcome *engine.Outcome) ([]*engine.Result, error) {
	all := outcome.Results(c.Node)
	placed := slices.DeleteFunc(slices.Clone(all), func(r *engine.Result) bool { return !r.Coords.Within(c.place) })
	given := slices.DeleteFunc(slices.Clone(placed), func(r *engine.Result) bool { return !r.Gives(c.Port) })
	switch {
	case len(given) > 0 || len(outcome.Failures()) > 0:
		return given, nil
	case len(placed) > 0:
		return nil, engine.Errorf("%s is skipped there, and so gives only its input", c.Node.Name).Fix("Name the node without a port.")
	}
	if instances := outcome.Instances(c.Node); len(instances) > 0 {
		example := instances[0].Coords
		if len(all) > 0 {
			example = all[0].Coords
		}
		return nil, engine.Errorf("%s has no instance %s", c.Node.Name, c.place).Fix("It has, for example, %s.", example)
	}
	return nil, engine.Errorf("%s has no instance", c.Node.Name).Fix("Check its `where`.")
}

// draw gives the default figure of a result's value. Behind the other ports of an
// ica lie its components, and their sheets take three of those ports.
func (c choice) draw(ctx context.Context, outcome *engine.Outcome, result *engine.Result, value any) (figure *data.Figure, err error) {
	ports := map[string]any{}
	var open func(port int) error
	open = func(port int) error {
		all := c.Node.Kind.Ports
		if port == len(all) || c.Port == 0 || c.Node.Kind.Name != "ica" || all[c.Port].Name == "patterns" {
			figure, err = figures.Default(ctx, engine.Gathered[any]{{Value: value}}, ports, result.Instance.Flags)
			return err
		}
		return outcome.View(ctx, result, port, func(other any) error {
			ports[all[port].Name] = other
			return open(port + 1)
		})
	}
	err = open(1)
	return figure, err
}

// asDiagnostic keeps the remedy of an error that has no line.
func asDiagnostic(err error) hcl.Diagnostics {
	first := engine.Errors(err)[0]
	return hcl.Diagnostics{{Severity: hcl.DiagError, Summary: first.Message, Detail: first.Remedy}}
}
