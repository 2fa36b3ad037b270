package fif

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// annotationsOf gives the onsets as they are stored.
func annotationsOf(block *Block) (events []recording.Event, err error) {
	onsets, ends, labels := block.Tag(tagOnsets).Numbers(), block.Tag(tagEnds).Numbers(), block.Tag(tagComment).Names()
	if len(onsets) == 1 && labels == nil {
		labels = []string{""}
	}
	if len(ends) != len(onsets) || len(labels) != len(onsets) {
		return nil, fmt.Errorf("its annotations have %d onsets, %d ends and %d labels", len(onsets), len(ends), len(labels))
	}
	for i, onset := range onsets {
		events = append(events, recording.Event{Onset: onset, Duration: ends[i] - onset, Label: labels[i]})
	}
	return events, nil
}

// readAnnotations converts onsets that count from the start of the acquisition.
func (r *reader) readAnnotations() error {
	root := r.parts[0].Root
	block := root.First(blockAnnotations)
	events, err := annotationsOf(block)
	shift := -float64(r.rec.FirstSample) / r.rec.Rate
	if own, start := block.Tag(tagDate).Numbers(), root.First(BlockInfo).Tag(tagDate).Numbers(); len(own) == 2 && len(start) == 2 {
		shift += own[0] - start[0] + (own[1]-start[1])*1e-6
	}
	for _, event := range events {
		event.Onset += shift
		r.rec.Events = append(r.rec.Events, event)
	}
	return err
}

// ReadEvents reads a file of events, or of annotations, that belongs to a recording.
func ReadEvents(content *binio.File, rec *recording.Recording, opts recording.Options) (events []recording.Event, err error) {
	file, err := Open(content)
	if err != nil {
		return nil, err
	} else if file.Truncated {
		return nil, errors.New("the file is cut short")
	}
	if list := file.Root.First(blockEvents).Tag(tagEvents).Numbers(); list != nil {
		for ; len(list) >= 3; list = list[3:] { // the sample, the code before, the code
			if list[2] != 0 {
				events = append(events, recording.Event{Onset: (list[0] - float64(rec.FirstSample)) / rec.Rate, Label: strconv.Itoa(int(list[2]))})
			}
		}
		return events, file.Err
	}
	block := file.Root.First(blockAnnotations)
	if block == nil {
		return nil, cmp.Or(file.Err, errors.New("this FIF file holds neither events nor annotations"))
	}
	events, err = annotationsOf(block)
	// Those of a raw file count from its acquisition, dated or not.
	dated := block.Tag(tagDate).Present() || rawBlock(file.Root) != nil
	return rec.FromAcquisition(events, dated, opts.Warn), cmp.Or(file.Err, err)
}
