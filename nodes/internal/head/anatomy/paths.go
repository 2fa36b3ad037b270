package anatomy

import (
	"container/heap"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// Paths measures distances along the edges of a mesh.
type Paths struct {
	mesh       *Mesh
	neighbours [][]int
}

// Paths lists each vertex's neighbours.
func (m *Mesh) Paths() *Paths {
	p := &Paths{m, make([][]int, m.Len())}
	for triangle := range slices.Chunk(m.Triangles, 3) {
		for _, a := range triangle {
			for _, b := range triangle {
				if a != b && !slices.Contains(p.neighbours[a], b) {
					p.neighbours[a] = append(p.neighbours[a], b)
				}
			}
		}
	}
	return p
}

type visit struct {
	vertex   int
	distance float64
}

// queue gives the least distance first.
type queue []visit

func (q queue) Len() int           { return len(q) }
func (q queue) Less(i, j int) bool { return q[i].distance < q[j].distance }
func (q queue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(v any)        { *q = append(*q, v.(visit)) }

func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

// spread is Dijkstra's search. It goes on from the vertices that accept takes.
func (p *Paths) spread(from int, accept func(vertex int, distance float64) bool) {
	accept(from, 0)
	for front := (&queue{{from, 0}}); front.Len() > 0; {
		at := heap.Pop(front).(visit)
		for _, next := range p.neighbours[at.vertex] {
			if distance := at.distance + r3.Norm(r3.Sub(p.mesh.At(next), p.mesh.At(at.vertex))); accept(next, distance) {
				heap.Push(front, visit{next, distance})
			}
		}
	}
}

// Within gives the distances of the vertices up to a limit from one.
func (p *Paths) Within(from int, limit float64) map[int]float64 {
	found := map[int]float64{}
	p.spread(from, func(vertex int, distance float64) bool {
		if known, seen := found[vertex]; distance > limit || seen && known <= distance {
			return false
		}
		found[vertex] = distance
		return true
	})
	return found
}

// Sample adds to the seeds the candidate that is farthest from those chosen,
// until there are count. It returns them in order, and for every vertex the
// nearest of them, or -1.
func (p *Paths) Sample(candidates, seeds []int, count int) (chosen, nearest []int) {
	distances, nearest := slices.Repeat([]float64{math.Inf(1)}, p.mesh.Len()), slices.Repeat([]int{-1}, p.mesh.Len())
	choose := func(centre int) {
		chosen = append(chosen, centre)
		p.spread(centre, func(vertex int, distance float64) bool {
			if distance >= distances[vertex] && vertex != centre || nearest[vertex] == vertex {
				return false
			}
			distances[vertex], nearest[vertex] = distance, centre
			return true
		})
	}
	for _, seed := range seeds {
		choose(seed)
	}
	// Distances only fall, so an entry is brought up to date when it comes first.
	farthest := make(queue, len(candidates))
	for i, vertex := range candidates {
		farthest[i] = visit{vertex, -distances[vertex]}
	}
	for heap.Init(&farthest); len(chosen) < count && len(farthest) > 0; {
		if first := farthest[0]; -first.distance > distances[first.vertex] {
			farthest[0].distance = -distances[first.vertex]
			heap.Fix(&farthest, 0)
		} else if heap.Pop(&farthest); nearest[first.vertex] != first.vertex {
			choose(first.vertex)
		}
	}
	slices.Sort(chosen)
	return chosen, nearest
}
