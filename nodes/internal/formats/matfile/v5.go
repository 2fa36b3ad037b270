// Package matfile reads MATLAB's files of versions 5 to 7.3, and writes version 5.
package matfile

import (
	"bytes"
	"compress/zlib"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/ndarray"
)

const headerSize = 128

// Types of elements.
const (
	typeInt8       = 1
	typeUint16     = 4
	typeInt32      = 5
	typeUint32     = 6
	typeSingle     = 7
	typeDouble     = 9
	typeMatrix     = 14
	typeCompressed = 15
	typeUTF8       = 16
	typeUTF16      = 17
)

// Classes of arrays.
const (
	classCell   = 1
	classStruct = 2
	classChar   = 4
	classSparse = 5
	classDouble = 6
	classSingle = 7
	classUint64 = 15
	classOpaque = 17

	flagComplex = 0x800
)

var formats = map[int]binio.Format{
	typeInt8: binio.Int(1), 2: binio.Uint(1), 3: binio.Int(2), typeUint16: binio.Uint(2), typeInt32: binio.Int(4), typeUint32: binio.Uint(4),
	typeSingle: binio.Float(4), typeDouble: binio.Float(8), 12: binio.Int(8), 13: binio.Uint(8), typeUTF8: binio.Uint(1), typeUTF16: binio.Uint(2), 18: binio.Uint(4),
}

const whyObject = "a MATLAB object, such as a string or a table; save it as char, cell or numbers"

// Sniff reports whether a file's first bytes are those of MATLAB 5 or later.
func Sniff(head []byte) bool {
	return len(head) >= headerSize && slices.Contains([]string{"\x00\x01IM", "\x01\x00MI", "\x00\x02IM", "\x02\x00MI"}, string(head[124:128]))
}

// Read returns a struct of the file's variables. Large arrays of numbers are
// read only when they are used, so the file must stay open.
func Read(file *binio.File) (*ndarray.Array, error) {
	head, err := binio.Read(file, 0, headerSize, "the header")
	if err != nil {
		return nil, err
	} else if !Sniff(head) {
		return nil, errors.New("it is not a MATLAB file of version 5 or later")
	} else if head[124]|head[125] == 2 {
		return readHDF5(file)
	}
	p, variables := parser{big: head[126] == 'M'}, ndarray.NewStruct()
	for at := int64(headerSize); at+8 <= file.Size(); {
		tag, err := binio.Read(file, at, 8, "a variable")
		if err != nil {
			return nil, err
		}
		kind, size := p.word(tag), int64(p.word(tag[4:]))
		if err := binio.Check(file, at+8, size, "a variable"); err != nil {
			return nil, err
		}
		if kind == typeMatrix || kind == typeCompressed {
			name, value, err := p.variable(io.NewSectionReader(file, at+8, size), kind == typeCompressed)
			if err != nil {
				return nil, fmt.Errorf("the variable at byte %d: %w", at, err)
			} else if name != "" {
				variables.Add(name, value)
			}
		} else if kind != 0 || size != 0 {
			return nil, fmt.Errorf("byte %d starts an element of type %d, not a variable", at, kind)
		}
		at += 8 + size
	}
	return variables, nil
}

type parser struct {
	big bool
	// partial lets an array's numbers lie beyond the bytes at hand.
	partial bool
}

func (p parser) word(raw []byte) int { return int(binio.Uint(4).BigEndian(p.big).At(raw)) }

// body returns the first limit bytes of a variable, or all if it is negative.
func (p parser) body(stored *binio.File, compressed bool, limit int64) (body []byte, whole bool, err error) {
	if !compressed {
		if limit < 0 || limit > stored.Size() {
			limit = stored.Size()
		}
		body, err = binio.Read(stored, 0, limit, "the variable")
		return body, limit == stored.Size(), err
	}
	stream, err := zlib.NewReader(io.NewSectionReader(stored, 0, stored.Size()))
	tag := make([]byte, 8)
	if err == nil {
		_, err = io.ReadFull(stream, tag)
	}
	if err != nil {
		return nil, false, fmt.Errorf("the compressed data are damaged: %w", err)
	}
	if size := int64(p.word(tag[4:])); limit < 0 || limit >= size || size > stored.Size()*binio.MaxRatio {
		body, err = binio.Inflate(stream, size, stored.Size())
		return body, true, err
	}
	body = make([]byte, limit)
	_, err = io.ReadFull(stream, body)
	return body, false, err
}

func (p parser) variable(stored *binio.File, compressed bool) (string, *ndarray.Array, error) {
	readWhole := func() (string, *ndarray.Array, error) {
		body, _, err := p.body(stored, compressed, -1)
		if err != nil {
			return "", nil, err
		}
		return p.matrix(body, 0)
	}
	start, whole, err := p.body(stored, compressed, 1024)
	if err != nil {
		return "", nil, err
	} else if whole {
		return p.matrix(start, 0)
	} else if class := p.word(start[8:]) & 0xFF; class < classDouble || class > classUint64 {
		return readWhole()
	}
	name, value, err := parser{p.big, true}.matrix(start, 0)
	if err == nil && int64(value.Len()*value.Format.Size) > stored.Size()*binio.MaxRatio {
		return "", nil, fmt.Errorf("%d bytes cannot hold %s", stored.Size(), value)
	} else if err == nil && value.Is(ndarray.Numeric) {
		value.Load = func() ([]byte, error) {
			_, full, err := readWhole()
			if err != nil {
				return nil, fmt.Errorf("the variable %q: %w", name, err)
			}
			return full.Load()
		}
	}
	return name, value, err
}

