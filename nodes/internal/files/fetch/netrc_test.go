package fetch

import "testing"

func TestEachHostGetsOnlyItsOwnPassword(t *testing.T) {
	const netrc = "# machine a login no\nmacdef init\nmachine a login no\n\nmachine A login ann password \"two \\\"words\\\"\"\n" +
		"machine b\n\tpassword machine account x\n\tlogin bob\ndefault login all password any\n"
	for host, want := range map[string][2]string{"a": {"ann", `two "words"`}, "b": {"bob", "machine"}, "c": {}} {
		if login, password := credentials(netrc, host); [2]string{login, password} != want {
			t.Errorf("%s gets %q and %q", host, login, password)
		}
	}
}
