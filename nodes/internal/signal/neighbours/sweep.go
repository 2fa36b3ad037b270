package neighbours

import (
	"errors"
	"math/bits"
	"sort"
	"sync"

	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
)

// The sweep works on ranks. The index is cut along x into slabs. All boxes
// have one size, so with the queries in x order too, those that reach a slab
// are consecutive. For a slab we tabulate which of its points lie below each x
// and each z, as bits in y order with running counts. A box that covers the
// slab in x then costs four look-ups, and the two that it only cuts cost one
// pass over a few words.
const slabSize = 2048

// box holds, per coordinate, the ranks of the index that match: [0] up to [1].
type box [3][2]int32

func sweep(run par.Runner, matches []Match, index, queries [3][]float32, r float64) error {
	var sorted [6][]item // the index's coordinates, then the queries'
	err := run.Parallel(6, func(_, i int) error {
		sorted[i] = sortValues(append(index[:], queries[:]...)[i])
		return nil
	})
	var ranks [3][]int32
	var edges [3][][2]int32
	if err == nil {
		err = run.Parallel(6, func(_, i int) error {
			if i < 3 {
				edges[i] = matchingRanks(sorted[i], sorted[3+i], r)
			} else {
				ranks[i-3] = ranksOf(sorted[i-3])
			}
			return nil
		})
	}
	if err != nil {
		return err
	}
	points, byX, boxes := sorted[0], sorted[3], make([]box, len(matches))
	partial := make([][]Match, run.Workers()) // whole numbers add up alike in any order
	return errors.Join(
		inChunks(run, len(boxes), 1<<14, func(i int) { boxes[i] = box{edges[0][byX[i].id], edges[1][byX[i].id], edges[2][byX[i].id]} }),
		run.Parallel((len(points)+slabSize-1)/slabSize, func(worker, i int) error {
			if partial[worker] == nil {
				partial[worker] = make([]Match, len(boxes))
			}
			s := slabs.Get().(*slab)
			defer slabs.Put(s)
			start, end := int32(i*slabSize), int32(min((i+1)*slabSize, len(points)))
			first := sort.Search(len(boxes), func(q int) bool { return boxes[q][0][1] > start })
			if last := sort.Search(len(boxes), func(q int) bool { return boxes[q][0][0] >= end }); first < last {
				s.fill(points[start:end], ranks[1], ranks[2])
				s.count(partial[worker][first:last], boxes[first:last], start, end)
			}
			return nil
		}),
		inChunks(run, len(boxes), 1<<14, func(i int) {
			total := &matches[byX[i].id]
			for _, counts := range partial {
				if counts != nil {
					total.Past, total.Whole = total.Past+counts[i].Past, total.Whole+counts[i].Whole
				}
			}
		}),
	)
}

func ranksOf(sorted []item) []int32 {
	ranks := make([]int32, len(sorted))
	for rank, each := range sorted {
		ranks[each.id] = int32(rank)
	}
	return ranks
}

func matchingRanks(index, queries []item, r float64) [][2]int32 {
	edges, low, high := make([][2]int32, len(queries)), 0, 0
	for _, query := range queries {
		for low < len(index) && difference(index[low].value, query.value) < -r {
			low++
		}
		for high < len(index) && difference(index[high].value, query.value) <= r {
			high++
		}
		edges[query.id] = [2]int32{int32(low), int32(high)}
	}
	return edges
}

// word is 64 bits of a set, and the number of members before them.
type word struct {
	bits   uint64
	before int32
}

func (w *word) below(position int32) int32 {
	return w.before + int32(bits.OnesCount64(w.bits&(1<<(position&63)-1)))
}

// subset marks the ranks of the index that a slab holds.
type subset []word

// local gives the number of the slab's points below a rank of the index.
func (s subset) local(rank int32) int32 { return s[rank>>6].below(rank) }

func (s subset) refill(points []item, ranks []int32) subset {
	s = append(s[:0], make(subset, len(ranks)/64+1)...)
	for _, point := range points {
		s[ranks[point.id]>>6].bits |= 1 << (ranks[point.id] & 63)
	}
	for i := 1; i < len(s); i++ {
		s[i].before = s[i-1].before + int32(bits.OnesCount64(s[i-1].bits))
	}
	return s
}

// table holds in row k the first k points along some axis, as a set in y order.
type table [slabSize + 1][slabSize/64 + 1]word

func (t *table) fill(yInOrder []int32) {
	for k, y := range yInOrder {
		row := &t[k+1]
		*row = t[k]
		row[y>>6].bits |= 1 << (y & 63)
		for i := y>>6 + 1; i < int32(len(row)); i++ {
			row[i].before++
		}
	}
}

func (t *table) rectangle(from, to, yFrom, yTo int32) int32 {
	low, high := &t[from], &t[to]
	return high[yTo>>6].below(yTo) - high[yFrom>>6].below(yFrom) - low[yTo>>6].below(yTo) + low[yFrom>>6].below(yFrom)
}

type slab struct {
	ys, zs   subset
	byX, byZ table
}

var slabs = sync.Pool{New: func() any { return new(slab) }}

func (s *slab) fill(points []item, yRanks, zRanks []int32) {
	s.ys, s.zs = s.ys.refill(points, yRanks), s.zs.refill(points, zRanks)
	var alongX, alongZ [slabSize]int32
	for i, point := range points {
		y := s.ys.local(yRanks[point.id])
		alongX[i], alongZ[s.zs.local(zRanks[point.id])] = y, y
	}
	s.byX.fill(alongX[:len(points)])
	s.byZ.fill(alongZ[:len(points)])
}

func (s *slab) count(matches []Match, boxes []box, start, end int32) {
	for q := range boxes {
		b, match := &boxes[q], &matches[q]
		yFrom, yTo, zFrom, zTo := s.ys.local(b[1][0]), s.ys.local(b[1][1]), s.zs.local(b[2][0]), s.zs.local(b[2][1])
		if b[0][0] <= start && b[0][1] >= end {
			match.Past += yTo - yFrom
			match.Whole += s.byZ.rectangle(zFrom, zTo, yFrom, yTo)
			continue
		}
		xFrom, xTo := max(b[0][0], start)-start, min(b[0][1], end)-start
		match.Past += s.byX.rectangle(xFrom, xTo, yFrom, yTo)
		x0, x1, z0, z1 := &s.byX[xFrom], &s.byX[xTo], &s.byZ[zFrom], &s.byZ[zTo]
		mask, whole := ^uint64(0)<<(yFrom&63), 0
		for i := yFrom >> 6; i <= yTo>>6; i++ {
			if i == yTo>>6 {
				mask &= 1<<(yTo&63) - 1
			}
			whole += bits.OnesCount64((x0[i].bits ^ x1[i].bits) & (z0[i].bits ^ z1[i].bits) & mask)
			mask = ^uint64(0)
		}
		match.Whole += int32(whole)
	}
}
