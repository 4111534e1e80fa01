package decode_test

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/net/html"

	"cairn/compile"
	"cairn/decode"
	"cairn/index/text"
)

// reordering is a model that swaps, drops, merges and adds words. Its rules have no links. Some would invent a number or a placeholder.
func reordering(t testing.TB) string {
	const rules = `[X] ||| see ||| vea ||| 1
[X] ||| house ||| casa ||| 1
[X] ||| dog ||| perro ||| 1
[X] ||| the ||| la ||| 1
[X] ||| and ||| y ||| 1
[X] ||| less ||| < & " ||| 1
[X] ||| the dog ||| perrito ||| 0
[X] ||| old [X,1] ||| [X,1] vieja ||| 0
[X] ||| do [X,1] ||| [X,1] ||| 0
[X] ||| [X,1] of [X,2] ||| [X,2] de [X,1] ||| 0
[X] ||| not [X,1] ||| ne [X,1] pas ||| 0
[X] ||| bit ||| de 64 bits ||| 0
[X] ||| bit ||| bits ||| 5
[X] ||| name ||| %s ||| 0
[X] ||| mp3 ||| audio ||| 0
`
	const config = "tm = thrax pt 10 rules\nfeature-function = OOVPenalty\nOOVPenalty 1\ntm_pt_0 1\n"
	return compileFiles(t, map[string]string{"config": config, "rules": rules}, compile.Options{})
}

func TestHTML(t *testing.T) {
	d := open(t, reordering(t), decode.Options{HTML: true})
	wantTexts(t, d,
		`See the old <a href="h.html" title='the house'>house</a>.`, `Vea la <a href="h.html" title='La casa'>casa</a> vieja.`,
		"<!DOCTYPE html>\r\n<title>House</title>\r\n<P CLASS=x>\r\n  See the\r\n  house </P><p>dog", "<!DOCTYPE html>\r\n<title>Casa</title>\r\n<P CLASS=x>\r\n  Vea la casa </P><p>Perro",
		"house\n<b>dog</b>\n", "Casa\n<b>Perro</b>\n",
		"<p><b>house</b> of <i>dog</i></p>", "<p><i>Perro</i> de <b>casa</b></p>",
		"<b>not see</b> dog", "<b>Ne vea pas</b> perro",
		"see <code>the <b>house</b></code> of <span translate=no>dog</span>", "Vea <span translate=no>dog</span> de <code>the <b>house</b></code>",
		"<script>house<p></script><style>dog</style><pre>the\n house</pre><textarea placeholder=house>dog</textarea>",
		"<script>house<p></script><style>dog</style><pre>the\n house</pre><textarea placeholder=\"Casa\">dog</textarea>",
		"<ul><li translate=no>house<li>house</ul><div translate=no>dog<p translate=yes>dog</div>", "<ul><li translate=no>house<li>Casa</ul><div translate=no>dog<p translate=yes>Perro</div>",
		"<img alt=\"dog less\"> h&#111;use less &copy; &lt;b&gt;", "<img alt=\"Perro &lt; &amp;&quot;\"> Casa &lt; &amp;\" © &lt;b&gt;",
		"see<br>house <img src=h> dog<!-- house --> H<sub>2</sub>O", "Vea<br>casa <img src=h> perro<!-- house --> H<sub>2</sub>O",
		"<a href=1>house</a> |\n <a href=2>dog</a>", "<a href=1>Casa</a> |\n <a href=2>Perro</a>",
		"<p>old house<br> <br>dog</p>", "<p>Casa vieja<br> <br>Perro</p>",
		"see <a><span class=no>https://</span><span>house.org</span></a> of <a>#<b>dog</b></a>", "Vea <a>#<b>dog</b></a> de <a><span class=no>https://</span><span>house.org</span></a>",
		"see <b>the</b> <i>dog</i>", "Vea <b><i>perrito</i></b>",
		"<a>see</a>: <a>the</a> <a>dog</a> and", "<a>Vea</a>: <a>perrito</a> <a>y</a>",
		"<p>see <b>house <i>and</b> dog</i> <u>see", "<p>Vea <b>casa <i>y</b> perro</i> <u>vea",
		"<meta charset=latin1><p>house é", "<meta charset=latin1><p>Casa &#233;",
		"<p>&nbsp;1 <a hre", "<p>&nbsp;1 <a hre",
	)
	for input, want := range map[string]string{strings.Repeat("<div>", 501): "--max-depth", strings.Repeat(" ", 5<<20): "more than 4194304 bytes"} {
		if _, err := d.Translate(t.Context(), input); !errors.Is(err, decode.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20s gives %v", input, err)
		}
	}
}

