package engine

import (
	"cmp"
	"slices"
	"strings"
)

// Coord is a value of a dimension.
type Coord struct{ Name, Value string }

// Coords places an instance along its dimensions.
type Coords []Coord

// Get returns the value of a dimension.
func (c Coords) Get(name string) (string, bool) {
	for _, coord := range c {
		if coord.Name == name {
			return coord.Value, true
		}
	}
	return "", false
}

// Has reports whether all the named dimensions have a value.
func (c Coords) Has(names ...string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { _, ok := c.Get(name); return !ok })
}

// String gives "[subject=001,run=06]", or nothing without dimensions.
func (c Coords) String() string {
	if len(c) == 0 {
		return ""
	}
	parts := make([]string, len(c))
	for i, coord := range c {
		parts[i] = coord.Name + "=" + coord.Value
	}
	return "[" + strings.Join(parts, ",") + "]"
}

// only keeps the named dimensions, in the order of names.
func (c Coords) only(names []string) Coords {
	if len(c) > 0 && slices.EqualFunc(c, names, func(coord Coord, name string) bool { return coord.Name == name }) {
		return c
	}
	kept := make(Coords, 0, len(names))
	for _, name := range names {
		if value, ok := c.Get(name); ok {
			kept = append(kept, Coord{name, value})
		}
	}
	return kept
}

func (c Coords) without(names []string) Coords {
	return slices.DeleteFunc(slices.Clone(c), func(coord Coord) bool { return slices.Contains(names, coord.Name) })
}

// with adds the dimensions that c lacks.
func (c Coords) with(more ...Coord) Coords {
	all := append(make(Coords, 0, len(c)+len(more)), c...)
	for _, coord := range more {
		if _, has := c.Get(coord.Name); !has {
			all = append(all, coord)
		}
	}
	return all
}

func (c Coords) names() []string {
	names := make([]string, len(c))
	for i, coord := range c {
		names[i] = coord.Name
	}
	return names
}

// agrees reports whether the shared dimensions have equal values.
func (c Coords) agrees(other Coords) bool {
	return !slices.ContainsFunc(c, func(coord Coord) bool {
		value, shared := other.Get(coord.Name)
		return shared && value != coord.Value
	})
}

// id tells apart coords of the same dimensions, whatever their values hold.
func (c Coords) id() string {
	var id strings.Builder
	for _, coord := range c {
		id.WriteString(coord.Value)
		id.WriteByte(0)
	}
	return id.String()
}

type dimension struct {
	name string
	// late dimensions have values only once some node has run.
	late bool
	// rank keeps a sweep in the order it was written in.
	rank map[string]int
}

type dimensions []dimension

func (d dimensions) index(name string) int {
	return slices.IndexFunc(d, func(each dimension) bool { return each.name == name })
}

func (d dimensions) names() []string {
	names := make([]string, len(d))
	for i, each := range d {
		names[i] = each.name
	}
	return names
}

func (d dimensions) compare(a, b Coords) int {
	for _, each := range d {
		x, _ := a.Get(each.name)
		y, _ := b.Get(each.name)
		if x != y {
			return cmp.Or(cmp.Compare(each.rank[x], each.rank[y]), CompareNatural(x, y))
		}
	}
	return 0
}

// CompareNatural orders text so that numbers in it count by value: "run2"
// comes before "run10".
func CompareNatural(a, b string) int {
	digits := func(s string) (number, rest string) {
		rest = strings.TrimLeft(s, "0123456789")
		return s[:len(s)-len(rest)], rest
	}
	for x, y := a, b; x != "" && y != ""; {
		m, afterM := digits(x)
		n, afterN := digits(y)
		order := cmp.Compare(x[0], y[0])
		if m != "" && n != "" {
			m, n = strings.TrimLeft(m, "0"), strings.TrimLeft(n, "0")
			order, x, y = cmp.Or(cmp.Compare(len(m), len(n)), cmp.Compare(m, n)), afterM, afterN
		} else {
			x, y = x[1:], y[1:]
		}
		if x == "" || y == "" {
			order = cmp.Or(order, cmp.Compare(len(x), len(y)))
		}
		if order != 0 {
			return order
		}
	}
	return cmp.Compare(a, b)
}
