package corpus

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"iter"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func readFile(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return string(data)
}

// prepareOne returns the two sides of a corpus in one file, with a semicolon for each line feed.
func prepareOne(t *testing.T, content string, opts PrepareOptions) (string, error) {
	writeCorpus(t, content)
	summary, err := Prepare(t.Context(), "out", []string{"source"}, opts)
	if err != nil {
		return "", err
	}
	return strings.ReplaceAll(readFile(t, summary.Words[0])+readFile(t, summary.Words[1]), "\n", ";"), nil
}

func tmxOf(units ...string) string {
	return "<tmx version=\"1.4\"><header srclang=\"de\"/><body>\n<tu>" + strings.Join(units, "</tu>\n<tu>") + "</tu></body></tmx>"
}

func tuv(language, segment string) string {
	return fmt.Sprintf(`<tuv xml:lang=%q><note>no</note><seg>%s</seg></tuv>`, language, segment)
}

func TestEveryLayoutGivesTheSamePairs(t *testing.T) {
	const want = "die tür;a & b;the door;x & y;"
	memory := tmxOf(
		tuv("EN-gb", `the <bpt i="1">&lt;b <sub>no</sub>></bpt>do<hi>or</hi><ept i="1">&lt;/b></ept>`)+tuv("de_DE", "die<ph>&lt;br></ph>tür"),
		tuv("de", "allein"),
		tuv("de", "a &amp;\n   b")+tuv("en-US", "<![CDATA[x & y]]>"),
	)
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(`<?xml version="1.0" encoding="UTF-16"?>` + memory)
	must(t, err)
	var compressed bytes.Buffer
	w := gzip.NewWriter(&compressed)
	_, err = w.Write([]byte(wide))
	must(t, err)
	must(t, w.Close())
	latin1 := strings.NewReplacer("ü", "\xfc").Replace
	for name, c := range map[string]struct {
		content, encoding string
		languages         []string
	}{
		"tabs":            {content: "die tür\tthe door\r\n\r\na & b\tx & y"},
		"more columns":    {content: "die tür\tthe door\t0.9\na & b\tx & y\t\n"},
		"bars":            {content: "\ufeffdie tür ||| the door\n ||| none\na  & b|||x & y\n"},
		"latin1 bars":     {content: latin1("die tür ||| the door\na & b ||| x & y\n"), encoding: "latin1"},
		"TMX":             {content: memory},
		"wide TMX":        {content: compressed.String()},
		"declared TMX":    {content: `<?xml version="1.0" encoding="ISO-8859-1"?>` + latin1(memory)},
		"undeclared TMX":  {content: latin1(memory), encoding: "latin1"},
		"one line of TMX": {content: strings.Replace(memory, "<body>", "<body>"+strings.Repeat(" ", 2<<20), 1)},
		"three languages": {content: strings.Replace(memory, "<tu>", "<tu>"+tuv("fr", "la porte"), 1), languages: []string{"DE", "en"}},
	} {
		got, err := prepareOne(t, c.content, PrepareOptions{Options: Options{Encoding: c.encoding}, Languages: c.languages})
		if got != want || err != nil {
			t.Errorf("%s gives %q, %v", name, got, err)
		}
	}
}