func TestHTMLAlignmentsPointIntoTheDocuments(t *testing.T) {
	const input = `<p>é <b title="dog">h&#111;use</b> of dog</p>`
	r, err := open(t, format2+"/flat", decode.Options{HTML: true}).Translate(t.Context(), input)
	must(t, err)
	out := r.Translations[0]
	var links []string
	for _, link := range out.Alignment {
		from, to := r.SourceOffsets[link[0]], out.TargetOffsets[link[1]]
		links = append(links, string([]rune(input)[from[0]:from[1]])+"="+string([]rune(out.Text)[to[0]:to[1]]))
	}
	if got := strings.Join(links, " "); got != "é=É h&#111;use=house of=of dog=dog dog=Dog" {
		t.Errorf("got %s", got)
	}
}

func TestAStreamOfHTMLIsCutWhereNothingIsOpen(t *testing.T) {
	parts := []string{"a <b>b</b>\n", "<p>c\r\nd</p>\r\n", "\n", "<!--\n-->\n", "<a\nhref=1>e</a>\n", "<!doctype html>\n<p>f</p>\ng"}
	in, err := text.NewReader("in", strings.NewReader(strings.Join(parts, "")), text.Options{})
	must(t, err)
	var got []string
	for part := range open(t, format2+"/flat", decode.Options{HTML: true}).Inputs(in) {
		got = append(got, string(part.Text))
	}
	if !slices.Equal(got, parts) {
		t.Errorf("got %q", got)
	}
}

func TestWhatMustNotChangeInOrdinaryText(t *testing.T) {
	d := open(t, reordering(t), decode.Options{Raw: new(true)})
	wantTexts(t, d,
		"See the old <a href=\"h|g\">house</a> <file>.", "Vea la <a href=\"h|g\">casa</a> vieja <file>.",
		"<p>House.</p><p>Dog.</p> <b>House.</b> Dog.<br>House", "<p>Casa.</p><p>Perro.</p> <b>Casa.</b> Perro.<br>Casa",
		"32 bit name mp3", "32 bits name mp3",
		`House.\nDog &copy;house&nbsp;dog`, `Casa.\nPerro &copy;casa&nbsp;perro`,
		"--see dog -v, see .NET.", "--see perro -v, vea .NET.",
		"\t house vs. Dog\n  house", "\t Casa vs. perro\n  Casa",
		"SEE THE HOUSE %s", "VEA LA CASA %s",
	)
	moses := openRaw(t, decode.Options{})
	wantTexts(t, moses, "Der Hund {{a|b}} https://a.org/?b=c|d", "The dog {{a|b}} https://a.org/?b=c|d")
}

// protected returns things that must come through once, as they are.
func protected() []string {
	return strings.Fields(`42 3.14 %s %zu %-10.3lld %1$*2$d %(n)s %Name% %s%d %02dh {a|b} $(X) \n --verbose --color=auto -v .NET C:\new https://a.org/?b|c a@b.org`)
}

// documentMaker makes random HTML. Each element has an id of its own.
type documentMaker struct {
	*rand.Rand
	ids int
}

func (m *documentMaker) tag(name string) string {
	m.ids++
	return fmt.Sprintf(`<%s id="e%d"%s>`, name, m.ids, pick(m.Rand, []string{"", "", ` class='a > b'`, ` title="old house"`}))
}

func (m *documentMaker) inline(depth int, isInLink bool) string {
	var parts []string
	for range 1 + m.IntN(4) {
		switch name := pickField(m.Rand, "a b i span"); {
		case m.IntN(3) == 0 && depth < 3 && (name != "a" || !isInLink):
			parts = append(parts, m.tag(name)+m.inline(depth+1, isInLink || name == "a")+"</"+name+">")
		case m.IntN(6) == 0:
			parts = append(parts, pick(m.Rand, protected()))
		case m.IntN(12) == 0:
			parts = append(parts, m.tag("code")+"the house</code>")
		case m.IntN(12) == 0:
			parts = append(parts, "dog"+m.tag(pickField(m.Rand, "br img")))
		default:
			parts = append(parts, pickField(m.Rand, "see house dog the the old do of not less bit name and House. dog,"))
		}
	}
	return strings.Join(parts, pick(m.Rand, []string{" ", " ", "\n"}))
}

func (m *documentMaker) blocks(depth int) (out string) {
	for range 1 + m.IntN(2) {
		if m.IntN(3) == 0 && depth < 2 {
			out += m.tag("div") + m.blocks(depth+1) + "</div>\n"
		} else {
			out += m.tag("p") + m.inline(0, false) + "</p>\n"
		}
	}
	return out
}

