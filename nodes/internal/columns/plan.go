// Package columns is the part of reading a recording that all formats share:
// choosing channels, scaling them to SI units, decoding their samples, and
// finding triggers and gaps. A reader calls Plan, reads, and calls Finish.
package columns

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/binio"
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
		c.Index, c.Name = i, cmp.Or(c.Name, fmt.Sprint(i+1))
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

func (s *Set) findTriggers(all []*Column, names []string) error {
	named, err := recording.Find(names, s.opts.Markers)
	if err != nil {
		return recording.Ask("markers", "The channels are "+recording.Some(names)+"; `gyrus inspect FILE` lists them all.", "%v", err)
	}
	for _, i := range named {
		if s.triggers = append(s.triggers, all[i]); s.opts.Threshold == 0 {
			all[i].Type, all[i].Line = recording.Stim, false
		}
	}
	if len(named) > 0 {
		return nil
	}
	// Neuromag's summary channel repeats all its single lines.
	for _, summary := range []string{"STI101", "STI 014", "STI014"} {
		if i := slices.Index(names, summary); i >= 0 && all[i].Type == recording.Stim {
			s.triggers = all[i : i+1]
			return nil
		}
	}
	s.triggers = slices.DeleteFunc(slices.Clone(all), func(c *Column) bool { return c.Type != recording.Stim && !c.Line })
	return nil
}

func isMEG(c *Column) bool {
	return c.Type == recording.Mag || c.Type == recording.Grad || c.Type == recording.RefMEG
}

func scale(columns []*Column, opts recording.Options) error {
	var dummies []string
	unknown := map[string][]string{}
	for _, c := range columns {
		if math.IsNaN(c.Gain+c.Offset) || math.IsInf(c.Gain+c.Offset, 0) {
			if c.Gain, c.Offset = 1, 0; c.Type != recording.Stim {
				c.Type, c.Bad, c.Unit, dummies = recording.Misc, true, "", append(dummies, c.Name)
				continue
			}
		}
		if c.Type == recording.Stim {
			c.Unit = ""
			continue
		}
		unit, factor, known := recording.ParseUnit(c.Unit)
		if key, given := recording.ForChannel(opts.Units, c.Channel); given {
			own, ownFactor, valid := recording.ParseUnit(opts.Units[key])
			if !valid {
				return recording.Ask("unit", "Use V, mV, uV, nV, T, pT, fT, T/m or fT/cm.", "the unit %q is not known", opts.Units[key])
			}
			// One unit for all leaves sensors of another quantity alone.
			if key != "" || (own == "V") != isMEG(c) && (c.Type != recording.Misc || c.Unit == "" || known) || c.Type == recording.EEG && !known {
				unit, factor, known = own, ownFactor, true
			}
		}
		if !known {
			if c.Unit = strings.ToValidUTF8(strings.TrimSpace(c.Unit), "?"); c.Type != recording.Misc {
				unknown[c.Unit] = append(unknown[c.Unit], c.Name)
			}
			continue
		}
		if c.Type == recording.Grad && unit == "T" {
			unit = "T/m"
		} else if c.Type == recording.EEG && unit != "V" {
			c.Type = map[string]string{"T": recording.Mag, "T/m": recording.Grad}[unit]
		}
		c.Unit, c.Gain, c.Offset = unit, c.Gain*factor, c.Offset*factor
	}
	if len(dummies) > 0 {
		opts.Warn("channels without a usable calibration are marked bad and hold raw counts: %s", recording.Some(dummies))
	}
	for _, unit := range slices.Sorted(maps.Keys(unknown)) {
		what := fmt.Sprintf("the unknown unit %q", unit)
		if unit == "" {
			what = "no unit"
		}
		opts.Warn("the file gives %s for %s, so the samples are not scaled; set `unit` if you know it", what, recording.Some(unknown[unit]))
	}
	return nil
}
