package cache

import "slices"

// bookmarks stand in memory for the records that are not indexed yet. Only short
// bodies are kept, so that memory hardly grows over a long run. The map holds
// no pointers, so the garbage collector need not walk its millions of entries.
type bookmarks struct {
	byID     map[recordID]bookmark
	journals []string
	bodies   []byte // only ever appended to
}

type bookmark struct {
	time, offset int64
	size         uint32 // of the frame
	journal      int32  // in journals, or inMemory
}

// place locates a frame.
type place struct {
	journal string
	offset  int64
	size    int
}

const (
	shortBody = 96
	inMemory  = -1
)

func (b *bookmarks) add(rec record, journal string, offset int64) {
	mark := bookmark{rec.time, offset, uint32(frameOverhead + len(rec.body)), inMemory}
	if len(rec.body) <= shortBody {
		mark.offset, b.bodies = int64(len(b.bodies)), append(b.bodies, rec.body...)
	} else {
		// Records come journal by journal, so a name is listed only a few times.
		if len(b.journals) == 0 || b.journals[len(b.journals)-1] != journal {
			b.journals = append(b.journals, journal)
		}
		mark.journal = int32(len(b.journals) - 1)
	}
	b.byID[rec.id] = mark
}

func (b *bookmarks) body(mark bookmark) []byte {
	return slices.Clip(b.bodies[mark.offset:][:mark.size-frameOverhead])
}

func (b *bookmarks) place(mark bookmark) place {
	return place{b.journals[mark.journal], mark.offset, int(mark.size)}
}
