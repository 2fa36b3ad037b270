package statistics

import (
	"slices"
	"strconv"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

// entities are the dimensions that BIDS tables head and write in their own way.
var entities = []struct{ dimension, heading, prefix string }{
	{"subject", "participant_id", "sub-"},
	{"session", "session_id", "ses-"},
}

// listsParticipants is true of a table such as participants.tsv.
func listsParticipants(table *data.Table) bool { return table.Column(entities[0].heading) != nil }

// withAliases gives a table the columns of on that it has under their other name.
func withAliases(table *data.Table, on []string) *data.Table {
	out := &data.Table{Columns: slices.Clip(table.Columns), Lineage: table.Lineage}
	for _, name := range on {
		for _, e := range entities {
			for _, names := range [][2]string{{e.dimension, e.heading}, {e.heading, e.dimension}} {
				if other := table.Column(names[1]); other != nil && strings.EqualFold(name, names[0]) && out.Column(name) == nil {
					out.Columns = append(out.Columns, renamed(*other, name))
				}
			}
		}
	}
	return out
}

// matchKey lets the subject 1 of a spreadsheet and the "sub-01" of BIDS match
// the "01" of a file name.
func matchKey(place engine.Coords) (key string) {
	for _, coord := range place {
		for _, e := range entities {
			if (strings.EqualFold(coord.Name, e.dimension) || strings.EqualFold(coord.Name, e.heading)) && strings.HasPrefix(strings.ToLower(coord.Value), e.prefix) {
				coord.Value = coord.Value[len(e.prefix):]
			}
		}
		if coord.Value != "" && strings.Trim(coord.Value, "0123456789") == "" {
			coord.Value = "0" + strings.TrimLeft(coord.Value, "0")
		}
		key += strconv.Quote(coord.Value)
	}
	return key
}
