package dsl

import (
	"strings"
	"testing"
)

func TestASweptTruthIsNotComparedWithText(t *testing.T) {
	for _, c := range []struct{ values, where, want string }{
		{`[true, false]`, `each.on == "true"`, `each.on is true, which does not equal "true"`},
		{`[true, false]`, `"false" != each.on`, `each.on is false, which does not equal "false"`},
		{`[true, false]`, `contains(["true"], each.on)`, `Write true.`},
		{`["true", "false"]`, `each.on == true`, `Write "true".`},
		{`[true, false]`, `each.on == true`, ``},
		{`[false, "auto"]`, `each.on == "auto"`, ``},
		{`[true, false]`, `lookup({ "true" = true }, each.on, false)`, ``},
	} {
		got := check(t, "step \"a\" {\nsweep = { on = "+c.values+" }\nwhere = "+c.where+"\noutput \"x\" {}\n}")
		if !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s: want %q, got:\n%s", c.where, c.want, got)
		}
	}
}
