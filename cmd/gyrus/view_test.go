package main

import (
	"bufio"
	"flag"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/gyrus/gyrus/nodes/nodetest"
)

var screenshots = flag.String("screenshots", "", "a folder for pictures of the page of `gyrus view`")

func writeFile(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

// startView serves a workflow until the test ends, and then expects a tidy exit.
func startView(t *testing.T, workflow string, flags ...string) (address, file string) {
	dir := t.TempDir()
	file = filepath.Join(dir, "main.hcl")
	writeFile(t, file, workflow)
	server := exec.Command("gyrus", append([]string{"view", "--cache", "cache"}, flags...)...)
	server.Dir = dir
	out, err := server.StdoutPipe()
	if err == nil {
		err = server.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if server.Process.Signal(os.Interrupt) != nil {
			_ = server.Process.Kill()
			return
		}
		err := server.Wait()
		if left, _ := os.ReadDir(filepath.Join(dir, "cache", "work")); err != nil || len(left) > 0 {
			t.Errorf("the server ended with %v, and left %v", err, left)
		}
	})
	if address, err = bufio.NewReader(out).ReadString('\n'); err != nil {
		t.Fatal(err)
	}
	return strings.TrimSpace(address), file
}

const viewedWorkflow = `workflow { title = "MARKUP" }
load "raw" {
  path  = "DATA/eegmmidb/S{subject}/S{subject}R{run}.edf"
  where = contains(["06", "10"], each.run)
}
filter "band" {
  input = load.raw
  high  = 30
}
epoch "trials" {
  input  = filter.band
  events = { "MARKUP" = "T1" }
  from   = -0.2
  to     = 0.8
}
load "meg" { path = "DATA/anatomy/meg/test-ave.fif.gz" }
`

func TestThePageFollowsAnAnalystsWork(t *testing.T) {
	data, _ := filepath.Abs(nodetest.Shared(t, "data"))
	ctx, expectQuiet := openBrowser(t)
	workflow := strings.NewReplacer("DATA", filepath.ToSlash(data), "MARKUP", markup).Replace(viewedWorkflow)
	address, file := startView(t, workflow)
	do := func(steps ...chromedp.Action[chromedp.Void]) {
		t.Helper()
		if err := chromedp.Do(ctx, steps...); err != nil {
			t.Fatal(err)
		}
	}
	text := func(expression string) string {
		t.Helper()
		value, err := chromedp.Run(ctx, chromedp.Evaluate[string]("String("+expression+")"))
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
	await := func(want, expression string) {
		t.Helper()
		for deadline := time.Now().Add(40 * time.Second); !strings.Contains(text(expression), want); time.Sleep(50 * time.Millisecond) {
			if time.Now().After(deadline) {
				t.Fatalf("%.200s never gave %q; the page says:\n%s", expression, want, text("document.body.innerText"))
			}
		}
	}
	see := func(want string) { t.Helper(); await(want, "document.body.innerText") }
	click := func(node string) {
		t.Helper()
		selector := fmt.Sprintf(`document.querySelector('[data-name="%s"] rect')`, node)
		await("true", selector+" !== null")
		var x, y float64
		_, _ = fmt.Sscan(text("(box => `${box.x + 5} ${box.y + 5}`)("+selector+".getBoundingClientRect())"), &x, &y)
		do(chromedp.MouseClickXY(x, y))
	}
	shoot := func(name string) {
		if *screenshots != "" {
			picture, _ := chromedp.Run(ctx, chromedp.CaptureScreenshot())
			writeFile(t, filepath.Join(*screenshots, name+".png"), string(picture))
		}
	}
	const pixels = `document.getElementById("traces").toDataURL()`

	do(chromedp.EmulateViewport(1400, 1000), chromedp.Navigate(address))
	see("Up to date.")
	see(markup)
	click("filter.band")
	see("high = 30")
	see("0.00 to 10.00 s of 125.00 s; channels 1 to 20 of 64")
	other := text(pixels)
	text(`(select => { select.value = "10"; select.onchange(); })(document.querySelector("select[name=run]"))`)
	await("true", fmt.Sprintf("%s !== %q", pixels, other))

	var left, top float64
	_, _ = fmt.Sscan(text("(box => `${box.x} ${box.y}`)(document.getElementById('traces').getBoundingClientRect())"), &left, &top)
	first := text(pixels)
	do(chromedp.MouseClickXY(left+50, top+25), chromedp.KeyEvent(kb.ArrowRight+"]"))
	see("2.50 to 7.50 s")
	see(`channels = ["Fc5."]`)
	drag := func(from, to float64, opts ...chromedp.MouseOption) {
		opts = append(opts, chromedp.ButtonLeft)
		do(chromedp.MouseEvent(input.DispatchMouseEventTypeMousePressed, left+from, top+99, opts...), chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, left+to, top+99, opts...),
			chromedp.MouseEvent(input.DispatchMouseEventTypeMouseReleased, left+to, top+99, opts...))
	}
	drag(200, 900)
	see("0.00 to 5.00 s")
	drag(300, 500, chromedp.ButtonModifiers(chromedp.ModifierShift))
	see("spans = [[")
	text(`document.getElementById("over").click()`)
	see("; over its input")
	scrolled := text(pixels)
	if scrolled == first || len(scrolled) < 30_000 {
		t.Errorf("the canvas has not changed, or is as plain as %d bytes", len(scrolled))
	}
	shoot("signal")

	// An edit changes what is drawn, and the pasted lines mark what was chosen, in that recording alone.
	workflow = strings.Replace(workflow, "high  = 30", "high  = 4", 1) + text(`document.getElementById("lines").textContent`)
	writeFile(t, file, workflow)
	see("high = 4")
	await("true", fmt.Sprintf("%s !== %q", pixels, scrolled))
	see("Up to date.")
	click("reject.marked")
	see(`Marked bad: "Fc5."`)
	see("Missing or rejected: ")
	text(`(select => { select.value = "06"; select.onchange(); })(document.querySelector("select[name=run]"))`)
	see("Skipped here")

	click("epoch.trials")
	see("Labels: " + markup)
	await("true", `document.getElementById("figure").naturalWidth > 300`)
	shoot("epochs")
	click("load.meg")
	see("of 367")
	shoot("meg")

	writeFile(t, file, strings.Replace(workflow, "high  = 4", "hihg  = 4", 1))
	see(`main.hcl, line 8: filter has no argument "hihg"`)
	shoot("error")
	writeFile(t, file, strings.Replace(workflow, "high  = 4", "high  = 400", 1))
	see("main.hcl, line 8: filter.band[")
	click("filter.band")
	see("It failed.")
	expectQuiet(address)
}

