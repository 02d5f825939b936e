//go:build chromium

package report

import (
	"bufio"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"simstudy/report/internal/reporttest"
	"simstudy/sim/measures"
)

var (
	screenshots = flag.String("screenshots", "", "write pictures of the pages to this folder")
	morePages   = flag.String("pages", "", "also check the pages that match this pattern")
)

// browser drives headless Chromium by the DevTools protocol, over a pipe.
type browser struct {
	t        *testing.T
	commands *os.File
	replies  *bufio.Reader
	id       int
	session  string
	loaded   bool
	// complaints lists console messages, exceptions, dialogs and requests for other files.
	complaints []string
}

// reply holds the fields that the test reads, of all the commands that it sends.
type reply struct {
	TargetID, SessionID string
	Data                []byte
	Result              struct{ Value string }
	ExceptionDetails    json.RawMessage
}

func newBrowser(t *testing.T) *browser {
	t.Helper()
	theirCommands, commands, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	replies, theirReplies, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	// Containers seldom allow the sandbox, and the pages are our own. No host name resolves.
	cmd := exec.CommandContext(ctx, "chromium", "--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage",
		"--disable-background-networking", "--disable-component-update", "--no-first-run", "--no-proxy-server",
		"--host-resolver-rules=MAP * ~NOTFOUND", "--remote-debugging-pipe", "--user-data-dir="+t.TempDir(), "about:blank")
	cmd.ExtraFiles = []*os.File{theirCommands, theirReplies}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	_, _ = theirCommands.Close(), theirReplies.Close()
	t.Cleanup(func() {
		fmt.Fprint(commands, `{"id":0,"method":"Browser.close"}`+"\x00")
		_, _, _ = cmd.Wait(), commands.Close(), replies.Close()
		cancel()
	})
	b := &browser{t: t, commands: commands, replies: bufio.NewReader(replies)}
	target := b.call("Target.createTarget", `{"url":"about:blank"}`).TargetID
	b.session = b.call("Target.attachToTarget", fmt.Sprintf(`{"targetId":%q,"flatten":true}`, target)).SessionID
	for _, domain := range []string{"Page", "Runtime", "Log", "Network"} {
		b.call(domain+".enable", "{}")
	}
	return b
}

func (b *browser) call(method, params string) reply {
	b.t.Helper()
	b.id++
	session := ""
	if b.session != "" {
		session = fmt.Sprintf(`"sessionId":%q,`, b.session)
	}
	fmt.Fprintf(b.commands, `{"id":%d,%s"method":%q,"params":%s}`+"\x00", b.id, session, method, params)
	for {
		if id, result := b.receive(); id == b.id {
			return result
		}
	}
}

func (b *browser) receive() (id int, result reply) {
	b.t.Helper()
	text, err := b.replies.ReadBytes(0)
	if err != nil {
		b.t.Fatalf("Chromium has stopped: %v", err)
	}
	var message struct {
		ID     int
		Method string
		Result reply
		Error  json.RawMessage
		Params struct {
			Type    string
			Request struct{ URL string }
		}
	}
	if err := json.Unmarshal(text[:len(text)-1], &message); err != nil || message.Error != nil || message.Result.ExceptionDetails != nil {
		b.t.Fatalf("%.2000s: %v", text, err)
	}
	switch message.Method {
	case "Page.loadEventFired":
		b.loaded = true
	case "Page.javascriptDialogOpening":
		b.t.Fatalf("a label ran as a script: %s", text)
	case "Runtime.consoleAPICalled", "Runtime.exceptionThrown", "Log.entryAdded":
		b.complaints = append(b.complaints, string(text))
	case "Network.requestWillBeSent":
		if url := message.Params.Request.URL; message.Params.Type != "Document" && !strings.HasPrefix(url, "data:") {
			b.complaints = append(b.complaints, "request for "+url)
		}
	}
	return message.ID, message.Result
}

// eval returns the value of a script as text.
func (b *browser) eval(script string) string {
	b.t.Helper()
	quoted, _ := json.Marshal("String(" + script + ")")
	return b.call("Runtime.evaluate", fmt.Sprintf(`{"expression":%s}`, quoted)).Result.Value
}

func (b *browser) open(path string, width int) {
	b.t.Helper()
	b.call("Emulation.setDeviceMetricsOverride", fmt.Sprintf(`{"width":%d,"height":900,"deviceScaleFactor":1,"mobile":%t}`, width, width < 600))
	b.loaded, b.complaints = false, nil
	b.call("Page.navigate", fmt.Sprintf(`{"url":%q}`, "file://"+path))
	for !b.loaded {
		b.receive()
	}
}

