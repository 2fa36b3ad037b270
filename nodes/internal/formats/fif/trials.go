package fif

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// readMatrices reads tags of trials x channels x time, or of channels x time.
func (r *reader) readMatrices(tags []Tag) error {
	trials, length := 0, 0
	for _, tag := range tags {
		shape, _ := tag.shape()
		if len(shape) < 2 || shape[len(shape)-2] != len(r.all) || length != 0 && shape[len(shape)-1] != length {
			return fmt.Errorf("its samples have the shape %v, which does not fit %d channels or the other trials", shape, len(r.all))
		}
		trials, length = trials+binio.Product(shape[:len(shape)-2]...), shape[len(shape)-1]
	}
	if trials != len(r.rec.Trials) || trials == 0 {
		return fmt.Errorf("it has samples of %d trials, and %d events", trials, len(r.rec.Trials))
	}
	r.rec.Length = trials * length
	r.set.Allocate(r.rec.Length)
	first := 0
	for _, tag := range tags {
		shape, format := tag.shape()
		for trial := range binio.Product(shape[:len(shape)-2]...) {
			for _, c := range r.set.Read {
				c.Format = format
				if err := r.set.ReadRun(c, c.Data[first:][:length], tag.file.content, tag.offset+int64((trial*len(r.all)+c.Index)*length*format.Size)); err != nil {
					return err
				}
			}
			first += length
		}
	}
	return nil
}

func (r *reader) readEpochs() error {
	var tags []Tag
	for _, part := range r.parts {
		block, events := part.Root.First(blockEpochs, blockOldEpochs), part.Root.First(blockEvents)
		tags, r.rec.Start = append(tags, block.Tag(tagEpoch)), block.Tag(tagFirstSample).Float()/r.rec.Rate
		labels := map[string]string{}
		for _, pair := range events.Tag(tagComment).list(";") {
			if at := strings.LastIndex(pair, ":"); at >= 0 {
				labels[pair[at+1:]] = pair[:at]
			}
		}
		list, metadata := events.Tag(tagEvents).Numbers(), trialMetadata(part.Root)
		eventRate := r.rec.Rate
		if stated := block.Tag(tagRawRate).Numbers(); len(stated) == 1 && stated[0] > 0 { // the epochs may be decimated
			eventRate = stated[0]
		}
		r.rec.Provenance = block.Tag(tagComment).Text()
		for i := range len(list) / 3 {
			code := strconv.Itoa(int(list[3*i+2]))
			trial := recording.Event{Onset: list[3*i] / eventRate, Label: cmp.Or(labels[code], code)}
			if len(metadata) == len(list)/3 {
				trial.Columns = metadata[i]
			}
			r.rec.Trials = append(r.rec.Trials, trial)
		}
	}
	r.rec.Timed = !ingest.CountedOff(r.rec)
	return r.readMatrices(tags)
}

// trialMetadata reads the table that MNE stores as a JSON list of rows.
func trialMetadata(root *Block) (trials [][]recording.Field) {
	var rows []map[string]any
	decoder := json.NewDecoder(bytes.NewReader([]byte(root.First(blockTrialMetadata).Tag(tagComment).Text())))
	if decoder.UseNumber(); decoder.Decode(&rows) != nil {
		return nil
	}
	for _, row := range rows {
		var fields []recording.Field
		for _, name := range slices.Sorted(maps.Keys(row)) {
			if row[name] != nil {
				fields = append(fields, recording.Field{Name: name, Value: fmt.Sprint(row[name])})
			}
		}
		trials = append(trials, fields)
	}
	return trials
}

func (r *reader) readEvoked() error {
	var averages [][]Tag
	for _, evoked := range r.parts[0].Root.Find(blockEvoked) {
		start := evoked.Tag(tagFirstSample).Float() / r.rec.Rate
		if !evoked.Tag(tagFirstSample).Present() {
			start = evoked.Tag(tagFirstTime).Float()
		}
		for _, aspect := range append(evoked.Find(blockAspect), evoked.Find(blockShieldedMean)...) {
			if aspect.Tag(tagAspectKind).Int() != aspectAverage {
				continue // a standard error
			} else if len(averages) > 0 && start != r.rec.Start {
				return fmt.Errorf("its averages start at %g s and at %g s; save them in separate files", r.rec.Start, start)
			}
			r.rec.Start, averages = start, append(averages, aspect.All(tagEpoch))
			r.rec.Trials = append(r.rec.Trials, recording.Event{
				Label:   cmp.Or(aspect.Tag(tagComment).Text(), evoked.Tag(tagComment).Text(), "average"),
				Columns: []recording.Field{ingest.Averaged(aspect.Tag(tagAveraged).Int())},
			})
		}
	}
	if len(averages) == 0 || len(averages[0]) == 0 {
		return errors.New("it holds no averages")
	} else if averages[0][0].Type&typeMatrix != 0 {
		return r.readMatrices(slices.Concat(averages...))
	}
	return r.readRows(averages)
}

// readRows reads Neuromag's averages, which have a tag for each channel.
func (r *reader) readRows(averages [][]Tag) error {
	length := len(averages[0][0].row())
	for _, rows := range averages {
		if len(rows) != len(r.all) || slices.ContainsFunc(rows, func(row Tag) bool { return len(row.row()) != length }) {
			return fmt.Errorf("an average does not have %d channels of %d samples", len(r.all), length)
		}
	}
	r.rec.Length = len(averages) * length
	r.set.Allocate(r.rec.Length)
	for trial, rows := range averages {
		for _, c := range r.set.Read {
			c.Suspect = true
			for i, value := range rows[c.Index].row() {
				c.Data[trial*length+i] = float32(value * c.Gain)
			}
		}
	}
	return nil
}

// row reads numbers, which may be packed in 16 bits after an offset and a scale.
func (t Tag) row() []float64 {
	if t.Type != typeOldPack {
		return t.Numbers()
	}
	raw := t.bytes(8)
	packing, values := floats(raw[:8]), decode(binio.Int(2).BigEndian(true), raw[8:])
	for i := range values {
		values[i] = packing[0] + packing[1]*values[i]
	}
	return values
}