func TestABadCorpusIsExplained(t *testing.T) {
	both := tuv("de", "a") + tuv("en", "b")
	for _, c := range []struct{ content, languages, grammar, want string }{
		{"a\tb\nc\td\ne\n", "", "", "source:3: the file has 2 columns, separated by tabs, but this line has 1"},
		{"a ||| b\nc ||| d\ne ||| ||| f\n", "", "", "source:3: the file has 2 columns, separated by |||, but this line has 3"},
		{"\na b\n", "", "", "source:2: the line has no tab or |||"},
		{"a\tb\n\xff\tc\n", "", "", "source:2: the line is not UTF-8"},
		{"", "", "", "source: no sentence pair can be used"},
		{"a\t(S b)\nc\t(S (N d)\n", "", "string-to-tree", "source:2: "},
		{tmxOf(both, both+tuv("fr", "c")), "", "", "source:3: the file has more than two languages (de, en, fr)"},
		{tmxOf(both), "de,fr", "", "no unit has both de and fr; the file's languages are de, en"},
		{tmxOf(both), "de", "", "two different codes"},
		{tmxOf(tuv("de", "a")), "", "", "no unit has two languages"},
		{tmxOf("<tuv><seg>a</seg></tuv>"), "", "", "source:2: a <tuv> has no xml:lang"},
		{tmxOf(both, tuv("de", "a < b")), "", "", "source:3: the XML is malformed"},
		{tmxOf(both, tuv("de", "\xfc")), "", "", "source:3: the text is not UTF-8"},
		{strings.TrimSuffix(tmxOf(both), "</body></tmx>"), "", "", "source:2: the XML is malformed: unexpected EOF"},
		{`<?xml version="1.0"?><xliff/>`, "", "", "source:1: the XML starts with <xliff>"},
	} {
		opts := PrepareOptions{Grammar: c.grammar}
		if c.languages != "" {
			opts.Languages = strings.Split(c.languages, ",")
		}
		if _, err := prepareOne(t, c.content, opts); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q gives %v, want %s", c.content, err, c.want)
		}
		if left, _ := os.ReadDir("."); len(left) != 1 {
			t.Errorf("%q leaves %v", c.content, left)
		}
	}
}

func TestHeldOutSentencesAreInNoOtherFile(t *testing.T) {
	var source, target strings.Builder
	for i := range 3000 {
		fmt.Fprintln(&source, "satz nummer", i%1500)
		fmt.Fprintln(&target, "sentence number", i%1500)
	}
	writeCorpus(t, source.String(), target.String())
	var first string
	for _, threads := range []int{1, 3} {
		opts := PrepareOptions{Options: Options{Threads: threads}, LMTexts: []string{"target"}, Force: true}
		summary, err := Prepare(t.Context(), "out", []string{"source", "target"}, opts)
		must(t, err)
		held := int64(summary.DevSentences)
		if held < 50 || held > 100 || summary.Pairs != (PairCounts{Used: 3000 - 2*held, HeldOut: held, Duplicate: held}) {
			t.Fatalf("got %+v", summary)
		}
		used := readFile(t, summary.Words[0]) + readFile(t, summary.Words[1]) + readFile(t, summary.LMText)
		lines := slices.Collect(strings.Lines(used))
		for line := range strings.Lines(readFile(t, summary.Dev[0]) + readFile(t, summary.Dev[1])) {
			if slices.Contains(lines, line) {
				t.Errorf("%q is held out and used", line)
			}
		}
		if int64(len(lines)) != 4*summary.Pairs.Used || first != "" && used != first {
			t.Errorf("%d lines, or other ones, on %d threads", len(lines), threads)
		}
		first = used
	}
}

func TestPairsAreSkippedWithTheirReasons(t *testing.T) {
	source := []string{"ja", "das ist gut", "", "a b c d e f g h i j k", "a b c d e f g h i j", "nein", "so gut", "( <s>"}
	target := []string{"(S yes)", "(S fine)", "(S a)", "(S a b)", "(S a)", "(())", "(S it is good)", "(S -LRB- <s>)"}
	writeCorpus(t, strings.Join(source, "\n"), strings.Join(target, "\n"), "ja\tyes\ndas ist gut\t(S (N it) is good)\n\tnone\n")
	var warnings string
	opts := PrepareOptions{Options: Options{Warn: func(err error) { warnings += err.Error() }}, Grammar: "string-to-tree", MaxWords: 10, Dev: []string{"links"}}
	summary, err := Prepare(t.Context(), "out", []string{"source", "target"}, opts)
	must(t, err)
	if summary.Pairs != (PairCounts{Used: 2, Empty: 1, Overlong: 1, Lopsided: 1, Unparsed: 1, Duplicate: 2}) || !strings.Contains(warnings, "links: 1 sentences") {
		t.Errorf("got %+v and %q", summary, warnings)
	}
	for path, want := range map[string]string{
		summary.Words[1]: "yes\n( <s>\n",
		summary.Sides[1]: "(S yes)\n(S -LRB- <s>)\n",
		summary.LMText:   "yes\n( &#x3c;s>\n",
		summary.Dev[1]:   "yes\nit is good\n",
	} {
		if got := readFile(t, path); got != want {
			t.Errorf("%s has %q, want %q", path, got, want)
		}
	}
}