// elements steps through the parts of an array, and keeps the first error.
type elements struct {
	parser
	rest []byte
	err  error
}

// next returns a part's type and stated size, and the bytes of it at hand.
func (e *elements) next() (kind, size int, content []byte) {
	if len(e.rest) < 8 {
		e.err = errors.New("it ends too early")
		return 0, 0, nil
	}
	kind, size, content = e.word(e.rest), e.word(e.rest[4:]), e.rest[8:]
	used := 8 + (size+7)&^7
	if kind>>16 != 0 { // up to four bytes share the tag
		kind, size, content, used = kind&0xFFFF, kind>>16, e.rest[4:8], 8
	}
	if size > len(content) && !e.partial {
		e.err = fmt.Errorf("a part of %d bytes does not fit into the %d that are left", size, len(content))
	}
	e.rest = e.rest[min(used, len(e.rest)):]
	return kind, size, content[:min(size, len(content))]
}

func (e *elements) ints() (values []int) {
	for _, _, content := e.next(); len(content) >= 4; content = content[4:] {
		values = append(values, e.word(content))
	}
	return values
}

func (p parser) matrix(body []byte, depth int) (name string, a *ndarray.Array, err error) {
	if len(body) == 0 {
		return "", ndarray.FromFloat64(nil), nil
	} else if depth > binio.MaxDepth {
		return "", nil, fmt.Errorf("it is nested more than %d deep", binio.MaxDepth)
	}
	e := &elements{parser: p, rest: body}
	flags := append(e.ints(), 0)[0]
	a = &ndarray.Array{ColumnMajor: true, Why: whyObject}
	if flags&0xFF != classOpaque {
		a.Shape = e.ints()
	}
	_, _, rawName := e.next()
	count := binio.Product(a.Shape...)
	switch class := flags & 0xFF; {
	case e.err != nil:
	case count < 0 || len(a.Shape) > 32 || len(a.Shape) < 2 && class != classOpaque:
		e.err = fmt.Errorf("it has %d axes, or sizes beyond any file", len(a.Shape))
	case flags&flagComplex != 0:
		a.Why = "complex numbers"
	case class == classSparse:
		a.Why = "a sparse matrix; save it with full()"
	case class == classChar:
		e.characters(a, count)
	case class >= classDouble && class <= classUint64:
		kind, size, content := e.next()
		// MATLAB stores whole numbers in the smallest type that holds them.
		a.Kind, a.Format, a.Load = ndarray.Numeric, formats[kind].BigEndian(p.big), func() ([]byte, error) { return content, nil }
		if e.err == nil && (!a.Format.Valid() || size != count*a.Format.Size) {
			e.err = fmt.Errorf("%d bytes of type %d do not make %s", size, kind, a)
		}
	case class == classCell:
		a.Kind = ndarray.Cell
		e.items(a, count, depth)
	case class == classStruct:
		width := append(e.ints(), 0)[0]
		for _, _, names := e.next(); width > 0 && len(names) >= width; names = names[width:] {
			a.Fields = append(a.Fields, string(binio.Block(names).Text(0, width)))
		}
		if a.Kind = ndarray.Struct; len(a.Fields) == 0 {
			a.Shape = []int{min(count, 1), 1}
		}
		e.items(a, binio.Product(count, len(a.Fields)), depth)
	}
	return string(rawName), a, e.err
}

func (e *elements) items(a *ndarray.Array, count, depth int) {
	if count < 0 || count > len(e.rest)/8 {
		e.err = fmt.Errorf("%d bytes cannot hold %s", len(e.rest), a)
	}
	for i := 0; i < count && e.err == nil; i++ {
		if _, _, body := e.next(); e.err == nil {
			a.Items = append(a.Items, nil)
			_, a.Items[i], e.err = e.matrix(body, depth+1)
		}
	}
}

func (e *elements) characters(a *ndarray.Array, count int) {
	kind, _, content := e.next()
	var units []rune
	if format := formats[kind].BigEndian(e.big); format.Size == 1 && utf8.Valid(content) && (kind == typeUTF8 || len(content) != count || a.Shape[0] == 1) {
		units = bytes.Runes(content)
	} else {
		for ; format.Valid() && len(content) >= format.Size; content = content[format.Size:] {
			units = append(units, rune(format.At(content)))
		}
	}
	if setText(a, units); a.Kind != ndarray.Text && e.err == nil {
		e.err = fmt.Errorf("%d characters do not fill the shape %v", len(units), a.Shape)
	}
}

// setText makes each row of a matrix of characters an element, without its padding.
func setText(a *ndarray.Array, units []rune) {
	rows := a.Shape[0]
	if len(units) == 0 {
		rows = 1
	} else if rows == 0 || len(units)%rows != 0 {
		return
	}
	a.Kind, a.Shape = ndarray.Text, []int{rows}
	for row := range rows {
		var text []uint16
		for at := row; at < len(units); at += rows {
			if units[at] > 0xFFFF {
				text = utf16.AppendRune(text, units[at])
			} else {
				text = append(text, uint16(units[at]))
			}
		}
		a.Text = append(a.Text, strings.TrimRight(string(utf16.Decode(text)), " \x00"))
	}
}
