// Package neighbours counts, exactly, the points of an index that lie within
// a distance of each query in the maximum norm.
package neighbours

import (
	"math"
	"sort"

	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
)

// Points holds one slice per coordinate. No value may be NaN.
type Points [][]float32

// Len is the number of points.
func (p Points) Len() int { return len(p[0]) }

// Match counts the index points within r of a query on all coordinates but
// the last (Past), and on all of them (Whole). A distance of exactly r counts.
type Match struct{ Past, Whole int32 }

// queryBatch bounds the memory of a count to a few hundred megabytes.
const queryBatch = 1 << 21

// Count takes points of two coordinates or more. Up to three, a query costs
// about a microsecond in an index of half a million; beyond, it visits every
// point that matches on the first.
func Count(run par.Runner, index, queries Points, r float64) ([]Match, error) {
	matches := make([]Match, queries.Len())
	if index.Len() == 0 {
		return matches, nil
	}
	if len(index) > 3 {
		return matches, scan(run, matches, index, queries, r)
	}
	y, z := len(index)-2, len(index)-1 // with two coordinates, the first serves twice
	for from := 0; from < len(matches); from += queryBatch {
		to := min(from+queryBatch, len(matches))
		batch := [3][]float32{queries[0][from:to], queries[y][from:to], queries[z][from:to]}
		if err := sweep(run, matches[from:to], [3][]float32{index[0], index[y], index[z]}, batch, r); err != nil {
			return nil, err
		}
	}
	return matches, nil
}

func difference(a, b float32) float64 { return float64(a) - float64(b) }

func scan(run par.Runner, matches []Match, index, queries Points, r float64) error {
	order, dims := sortValues(index[0]), len(index)
	rows := make([]float32, 0, len(order)*dims)
	for _, item := range order {
		for _, coordinate := range index {
			rows = append(rows, coordinate[item.id])
		}
	}
	return inChunks(run, len(matches), 64, func(q int) {
		first := sort.Search(len(order), func(i int) bool { return difference(order[i].value, queries[0][q]) >= -r })
		for i := first; i < len(order) && difference(order[i].value, queries[0][q]) <= r; i++ {
			near := 1
			for near < dims && math.Abs(difference(rows[i*dims+near], queries[near][q])) <= r {
				near++
			}
			if near >= dims-1 {
				matches[q].Past++
			}
			if near == dims {
				matches[q].Whole++
			}
		}
	})
}

func inChunks(run par.Runner, n, chunk int, body func(i int)) error {
	return run.Parallel((n+chunk-1)/chunk, func(_, part int) error {
		for i := part * chunk; i < min((part+1)*chunk, n); i++ {
			body(i)
		}
		return nil
	})
}

type item struct {
	value float32
	id    int32
}

// sortValues is a radix sort, several times faster here than the library's.
func sortValues(values []float32) []item {
	const digitBits, digits = 11, 3
	key := func(value float32) uint32 {
		raw := math.Float32bits(value)
		return raw ^ (uint32(int32(raw)>>31) | 1<<31) // orders negative numbers too
	}
	items, spare := make([]item, len(values)), make([]item, len(values))
	var starts [digits][1 << digitBits]int32
	for i, value := range values {
		items[i] = item{value, int32(i)}
		for digit := range digits {
			starts[digit][key(value)>>(digit*digitBits)%(1<<digitBits)]++
		}
	}
	for digit := range digits {
		next, total := &starts[digit], int32(0)
		for bucket, count := range next {
			next[bucket], total = total, total+count
		}
		for _, each := range items {
			bucket := key(each.value) >> (digit * digitBits & 31) % (1 << digitBits)
			spare[next[bucket]] = each
			next[bucket]++
		}
		items, spare = spare, items
	}
	return items
}
