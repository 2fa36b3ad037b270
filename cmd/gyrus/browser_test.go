package main

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/gyrus/gyrus/nodes/nodetest"
)

const markup = `<script>console.error(1)</script><img src=x>`

// awkward adds markup wherever a user's text reaches the page, and a failure.
const awkward = `
workflow { title = "MARKUP" }
table "notes" { path = "notes.csv" }
plot "notes" {
  input = table.notes
  type  = "bars"
  x     = "name"
}
rows "broken" {
  input = table.notes
  only  = { name = "no MARKUP" }
}
output "notes" {
  value       = table.notes
  description = "MARKUP"
}
output "names" { value = plot.notes }
output "broken" { value = rows.broken }
`

// writeReport runs the figures of every type, and returns the page's address.
func writeReport(t *testing.T) string {
	dir := t.TempDir()
	figures, err := os.ReadFile("../../nodes/testdata/figures.hcl")
	if err = errors.Join(err, os.WriteFile(filepath.Join(dir, "main.hcl"), append(figures, strings.ReplaceAll(awkward, "MARKUP", markup)...), 0o666),
		os.WriteFile(filepath.Join(dir, "notes.csv"), []byte("name,score\n"+markup+",1\n=1+1,2\n"), 0o666)); err != nil {
		t.Fatal(err)
	}
	command := exec.Command("gyrus", "run", dir, "--cache", filepath.Join(dir, "cache"), "--out", filepath.Join(dir, "results"))
	if text, _ := command.CombinedOutput(); command.ProcessState.ExitCode() != 1 || !strings.Contains(string(text), " 1 failed") {
		t.Fatalf("want one failure, got:\n%s", text)
	}
	// A colleague gets the page without the files beside it.
	alone := filepath.Join(t.TempDir(), "report.html")
	if err := os.Rename(filepath.Join(dir, "results", "report.html"), alone); err != nil {
		t.Fatal(err)
	}
	return (&url.URL{Scheme: "file", Path: filepath.ToSlash(alone)}).String()
}

// openBrowser also returns a check that the console is empty, and that all requests went to an address or below it.
func openBrowser(t *testing.T) (ctx context.Context, expectQuiet func(address string)) {
	browser, err := exec.LookPath("chromium")
	if err != nil {
		nodetest.Unavailable(t, "this test needs chromium")
	}
	ctx, cancel := context.WithTimeout(t.Context(), 4*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(browser), chromedp.NoSandbox)...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)

	var mu sync.Mutex
	var requests, messages []string
	if err := chromedp.Listen(ctx, func(event any) {
		mu.Lock()
		defer mu.Unlock()
		switch event := event.(type) {
		case *network.EventRequestWillBeSent:
			if !strings.HasPrefix(event.Request.URL, "data:") {
				requests = append(requests, event.Request.URL)
			}
		case *log.EventEntryAdded:
			messages = append(messages, event.Entry.Text)
		case *runtime.EventConsoleAPICalled, *runtime.EventExceptionThrown:
			messages = append(messages, fmt.Sprintf("%+v", event))
		}
	}); err != nil {
		t.Fatal(err)
	}
	return ctx, func(address string) {
		mu.Lock()
		defer mu.Unlock()
		if len(requests) == 0 || len(messages) > 0 || slices.ContainsFunc(requests, func(request string) bool { return !strings.HasPrefix(request, address) }) {
			t.Errorf("requests: %q; console: %q", requests, messages)
		}
	}
}

func TestTheReportWorksInABrowserWithoutANetwork(t *testing.T) {
	ctx, expectQuiet := openBrowser(t)
	address := writeReport(t)
	if err := chromedp.Do(ctx, chromedp.Navigate(address)); err != nil {
		t.Fatal(err)
	}
	// A picture is drawn if a canvas shows dark pixels of it.
	inked, inkErr := chromedp.Run(ctx, chromedp.Evaluate[[]int](`[...document.images].map(image => {
		const canvas = new OffscreenCanvas(image.naturalWidth, image.naturalHeight).getContext("2d");
		canvas.drawImage(image, 0, 0);
		return canvas.getImageData(0, 0, image.naturalWidth, image.naturalHeight).data.filter((v, i) => i % 4 == 0 && v > 0 && v < 128).length;
	})`))
	text, err := chromedp.Run(ctx, chromedp.Evaluate[string](`document.body.innerText`))
	if err = errors.Join(inkErr, err); err != nil {
		t.Fatal(err)
	}
	if len(inked) != 12 || slices.Min(inked) < 200 {
		t.Errorf("want ten figures, the spectra and the graph, got pictures with %v dark pixels", inked)
	}
	for _, want := range []string{markup + "\n", "Simulated data.", "The results are incomplete", "\n=1+1\t2", `no row has the name "no ` + markup, "Epochs from -1 to 2 s"} {
		if !strings.Contains(text, want) {
			t.Errorf("the page does not say %q", want)
		}
	}
	expectQuiet(address)
}
