package hdf5

import (
	"bytes"
	"compress/zlib"
	"errors"
	"fmt"
	"slices"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
)

// Classes of layout, and filters.
const (
	compact, contiguous, chunked = 0, 1, 2
	deflate, shuffle, fletcher   = 1, 2, 3
)

// Bytes reads all of a dataset's elements, whose Format must be valid.
func (o *Object) Bytes() ([]byte, error) {
	size, l := binio.Product(o.Shape...)*o.Format.Size, o.layout
	// Version 3 has the class second; before, it followed the rank.
	class, rank, address, sizes, inline := l.Uint(1, 1), l.Uint(2, 1), l.From(2), l.From(11), l.From(4)
	switch version := l.Uint(0, 1); {
	case size == 0:
		return nil, nil
	case version == 1 || version == 2:
		class, rank, address, sizes, inline = l.Uint(2, 1), l.Uint(1, 1), l.From(8), l.From(16), l.From(12+4*l.Uint(1, 1))
	case version != 3:
		return nil, errNewer
	case class == chunked:
		address = l.From(3)
	}
	switch {
	case class == compact && len(inline) >= size:
		return inline[:size], nil
	case class == contiguous && address.Uint(0, 8) != undefined:
		return o.file.read(address.Uint(0, 8), size, "a dataset")
	case class == chunked && rank == len(o.Shape)+1 && rank > 1:
		chunk := make([]int, len(o.Shape))
		for axis := range chunk {
			chunk[axis] = sizes.Uint(4*axis, 4)
		}
		return o.readChunks(address.Uint(0, 8), chunk, size)
	}
	return nil, errors.New("a dataset has no data, or a damaged layout")
}

func (o *Object) readChunks(tree int, chunk []int, size int) ([]byte, error) {
	chunkSize := binio.Product(append([]int{o.Format.Size}, chunk...)...)
	if chunkSize <= 0 {
		return nil, fmt.Errorf("a dataset has chunks of %v", chunk)
	}
	// Chunks that were never written hold zeros.
	var all []byte
	if o.file.budget -= int64(size / binio.MaxRatio); o.file.budget >= 0 {
		all = make([]byte, size)
	} else {
		return nil, errors.New("its datasets are larger than the file can hold")
	}
	return all, o.file.walk(tree, 8+8*(len(chunk)+1), 0, func(key binio.Block, address int) error {
		raw, err := o.file.read(address, key.Uint(0, 4), "a chunk")
		if err == nil {
			raw, err = o.unfilter(raw, key.Uint(4, 4), chunkSize)
		}
		corner := make([]int, len(chunk))
		for axis := range corner {
			if corner[axis] = key.Uint(8+8*axis, 8); corner[axis] < 0 || corner[axis] >= o.Shape[axis] {
				return err
			}
		}
		if err != nil {
			return fmt.Errorf("the chunk at byte %d: %w", o.file.base+int64(address), err)
		}
		place(all, raw, o.Shape, chunk, corner)
		return nil
	})
}

// place copies a chunk into the whole, leaving out what overhangs it.
func place(dst, src []byte, shape, chunk, corner []int) {
	dstStep, srcStep, count := len(dst)/shape[0], len(src)/chunk[0], min(chunk[0], shape[0]-corner[0])
	if len(shape) == 1 {
		copy(dst[corner[0]*dstStep:], src[:count*srcStep])
		return
	}
	for i := range count {
		place(dst[(corner[0]+i)*dstStep:][:dstStep], src[i*srcStep:][:srcStep], shape[1:], chunk[1:], corner[1:])
	}
}

func (o *Object) filterIDs() (ids []int) {
	old, rest := o.filters.Uint(0, 1) == 1, o.filters.From(2)
	if old {
		rest = o.filters.From(8)
	}
	for range o.filters.Uint(1, 1) {
		id := rest.Uint(0, 2)
		if ids = append(ids, id); old {
			rest = rest.From(8 + rest.Uint(2, 2) + 4*((rest.Uint(6, 2)+1)&^1))
		} else {
			rest = rest.From(6 + 4*rest.Uint(4, 2))
		}
	}
	return ids
}

// unfilter undoes the filters, but for those whose bit is set in skipped.
func (o *Object) unfilter(raw []byte, skipped, size int) ([]byte, error) {
	ids := o.filterIDs()
	for i, id := range slices.Backward(ids) {
		switch {
		case skipped>>i&1 != 0:
		case id == fletcher:
			raw = raw[:max(0, len(raw)-4)]
		case id == shuffle:
			mixed, n := slices.Clone(raw), len(raw)/o.Format.Size
			for at := range n * o.Format.Size {
				raw[at%n*o.Format.Size+at/n] = mixed[at]
			}
		case id == deflate:
			stream, err := zlib.NewReader(bytes.NewReader(raw))
			if expected := size; err == nil {
				if slices.Contains(ids[:i], fletcher) {
					expected += 4
				}
				raw, err = binio.Inflate(stream, int64(expected), int64(len(raw)))
			}
			if err != nil {
				return nil, err
			}
		default:
			return nil, fmt.Errorf("it uses the filter %d, but only deflate is supported", id)
		}
	}
	if len(raw) != size {
		return nil, fmt.Errorf("it has %d bytes, not %d", len(raw), size)
	}
	return raw, nil
}
