package bids

import (
	"testing"

	"github.com/gyrus/gyrus/nodes/internal/formats/delimited"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// FuzzSettings holds that no JSON sidecar costs an electrode its position.
func FuzzSettings(f *testing.F) {
	const landmarks = `{"EEGCoordinateSystem": "CTF", "EEGCoordinateUnits": "mm", "AnatomicalLandmarkCoordinateSystem": "CTF",
		"AnatomicalLandmarkCoordinateUnits": "mm", "AnatomicalLandmarkCoordinates": `
	for _, seed := range []string{
		landmarks + `{"NAS": [90, 0, 0], "LPA": [0, 70, 0], "RPA": [0, -70, 0]}}`, landmarks + `{"NAS": [0]}}`, landmarks + `"n/a"}`,
		`{"SamplingFrequency": "n/a", "EEGCoordinateUnits": [{}]}`, "\xff\xfe{\x00}\x00", "{\n", "[]", "",
	} {
		f.Add([]byte(seed))
	}
	opts := recording.Options{Warn: func(string, ...any) {}}
	electrodes, err := delimited.Read([]byte("name\tx\ty\tz\nCz\t10\t0\t90\n"), opts)
	if err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		var stated settings
		if stated.update(raw, opts) != nil {
			return
		}
		var d Description
		if err := d.addElectrodes(electrodes, stated, opts.Warn); err != nil || len(d.Channels) != 1 || len(d.Channels[0].Position) != 3 {
			t.Fatal(d.Channels, err)
		}
	})
}
