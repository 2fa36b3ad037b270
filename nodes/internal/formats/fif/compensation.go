package fif

import (
	"slices"

	"github.com/gyrus/gyrus/nodes/internal/recording"
)

const (
	blockCompensations    = 370
	blockCompensation     = 371
	tagRowCount           = 3504
	tagColumnCount        = 3505
	tagCompensationKind   = 3580
	tagCompensationMatrix = 3581
	tagCalibrated         = 3582
)

// compensationKind spells a grade as CTF does, such as G3BR.
func compensationKind(grade int) int { return 'G'<<24 | ('0'+grade)<<16 | 'B'<<8 | 'R' }

func gradeOf(channels []recording.Channel) int {
	if at := slices.IndexFunc(channels, func(c recording.Channel) bool { return c.Type == recording.Mag && c.Grade() != 0 }); at >= 0 {
		return channels[at].Grade()
	}
	return 0
}

// compensation reads the weights of the grade that the samples have. It is nil
// if they, or a reference sensor that they need, are not in the file.
func (b *Block) compensation(info *recording.Info, scales []calibration) *recording.Compensation {
	grade, names, blocks := gradeOf(info.Channels), info.Names(), b.Find(blockCompensation)
	at := slices.IndexFunc(blocks, func(block *Block) bool {
		kind := block.Tag(tagCompensationKind).Int()
		return grade != 0 && (kind == grade || kind == compensationKind(grade))
	})
	if at < 0 {
		return nil
	}
	matrix, calibrated := blocks[at].Child(blockNamedMatrix), blocks[at].Tag(tagCalibrated).Int() != 0
	rows, columns := matrix.Tag(tagRowNames).Names(), matrix.Tag(tagColumnNames).Names()
	shape, values := matrix.Tag(tagCompensationMatrix).Matrix()
	if !slices.Equal(shape, []int{len(rows), len(columns)}) {
		matrix.Tag(tagCompensationMatrix).fail("has the shape %v, for %d channels and %d references", shape, len(rows), len(columns))
		return nil
	}
	unit := func(name string) float64 {
		if scale := scales[slices.Index(names, name)]; !calibrated {
			return scale.factor * scale.rawRange
		}
		return 1
	}
	out := &recording.Compensation{}
	for _, name := range columns {
		if !slices.Contains(names, name) {
			return nil
		}
		out.References = append(out.References, info.Channels[slices.Index(names, name)])
	}
	for i, name := range rows {
		if slices.Contains(names, name) {
			weights := values[i*len(columns):][:len(columns):len(columns)]
			for j, reference := range columns {
				weights[j] *= unit(name) / unit(reference)
			}
			out.Channels, out.Weights = append(out.Channels, name), append(out.Weights, weights)
		}
	}
	return out
}

// compensation writes the weights, which FIF can hold only beside the channels
// of their references.
func (w *writer) compensation(info *recording.Info) {
	if info.Compensation == nil {
		return
	}
	names, columns := info.Names(), (&recording.Info{Channels: info.Compensation.References}).Names()
	var rows []string
	var values []float64
	for i, name := range info.Compensation.Channels {
		if slices.Contains(names, name) {
			rows, values = append(rows, name), append(values, info.Compensation.Weights[i]...)
		}
	}
	if len(rows) == 0 || slices.ContainsFunc(columns, func(name string) bool { return !slices.Contains(names, name) }) {
		return
	}
	w.block(blockCompensations, func() {
		w.block(blockCompensation, func() {
			w.ints(tagCompensationKind, compensationKind(gradeOf(info.Channels)))
			w.ints(tagCalibrated, 1)
			w.block(blockNamedMatrix, func() {
				w.ints(tagRowCount, len(rows))
				w.ints(tagColumnCount, len(columns))
				w.names(tagRowNames, rows)
				w.names(tagColumnNames, columns)
				w.tag(tagCompensationMatrix, typeMatrix|typeFloat, singles(values...), ints(len(columns), len(rows), 2))
			})
		})
	})
}
