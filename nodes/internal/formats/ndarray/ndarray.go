// Package ndarray is what MATLAB's and NumPy's files hold: arrays of numbers,
// of text, and of other arrays. A file is a struct whose fields are its variables.
package ndarray

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
)

// Kind says which of an Array's fields hold its content.
type Kind uint8

// The kinds. Other is what cannot be read, such as a sparse matrix or an object.
const (
	Other Kind = iota
	Numeric
	Text
	Cell
	Struct
)

// Array is a variable, or a part of one. A nil one is empty.
type Array struct {
	Kind  Kind
	Shape []int
	// ColumnMajor is true if the first axis runs fastest, as in MATLAB.
	ColumnMajor bool
	// Format and Load give the numbers. Load needs the file to be still open,
	// and returns exactly Len of them.
	Format binio.Format
	Load   func() ([]byte, error)
	// Text has one string for each element. A row of characters is one element.
	Text []string
	// Items holds the cells, or each element's value for each of the Fields.
	Items  []*Array
	Fields []string
	// Why says what an Other is.
	Why string
}

func numeric[T float32 | float64](values []T, shape []int) *Array {
	if shape == nil {
		shape = []int{len(values)}
	}
	return &Array{Kind: Numeric, Shape: shape, Format: binio.Float(binary.Size(T(0))), Load: func() ([]byte, error) { return binary.Append(nil, binary.LittleEndian, values) }}
}

// FromFloat32 wraps numbers whose last axis runs fastest. Without a shape they are a vector.
func FromFloat32(values []float32, shape ...int) *Array { return numeric(values, shape) }

// FromFloat64 is FromFloat32 in double precision.
func FromFloat64(values []float64, shape ...int) *Array { return numeric(values, shape) }

// FromStrings makes a vector of text.
func FromStrings(values ...string) *Array {
	return &Array{Kind: Text, Shape: []int{len(values)}, Text: values}
}

// NewStruct makes a struct of one element, without fields.
func NewStruct() *Array { return &Array{Kind: Struct, Shape: []int{1}} }

// Add gives a struct of one element another field.
func (a *Array) Add(name string, value *Array) {
	a.Fields, a.Items = append(a.Fields, name), append(a.Items, value)
}

// Len is the number of elements.
func (a *Array) Len() int {
	if a == nil || a.Kind == Other {
		return 0
	}
	return binio.Product(a.Shape...)
}

// Is reports whether the array is there and of a kind.
func (a *Array) Is(kind Kind) bool { return a != nil && a.Kind == kind }

// Field returns a field of a struct's element, or nil.
func (a *Array) Field(element int, name string) *Array {
	if !a.Is(Struct) || element >= a.Len() || !slices.Contains(a.Fields, name) {
		return nil
	}
	return a.Items[element*len(a.Fields)+slices.Index(a.Fields, name)]
}

// Lookup follows a path as MATLAB writes it, such as "s.runs{2}.X", or gives nil.
func (a *Array) Lookup(path string) *Array {
	if whole := a.Field(0, path); whole != nil {
		return whole
	}
	element := 0
	for _, step := range strings.FieldsFunc(path, func(r rune) bool { return strings.ContainsRune(".{}()", r) }) {
		number, err := strconv.Atoi(step)
		switch {
		case err != nil:
			a, element = a.Field(element, step), 0
		case number < 1 || number > a.Len() || !a.Is(Cell) && !a.Is(Struct):
			return nil
		case a.Is(Cell):
			a = a.Items[number-1]
		default:
			element = number - 1
		}
	}
	return a
}

// Strides gives the distance, in elements, between neighbours along each axis.
func (a *Array) Strides() []int {
	strides, step := make([]int, len(a.Shape)), 1
	for i := range strides {
		if !a.ColumnMajor {
			i = len(strides) - 1 - i
		}
		strides[i], step = step, step*a.Shape[i]
	}
	return strides
}

// Bytes returns the numbers in Format, with the first or the last axis fastest.
func (a *Array) Bytes(columnMajor bool) ([]byte, error) {
	if !a.Is(Numeric) {
		return nil, fmt.Errorf("it is %s, not numbers", a)
	}
	raw, err := a.Load()
	if err != nil || columnMajor == a.ColumnMajor || len(raw) == 0 || slices.Max(append([]int{1}, a.Shape...)) == a.Len() {
		return raw, err
	}
	// Count through the axes, the one that is to run fastest first.
	shape, strides := slices.Clone(a.Shape), a.Strides()
	if !columnMajor {
		slices.Reverse(shape)
		slices.Reverse(strides)
	}
	size, turned, index, at := a.Format.Size, make([]byte, 0, len(raw)), make([]int, len(shape)), 0
	for range a.Len() {
		turned = append(turned, raw[at*size:][:size]...)
		for axis := range shape {
			if index[axis], at = index[axis]+1, at+strides[axis]; index[axis] < shape[axis] {
				break
			}
			index[axis], at = 0, at-shape[axis]*strides[axis]
		}
	}
	return turned, nil
}

// Float64s returns the numbers with the last axis running fastest.
func (a *Array) Float64s() ([]float64, error) {
	raw, err := a.Bytes(false)
	if err != nil {
		return nil, err
	}
	values := make([]float64, a.Len())
	for i := range values {
		values[i] = a.Format.At(raw[i*a.Format.Size:])
	}
	return values, nil
}

// Float32s is Float64s in single precision.
func (a *Array) Float32s() ([]float32, error) {
	raw, err := a.Bytes(false)
	if err != nil {
		return nil, err
	}
	values := make([]float32, a.Len())
	a.Format.Decode(values, raw, a.Format.Size, 1, 0)
	return values, nil
}

// Number returns the value of a single number, and else NaN.
func (a *Array) Number() float64 {
	if a.Is(Numeric) && a.Len() == 1 {
		if values, err := a.Float64s(); err == nil {
			return values[0]
		}
	}
	return math.NaN()
}

// Strings returns each element as text: of text, of numbers, or of cells that
// hold one of either.
func (a *Array) Strings() (texts []string, err error) {
	switch {
	case a.Is(Text):
		return a.Text, nil
	case a.Is(Cell):
		for _, item := range a.Items {
			if item.Len() > 1 {
				return nil, fmt.Errorf("one of its cells is %s, not a single value", item)
			}
			texts = append(texts, item.Word())
		}
		return texts, nil
	}
	values, err := a.Float64s()
	for _, value := range values {
		if a.Format.Kind == 'f' && a.Format.Size == 4 {
			texts = append(texts, strconv.FormatFloat(value, 'f', -1, 32))
		} else {
			texts = append(texts, strconv.FormatFloat(value, 'f', -1, 64))
		}
	}
	return texts, err
}

// Word returns a single value as text, and else nothing.
func (a *Array) Word() string {
	if a.Len() == 1 {
		if texts, err := a.Strings(); err == nil {
			return texts[0]
		}
	}
	return ""
}

// String describes the array, as in "numbers (3 x 4)".
func (a *Array) String() string {
	if a == nil {
		return "missing"
	} else if a.Kind == Other {
		return a.Why
	}
	return fmt.Sprintf("%s (%s)", []string{"", "numbers", "text", "cells", "a struct"}[a.Kind], strings.ReplaceAll(strings.Trim(fmt.Sprint(a.Shape), "[]"), " ", " x "))
}
