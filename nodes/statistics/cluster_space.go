package statistics

import (
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/head/scalp"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/signal/cluster"
)

// space says which positions along each axis are neighbours. Labels other than
// channels have none.
func (c *clusterTest) space(env *engine.Env, outline *data.Array) (space cluster.Space, err error) {
	for _, axis := range outline.Axes {
		neighbours := make([][]int32, axis.Len())
		switch isChannel := axis.Name == "channel" && axis.Len() > 1; {
		case axis.Labels == nil:
			neighbours = cluster.Chain(axis.Len())
		case isChannel && len(c.Cortex) > 0:
			neighbours, err = meshNeighbours(c.Cortex[0].Value.Anatomy(), axis.Labels)
		case isChannel:
			if neighbours, err = sensorNeighbours(env, &outline.Info, axis.Len()); c.Method == cluster.Max {
				err = nil // they only group its rows
			}
		}
		if err != nil {
			return nil, err
		}
		space = append(space, neighbours)
	}
	return space, nil
}

func sensorNeighbours(env *engine.Env, info *data.Info, count int) ([][]int32, error) {
	neighbours, placed := make([][]int32, count), map[int]bool{}
	for _, sensor := range []string{recording.EEG, recording.Mag, recording.Grad} {
		own := info.Where(func(c data.Channel) bool { return c.Type == sensor && !c.Bad })
		var channels []int
		var positions [][]float64
		for i, position := range scalp.Locate(sliceops.Take(info.Channels, own)) {
			if position != nil {
				channels, positions, placed[own[i]] = append(channels, own[i]), append(positions, position), true
			}
		}
		if len(channels) == 0 {
			continue
		}
		points := make([][2]float64, len(channels))
		for i, direction := range scalp.Directions(positions) {
			points[i][0], points[i][1] = scalp.Flatten(direction)
		}
		for i, others := range cluster.Delaunay(points) {
			for _, other := range others {
				neighbours[channels[i]] = append(neighbours[channels[i]], int32(channels[other]))
			}
		}
	}
	if len(placed) == 0 {
		return neighbours, engine.BadArg("input", "no channel has a position, so none has neighbours").Fix("Put `montage` above this step; for vertices or regions, set cortex.")
	}
	if alone := slices.DeleteFunc(info.Where(data.IsGood), func(i int) bool { return placed[i] }); len(alone) > 0 {
		env.Warn("channels without a position on the head have no neighbours: %s", recording.Some(sliceops.Take(info.Names(), alone)))
	}
	return neighbours, nil
}

// meshNeighbours joins the named vertices, or regions, that share a triangle.
func meshNeighbours(cortex *data.Cortex, names []string) ([][]int32, error) {
	positionOf := slices.Repeat([]int{-1}, cortex.Len())
	if slices.Contains(cortex.Regions, names[0]) {
		for vertex := range positionOf {
			positionOf[vertex] = slices.Index(names, cortex.RegionName(vertex))
		}
	} else {
		vertices, err := cortex.FindVertices("cortex", names)
		if err != nil {
			return nil, err
		}
		for position, vertex := range vertices {
			positionOf[vertex] = position
		}
	}
	neighbours := make([][]int32, len(names))
	for triangle := range slices.Chunk(cortex.Triangles, 3) {
		for corner, vertex := range triangle {
			if a, b := positionOf[vertex], positionOf[triangle[(corner+1)%3]]; a >= 0 && b >= 0 && a != b && !slices.Contains(neighbours[a], int32(b)) {
				neighbours[a], neighbours[b] = append(neighbours[a], int32(b)), append(neighbours[b], int32(a))
			}
		}
	}
	return neighbours, nil
}
