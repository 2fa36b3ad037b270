package fif

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// Blocks and tags of covariances and forward solutions.
const (
	BlockSourceSpace = 351
	blockForward     = 352
	blockParentData  = 354
	blockCovariance  = 355
	blockNamedMatrix = 357
	tagRowNames      = 3502
	tagColumnNames   = 3503
	tagFrame         = 3506
	tagGain          = 3520
	tagOrientation   = 3521
	tagPacked        = 3532
	tagDiagonal      = 3533
	tagFreedom       = 3536
)

// With shows use the tree of a small file, and reports what could not be read.
func With(path string, use func(root *Block) error) error {
	raw, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	file, err := Open(binio.FromBytes(raw))
	if err != nil {
		return err
	} else if file.Truncated {
		return errors.New("it is cut short")
	}
	err = use(file.Root)
	return cmp.Or(file.Err, err)
}

// FindTransform is Transform for this block and all below it.
func (b *Block) FindTransform(from, to int) []float64 {
	found := b.Transform(from, to)
	for i := 0; found == nil && i < len(b.Children); i++ {
		found = b.Children[i].FindTransform(from, to)
	}
	return found
}

// Covariance is a noise covariance. Its channels have names and bad marks only.
type Covariance struct {
	recording.Info
	Values  []float64
	Freedom int
}

// Covariance reads the first covariance below a block.
func (b *Block) Covariance() (*Covariance, error) {
	block := b.First(blockCovariance)
	names, bad := block.Tag(tagRowNames).Names(), block.BadChannels()
	n := len(names)
	packed, diagonal := block.Tag(tagPacked).Numbers(), block.Tag(tagDiagonal).Numbers()
	if n == 0 || len(packed) != n*(n+1)/2 && len(diagonal) != n {
		return nil, errors.New("it holds no covariance of named channels")
	}
	c := &Covariance{Info: recording.Info{Projectors: block.Projectors()}, Values: make([]float64, n*n), Freedom: block.Tag(tagFreedom).Int()}
	for i, name := range names {
		c.Channels = append(c.Channels, recording.Channel{Name: name, Bad: slices.Contains(bad, name)})
		if len(diagonal) == n {
			c.Values[i*n+i] = diagonal[i]
			continue
		}
		for j, value := range packed[i*(i+1)/2:][:i+1] {
			c.Values[i*n+j], c.Values[j*n+i] = value, value
		}
	}
	return c, nil
}

// Forward is a forward solution without its source space.
type Forward struct {
	recording.Info
	// Gain has a row for each channel, with Orientations values for each source.
	Gain         [][]float64
	Orientations int
	// SourcesToMRI leads from the frame of the source space to that of the MRI,
	// and MRIToGain on to that of the gain's x, y and z. Either may be empty.
	SourcesToMRI, MRIToGain []float64
}

// Forward reads the MEG and EEG solutions below a block.
func (b *Block) Forward() (*Forward, error) {
	const fixed = 1
	parent, f := b.First(blockParentData).Info(), &Forward{}
	for _, block := range b.Find(blockForward) {
		matrix := block.Child(blockNamedMatrix)
		names := matrix.Tag(tagColumnNames).Names()
		shape, values := matrix.Tag(tagGain).Matrix()
		if len(shape) != 2 || shape[1] != len(names) || len(f.Gain) > 0 && len(f.Gain[0]) != shape[0] {
			return nil, fmt.Errorf("its lead field has the shape %v, for %d channels", shape, len(names))
		} else if slices.ContainsFunc(values, math.IsNaN) {
			return nil, errors.New("its lead field holds NaN")
		}
		for i, name := range names {
			channel, row := recording.Channel{Name: name}, make([]float64, shape[0])
			if at := slices.Index(parent.Names(), name); at >= 0 {
				channel = parent.Channels[at]
			}
			for j := range row {
				row[j] = values[j*len(names)+i]
			}
			f.Channels, f.Gain = append(f.Channels, channel), append(f.Gain, row)
		}
		if f.Orientations = 3; block.Tag(tagOrientation).Int() == fixed {
			f.Orientations = 1
		}
		gainFrame := block.Tag(tagFrame).Int()
		if f.MRIToGain = b.FindTransform(FrameMRI, gainFrame); f.MRIToGain == nil && gainFrame != FrameMRI {
			return nil, errors.New("it lacks the transform between the head and the MRI")
		}
	}
	f.SourcesToMRI = b.FindTransform(b.First(BlockSourceSpace).Tag(tagFrame).Int(), FrameMRI)
	if len(f.Gain) == 0 {
		return nil, errors.New("it holds no forward solution")
	}
	return f, nil
}
