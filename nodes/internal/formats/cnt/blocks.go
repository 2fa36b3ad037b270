package cnt

import (
	"math"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
)

// runLength gives the samples that a channel has in a row. SynAmps stores runs
// of ChannelOffset bytes, but files with one sample at a time state an offset
// too. So the samples decide: in the wrong order they jump between channels.
func (l *layout) runLength(samples *binio.File, setup binio.Block, size int, warn func(string, ...any)) (int, error) {
	const (
		blocksTried = 64
		synAmps     = 3   // the ContinuousType of a blocked file
		margin      = 1.1 // by which one order must be smoother
	)
	run := setup.Int(894, 4) / size
	blockSize := int64(run) * int64(size*l.channels)
	if run <= 1 || l.channels == 1 || blockSize > samples.Size() {
		return 1, nil
	}
	var blocked, multiplexed float64
	blocks := samples.Size() / blockSize
	for i := range min(blocks, blocksTried) {
		block, err := binio.Read(samples, i*blocks/min(blocks, blocksTried)*blockSize, blockSize, "the samples")
		if err != nil {
			return 0, err
		}
		step := func(at, stride int) float64 {
			return math.Abs(float64(block.Int((at+stride)*size, size) - block.Int(at*size, size)))
		}
		for channel := range l.channels {
			for sample := range run - 1 {
				blocked, multiplexed = blocked+step(channel*run+sample, 1), multiplexed+step(sample*l.channels+channel, l.channels)
			}
		}
	}
	switch stated := setup.Uint(885, 1) == synAmps; {
	case margin*blocked < multiplexed:
		return run, nil
	case margin*multiplexed < blocked, !stated && samples.Size()%blockSize != 0:
		return 1, nil
	case stated:
		warn("the samples do not show whether they are stored in blocks; they were read in blocks of %d, as the header's type says", run)
		return run, nil
	}
	warn("the samples do not show whether they are stored in blocks; they were read as multiplexed, as the header's type says")
	return 1, nil
}
