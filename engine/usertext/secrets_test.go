package usertext

import (
	"strings"
	"testing"
)

func TestSecretsLeaveURLs(t *testing.T) {
	for text, want := range map[string]string{
		"https://ann:SECRET@host/a.edf":                          "https://***@host/a.edf",
		"git::https://SECRET@host:8080/r.git//x?ref=v1":          "git::https://***@host:8080/r.git//x?ref=v1",
		`["http://ann@lab.org:SEC/RE#T@x@host/a","b"]`:           `["http://***@host/a","b"]`,
		"ssh://git:SECRET@host/r":                                "ssh://***@host/r",
		"get http://host/a?id=7&access_token=SECRET&v=2: failed": "get http://host/a?id=7&access_token=***&v=2: failed",
		`"http://host/a?id=7\u0026X-Amz-Signature=SECRET"`:       `"http://host/a?id=7\u0026X-Amz-Signature=***"`,
		"http://host/a?t=SECRET0123456789abcdef":                 "http://host/a?t=***DIGEST",
		"ssh://git@host/r.git":                                   "",
		"http://host:80/@ann/a.edf?download=1":                   "",
		"https://host/r?ref=0123456789abcdef0123456789abcdef":    "",
		`url = "https://ann:${var.password}@host/a"`:             "",
	} {
		got, secrets := HideSecrets(text)
		if start, digested := strings.CutSuffix(want, "DIGEST"); digested && strings.HasPrefix(got, start) && len(got) == len(start)+8 {
			want = got
		}
		if want == "" && (got != text || secrets != nil) || want != "" && (got != want || !strings.HasPrefix(strings.Join(secrets, ""), "SEC")) {
			t.Errorf("%s gives %s and %q", text, got, secrets)
		}
		if again, more := HideSecrets(got); again != got || more != nil {
			t.Errorf("%s is hidden again as %s", got, again)
		}
	}
}
