// Package hdf5 reads the part of HDF5 that MATLAB 7.3 files use: groups with
// symbol tables, numbers and references, attributes, and compact, contiguous
// or chunked data with deflate and shuffle.
package hdf5

import (
	"errors"
	"fmt"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
)

// Types of header messages.
const (
	messageSpace     = 0x01
	messageLinkInfo  = 0x02
	messageType      = 0x03
	messageLink      = 0x06
	messageLayout    = 0x08
	messageFilters   = 0x0B
	messageAttribute = 0x0C
	messageContinue  = 0x10
	messageSymbols   = 0x11
)

const undefined = -1 // an address with all bits set

var errNewer = errors.New("it uses a newer HDF5 layout than MATLAB writes; save it again from MATLAB, or as version 7")

// File is an open file.
type File struct {
	// Root is the address of the root group.
	Root    int
	content *binio.File
	base    int64
	// budget is what may still be read, so that structures which point at each
	// other come to an end.
	budget int64
}

// Link is a group's entry.
type Link struct {
	Name    string
	Address int
}

// Object is a group or a dataset.
type Object struct {
	IsGroup bool
	Links   []Link
	// Attributes holds each one's bytes.
	Attributes map[string]binio.Block
	// Shape has the last axis running fastest. Format is not valid unless the
	// elements are numbers or, if IsReference, addresses of objects.
	Shape       []int
	Format      binio.Format
	IsReference bool

	file            *File
	layout, filters binio.Block
}

// Open finds the superblock, which may follow a block of the user's.
func Open(content *binio.File) (*File, error) {
	for at := int64(0); ; at = max(512, 2*at) {
		super, err := binio.Read(content, at, 100, "the HDF5 superblock")
		if err != nil {
			return nil, err
		} else if string(super[:8]) != "\x89HDF\r\n\x1a\n" {
			continue
		} else if super[8] > 1 || super[13] != 8 || super[14] != 8 {
			return nil, errNewer
		}
		return &File{Root: super.Uint(64+4*int(super[8]), 8), content: content, base: at, budget: 64*content.Size() + 1<<20}, nil
	}
}

func (f *File) read(address, n int, what string) (binio.Block, error) {
	if f.budget -= int64(max(n, 0)) + 16; f.budget < 0 && binio.Check(f.content, 0, int64(n), what) == nil {
		return nil, fmt.Errorf("its structures run in a circle at byte %d", f.base+int64(address))
	}
	return binio.Read(f.content, f.base+int64(address), int64(n), what)
}

// signed reads a structure that starts with a signature.
func (f *File) signed(address, n int, signature string) (binio.Block, error) {
	block, err := f.read(address, n, "the structure "+signature)
	if err == nil && string(block[:4]) != signature {
		return nil, fmt.Errorf("byte %d should start the structure %s: the file is damaged", f.base+int64(address), signature)
	}
	return block, err
}

// Object reads the header at an address.
func (f *File) Object(address int) (*Object, error) {
	head, err := f.read(address, 16, "an object")
	if err != nil {
		return nil, err
	} else if string(head[:4]) == "OHDR" {
		return nil, errNewer
	} else if head[0] != 1 {
		return nil, fmt.Errorf("byte %d should start an object: the file is damaged", f.base+int64(address))
	}
	o := &Object{file: f, Attributes: map[string]binio.Block{}}
	for pending := [][2]int{{address + 16, head.Uint(8, 4)}}; len(pending) > 0; pending = pending[1:] {
		block, err := f.read(pending[0][0], pending[0][1], "an object's header")
		for ; err == nil && len(block) >= 8; block = block.From(8 + block.Uint(2, 2)) {
			if kind, body := block.Uint(0, 2), block.Cut(8, block.Uint(2, 2)); kind == messageContinue {
				pending = append(pending, [2]int{body.Uint(0, 8), body.Uint(8, 8)})
			} else {
				err = o.take(kind, body)
			}
		}
		if err != nil {
			return nil, err
		}
	}
	if size := binio.Product(append([]int{o.Format.Size}, o.Shape...)...); size < 0 || int64(size) > min(binio.MaxInflated, binio.MaxRatio*f.content.Size()) {
		return nil, fmt.Errorf("the dataset at byte %d has the shape %v, which the file cannot hold", f.base+int64(address), o.Shape)
	}
	return o, nil
}

func (o *Object) take(kind int, body binio.Block) error {
	switch version := body.Uint(0, 1); kind {
	case messageSpace:
		start := map[bool]int{true: 8, false: 4}[version == 1]
		o.Shape = nil
		for axis := range min(32, body.Uint(1, 1)) {
			o.Shape = append(o.Shape, body.Uint(start+8*axis, 8))
		}
	case messageType:
		bits, size := body.Uint(1, 1), body.Uint(4, 4)
		switch class := version & 15; {
		case class == 0 && bits&8 != 0:
			o.Format = binio.Int(size).BigEndian(bits&1 != 0)
		case class == 0:
			o.Format = binio.Uint(size).BigEndian(bits&1 != 0)
		case class == 1:
			o.Format = binio.Float(size).BigEndian(bits&1 != 0)
		case class == 7 && size == 8:
			o.Format, o.IsReference = binio.Uint(size), true
		}
	case messageLayout:
		o.layout = body
	case messageFilters:
		o.filters = body
	case messageAttribute:
		start, padding := 8, 7
		if version > 1 {
			start, padding = 6+version, 0
		}
		at := start
		for part := range 3 { // its name, type and shape
			at += (body.Uint(2+2*part, 2) + padding) &^ padding
		}
		o.Attributes[string(body.Text(start, body.Uint(2, 2)))] = append(binio.Block{}, body.From(at)...)
	case messageSymbols:
		o.IsGroup = true
		return o.readLinks(body.Uint(0, 8), body.Uint(8, 8))
	case messageLinkInfo, messageLink:
		return errNewer
	}
	return nil
}

// walk visits the entries of a B-tree's leaves, each with the key before it.
func (f *File) walk(address, keySize, depth int, visit func(key binio.Block, child int) error) error {
	if address == undefined {
		return nil
	} else if depth > binio.MaxDepth {
		return fmt.Errorf("an index is nested more than %d deep", binio.MaxDepth)
	}
	node, err := f.signed(address, 24, "TREE")
	if err != nil {
		return err
	}
	entries, err := f.read(address+24, node.Uint(6, 2)*(keySize+8), "an index")
	for ; err == nil && len(entries) > 0; entries = entries[keySize+8:] {
		if child := entries.Uint(keySize, 8); node[5] > 0 {
			err = f.walk(child, keySize, depth+1, visit)
		} else {
			err = visit(entries[:keySize], child)
		}
	}
	return err
}

func (o *Object) readLinks(tree, heapAddress int) error {
	const entrySize = 40
	heap, err := o.file.signed(heapAddress, 32, "HEAP")
	if err != nil {
		return err
	}
	names, err := o.file.read(heap.Uint(24, 8), heap.Uint(8, 8), "a group's names")
	if err != nil {
		return err
	}
	return o.file.walk(tree, 8, 0, func(_ binio.Block, address int) error {
		node, err := o.file.signed(address, 8, "SNOD")
		if err != nil {
			return err
		}
		entries, err := o.file.read(address+8, node.Uint(6, 2)*entrySize, "a group's entries")
		for ; len(entries) > 0; entries = entries[entrySize:] {
			o.Links = append(o.Links, Link{string(names.Text(entries.Uint(0, 8), 1024)), entries.Uint(8, 8)})
		}
		return err
	})
}
