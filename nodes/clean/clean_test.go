package clean_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

func TestSpellingsFromMNE(t *testing.T) {
	signal := &data.Signal{Rate: 2, Length: 2, Data: [][]float32{{0, 1e-5}, {0, 1e-13}, {0, 1e-12}}}
	signal.Channels = []data.Channel{{Name: "Cz", Type: "eeg", Unit: "V"}, {Name: "M", Type: "mag", Unit: "T"}, {Name: "G", Type: "grad", Unit: "T/m"}}
	setup := func(kind, argument string) nodetest.Setup {
		return nodetest.Setup{Given: map[string]any{"raw": signal}, Text: fmt.Sprintf("given \"raw\" { name = \"raw\" }\n%s \"it\" {\ninput = given.raw\n%s\n}", kind, argument)}
	}
	if got := nodetest.Value[*data.Signal](nodetest.Must(t, setup("pick", `types = "meg"`)), "pick.it").Names(); fmt.Sprint(got) != "[M G]" {
		t.Errorf("meg is %v", got)
	}
	nodetest.Fails(t, setup("pick", `channels = "eeg"`), "That is a type")
	if notes := nodetest.Must(t, setup("reject", "peak_to_peak = { eeg = 150 }")).Notes("reject.it"); !strings.Contains(notes, "150 V, which no sensor reaches") {
		t.Errorf("the notes are %q", notes)
	}
}
