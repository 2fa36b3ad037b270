package recording

import (
	"fmt"
	"strings"
)

var (
	// The last three micro signs are Latin-1 and Shift-JIS bytes, and
	// Shift-JIS that was taken for Latin-1.
	microSigns = strings.NewReplacer("micro", "u", "Micro", "u", "\u00b5", "u", "\u03bc", "u", "\xb5", "u", "\x83\xca", "u", "\u0083\u00ca", "u")
	siUnits    = map[string]struct {
		unit  string
		scale float64
	}{
		"v": {"V", 1}, "volt": {"V", 1}, "mv": {"V", 1e-3}, "millivolt": {"V", 1e-3}, "uv": {"V", 1e-6}, "uvolt": {"V", 1e-6}, "nv": {"V", 1e-9},
		"t": {"T", 1}, "nt": {"T", 1e-9}, "pt": {"T", 1e-12}, "ft": {"T", 1e-15},
		"t/m": {"T/m", 1}, "ft/cm": {"T/m", 1e-13}, "ft/mm": {"T/m", 1e-12},
	}
)

// ParseUnit gives the SI unit of a spelling, and the factor that leads to it.
func ParseUnit(text string) (unit string, scale float64, known bool) {
	si, known := siUnits[strings.TrimSuffix(strings.ToLower(microSigns.Replace(strings.TrimSpace(text))), "s")]
	return si.unit, si.scale, known
}

// SetUnit gives a channel the SI unit for its unit in the file, or for the
// user's, and returns the factor for its samples.
func (o Options) SetUnit(channel *Channel, fileUnit string) (scale float64, err error) {
	if channel.Type == Stim {
		return 1, nil
	}
	if o.Unit != "" {
		fileUnit = o.Unit
	}
	unit, scale, known := ParseUnit(fileUnit)
	switch {
	case known:
		channel.Unit = unit
		return scale, nil
	case o.Unit != "":
		return 0, fmt.Errorf("the unit %q is not known; use V, mV, uV, nV, T, pT, fT, T/m or fT/cm", o.Unit)
	case channel.Type != Misc:
		o.Warn("channel %q has the unknown unit %q, so its samples are not scaled; set `unit` if you know it", channel.Name, fileUnit)
	}
	channel.Unit = strings.ToValidUTF8(strings.TrimSpace(fileUnit), "?")
	return 1, nil
}
