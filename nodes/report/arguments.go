package report

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/manifest"
)

// description is a node's arguments in words, as they were in this run.
type description struct {
	node manifest.Node
	kind *engine.Kind // nil if it is not in the catalogue
	// words holds an argument's value, or its values if they differ between instances.
	words map[string]string
}

func describe(node manifest.Node, kinds []*engine.Kind) description {
	const mostValues = 6
	d := description{node: node, words: map[string]string{}}
	if at := slices.IndexFunc(kinds, func(k *engine.Kind) bool { return k.Name == node.Kind }); at >= 0 {
		d.kind = kinds[at]
	}
	for name, value := range node.Arguments {
		d.words[name] = inWords(value)
	}
	varying := map[string][]string{}
	for _, inst := range node.Instances {
		for name, value := range inst.Arguments {
			if seen := varying[name]; len(seen) <= mostValues && !slices.Contains(seen, string(value)) {
				varying[name] = append(seen, string(value))
			}
		}
	}
	for name, values := range varying {
		values, more := shorten(values, mostValues)
		for i, value := range values {
			values[i] = inWords([]byte(value))
		}
		if d.words[name] = strings.Join(values, " or "); more > 0 {
			d.words[name] += " or others"
		}
	}
	return d
}

// variants gives a node once for each of a few settings that its instances
// have, so that "8 to 13 Hz" and "14 to 30 Hz" do not run together.
func variants(node manifest.Node) (all []manifest.Node) {
	const most = 4
	for _, inst := range node.Instances {
		if len(inst.Arguments) == 0 {
			continue
		}
		own := node
		own.Arguments = maps.Clone(inst.Arguments)
		maps.Copy(own.Arguments, node.Arguments)
		if !slices.ContainsFunc(all, func(n manifest.Node) bool { return reflect.DeepEqual(n.Arguments, own.Arguments) }) {
			all = append(all, own)
		}
		if len(all) > most {
			return []manifest.Node{node}
		}
	}
	for i := range all {
		all[i].Instances = make([]manifest.Instance, len(node.Instances)) // only their number is left to tell
	}
	if len(all) == 0 {
		return []manifest.Node{node}
	}
	return all
}

func inWords(encoded []byte) string {
	var value any
	if json.Unmarshal(encoded, &value) != nil {
		return clip(string(encoded))
	}
	return clip(wordsFor(value))
}

func wordsFor(value any) string {
	var parts []string
	switch value := value.(type) {
	case nil:
	case float64:
		if value == math.Trunc(value) && math.Abs(value) < 1e15 {
			return strconv.FormatFloat(value, 'f', 0, 64)
		}
		return strconv.FormatFloat(value, 'g', 10, 64)
	case []any:
		for _, item := range value {
			words := wordsFor(item)
			if _, nested := item.([]any); nested {
				words = "[" + words + "]"
			}
			parts = append(parts, words)
		}
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(value)) {
			switch words := wordsFor(value[key]); {
			case strings.Contains(words, ", "):
				key += " (" + words + ")"
			case words != key:
				key += " = " + words
			}
			parts = append(parts, key)
		}
	default:
		return fmt.Sprint(value)
	}
	return strings.Join(parts, ", ")
}

// settings lists all arguments, with their units.
func (d description) settings() (all []setting) {
	for _, name := range slices.SortedFunc(maps.Keys(d.words), engine.CompareNatural) {
		value := d.words[name]
		if d.kind != nil && d.kind.Arg(name) != nil {
			value = strings.TrimSpace(value + " " + d.kind.Arg(name).Unit)
		}
		if d.words[name] != "" {
			all = append(all, setting{name, value})
		}
	}
	return all
}

func listSettings(settings []setting) string {
	parts := make([]string, len(settings))
	for i, s := range settings {
		parts[i] = s.Name + " = " + s.Value
	}
	return strings.Join(parts, "; ")
}
