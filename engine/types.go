package engine

import (
	"reflect"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine/internal/codec"
)

var edgeTypes Types

// RegisterType lets values of T, a pointer to a struct with exported fields,
// flow between nodes. Call it from an init function. The name is shown to
// users and stored in the cache, like the names of T's fields.
//
// A []float32 in an input is mapped from the cache: it is read-only and valid
// only during Run. A result may point into it, and then stores no copy.
func RegisterType[T any](name string) {
	RegisterPart[T](name)
	edgeTypes = append(edgeTypes, reflect.TypeFor[T]())
}

// RegisterPart lets T be stored in an interface field of a registered type.
func RegisterPart[T any](name string) { codec.Register(name, reflect.TypeFor[T]()) }

// TypeName returns the registered name of a value's type.
func TypeName(value any) string { return Types{reflect.TypeOf(value)}.String() }

// Types lists what a port may carry.
type Types []reflect.Type

// assignableTo keeps the types that fit a field of type t.
func (types Types) assignableTo(t reflect.Type) Types {
	return slices.DeleteFunc(slices.Clone(types), func(each reflect.Type) bool { return !each.AssignableTo(t) })
}

func (types Types) String() string {
	if len(types) > 1 && len(types) == len(edgeTypes) {
		return "any result"
	}
	names := make([]string, len(types))
	for i, t := range types {
		names[i], _ = codec.Name(t)
	}
	slices.Sort(names)
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " or " + names[last]
	}
	return strings.Join(names, "")
}

// Member is one instance of a gathered input.
type Member[T any] struct {
	// Coords holds the values of the dimensions named in `over`.
	Coords Coords
	Value  T
}

// Gathered is the type of an input that receives all instances along the
// dimensions named in the node's `over`, in order. It is never empty.
type Gathered[T any] []Member[T]

func (Gathered[T]) gathered() reflect.Type { return reflect.TypeFor[T]() }

// Branch is the type of an input that names several nodes. The node gains a
// dimension, and each of its instances receives one branch.
type Branch[T any] struct{ Value T }

func (Branch[T]) branch() reflect.Type { return reflect.TypeFor[T]() }

// Named is the type of an input that receives several nodes at once, by name.
type Named[T any] map[string]T

func (Named[T]) named() reflect.Type { return reflect.TypeFor[T]() }

// Part is one of the Parts of a result.
type Part[T any] struct {
	Name  string // its value along the new dimension
	Value T
}

// Parts is the result of a kind that adds a dimension whose values are known
// only once it has run.
type Parts[T any] []Part[T]

func (Parts[T]) parts() reflect.Type { return reflect.TypeFor[T]() }

// Path is the type of an argument that names a file. It is resolved against
// the workflow's folder, and the file's content stands for it in the key.
type Path string

// Seeded is embedded by kinds that draw random numbers.
type Seeded struct {
	Seed int `arg:"seed" default:"0" doc:"Seed of the random draws."`
}

func (types Types) lacks(t reflect.Type) bool { return !slices.Contains(types, t) }
