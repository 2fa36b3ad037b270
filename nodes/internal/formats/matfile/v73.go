package matfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/hdf5"
	"github.com/gyrus/gyrus/nodes/internal/formats/ndarray"
)

// converter reads MATLAB's conventions on top of HDF5.
type converter struct {
	file *hdf5.File
	// done spares reading an object again for each reference to it.
	done map[int]*ndarray.Array
}

func readHDF5(content *binio.File) (*ndarray.Array, error) {
	file, err := hdf5.Open(content)
	if err != nil {
		return nil, err
	}
	return (&converter{file, map[int]*ndarray.Array{}}).convert(file.Root, 0)
}

func (c *converter) convert(address, depth int) (a *ndarray.Array, err error) {
	if a = c.done[address]; a != nil {
		return a, nil
	} else if depth > binio.MaxDepth {
		return nil, fmt.Errorf("it is nested more than %d deep", binio.MaxDepth)
	}
	object, err := c.file.Object(address)
	if err != nil {
		return nil, err
	}
	class := string(object.Attributes["MATLAB_class"].Text(0, 64))
	switch {
	case object.Attributes["MATLAB_sparse"] != nil:
		a = &ndarray.Array{Why: "a sparse matrix; save it with full()"}
	case object.Attributes["MATLAB_object_decode"] != nil:
		a = &ndarray.Array{Why: whyObject}
	case object.Attributes["MATLAB_empty"].Uint(0, 1) != 0 && class == "char":
		a = ndarray.FromStrings("")
	case object.Attributes["MATLAB_empty"].Uint(0, 1) != 0:
		a = ndarray.FromFloat64(nil)
	case object.IsGroup:
		a, err = c.group(object, depth)
	default:
		a, err = c.dataset(object, class, depth)
	}
	c.done[address] = a
	return a, err
}

func (c *converter) dataset(object *hdf5.Object, class string, depth int) (*ndarray.Array, error) {
	a := &ndarray.Array{Shape: slices.Clone(object.Shape), ColumnMajor: true, Format: object.Format, Why: "complex numbers or another compound type"}
	slices.Reverse(a.Shape)
	for len(a.Shape) < 2 {
		a.Shape = append(a.Shape, 1)
	}
	if !object.Format.Valid() {
		return a, nil
	} else if !object.IsReference && class != "char" {
		a.Kind, a.Load = ndarray.Numeric, object.Bytes
		return a, nil
	}
	raw, err := object.Bytes()
	var units []rune
	for ; err == nil && len(raw) > 0; raw = raw[object.Format.Size:] {
		if object.IsReference {
			a.Items = append(a.Items, nil)
			a.Items[len(a.Items)-1], err = c.convert(binio.Block(raw).Uint(0, object.Format.Size), depth+1)
		} else {
			units = append(units, rune(object.Format.At(raw)))
		}
	}
	if object.IsReference {
		a.Kind, a.Why = ndarray.Cell, class
	} else {
		setTexts(a, units, numpyWidth(string(object.Attributes["Python.numpy.UnderlyingType"].Text(0, 64))))
	}
	return a, err
}

// numpyWidth gives the letters in a NumPy type such as "str928", whose number
// counts bits, or 0 for any other type.
func numpyWidth(dtype string) int {
	for prefix, bitsPerLetter := range map[string]int{"str": 32, "bytes": 8} {
		if bits, err := strconv.Atoi(strings.TrimPrefix(dtype, prefix)); err == nil {
			return bits / bitsPerLetter
		}
	}
	return 0
}

// setTexts is setText for rows that may each hold several texts of one width,
// which is how Python's hdf5storage writes an array of strings.
func setTexts(a *ndarray.Array, units []rune, width int) {
	rows, letters := a.Shape[0], a.Shape[1]
	if len(a.Shape) > 2 || width <= 0 || letters <= width || letters%width != 0 || rows == 0 || len(units) != rows*letters {
		setText(a, units)
		return
	}
	for block := range slices.Chunk(units, rows*width) {
		column := &ndarray.Array{Shape: []int{rows, width}}
		setText(column, block)
		a.Text = append(a.Text, column.Text...)
	}
	a.Kind, a.Shape = ndarray.Text, []int{rows, letters / width}
	if rows == 1 {
		a.Shape = a.Shape[1:]
	}
}

// group reads a struct. In one of several elements, each field is a list of
// references without a class.
func (c *converter) group(object *hdf5.Object, depth int) (*ndarray.Array, error) {
	a := ndarray.NewStruct()
	for _, link := range object.Links {
		if strings.HasPrefix(link.Name, "#") {
			continue
		}
		value, err := c.convert(link.Address, depth+1)
		if err != nil && depth == 0 {
			return nil, fmt.Errorf("the variable %q: %w", link.Name, err)
		} else if err != nil {
			return nil, err
		}
		a.Add(link.Name, value)
	}
	lists := a.Items
	if depth == 0 || len(lists) == 0 || slices.ContainsFunc(lists, func(list *ndarray.Array) bool {
		return !list.Is(ndarray.Cell) || list.Why != "" || list.Len() != lists[0].Len()
	}) {
		return a, nil
	}
	a.Shape, a.ColumnMajor, a.Items = lists[0].Shape, true, nil
	for i := range lists[0].Items {
		for _, list := range lists {
			a.Items = append(a.Items, list.Items[i])
		}
	}
	return a, nil
}
