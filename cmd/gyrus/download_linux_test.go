package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"
)

func TestADownloadsMemoryDoesNotGrowWithItsSize(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		megabytes, _ := strconv.Atoi(r.URL.Path[1:])
		w.Header().Set("Content-Length", fmt.Sprint(megabytes<<20))
		for block := make([]byte, 1<<20); megabytes > 0; megabytes-- {
			_, _ = w.Write(block)
		}
	}))
	defer server.Close()
	// A child's peak, as wait gives it, is at least this process's. So a step
	// after the download asks the kernel for that of the run itself.
	peak := func(megabytes int) (kilobytes int) {
		dir := t.TempDir()
		text := fmt.Sprintf(`download "d" { url = "%s/%d" }
exec "peak" {
  command = ["sh", "-c", "until grep -qs http gyrus.lo?k && test -z \"$(ls cache/unfinished)\"; do sleep 0.1; done; sleep 0.5; grep VmHWM /proc/$PPID/status; exit 1"]
  returns = "table"
  timeout = 60
}`, server.URL, megabytes)
		if err := os.WriteFile(filepath.Join(dir, "main.hcl"), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		log, _ := gyrus(filepath.Join(dir, "cache"), "run", dir, "--target", "download.d,exec.peak", "--jobs", "2", "--allow-exec", "--out", t.TempDir()).CombinedOutput()
		match := regexp.MustCompile(`(?s)ran download.d.*VmHWM:\s+(\d+)`).FindSubmatch(log)
		if match == nil {
			t.Fatal(string(log))
		}
		kilobytes, _ = strconv.Atoi(string(match[1]))
		return kilobytes
	}
	if small, large := peak(8), peak(200); large > small+30_000 {
		t.Errorf("%d kB for 8 MB, and %d kB for 200 MB", small, large)
	}
}
