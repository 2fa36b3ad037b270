package engine

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine/usertext"
)

// ingredients are all that a result depends on. They are stored with it so
// that plan can name the one that changed.
type ingredients struct {
	Kind    string `json:"kind"`
	Version int    `json:"version"`
	// Args leaves out zero values, so that a kind can gain an argument
	// without changing the keys of workflows that do not use it.
	Args   map[string]string     `json:"args,omitempty"`
	Inputs map[string]cache.Hash `json:"inputs,omitempty"`
	Files  []cache.Hash          `json:"files,omitempty"`
	Flags  []string              `json:"flags,omitempty"`
	Permit bool                  `json:"permit,omitempty"`
}

func (in ingredients) key() cache.Key { return cache.Key(cache.Sum([]byte(toJSON(in)))) }

// toJSON is canonical, because encoding/json sorts maps. It is given only
// decoded arguments and hashes, which cannot fail to encode.
func toJSON(value any) string {
	var buf bytes.Buffer
	encoder := json.NewEncoder(&buf)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		panic(err)
	}
	return strings.TrimSuffix(buf.String(), "\n")
}

// listing flattens a kind's struct.
type listing struct {
	shown, keyed map[string]string
	paths        []string
}

func listArguments(s *Schema, args any) listing {
	l := listing{shown: map[string]string{}, keyed: map[string]string{}}
	l.add(s, reflect.ValueOf(args).Elem(), "")
	return l
}

func (l *listing) add(s *Schema, args reflect.Value, prefix string) {
	for _, arg := range slices.Concat(s.Args, s.hidden) {
		field := args.FieldByIndex(arg.index)
		if arg.IsInput() || field.IsZero() && !arg.Required && arg.Default == "" {
			continue
		}
		text := toJSON(field.Interface())
		l.shown[prefix+arg.Name] = text
		switch paths := field.Interface().(type) {
		case Path:
			l.paths = append(l.paths, string(paths))
			text = `"file"`
		case []Path:
			for _, path := range paths {
				l.paths = append(l.paths, string(path))
			}
			text = fmt.Sprintf(`"%d files"`, len(paths))
		}
		if !field.IsZero() && !arg.unkeyed {
			// Ingredients are stored and handed on, so a password is in them only by its hash.
			if hidden, _ := usertext.HideSecrets(text); hidden != text {
				text = fmt.Sprintf("%s %.16s", hidden, cache.Sum([]byte(text)))
			}
			l.keyed[prefix+arg.Name] = text
		}
	}
	for _, block := range s.Blocks {
		field := args.FieldByIndex(block.index)
		if !block.Repeated {
			l.addBlock(block, field, prefix, "")
			continue
		}
		for i := range field.Len() {
			l.addBlock(block, field.Index(i), prefix, fmt.Sprintf("[%d]", i))
		}
	}
}

func (l *listing) addBlock(block *Block, value reflect.Value, prefix, position string) {
	optional := value.Kind() != reflect.Struct || block.Repeated
	for value.Kind() == reflect.Interface || value.Kind() == reflect.Pointer {
		value = value.Elem()
	}
	for _, option := range block.Options {
		if value.IsValid() && option.goType == value.Type() {
			if place := prefix + block.Name + position; optional {
				l.shown[place], l.keyed[place] = toJSON(option.Name), toJSON(option.Name)
			}
			l.add(option.Schema, value, prefix+option.Name+position+".")
		}
	}
}

// hashInputs digests what each input receives: content, and for a gather the
// members' places, which become columns.
func hashInputs(node *Node, inputs [][]*Result) map[string]cache.Hash {
	hashes := map[string]cache.Hash{}
	for i, results := range inputs {
		var buf []byte
		for _, result := range results {
			hash, place := result.Hash(node.Inputs[i].From.Port), toJSON(result.Coords.only(node.Over))
			buf = append(binary.AppendUvarint(append(buf, hash[:]...), uint64(len(place))), place...)
		}
		if len(results) > 0 {
			name := node.Inputs[i].Arg
			if node.Kind.Arg(name).Named {
				name += "." + node.Inputs[i].Branch
			}
			hashes[name] = cache.Sum(buf)
		}
	}
	return hashes
}

// changedArguments words the differences, such as "high changed 30 -> 35".
func changedArguments(before, now ingredients, shown map[string]string) (changes []string) {
	names := union(slices.Sorted(maps.Keys(now.Args)), slices.Collect(maps.Keys(before.Args))...)
	// Where a block took another's place, their arguments are not worth listing.
	for _, name := range slices.Clone(names) {
		if old, current := before.Args[name], now.Args[name]; old != current && old != "" && current != "" {
			names = slices.DeleteFunc(names, func(inner string) bool {
				block, _, nested := strings.Cut(inner, ".")
				return nested && (toJSON(block) == old || toJSON(block) == current)
			})
		}
	}
	for _, name := range names {
		old, current := before.Args[name], now.Args[name]
		if old == current {
			continue
		}
		if current == "" {
			current = shown[name]
		}
		changes = append(changes, fmt.Sprintf("%s changed %s -> %s", name, orUnset(old, current), orUnset(current, "")))
	}
	return changes
}

// orUnset shows a value that the key left out as the zero of its neighbour.
func orUnset(value, neighbour string) string {
	switch {
	case value != "":
		return value
	case neighbour == "true":
		return "false"
	}
	return "unset"
}
