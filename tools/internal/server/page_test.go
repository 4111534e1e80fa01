package server

import (
	"cmp"
	"context"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"cairn/tools/internal/service"
)

// tab is the page, open in a browser.
type tab struct {
	*testing.T
	ctx context.Context
}

// openPage starts the browser that CAIRN_BROWSER names, or else Chromium.
func openPage(t *testing.T, url string) tab {
	browser, err := exec.LookPath(cmp.Or(os.Getenv("CAIRN_BROWSER"), "chromium"))
	if err != nil || testing.Short() {
		t.Skip("this test is not short, and needs chromium on the PATH or CAIRN_BROWSER set")
	}
	opts := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(browser), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	if os.Geteuid() == 0 { // Chromium does not start as root with its sandbox
		opts = append(opts, chromedp.NoSandbox)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, opts...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	page := tab{t, ctx}
	page.do(chromedp.EmulateViewport(1100, 700), chromedp.Navigate(url))
	page.eval(`window.faults = [];
		addEventListener("error", (e) => faults.push(e.message));
		addEventListener("unhandledrejection", (e) => faults.push(String(e.reason)));
		addEventListener("securitypolicyviolation", (e) => faults.push(e.violatedDirective));
		window.$ = (selector) => document.querySelector(selector);`)
	t.Cleanup(func() { page.expect(`faults.join()`, "") })
	return page
}

func (p tab) do(steps ...chromedp.Action[chromedp.Void]) {
	p.Helper()
	if err := chromedp.Do(p.ctx, steps...); err != nil {
		p.Fatal(err)
	}
}

func (p tab) eval(script string) string {
	p.Helper()
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[string]("String(eval("+strconv.Quote(script)+"))"))
	if err != nil {
		p.Fatalf("%s: %v", script, err)
	}
	return value
}

// expect waits for an expression to have a value.
func (p tab) expect(expression, want string) {
	p.Helper()
	for start := time.Now(); p.eval(expression) != want; time.Sleep(20 * time.Millisecond) {
		if time.Since(start) > 20*time.Second {
			p.Fatalf("%s is %q, want %q", expression, p.eval(expression), want)
		}
	}
}

func (p tab) expectText(selector, want string) {
	p.Helper()
	p.expect(`$("`+selector+`")?.textContent`, want)
}

func (p tab) press(keys ...string) {
	p.Helper()
	p.do(chromedp.KeyEvent(strings.Join(keys, "")))
}

// paste replaces the input, and presses the button.
func (p tab) paste(text string) {
	p.Helper()
	p.eval(`$("#source").value = ` + strconv.Quote(text))
	p.do(chromedp.Click("#ask button"))
}

// screenshot saves one if CAIRN_SCREENSHOTS names a directory.
func (p tab) screenshot(name string) {
	dir := os.Getenv("CAIRN_SCREENSHOTS")
	if dir == "" {
		return
	}
	image, err := chromedp.Run(p.ctx, chromedp.FullScreenshot(100))
	if err == nil {
		err = os.WriteFile(filepath.Join(dir, name+".png"), image, 0o644)
	}
	if err != nil {
		p.Fatal(err)
	}
}

func TestThePageFromTheKeyboard(t *testing.T) {
	_, url := start(t)
	p := openPage(t, url)
	p.expect(`/^flat: \d+ rules in moses format.*-gram/.test($("#model").textContent)`, "true")
	p.expect(`document.activeElement.id`, "source")
	p.press("Die Frau hat das Buch gelesen. Sie öffnet das Schloss.")
	p.expectText("#target", "The woman has read the book. She opens the lock.")

	p.press(kb.Tab, kb.Tab, kb.ArrowRight) // past the button, to the second word
	p.expectText("#word-source mark", "Frau")
	p.expect(`/ → .*woman/.test($("#word-rule").textContent)`, "true")
	p.press(kb.End, kb.ArrowLeft)
	p.expectText("#word-source mark", "Schloss")

	p.press(kb.Tab, kb.Tab, "\r") // past "Make a term", to the alternatives
	p.expect(`$("#alternatives").textContent.includes("She opens the castle.")`, "true")
	p.press(kb.Tab, kb.ArrowDown)
	p.expectText("#target", "The woman has read the book. "+p.eval(`$("#alternatives label:nth-child(2) bdi").textContent`))
	p.press(kb.ArrowUp)
	p.press(kb.Tab, "\r", kb.Tab, kb.Tab, "\r") // the score, past its table, and the picture
	p.expect(`$("#picture-part").open && $("#picture img").naturalWidth > 0`, "true")
	p.expect(`const value = (cell) => Number(cell.textContent.replace("−", "-"));
		const parts = [...document.querySelectorAll("#features td:last-child")].map(value);
		parts.length > 4 && Math.abs(parts.reduce((a, b) => a + b) - value($("#score"))) < 0.01`, "true")

	p.do(chromedp.Click("#target span:nth-child(6)"))
	p.expectText("#word-source mark", "Buch")
	p.expect(`$("#alternatives bdi")?.textContent`, "The woman has read the book.")
	p.screenshot("wide")
	p.press(kb.Tab, "\r", "manual\r") // "Make a term"
	p.expectText("#target", "The woman has read the manual. She opens the lock.")
	p.do(chromedp.Click("#terms button"))
	p.expectText("#target", "The woman has read the book. She opens the lock.")
}

