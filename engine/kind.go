package engine

import (
	"context"
	"fmt"
	"reflect"
	"regexp"
	"strings"
)

// Spec describes a kind beyond what its struct says.
type Spec struct {
	Name string
	// Version is raised whenever the kind's results change.
	Version int
	// Area groups kinds in the reference.
	Area string
	// Doc is a one-line summary, then optionally a blank line and details.
	// Wrap the details at any width: NewKind joins each paragraph's lines.
	Doc string
	// Methods is the kind's sentence in the report, as a text/template whose
	// fields are the arguments in words: "Samples were clipped at {{.limit}} V."
	// Without it the sentence is made from Doc. See docs/adding-a-kind.md.
	Methods string
	// Synonyms are other names for it, in lower case, which lead a user to it.
	Synonyms []string
	// Traits are marks that other kinds' CheckGraph can look for.
	Traits []string
	// Variants are the blocks that a field tagged `blocks` may hold.
	Variants []Variant
	// CheckGraph inspects a node's surroundings before anything runs.
	CheckGraph func(*Node) error
	// ResultType names the type of a node's main result, where its arguments
	// decide that. An empty name leaves it open.
	ResultType func(*Node) string
}

// NoMethods is the Methods of a step that changes no result, and keeps it out
// of the methods.
const NoMethods = "{{/* no sentence */}}"

// RunsPrograms is the trait of a kind that runs the program in its argument
// "command". Such a node fails unless Options.AllowExec is set.
const RunsPrograms = "runs programs"

// TakesViews is the trait of a kind that takes its inputs as they are stored.
// Other kinds get what a [Compacter] makes of itself.
const TakesViews = "takes views"

// Compacter is a value that may be stored in a form which not every reader knows.
type Compacter interface {
	// Compact returns the value in its plain form, and may copy samples.
	Compact() any
}

func compact(value any) any {
	if compacter, ok := value.(Compacter); ok {
		return compacter.Compact()
	}
	return value
}

// Variant is one of several blocks that can stand in the same place.
type Variant struct {
	Name, Doc string
	// Struct is a nil pointer of the block's type.
	Struct any
}

// Port is one result of a kind.
type Port struct {
	Name, Doc string
	Types     Types
	goType    reflect.Type
	field     int // in the result struct, or -1 if the result is the value
}

// Kind is a type of node.
type Kind struct {
	Spec
	*Schema
	// Ports lists the results, the main one first.
	Ports []Port
	// Emits is true if the result is Parts.
	Emits bool
	run   func(ctx context.Context, env *Env, args any) (any, error)
}

// NewKind describes a kind by its struct A and that struct's Run method. It
// panics if A or R breaks the rules below, which is a programming error.
//
// A's fields are tagged:
//
//	arg:"name"           an argument, or an input if it has a registered type,
//	                     an interface type, or is Gathered, Named or a Branch
//	arg:"name,optional"  may be left out, as may pointers to plain values
//	block:"name"         a nested block: *T is optional, T has defaults, []T repeats
//	blocks:"name"        one of the Spec's Variants (an interface I), or several ([]I)
//	key:"name"           set by Expand and not by the user, but part of the key
//	key:"-"              on an argument that cannot change the result
//	doc, unit, default, choices:"a,b", min, max, above, below
//
// R is a registered type, an interface, Parts of one, or a pointer to a struct
// whose fields are tagged port:"name" and doc. A result that has the same
// interface type as the input called "input" is taken to be like that input.
// A kind with Parts or a Branch names its dimension in an argument "dimension".
//
// A may also implement [Checker], [Expander], [FileReader], [Previewer] and
// [Sizer].
func NewKind[A, R any](spec Spec, run func(*A, context.Context, *Env) (R, error)) *Kind {
	spec.Doc = joinLines(spec.Doc)
	kind := &Kind{Spec: spec, Schema: newSchema(reflect.TypeFor[A](), spec.Variants, map[reflect.Type]*Schema{})}
	kind.run = func(ctx context.Context, env *Env, args any) (any, error) { return run(args.(*A), ctx, env) }
	result := reflect.TypeFor[R]()
	if parts, ok := any(*new(R)).(interface{ parts() reflect.Type }); ok {
		kind.Emits, result = true, parts.parts()
	}
	if types := edgeTypes.assignableTo(result); len(types) > 0 {
		kind.Ports = []Port{{Types: types, goType: result, field: -1}}
		return kind
	}
	for i := range result.Elem().NumField() {
		field := result.Elem().Field(i)
		port := Port{field.Tag.Get("port"), field.Tag.Get("doc"), edgeTypes.assignableTo(field.Type), field.Type, i}
		if port.Name == "" || len(port.Types) == 0 {
			panic(fmt.Sprintf("kind %s: the result field %s needs a port tag and a registered type", spec.Name, field.Name))
		}
		kind.Ports = append(kind.Ports, port)
	}
	return kind
}

// wrappedLine is the end of a line whose paragraph goes on. An indented line,
// a row of a table or an item of a list stands alone.
var wrappedLine = regexp.MustCompile(`(\S)\n([^\s|*-]|[*-]\S)`)

// joinLines leaves the summary alone, and makes each paragraph below it one line.
func joinLines(doc string) string {
	summary, details, found := strings.Cut(doc, "\n")
	if !found {
		return doc
	}
	return summary + "\n" + wrappedLine.ReplaceAllString(details, "$1 $2")
}

// Gathers reports whether nodes of the kind take `over`.
func (k *Kind) Gathers() bool {
	for _, arg := range k.Args {
		if arg.Gathers {
			return true
		}
	}
	return false
}

// Checker finds mistakes in the arguments alone; the inputs may be nil. It
// may return several with errors.Join. Nested blocks may implement it too.
type Checker interface{ Check() error }

// Expander gives a node dimensions that are known before anything runs.
type Expander interface {
	Expand(ctx context.Context) ([]Expansion, error)
}

// Expansion is one instance that an Expander found.
type Expansion struct {
	Coords Coords
	// Apply narrows the kind's struct to this instance.
	Apply func(args any)
}

// FileReader lists the files whose content goes into the key, companions
// included. Without it they are the kind's Path arguments.
type FileReader interface{ Files() ([]string, error) }

// Previewer gives `check` a sketch of the main result, without samples, from
// sketches of the inputs. It may return both a sketch and an error, so that
// checking goes on below it, or nil if it cannot tell.
type Previewer interface {
	Preview(ctx context.Context, env *Env) (any, error)
}

// Sketch is a value that knows the bytes of its samples without having them,
// so that `check` can refuse a result that would not fit in memory.
type Sketch interface{ Footprint() float64 }

// Sizer replaces the estimate of an instance's peak memory, which is three
// times the bytes of its inputs and files. The inputs are still nil.
type Sizer interface{ Memory(inputBytes int64) int64 }
