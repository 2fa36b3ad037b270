package source_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/formats/formattest"
)

func TestAStepOnTheWayToACodeIsNoEvent(t *testing.T) {
	for want, codes := range map[string][]int{
		"5@0.2 4@0.6": {0, 4, 5, 5, 4, 0, 4, 4, 0, 0}, "7@0.3": {0, 1, 3, 7, 7, 0, 0, 0, 0, 0}, "5@0.1 6@0.4": {0, 5, 5, 7, 6, 6, 0, 0, 0, 0},
		"1@0.1 2@0.2 4@0.5": {0, 1, 2, 0, 0, 4, 0, 0, 0, 0},
	} {
		s, _ := load[*data.Signal](t, writeEDF(t, formattest.EDF{Signals: signals{{Name: "Cz", Samples: codes}, {Name: "Status", Samples: codes}}}), "")
		equal(t, "a channel", eventsOf(s), want)
	}
	s, notes := load[*data.Signal](t, write(t, "a.csv", "Cz (uV),trigger\n1,0\n1,4\n1,5\n1,5\n1,0\n"), "rate = 10")
	equal(t, "a column", eventsOf(s), "5@0.2")
	contains(t, notes, "4 before 5 at 0.1 s")
}

func TestAnAnalogueChannelCalledTrigger(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	noisy, wave, dense := make([]int, 1000), make([]int, 1000), make([]int, 1000)
	table := "Cz (uV),Trigger\n"
	for i := range noisy {
		noisy[i], wave[i] = int(5*random.NormFloat64())+800*(i/100%5/4), int(300*math.Sin(float64(i)/30))
		if table += fmt.Sprintf("1,%d\n", noisy[i]); i%4 == 1 {
			dense[i] = 1 + i%7
		}
	}
	with := func(trigger []int, bdf bool) string {
		return writeEDF(t, formattest.EDF{BDF: bdf, Signals: signals{{Name: "Cz", Samples: wave}, {Name: "Trigger", Unit: "mV", Samples: trigger}}})
	}
	for _, c := range [][2]string{{with(noisy, false)}, {with(noisy, true)}, {with(wave, false)}, {write(t, "a.csv", table), "rate = 1000"}} {
		s, notes := load[*data.Signal](t, c[0], c[1])
		equal(t, "events", len(s.Events), 0)
		contains(t, notes, `"Trigger" varies like an analogue signal`, "threshold")
	}
	for _, bdf := range []bool{false, true} {
		s, _ := load[*data.Signal](t, with(noisy, bdf), "markers = [\"Trigger\"]\nthreshold = 0.4")
		equal(t, "as advised", eventsOf(s), "1@0.4 1@0.9")
	}
	s, notes := load[*data.Signal](t, with(dense, false), "")
	equal(t, "many true codes", fmt.Sprint(len(s.Events), strings.Contains(notes, "analogue")), "250 false")
}
