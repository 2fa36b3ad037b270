// Package fif reads and writes Neuromag's and MNE's FIF files: a sequence of
// tags, some of which open and close blocks. Open gives the tree of any such
// file, and Read makes a recording of one that holds samples.
package fif

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
)

const tagHeader = 16

// Sniff reports whether a file's first bytes are those of FIF, perhaps gzipped.
func Sniff(head []byte) bool {
	return bytes.HasPrefix(binio.Unzipped(head, 8), []byte{0, 0, 0, tagFileID, 0, 0, 0, typeID})
}

// File is an open FIF file. Reading a value never fails: it gives a zero
// value and sets Err, which the caller checks once.
type File struct {
	Root *Block
	// Truncated is true if the file ends within a tag or a block.
	Truncated bool
	Err       error
	content   *binio.File
}

// Block is a node of the tree. A nil one has no tags and no children.
type Block struct {
	Kind     int
	Tags     []Tag
	Children []*Block
}

// Tag is a value that has not been read yet. The zero Tag is an absent one.
type Tag struct {
	Kind, Type   int
	offset, size int64
	file         *File
}

// Open reads the tree of tags. Their values are read later, from content.
func Open(content *binio.File) (*File, error) {
	head, err := binio.Read(content, 0, min(content.Size(), 4096), "the header")
	if err != nil {
		return nil, err
	} else if !Sniff(head) {
		return nil, errors.New("it is not a FIF file")
	} else if binio.IsGzip(head) {
		if content, err = binio.Gunzip(content); err != nil {
			return nil, err
		}
	}
	f := &File{Root: &Block{}, content: content}
	open, header := []*Block{f.Root}, make([]byte, tagHeader)
	for at, count := int64(0), int64(0); at != content.Size(); count++ {
		if count > content.Size()/tagHeader {
			return nil, fmt.Errorf("the tags run in a circle at byte %d", at)
		} else if at > content.Size()-tagHeader {
			f.Truncated = true
			break
		} else if err := binio.Fill(content, header, at); err != nil {
			return nil, err
		}
		tag, block := Tag{intAt(header, 0), intAt(header, 4), at + tagHeader, int64(intAt(header, 8)), f}, open[len(open)-1]
		if tag.size < 0 {
			return nil, fmt.Errorf("the tag at byte %d has the size %d", at, tag.size)
		} else if f.Truncated = tag.offset+tag.size > content.Size(); f.Truncated {
			break
		}
		switch {
		case tag.Kind == tagBlockStart && len(open) > binio.MaxDepth:
			return nil, fmt.Errorf("blocks are nested more than %d deep at byte %d", binio.MaxDepth, at)
		case tag.Kind == tagBlockStart:
			child := &Block{Kind: tag.Int()}
			block.Children, open = append(block.Children, child), append(open, child)
		case tag.Kind == tagBlockEnd:
			open = open[:max(1, len(open)-1)]
		default:
			block.Tags = append(block.Tags, tag)
		}
		if at = int64(intAt(header, 12)); at < 0 {
			break
		} else if at == 0 {
			at = tag.offset + tag.size
		}
	}
	f.Truncated = f.Truncated || len(open) > 1
	return f, f.Err
}

func intAt(raw []byte, at int) int { return int(int32(binary.BigEndian.Uint32(raw[at:]))) }

// Find lists the blocks of a kind below this one, at any depth.
func (b *Block) Find(kind int) (found []*Block) {
	if b == nil {
		return nil
	}
	for _, child := range b.Children {
		if child.Kind == kind {
			found = append(found, child)
		}
		found = append(found, child.Find(kind)...)
	}
	return found
}

// First returns the first block of the first of some kinds that is there, or nil.
func (b *Block) First(kinds ...int) *Block {
	for _, kind := range kinds {
		if found := b.Find(kind); len(found) > 0 {
			return found[0]
		}
	}
	return nil
}

// Child returns the first block of a kind directly below this one, or nil.
func (b *Block) Child(kind int) *Block {
	if b != nil {
		for _, child := range b.Children {
			if child.Kind == kind {
				return child
			}
		}
	}
	return nil
}

// All lists the block's own tags of a kind.
func (b *Block) All(kind int) (tags []Tag) {
	if b != nil {
		for _, tag := range b.Tags {
			if tag.Kind == kind {
				tags = append(tags, tag)
			}
		}
	}
	return tags
}

// Tag returns the block's first own tag of a kind.
func (b *Block) Tag(kind int) Tag {
	if tags := b.All(kind); len(tags) > 0 {
		return tags[0]
	}
	return Tag{}
}
