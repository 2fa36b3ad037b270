// Package xmltree reads the XML that recordings hold, to a bounded depth.
package xmltree

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
)

// Node is an element. A nil one has no text and no children.
type Node struct {
	Name       string
	Line       int
	text       []byte
	attributes []xml.Attr
	Children   []*Node
}

// Parse gives the root element. Entities other than XML's own are not expanded.
func Parse(raw []byte) (*Node, error) {
	decoder := xml.NewDecoder(bytes.NewReader(bytes.TrimRight(raw, "\x00")))
	decoder.CharsetReader = func(name string, input io.Reader) (io.Reader, error) {
		encoding, err := htmlindex.Get(name)
		if err != nil {
			return nil, err
		}
		return encoding.NewDecoder().Reader(input), nil
	}
	open := []*Node{{}}
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil, errors.New("it holds no XML")
		} else if err != nil {
			return nil, err
		}
		line, _ := decoder.InputPos()
		switch parent := open[len(open)-1]; token := token.(type) {
		case xml.StartElement:
			if len(open) > binio.MaxDepth {
				return nil, fmt.Errorf("its XML is nested more than %d deep at line %d", binio.MaxDepth, line)
			}
			child := &Node{Name: token.Name.Local, Line: line, attributes: token.Attr}
			parent.Children, open = append(parent.Children, child), append(open, child)
		case xml.EndElement:
			if open = open[:len(open)-1]; len(open) == 1 {
				return parent, nil
			}
		case xml.CharData:
			parent.text = append(parent.text, token...)
		}
	}
}

// All lists the elements at the end of a path of names.
func (n *Node) All(path ...string) (found []*Node) {
	if n == nil {
		return nil
	} else if len(path) == 0 {
		return []*Node{n}
	}
	for _, child := range n.Children {
		if strings.EqualFold(child.Name, path[0]) {
			found = append(found, child.All(path[1:]...)...)
		}
	}
	return found
}

// First gives the first element at the end of a path, or nil.
func (n *Node) First(path ...string) *Node { return append(n.All(path...), nil)[0] }

// Text gives the text of the first element at the end of a path, or nothing.
func (n *Node) Text(path ...string) string {
	if found := n.First(path...); found != nil {
		return string(bytes.TrimSpace(found.text))
	}
	return ""
}

// Number is Text as a finite number, or NaN.
func (n *Node) Number(path ...string) float64 {
	value, err := strconv.ParseFloat(strings.Replace(n.Text(path...), ",", ".", 1), 64)
	if err != nil || math.IsInf(value, 0) {
		return math.NaN()
	}
	return value
}

// Attribute gives the value of one, or nothing.
func (n *Node) Attribute(name string) string {
	for _, attribute := range n.attributes {
		if attribute.Name.Local == name {
			return attribute.Value
		}
	}
	return ""
}