func TestADevelopmentSetHasTheDirectionOfItsCorpus(t *testing.T) {
	english := strings.NewReplacer(`srclang="de"`, `srclang="en"`).Replace
	writeCorpus(t, tmxOf(tuv("de", "ein")+tuv("en", "one")), english(tmxOf(tuv("en", "two")+tuv("fr", "deux")+tuv("de", "zwei"))), "drei\tthree\n")
	for _, c := range []struct {
		corpus    string
		languages []string
	}{{"source", nil}, {"links", []string{"de", "en"}}} {
		summary, err := Prepare(t.Context(), "out", []string{c.corpus}, PrepareOptions{Languages: c.languages, Dev: []string{"target"}, Force: true})
		must(t, err)
		if got := readFile(t, summary.Dev[0]) + readFile(t, summary.Dev[1]); got != "zwei\ntwo\n" {
			t.Errorf("with the corpus %s, got %q", c.corpus, got)
		}
	}
}

func TestTreesThatAreTakenForTextGetAWarning(t *testing.T) {
	for line, want := range map[string]bool{"(S (N a) (V b))": true, "( (S (N a)) )": true, "(a) or (b)": false, "(see above)": false} {
		warned := false
		_, err := prepareOne(t, "a b c\t"+line, PrepareOptions{Options: Options{Warn: func(error) { warned = true }}})
		if err != nil || warned != want {
			t.Errorf("%s gives a warning: %t, %v", line, warned, err)
		}
	}
}

func TestOrdinaryTextLosesItsEscapesAndItsBadPairs(t *testing.T) {
	const corpus = "l&apos; été &amp;amp; e @-@ mail\tit doesn &apos;t &#91;&notes;&#93;&#10;&eacute;\nein\x1ewort\ta word\n"
	var warnings, notes string
	opts := PrepareOptions{
		Options: Options{Warn: func(err error) { warnings += err.Error() }}, Note: func(line string) { notes += line + "\n" },
		Learn: func(iter.Seq[string]) func(string) []string { return strings.Fields }, Languages: []string{"fr", "en"},
	}
	writeCorpus(t, corpus)
	summary, err := Prepare(t.Context(), "out", []string{"source"}, opts)
	must(t, err)
	const shown = "corpus  source: columns with tabs between them; from column 1 to column 2 (fr to en)\nsource  l'été & e-mail\ntarget  it doesn't [&notes;] é\n"
	if notes != shown || readFile(t, summary.Words[0]) != "l'été & e-mail\n" || summary.Pairs != (PairCounts{Used: 1, Malformed: 1}) {
		t.Errorf("got %+v and\n%s", summary, notes)
	}
	if !strings.Contains(warnings, "source:1: the text has the escapes") || !strings.Contains(warnings, "source:2: the text has a control character") {
		t.Errorf("the warnings are %s", warnings)
	}
}

func TestAMemoryIsNeverReadAsLines(t *testing.T) {
	writeCorpus(t, "ein\tone\n", tmxOf(tuv("de", "zwei")+tuv("en", "two")))
	summary, err := Prepare(t.Context(), "out", []string{"source"}, PrepareOptions{LMTexts: []string{"target"}})
	must(t, err)
	if got := readFile(t, summary.LMText); got != "one\ntwo\n" {
		t.Errorf("the language model's text is %q", got)
	}
	if _, err := Prepare(t.Context(), "other", []string{"source", "target"}, PrepareOptions{}); !strings.Contains(fmt.Sprint(err), "target: the file is XML") {
		t.Errorf("as one of two files it gives %v", err)
	}
}