func TestTheServerAnswersOnlyItsOwnPage(t *testing.T) {
	const workflow = `simulate "s" { duration = 2 }
exec "touch" {
  command = ["sh", "-c", "exit 7"]
  returns = "table"
  inputs  = { s = simulate.s }
}
`
	address, file := startView(t, workflow)
	page, _ := url.Parse(address)
	get := func(method, address string, header ...string) (int, string) {
		request, _ := http.NewRequestWithContext(t.Context(), method, address, nil)
		if len(header) > 0 && header[0] == "Host" {
			request.Host = header[1]
		} else if len(header) > 0 {
			request.Header.Set(header[0], header[1])
		}
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close()
		body, _ := io.ReadAll(response.Body)
		return response.StatusCode, string(body)
	}
	finished := func(address string) (state string) {
		for ; !strings.Contains(state, `"Running":false`); time.Sleep(50 * time.Millisecond) {
			_, state = get("GET", address+"state")
		}
		return state
	}
	if state := finished(address); page.Hostname() != "127.0.0.1" || !strings.Contains(state, "--allow-exec") {
		t.Errorf("%s has not refused the program: %s", address, state)
	}
	allowing, _ := startView(t, workflow, "--allow-exec")
	if state := finished(allowing); !strings.Contains(state, "status 7") || strings.Contains(allowing, page.Path) {
		t.Errorf("%s has not run the program: %s", allowing, state)
	}
	_, result := get("GET", address+"result?node=simulate.s")
	_, id, _ := strings.Cut(result, `"ID":"`)
	traces, root := address+"traces?columns=10&from=0&id=", "http://"+page.Host
	for _, c := range []struct {
		method, address string
		header          []string
		status          int
		want            string
	}{
		{"GET", address, []string{"Host", "localhost:9"}, 200, "<title>"}, // through a tunnel
		{"GET", strings.TrimSuffix(address, "/"), nil, 200, "<title>"},
		{"GET", traces + id[:64] + "&to=500&channels=0,7", nil, 200, ""},
		{"GET", root + "/", nil, 403, "token"},
		{"GET", root + "/wrong/state", nil, 403, "token"},
		{"GET", address, []string{"Host", "other.example"}, 403, "SSH tunnel"},
		{"GET", address + "state", []string{"Origin", "http://other.example"}, 403, "own page"},
		{"POST", address + "state", nil, 405, "only GET"},
		{"GET", address + "main.hcl", nil, 404, "no files"},
		{"GET", address + "../main.hcl", nil, 404, "no files"},
		{"GET", traces + "../../../main.hcl&to=500&channels=0", nil, 400, "id must be"},
		{"GET", traces + id[:64] + "&to=501&channels=0", nil, 400, "within the 500 samples"},
		{"GET", traces + id[:64] + "&to=500&channels=8", nil, 400, "from 0 to 7"},
		{"GET", traces + id[:64] + "&to=x", nil, 400, "whole numbers"},
		{"GET", address + "result?node=nothing", nil, 400, "no node"},
		{"GET", address + "result?node=simulate.s&place=x", nil, 400, "place must be"},
	} {
		if status, body := get(c.method, c.address, c.header...); status != c.status || !strings.Contains(body, c.want) {
			t.Errorf("%s %s %v: got %d %.200q, want %d %q", c.method, c.address, c.header, status, body, c.status, c.want)
		}
	}
	second := exec.Command("gyrus", "view", file, "--cache", t.TempDir(), "--port", page.Port())
	if text, _ := second.CombinedOutput(); second.ProcessState.ExitCode() != 1 || !strings.Contains(string(text), "choose another with --port") {
		t.Errorf("a taken port gave: %s", text)
	}
}
