// Package ingest is the part of reading a recording that all formats share:
// choosing channels, scaling them to SI units, decoding their samples, and
// finding triggers and gaps. A reader calls Plan, reads, and calls Finish.
package ingest

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// Column is a channel as a file stores it. Until Plan, its Unit is spelt as in
// the file, and its Type may be empty for a guess.
type Column struct {
	recording.Channel
	Format binio.Format
	// A stored x means Gain*x + Offset; NaN says that this is not known.
	Gain, Offset float64
	// Start is its first byte in a frame or record, of which it has Samples.
	Start, Samples int
	// Line marks an analogue trigger line, whose pulses are events.
	Line bool
	// Index is its place in the file. Plan sets it.
	Index int
	Data  []float32
	// Suspect is true if Data may hold NaN or infinity. Decode sets it.
	Suspect bool
}

// Decode scales stored numbers, stride bytes apart, into a part of Data.
func (c *Column) Decode(dst []float32, raw []byte, stride int) {
	c.Suspect = c.Format.Decode(dst, raw, stride, c.Gain, c.Offset) || c.Suspect
}

// Set is the channels of one file.
type Set struct {
	// Chosen are those asked for. Read are those whose samples are needed:
	// triggers are events, even if their channel is not wanted.
	Chosen, Read []*Column
	// Exact says that the format fixes the units, so they cannot be mistaken.
	Exact    bool
	triggers []*Column
	opts     recording.Options
	buffer   []byte
	// perRecord is the most Samples of a chosen column, if there are records.
	perRecord int
}

// Plan names and types the columns, chooses among them, and scales their gains.
func Plan(all []*Column, opts recording.Options) (*Set, error) {
	var info recording.Info
	for i, c := range all {
		c.Index, c.Name = i, cmp.Or(norm.NFC.String(c.Name), fmt.Sprint(i+1))
		c.Type = cmp.Or(c.Type, guessType(c.Channel))
		info.Channels = append(info.Channels, c.Channel)
	}
	recording.NumberDuplicates(info.Channels, opts.Warn)
	describe(&info, opts)
	if err := checkKeys("types", opts.Types, info.Channels); err != nil {
		return nil, err
	}
	for i, c := range all {
		if key, found := recording.ForChannel(opts.Types, info.Channels[i]); found && (key != "" || info.Channels[i].Type != recording.Stim) {
			info.Channels[i].Type = opts.Types[key]
		}
		c.Channel = info.Channels[i]
	}
	if err := checkKeys("unit", opts.Units, info.Channels); err != nil {
		return nil, err
	}
	s := &Set{opts: opts}
	if err := s.findTriggers(all, info.Names()); err != nil {
		return nil, err
	}
	indices, err := opts.Choose(&info)
	if err != nil {
		return nil, err
	}
	needed := make([]bool, len(all))
	for _, i := range indices {
		s.Chosen, needed[i] = append(s.Chosen, all[i]), !opts.HeaderOnly
	}
	scaled := slices.Clone(s.Chosen)
	for _, c := range s.triggers {
		if needed[c.Index] = true; !slices.Contains(indices, c.Index) {
			scaled = append(scaled, c)
		}
	}
	s.Read = slices.DeleteFunc(slices.Clone(all), func(c *Column) bool { return !needed[c.Index] })
	return s, scale(scaled, opts)
}

// Averaged is the column of a trial that is an average of so many.
func Averaged(count int) recording.Field {
	return recording.Field{Name: "averaged", Value: strconv.Itoa(max(1, count))}
}

// guessType takes a channel in degrees or ohms for no EEG.
func guessType(channel recording.Channel) string {
	guess := recording.GuessType(channel.Name)
	other := []string{"%", "c", "°c", "degc", "k", "ohm", "kohm", "s", "us", "µs", "μs", "bpm", "hz", "mmhg", "g", "mg", "deg", "aru", "-"}
	if guess == recording.EEG && slices.Contains(other, strings.ToLower(channel.Unit)) {
		return recording.Misc
	}
	return guess
}

func describe(info *recording.Info, opts recording.Options) {
	var absent []string
	names := info.Names()
	for _, described := range opts.Described {
		at := slices.Index(names, described.Name)
		if at < 0 {
			found, err := recording.Find(names, []string{described.Name})
			if err != nil {
				absent = append(absent, described.Name)
				continue
			}
			at = found[0]
		}
		channel := &info.Channels[at]
		if _, _, known := recording.ParseUnit(channel.Unit); !known {
			channel.Unit = cmp.Or(described.Unit, channel.Unit)
		}
		if len(channel.Position) == 0 || channel.Frame == nil && described.Position != nil {
			channel.Position = described.Position
		}
		// A coil and a unit tell MEG sensors apart better than a word such as MEGGRAD.
		if isMEG(described.Type) && isMEG(channel.Type) && channel.Coil != 0 {
			described.Type = channel.Type
		} else if unit, _, _ := recording.ParseUnit(channel.Unit); described.Type == recording.Mag && unit == "T/m" {
			described.Type = recording.Grad
		}
		channel.Type, channel.Bad = cmp.Or(described.Type, channel.Type), channel.Bad || described.Bad
	}
	if len(absent) > 0 && len(absent) == len(opts.Described) || slices.ContainsFunc(opts.Described, func(c recording.Channel) bool {
		return (c.Type != "" || c.Bad) && slices.Contains(absent, c.Name)
	}) {
		opts.Warn("the recording lacks channels that are described beside it: %s", recording.Some(absent))
	}
}

// checkKeys refuses a setting for a channel that is not there.
func checkKeys(arg string, settings map[string]string, channels []recording.Channel) error {
	for _, key := range slices.Sorted(maps.Keys(settings)) {
		if key != "" && !slices.ContainsFunc(channels, func(c recording.Channel) bool {
			_, found := recording.ForChannel(map[string]string{key: ""}, c)
			return found
		}) {
			return recording.Ask(arg, "`gyrus inspect FILE` lists the channels.", "no channel has the name or type %q", key)
		}
	}
	return nil
}
