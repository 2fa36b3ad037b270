package source_test

import (
	"bytes"
	"crypto/md5"
	"crypto/sha1"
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
		case "cut": // without a length, and with a clean end
			_, _ = w.Write(content[:500])
			w.(http.Flusher).Flush()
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
		"cut ok":     {`["" "bytes=500-"]`, ""},
		"cut whole":  {`["" "bytes=500-"]`, ""},
		"cut":        {`["" "bytes=500-"]`, "seems to be cut short"},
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
				if err == nil && !entry.IsDir() && script != "drop" && script != "cut" {
					t.Errorf("%s was left", path)
				}
				return nil
			})
		})
	}
	nodetest.Fails(t, nodetest.Setup{Text: "download \"d\" {\nurl = \"http://127.0.0.1:1/a.edf\"\nsha256 = \"12ab\"\n}"}, "needs a SHA-256")
	nodetest.Fails(t, nodetest.Setup{Text: `download "d" { url = "file:///a.edf" }`}, "not an http or https address")
}

// downloading writes a workflow with one download into a folder.
func downloading(t *testing.T, dir, url string, arguments ...string) nodetest.Setup {
	if err := os.WriteFile(filepath.Join(dir, "main.hcl"), fmt.Appendf(nil, "download \"d\" {\nurl = %q\n%s\n}\n", url, strings.Join(arguments, "\n")), 0o666); err != nil {
		t.Fatal(err)
	}
	return nodetest.Setup{Path: dir, Cache: t.TempDir()}
}

func expectDownload(t *testing.T, setup nodetest.Setup, want []byte) {
	t.Helper()
	if got := nodetest.Value[*data.Files](nodetest.Must(t, setup), "download.d").Contents[0]; !bytes.Equal(got, want) {
		t.Errorf("it has %d bytes, which are not the %d that were served", len(got), len(want))
	}
}

func TestAPartIsKeptAndOnlyAWholeFileIsPinned(t *testing.T) {
	content := bytes.Repeat([]byte{0, 1, 2}, 1_500_001) // large enough to be a payload of its own
	url, ranges := flakyServer(t, content, "drop ok")
	setup := downloading(t, t.TempDir(), url, "retries = 0")
	nodetest.Fails(t, setup, "goes on from the 500 B")
	if expectDownload(t, setup, content); fmt.Sprintf("%q", ranges()) != `["" "bytes=500-"]` {
		t.Errorf("requests with the ranges %q", ranges())
	}
	for _, script := range []string{"cut ok", "cut whole", "whole"} {
		url, _ := flakyServer(t, content, script)
		expectDownload(t, downloading(t, t.TempDir(), url), content)
	}
	url, _ = flakyServer(t, content, "other")
	nodetest.Fails(t, downloading(t, t.TempDir(), url), "sent a web page", ".netrc")
}

func TestADownloadOutlastsTenSecondsOfOutage(t *testing.T) {
	t.Parallel()
	content := bytes.Repeat([]byte{0}, 505)
	url, ranges := flakyServer(t, content, "drop 429 429 429 429 429 ok") // the pauses add up to 16 s
	if expectDownload(t, downloading(t, t.TempDir(), url), content); ranges()[6] != "bytes=500-" {
		t.Errorf("requests with the ranges %q", ranges())
	}
}

func TestHashesComeFromArgumentsListsOrTheLock(t *testing.T) {
	content, served := []byte("\x00samples"), t.TempDir()
	serve := func(name string, content []byte) {
		if err := os.WriteFile(filepath.Join(served, name), content, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	serve("a.edf", content)
	serve("MD5SUMS", fmt.Appendf(nil, "%x  a.edf\n", md5.Sum(content)))
	serve("bsd.txt", fmt.Appendf(nil, "SHA1 (./a.edf) = %X\r\n", sha1.Sum(content)))
	server := httptest.NewServer(http.FileServer(http.Dir(served)))
	defer server.Close()
	failures := map[string]string{
		fmt.Sprintf(`md5 = "md5:%x"`, md5.Sum(content)):                 "its MD5 is",
		fmt.Sprintf(`sha1 = "%x"`, sha1.Sum(content)):                   "its SHA-1 is",
		fmt.Sprintf(`checksums = %q`, filepath.Join(served, "bsd.txt")): "its SHA-1 is",
		fmt.Sprintf(`checksums = "%s/MD5SUMS"`, server.URL):             "that gyrus.lock pins",
		"": "that gyrus.lock pins",
	}
	for argument, failure := range failures {
		serve("a.edf", content)
		setup := downloading(t, t.TempDir(), server.URL+"/a.edf", argument)
		expectDownload(t, setup, content)
		lock, _ := os.ReadFile(filepath.Join(setup.Path, "gyrus.lock"))
		if pinned := strings.Contains(string(lock), fmt.Sprintf("%x", sha256.Sum256(content))); pinned != strings.Contains(failure, "lock") {
			t.Errorf("with %q the lock is %s", argument, lock)
		}
		if serve("a.edf", []byte("\x00changed")); nodetest.Must(t, setup).Ran("download.d") > 0 {
			t.Errorf("with %q it was fetched again", argument)
		}
		setup.Cache = t.TempDir()
		nodetest.Fails(t, setup, failure)
	}
	nodetest.Fails(t, downloading(t, t.TempDir(), server.URL+"/a.edf", fmt.Sprintf(`checksums = "%s/MD5SUMS"`, server.URL)), "its MD5 is")
}