func TestThePageKeepsTextAsText(t *testing.T) {
	_, url := start(t)
	p := openPage(t, url)
	p.eval(`document.querySelectorAll("details").forEach((part) => { part.open = true; })`)
	const markup = `<script>faults.push(1)</script> 😀 <img src=x onerror="faults.push(2)">`
	p.do(chromedp.SendKeys("#term-source", "Hund"), chromedp.SendKeys("#term-target", "<b>dog</b>\r"))
	p.paste(markup + " Hund")
	p.expectText("#target", strings.Replace(markup, "faults", "Faults", 1)+" <b>dog</b>")
	p.do(chromedp.Click("#target span:last-child"))
	p.expectText("#word-source mark", "Hund")
	p.expect(`$("#picture img")?.naturalWidth > 0`, "true")
	p.expect(`document.querySelectorAll("main script, main b, main img").length`, "1") // the picture
	p.expect(`performance.getEntriesByType("resource").every((r) => r.name.startsWith(location.origin))`, "true")
	p.expect(`try { $("#target").innerHTML = "<i>"; "allowed" } catch { "refused" }`, "refused")
	p.expect(`faults.splice(0).join()`, "require-trusted-types-for")
}

func TestThePageOnAPhoneInTheDark(t *testing.T) {
	_, url := start(t)
	p := openPage(t, url)
	p.do(chromedp.EmulateViewport(360, 700))
	dark := emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: "dark"}}}
	if _, err := chromedp.Call(p.ctx, emulation.SetEmulatedMedia, dark); err != nil {
		t.Fatal(err)
	}
	p.expect(`getComputedStyle(document.body).backgroundColor`, "rgb(22, 24, 28)")
	p.eval(`document.querySelectorAll("details").forEach((part) => { part.open = true; })`)
	text := "שלום עולם, https://example.org/" + strings.Repeat("long", 15) + " "
	p.paste(text + "Hund!")
	p.expectText("#target", text+"dog!")
	p.expect(`$("#source").matches(":dir(rtl)") && $("#target").matches(":dir(rtl)")`, "true")
	p.press(kb.Tab, kb.ArrowLeft) // which is forward
	p.expectText("#word-source mark", "עולם")
	p.expect(`$("#picture img")?.naturalWidth > 360 && document.documentElement.scrollWidth <= 360`, "true")
	p.screenshot("narrow")
}

func TestThePageSaysWhatWentWrong(t *testing.T) {
	s, url := start(t)
	p := openPage(t, url)
	p.paste(strings.Repeat("a ", 61))
	p.expect(`$("#problem").textContent.startsWith("This cannot be translated: the sentence has 61 words")`, "true")
	p.paste(strings.Repeat("Ja! ", 300))
	p.expectText("#problem", "That is too much text for one go. Try a part of it.")
	var ticket *service.Ticket
	for range s.service.Limits().Workers + s.service.Limits().Queue {
		await(t, "a place in the queue", func() bool {
			ticket, _ = s.service.Admit(time.Now())
			return ticket != nil
		})
	}
	p.paste("Hund")
	p.expectText("#problem", "The server is busy. Try again in a moment.")
	ticket.Close()
	p.paste("Hund")
	p.expectText("#target", "Dog")
	p.expectText("#problem", "")
}

func TestThePageTakesTreesForATreeModel(t *testing.T) {
	_, url := startWith(t, "tree")
	p := openPage(t, url)
	p.expectText("#source-label", "Input (tree)")
	p.paste("(NP Bùshí)")
	p.expectText("#target", "Bush")
	p.press(kb.Tab)
	p.expectText("#word-source mark", "Bùshí")
}

func TestThePageHasAStrictPolicy(t *testing.T) {
	s, _ := start(t)
	for path, want := range map[string]string{"/": "text/html", "/main.js": "text/javascript", "/page.css": "text/css", "/../page.go": "application/json"} {
		answer := httptest.NewRecorder()
		s.ServeHTTP(answer, httptest.NewRequest(http.MethodGet, path, nil))
		policy := answer.Header().Get("Content-Security-Policy")
		if !strings.HasPrefix(answer.Header().Get("Content-Type"), want) || !strings.HasPrefix(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
			t.Errorf("%s has %v", path, answer.Header())
		}
	}
}
