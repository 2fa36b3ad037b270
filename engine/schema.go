package engine

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// Schema lists what a node, or a block inside one, may hold.
type Schema struct {
	Args   []*Arg
	Blocks []*Block
	goType reflect.Type
	hidden []*Arg // tagged key
}

// Arg is an argument or an input.
type Arg struct {
	Name, Doc, Unit string
	// Default is as a user would write it, or empty.
	Default  string
	Required bool
	Choices  []string
	// Accepts is not empty for an input.
	Accepts                  Types
	Gathers, Branches, Named bool

	index        []int
	goType       reflect.Type // of the field, or of one value of an input
	bounds       []bound
	defaultValue any
	// plainDefault is the decoded default, if all instances can share it.
	plainDefault reflect.Value
	unkeyed      bool
}

// Block is a place for nested blocks.
type Block struct {
	// Name is the block's type, or what its alternatives have in common.
	Name, Doc          string
	Options            []BlockOption
	Repeated, Required bool

	index []int
}

// BlockOption is one type of block that fits a Block.
type BlockOption struct {
	Name, Doc string
	*Schema
}

type bound struct {
	phrase string
	limit  float64
	holds  func(value, limit float64) bool
}

var boundsByTag = []struct {
	tag string
	bound
}{
	{"min", bound{phrase: "at least", holds: func(v, limit float64) bool { return v >= limit }}},
	{"above", bound{phrase: "above", holds: func(v, limit float64) bool { return v > limit }}},
	{"max", bound{phrase: "at most", holds: func(v, limit float64) bool { return v <= limit }}},
	{"below", bound{phrase: "below", holds: func(v, limit float64) bool { return v < limit }}},
}

// newSchema takes the schemas made so far, since blocks may nest themselves.
func newSchema(t reflect.Type, variants []Variant, known map[reflect.Type]*Schema) *Schema {
	if known[t] != nil {
		return known[t]
	}
	s := &Schema{goType: t}
	known[t] = s
	for _, field := range reflect.VisibleFields(t) {
		switch tag := field.Tag; {
		case tag.Get("arg") != "":
			s.Args = append(s.Args, newArg(field))
		case tag.Get("key") != "":
			s.hidden = append(s.hidden, &Arg{Name: tag.Get("key"), index: field.Index})
		case tag.Get("block") != "" || tag.Get("blocks") != "":
			s.Blocks = append(s.Blocks, newBlock(field, variants, known))
		}
	}
	return s
}

func newArg(field reflect.StructField) *Arg {
	name, optional := strings.CutSuffix(field.Tag.Get("arg"), ",optional")
	arg := &Arg{Name: name, Doc: field.Tag.Get("doc"), Unit: field.Tag.Get("unit"), index: field.Index, goType: field.Type, unkeyed: field.Tag.Get("key") == "-"}
	switch input := reflect.Zero(field.Type).Interface().(type) {
	case interface{ gathered() reflect.Type }:
		arg.Gathers, arg.goType = true, input.gathered()
	case interface{ branch() reflect.Type }:
		arg.Branches, arg.goType = true, input.branch()
	case interface{ named() reflect.Type }:
		arg.Named, arg.goType = true, input.named()
	}
	if arg.Accepts = edgeTypes.assignableTo(arg.goType); len(arg.Accepts) > 0 {
		arg.Required = !optional
		return arg
	}
	if choices := field.Tag.Get("choices"); choices != "" {
		arg.Choices = strings.Split(choices, ",")
	}
	for _, each := range boundsByTag {
		if limit, err := strconv.ParseFloat(field.Tag.Get(each.tag), 64); err == nil {
			arg.bounds = append(arg.bounds, bound{each.phrase, limit, each.holds})
		}
	}
	text, hasDefault := field.Tag.Lookup("default")
	arg.Required = !optional && !hasDefault && field.Type.Kind() != reflect.Pointer
	if hasDefault {
		if arg.Default = text; json.Unmarshal([]byte(text), &arg.defaultValue) != nil {
			arg.Default, arg.defaultValue = strconv.Quote(text), text
		}
		decoded := reflect.New(field.Type).Elem()
		if err := arg.decode(decoded, arg.defaultValue, ""); err != nil {
			panic(fmt.Sprintf("the default of %s: %v", field.Name, err))
		}
		if decoded.CanInt() || decoded.CanFloat() || decoded.Kind() == reflect.Bool || decoded.Kind() == reflect.String && field.Type != pathType {
			arg.plainDefault = decoded
		}
	}
	return arg
}

func newBlock(field reflect.StructField, variants []Variant, known map[reflect.Type]*Schema) *Block {
	name, optional := strings.CutSuffix(field.Tag.Get("block")+field.Tag.Get("blocks"), ",optional")
	t := field.Type
	block := &Block{Name: name, Doc: field.Tag.Get("doc"), Repeated: t.Kind() == reflect.Slice, index: field.Index}
	if t.Kind() == reflect.Slice || t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if t.Kind() == reflect.Struct {
		block.Options = []BlockOption{{name, block.Doc, newSchema(t, variants, known)}}
		return block
	}
	block.Required = !optional
	for _, variant := range variants {
		if pointer := reflect.TypeOf(variant.Struct); pointer.Implements(t) {
			block.Options = append(block.Options, BlockOption{variant.Name, variant.Doc, newSchema(pointer.Elem(), variants, known)})
		}
	}
	return block
}

// Arg returns the argument or input of that name, or nil.
func (s *Schema) Arg(name string) *Arg {
	if i := slices.IndexFunc(s.Args, func(arg *Arg) bool { return arg.Name == name }); i >= 0 {
		return s.Args[i]
	}
	return nil
}

// Block finds where a nested block of that type belongs, or returns nil.
func (s *Schema) Block(name string) (*Block, *Schema) {
	for _, block := range s.Blocks {
		for _, option := range block.Options {
			if option.Name == name {
				return block, option.Schema
			}
		}
	}
	return nil, nil
}

// IsInput reports whether the argument takes another node's result.
func (a *Arg) IsInput() bool { return len(a.Accepts) > 0 }

// Type describes the values that the argument takes.
func (a *Arg) Type() string {
	switch {
	case a.Branches || a.Named:
		return "map of nodes"
	case a.IsInput():
		return a.Accepts.String()
	case len(a.Choices) > 0 && a.goType.Kind() == reflect.Slice:
		return "list of " + QuoteAll(a.Choices)
	case len(a.Choices) > 0:
		return "one of " + QuoteAll(a.Choices)
	}
	text := describeType(a.goType)
	for _, b := range a.bounds {
		text += fmt.Sprintf(", %s %g", b.phrase, b.limit)
	}
	return text
}

func describeType(t reflect.Type) string {
	if custom, ok := reflect.New(t).Interface().(ArgDecoder); ok {
		return custom.ArgType()
	}
	switch t.Kind() {
	case reflect.Pointer:
		return describeType(t.Elem())
	case reflect.Slice:
		return "list of " + describeType(t.Elem())
	case reflect.Array:
		if item, inner, nested := strings.Cut(describeType(t.Elem()), " of "); nested {
			return fmt.Sprintf("list of %d %ss of %s", t.Len(), item, inner)
		}
		return fmt.Sprintf("list of %d %ss", t.Len(), describeType(t.Elem()))
	case reflect.Map:
		return "map of " + describeType(t.Elem())
	case reflect.Bool:
		return "true or false"
	case reflect.Int:
		return "whole number"
	case reflect.Float64:
		return "number"
	}
	if t == pathType {
		return "path"
	}
	return "text"
}
