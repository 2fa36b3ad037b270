package ingest

import (
	"slices"

	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// markInvalid gives a column its runs of NaN and infinity. One that has nothing
// else is marked bad, and false returned.
func markInvalid(c *Column, rec *recording.Recording) bool {
	if c.Type == recording.Stim {
		for i, code := range c.Data {
			if !recording.Finite(code) {
				c.Data[i] = 0
			}
		}
		return true
	}
	c.Missing = recording.FindMissing(c.Data, rec.Rate)
	empty := len(c.Missing) == 1 && c.Missing[0] == recording.Interval{To: float64(len(c.Data)) / rec.Rate}
	c.Bad = c.Bad || empty
	return !empty
}

// shareMissing gives the recording the stretches that all its good channels
// lack, and leaves each channel those that the recording does not have.
func shareMissing(rec *recording.Recording) {
	good := rec.Where(func(c recording.Channel) bool { return recording.Measured(c) && !c.Bad })
	if len(good) == 0 {
		return
	}
	lacking := map[recording.Interval]int{}
	for _, i := range good {
		for _, span := range rec.Channels[i].Missing {
			if lacking[span]++; lacking[span] == len(good) {
				rec.Missing = append(rec.Missing, span)
			}
		}
	}
	for i := range rec.Channels {
		channel := &rec.Channels[i]
		if channel.Missing = slices.DeleteFunc(channel.Missing, func(span recording.Interval) bool { return lacking[span] == len(good) }); len(channel.Missing) == 0 {
			channel.Missing = nil
		}
	}
}

func warnOfMissing(rec *recording.Recording, warn func(string, ...any)) {
	if len(rec.Trials) > 0 { // the caller drops trials, and says so
		return
	}
	if len(rec.Missing) > 0 {
		warn("there are no valid samples from %.6g to %.6g s (such stretches: %d); no filter or epoch enters them", rec.Missing[0].From, rec.Missing[0].To, len(rec.Missing))
	}
	var names []string
	var first []recording.Interval
	for _, channel := range rec.Channels {
		if len(channel.Missing) > 0 && !channel.Bad {
			if names = append(names, channel.Name); first == nil {
				first = channel.Missing
			}
		}
	}
	if len(names) > 0 {
		warn("some channels lack samples: %s, the first from %.6g to %.6g s (such stretches: %d); steps that use them leave those times out, so `pick` or `interpolate` first",
			recording.Some(names), first[0].From, first[0].To, len(first))
	}
}
