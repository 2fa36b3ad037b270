package dsl

import (
	"strings"
	"testing"
)

// The size of 0 is refused, which names the one instance where the test holds.
func TestASweptTruthEqualsItsText(t *testing.T) {
	for _, c := range []struct{ values, test, holdsFor string }{
		{`[true, false]`, `each.on == "true"`, "true"},
		{`[true, false]`, `"false" != each.on`, "true"},
		{`[true, false]`, `contains(["false"], each.on)`, "false"},
		{`["true", "false"]`, `each.on == true`, "true"},
		{`[true, false]`, `each.on == true || each.on == "true"`, "true"},
		{`[true, false]`, `each.on == false`, "false"},
		{`[false, "auto"]`, `each.on == "auto"`, "auto"},
		{`[true, false]`, `lookup({ "true" = true }, each.on, false)`, "true"},
	} {
		got := check(t, "step \"a\" {\nsweep = { on = "+c.values+" }\nsize = ("+c.test+") ? 0 : 1\n}")
		if !strings.HasPrefix(got, "Error: step.a[on="+c.holdsFor+"]: size: 0 is not at least 1") || strings.Count(got, "Error") != 1 {
			t.Errorf("%s should hold for %s alone, got:\n%s", c.test, c.holdsFor, got)
		}
	}
}
