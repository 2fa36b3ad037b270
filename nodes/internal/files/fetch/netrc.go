package fetch

import (
	"cmp"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

var client = &http.Client{
	Transport: withNetrc{http.DefaultTransport},
	CheckRedirect: func(next *http.Request, via []*http.Request) error {
		if next.Header.Del("Referer"); len(via) >= 10 { // it would tell the next host a token in the query
			return http.ErrUseLastResponse
		}
		return nil
	},
}

// withNetrc gives each host, after a redirect too, its own credentials.
type withNetrc struct{ http.RoundTripper }

func (t withNetrc) RoundTrip(request *http.Request) (*http.Response, error) {
	if request.Header.Get("Authorization") == "" {
		if login, password := credentials(readNetrc(), request.URL.Hostname()); login+password != "" {
			request = request.Clone(request.Context())
			request.SetBasicAuth(login, password)
		}
	}
	return t.RoundTripper.RoundTrip(request)
}

func readNetrc() string {
	home, _ := os.UserHomeDir() // else there is no such file
	for _, name := range []string{".netrc", "_netrc"} {
		if text, err := os.ReadFile(cmp.Or(os.Getenv("NETRC"), filepath.Join(home, name))); err == nil {
			return strings.NewReplacer("\ufeff", "", "\r\n", "\n", "\r", "\n").Replace(string(text))
		}
	}
	return ""
}

var (
	netrcSkipped = regexp.MustCompile(`(?m)^[ \t]*(#.*|macdef\b.*(\n.+)*)`)
	netrcWord    = regexp.MustCompile(`"(?:\\.|[^"\\])*"|\S+`)
	netrcEscape  = regexp.MustCompile(`\\(.)`)
)

// credentials ignores the entry "default", or any workflow could collect it.
func credentials(netrc, host string) (login, password string) {
	words, ours := netrcWord.FindAllString(netrcSkipped.ReplaceAllString(netrc, ""), -1), false
	for i := 0; i+1 < len(words); i += 2 {
		value := words[i+1]
		if len(value) > 1 && value[0] == '"' && value[len(value)-1] == '"' {
			value = netrcEscape.ReplaceAllString(value[1:len(value)-1], "$1")
		}
		switch word := strings.ToLower(words[i]); {
		case ours && (word == "machine" || word == "default"):
			return login, password
		case word == "machine":
			ours = strings.EqualFold(value, host)
		case ours && word == "login":
			login = value
		case ours && word == "password":
			password = value
		case word != "login" && word != "password" && word != "account":
			i-- // a word without a value
		}
	}
	return login, password
}