// check opens a page at the widths of a desktop and a phone.
func (b *browser) check(name, path string) {
	b.t.Helper()
	for _, width := range []int{1280, 360} {
		b.open(path, width)
		if *screenshots != "" {
			picture := b.call("Page.captureScreenshot", `{"captureBeyondViewport":true}`).Data
			if err := os.WriteFile(filepath.Join(*screenshots, fmt.Sprintf("%s-%d.png", name, width)), picture, 0o666); err != nil {
				b.t.Fatal(err)
			}
		}
		b.eval(`document.querySelectorAll("details").forEach(d => { d.open = true })`)
		if got := b.eval("document.documentElement.scrollWidth"); got != strconv.Itoa(width) && width < 600 {
			b.t.Errorf("%s is %s pixels wide on a screen of %d", name, got, width)
		}
		for fault, script := range map[string]string{
			"scrolls sideways":   `document.documentElement.scrollWidth > document.documentElement.clientWidth`,
			"has a broken image": `[...document.images].some(i => !i.naturalWidth)`,
			"has a broken link":  `[...document.links].some(a => !document.querySelector(a.hash))`,
			"has other scripts":  `document.scripts.length != 1`,
		} {
			if b.eval(script) != "false" {
				b.t.Errorf("%s %s at %d pixels", name, fault, width)
			}
		}
		if b.complaints != nil {
			b.t.Errorf("%s at %d pixels: %q", name, width, b.complaints)
		}
	}
}

func TestChromiumPages(t *testing.T) {
	b := newBrowser(t)
	b.check("awkward", filepath.Join(produceAwkward(t).dir, "report.html"))
	if got, want := b.eval("document.querySelector('h1').textContent"), "</title><script>alert(1)</script>"; got != want {
		t.Errorf("the heading is %q, want %q", got, want)
	}
	plotted := produce(t, reporttest.TwoTests+"[plots.p]\nkind = 'curve'\nmeasure = 'rejection'\nx = 'shift'\nfacet = ['n']\ntitle = '\"><script>'", nil)
	b.check("plotted", filepath.Join(plotted.dir, "report.html"))
	if got := b.eval("[...document.images].map(i => i.alt)"); got != `"><script>` {
		t.Errorf("the figures are %q", got)
	}
	long := "title = '" + strings.Repeat("Long", 40) + "'\n" + oneCurve + `A = { use = "test", theory = { rejection = 0.05 } }`
	b.check("estimates", filepath.Join(produce(t, long, func(s *measures.Summary) { s.Rows[0].Theory = 0.04 }).dir, "report.html"))
	others, _ := filepath.Glob(*morePages)
	for _, path := range others {
		b.check(filepath.Base(filepath.Dir(path)), path)
	}
}

func TestChromiumNoticesFaults(t *testing.T) {
	path := filepath.Join(t.TempDir(), "bad.html")
	if err := os.WriteFile(path, []byte(`<img src="missing.png"><script>nothing()</script>`), 0o666); err != nil {
		t.Fatal(err)
	}
	b := newBrowser(t)
	b.open(path, 1280)
	b.eval("1")
	reporttest.WantParts(t, strings.Join(b.complaints, "\n"), "request for file://", "nothing is not defined")
}

func TestChromiumSortsAndFilters(t *testing.T) {
	w := produce(t, reporttest.TwoTests+"[labels]\nn = 'Size (n)'\n[tables.t]\nmcse = true\ndigits = 1", func(s *measures.Summary) {
		for i, x := range []float64{9, math.NaN(), -2, 10} {
			s.Rows[2*i].Value = x
		}
	})
	b := newBrowser(t)
	b.open(filepath.Join(w.dir, "report.html"), 1280)
	const table = `document.querySelector("#tables figure")`
	click := table + `.querySelector('[data-column="2"] button').click()`
	filter := func(words string) string {
		return fmt.Sprintf(`(i => { i.value = %q; i.dispatchEvent(new Event("input")) })(%s.querySelector("input"))`, words, table)
	}
	for _, step := range [][2]string{
		{click, "-2.0,9.0,10.0,NA"}, {click, "10.0,9.0,-2.0,NA"}, {click, "9.0,NA,-2.0,10.0"},
		{filter("n = 100"), "-2.0,10.0"}, {filter("a>0 shift=0.5"), "10.0"}, {filter("na"), "NA"}, {filter(""), "9.0,NA,-2.0,10.0"},
	} {
		b.eval(step[0])
		got := b.eval(`[...` + table + `.querySelectorAll("tbody tr")].filter(r => r.offsetHeight).map(r => r.cells[2].firstChild.data.trim())`)
		if got != step[1] {
			t.Errorf("after %s the column is %s, want %s", step[0], got, step[1])
		}
	}
	if b.complaints != nil {
		t.Errorf("complaints: %q", b.complaints)
	}
}
