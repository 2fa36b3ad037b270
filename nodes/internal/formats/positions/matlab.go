package positions

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/matfile"
	"github.com/gyrus/gyrus/nodes/internal/formats/ndarray"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// parseMATLAB reads FieldTrip's description of sensors, as variables or as the
// fields of one struct.
func (s *Set) parseMATLAB(raw []byte) error {
	variables, err := matfile.Read(binio.FromBytes(raw))
	if err != nil {
		return err
	} else if len(variables.Items) == 1 && variables.Items[0].Is(ndarray.Struct) {
		variables = variables.Items[0]
	}
	get := variables.Lookup
	labels, places := cmp.Or(get("label"), get("lab"), get("ch_names")), cmp.Or(get("chanpos"), get("elecpos"), get("pos"), get("pnt"))
	names, namesErr := labels.Strings()
	values, placesErr := places.Float64s()
	if namesErr != nil || placesErr != nil || !slices.Equal(places.Shape, []int{len(names), 3}) {
		return fmt.Errorf("it should hold names in \"label\" and a row of x, y, z for each in \"chanpos\" or \"pos\", but they are %s and %s", labels, places)
	}
	types, _ := cmp.Or(get("chantype"), get("typ")).Strings() // they may be left out
	for i, name := range names {
		if s.add(name, values[3*i:][:3:3]); len(types) == len(names) {
			s.Channels[i].Type = recording.ParseType(types[i])
		}
	}
	return nil
}