// structure is what a browser makes of a document.
type structure struct {
	// elements has, by id, an element's name, its attributes and its block. texts has its text.
	elements, texts map[string]string
	text            string
}

func idOf(node *html.Node) string {
	return node.Attr[slices.IndexFunc(node.Attr, func(a html.Attribute) bool { return a.Key == "id" })].Val
}

func structureOf(t *testing.T, document string) structure {
	root, err := html.Parse(strings.NewReader(document))
	must(t, err)
	titles := regexp.MustCompile(`title [^}]*`)
	s := structure{elements: map[string]string{}, texts: map[string]string{}}
	for node := range root.Descendants() {
		if node.Type == html.TextNode {
			s.text += node.Data
		} else {
			s.text += " "
		}
		for outer := range node.Ancestors() {
			if len(outer.Attr) > 0 && node.Type == html.TextNode {
				s.texts[idOf(outer)] += node.Data
			}
			if len(outer.Attr) > 0 && len(node.Attr) > 0 && (outer.Data == "p" || outer.Data == "div") {
				s.elements[idOf(node)] = titles.ReplaceAllString(fmt.Sprint(node.Data, node.Attr, idOf(outer)), "title")
				break
			}
		}
	}
	return s
}

// isNested reports whether each end tag closes the last open element.
func isNested(document string) bool {
	var open []string
	for tokens := html.NewTokenizer(strings.NewReader(document)); tokens.Next() != html.ErrorToken; {
		switch token := tokens.Token(); {
		case token.Type == html.StartTagToken && token.Data != "br" && token.Data != "img":
			open = append(open, token.Data)
		case token.Type != html.EndTagToken:
		case len(open) == 0 || open[len(open)-1] != token.Data:
			return false
		default:
			open = open[:len(open)-1]
		}
	}
	return len(open) == 0
}

func TestRandomDocumentsKeepTheirElementsAndProtectedItems(t *testing.T) {
	d := open(t, reordering(t), decode.Options{HTML: true})
	digits := func(s string) []string {
		return slices.Sorted(slices.Values(regexp.MustCompile(`\d+`).FindAllString(s, -1)))
	}
	for seed := range seeds(1500) {
		input := (&documentMaker{Rand: rand.New(rand.NewPCG(uint64(seed), 27))}).blocks(0)
		before := structureOf(t, input)
		for _, translation := range nbest(t, d, input, 3) {
			after := structureOf(t, translation.Text)
			fault := ""
			if !isNested(translation.Text) || !maps.Equal(before.elements, after.elements) || !slices.Equal(digits(before.text), digits(after.text)) {
				fault = "the elements or the numbers differ"
			}
			for id, words := range before.texts {
				if strings.TrimSpace(after.texts[id]) == "" || strings.HasPrefix(before.elements[id], "code") && after.texts[id] != words {
					fault = id + " has lost its words"
				}
			}
			for _, item := range protected() {
				if strings.Count(before.text, item) != strings.Count(after.text, item) {
					fault = item + " is lost or added"
				}
			}
			if fault != "" {
				t.Fatalf("seed %d: %s:\n%s\n%s", seed, fault, input, translation.Text)
			}
		}
	}
}

// FuzzHTML checks that any input gets an answer, in which each tag is still there.
func FuzzHTML(f *testing.F) {
	f.Add("<!doctype html><p title=house>see <b>the <i>old</b> dog</i><br> of <code>x</code> &amp; <a>the</a> <a>dog</a><!-- c --><svg/>")
	d, err := decode.Open(reordering(f), decode.Options{HTML: true})
	must(f, err)
	f.Cleanup(func() { must(f, d.Close()) })
	tagsOf := func(document string) map[string]bool {
		tags := map[string]bool{}
		for tokens := html.NewTokenizer(strings.NewReader(document)); tokens.Next() != html.ErrorToken; {
			if token := tokens.Token(); token.Type == html.StartTagToken || token.Type == html.EndTagToken {
				tags[fmt.Sprint(token.Type, token.Data)] = true
			}
		}
		return tags
	}
	f.Fuzz(func(t *testing.T, input string) {
		for _, isHTML := range []bool{false, true} {
			r, err := d.Do(t.Context(), decode.Request{Input: input, HTML: &isHTML, Raw: new(true)})
			switch {
			case errors.Is(err, decode.ErrInput):
			case err != nil:
				t.Fatal(err)
			case isHTML && !maps.Equal(tagsOf(input), tagsOf(r.Translations[0].Text)):
				t.Errorf("got %q", r.Translations[0].Text)
			}
		}
	})
}
