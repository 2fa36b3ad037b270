package recording

import (
	"slices"
	"strings"
)

var (
	// After the proper micro signs come Latin-1 and Shift-JIS bytes, and
	// Shift-JIS and UTF-8 that were taken for a Western code page.
	microSigns = strings.NewReplacer("micro", "u", "Micro", "u", "\u00b5", "u", "\u03bc", "u", "\u039c", "u", "\xb5", "u", "\x83\xca", "u", "\u0083\u00ca", "u", "\u0192\u00ca", "u", "\u00c2\u00b5", "u")
	siUnits    = map[string]struct {
		unit  string
		scale float64
	}{
		"v": {"V", 1}, "volt": {"V", 1}, "mv": {"V", 1e-3}, "millivolt": {"V", 1e-3}, "uv": {"V", 1e-6}, "uvolt": {"V", 1e-6}, "nv": {"V", 1e-9},
		"t": {"T", 1}, "nt": {"T", 1e-9}, "pt": {"T", 1e-12}, "ft": {"T", 1e-15},
		"t/m": {"T/m", 1}, "t/cm": {"T/m", 100}, "ft/cm": {"T/m", 1e-13}, "ft/mm": {"T/m", 1e-12},
	}
)

// ParseUnit gives the SI unit of a spelling, and the factor that leads to it.
func ParseUnit(text string) (unit string, scale float64, known bool) {
	si, known := siUnits[strings.TrimSuffix(strings.ToLower(microSigns.Replace(strings.TrimSpace(text))), "s")]
	return si.unit, si.scale, known
}

// InUnit describes the same channels, with all but triggers in another unit.
func InUnit(info Info, unit string) Info {
	info.Channels = slices.Clone(info.Channels)
	for _, i := range info.Where(Measured) {
		info.Channels[i].Unit = unit
	}
	return info
}
