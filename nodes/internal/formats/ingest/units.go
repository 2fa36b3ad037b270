package ingest

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func isMEG(kind string) bool {
	return kind == recording.Mag || kind == recording.Grad || kind == recording.RefMEG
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
			if key != "" || (own == "V") != isMEG(c.Type) && (c.Type != recording.Misc || c.Unit == "" || known) || c.Type == recording.EEG && !known {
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

// checkSizes warns of EEG whose unit cannot be right. It looks at the steps
// between samples, which an electrode's offset and drift leave alone.
func (s *Set) checkSizes() {
	const smallest, largest = 1e-10, 1e-3 // volts
	var odd []string
	var example float64
	for _, c := range s.Chosen {
		if c.Type != recording.EEG || c.Unit != "V" || c.Bad || len(c.Data) < 2 {
			continue
		}
		if step := typical(len(c.Data)-1, func(i int) float64 { return math.Abs(float64(c.Data[i+1] - c.Data[i])) }); step > largest || step > 0 && step < smallest {
			odd, example = append(odd, c.Name), cmp.Or(example, step)
		}
	}
	if len(odd) > 0 {
		s.opts.Warn("the unit of %s is implausible for EEG: samples change by about %.1g V; set `unit` if it is wrong", recording.Some(odd), example)
	}
}
