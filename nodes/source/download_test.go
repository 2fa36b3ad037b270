package source_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

// flakyServer answers its nth request as the nth word of a script says, and
// all later ones as the last.
func flakyServer(t *testing.T, content []byte, script string) (url string, ranges func() []string) {
	var mu sync.Mutex
	var seen []string
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		mu.Lock()
		words := strings.Fields(script)
		step := words[min(len(seen), len(words)-1)]
		seen = append(seen, r.Header.Get("Range"))
		mu.Unlock()
		switch step {
		case "ok":
			http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(content))
		case "whole": // a server that knows no ranges
			_, _ = w.Write(content)
		case "other":
			_, _ = w.Write([]byte("<html>Please log in</html>"))
		case "drop":
			w.Header().Set("Content-Length", fmt.Sprint(len(content)))
			_, _ = w.Write(content[:500])
		case "stall":
			<-r.Context().Done()
		case "429":
			w.Header().Set("Retry-After", "0")
			w.WriteHeader(http.StatusTooManyRequests)
		case "404":
			http.NotFound(w, r)
		}
	}))
	t.Cleanup(server.Close)
	return server.URL + "/set/small.edf", func() []string { mu.Lock(); defer mu.Unlock(); return seen }
}

func TestDownloadsEndAsAUserWouldWant(t *testing.T) {
	path, _ := filepath.Abs("../testdata/small.edf")
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	list := filepath.Join(t.TempDir(), "SHA256SUMS.txt")
	if err := os.WriteFile(list, fmt.Appendf(nil, "\ufeff%064d  small.edf\r\n%X *./set/small.edf\r\n", 0, sha256.Sum256(content)), 0o666); err != nil {
		t.Fatal(err)
	}
	for script, want := range map[string]struct{ requests, failure string }{
		"ok":         {`[""]`, ""},
		"drop ok":    {`["" "bytes=500-"]`, ""},
		"drop whole": {`["" "bytes=500-"]`, ""},
		"429 ok":     {`["" ""]`, ""},
		"stall ok":   {`["" ""]`, ""},
		"404":        {`[""]`, "404 Not Found"},
		"429":        {`["" ""]`, "429 Too Many Requests (tried 2 times)"},
		"drop":       {`["" "bytes=500-"]`, "the connection broke after 500 bytes"},
		"other":      {`[""]`, "is not the file that was meant: its SHA-256 is"},
	} {
		t.Run(script, func(t *testing.T) {
			t.Parallel()
			url, ranges := flakyServer(t, content, script)
			setup := nodetest.Setup{Cache: t.TempDir(), Text: fmt.Sprintf("download \"d\" {\nurl = %q\nchecksums = %q\nretries = 1\ntimeout = 2\n}\nload \"remote\" { input = download.d }\nload \"local\" { path = %q }\n", url, list, path)}
			if want.failure != "" {
				nodetest.Fails(t, setup, url, want.failure)
			} else if run := nodetest.Must(t, setup); !reflect.DeepEqual(nodetest.Value[*data.Signal](run, "load.remote"), nodetest.Value[*data.Signal](run, "load.local")) {
				t.Error("the download loads unlike the file")
			} else if nodetest.Must(t, setup).Ran("download.d") > 0 {
				t.Error("it was fetched again")
			}
			if got := fmt.Sprintf("%q", ranges()); got != want.requests {
				t.Errorf("requests with the ranges %s, want %s", got, want.requests)
			}
			_ = filepath.WalkDir(filepath.Join(setup.Cache, "unfinished"), func(path string, entry fs.DirEntry, err error) error {
				if err == nil && !entry.IsDir() {
					t.Errorf("%s was left", path)
				}
				return nil
			})
		})
	}
	nodetest.Fails(t, nodetest.Setup{Text: `download "d" { url = "http://127.0.0.1:1/a.edf" }`}, "needs a SHA-256")
	nodetest.Fails(t, nodetest.Setup{Text: `download "d" { url = "file:///a.edf" }`}, "not an http or https address")
}
