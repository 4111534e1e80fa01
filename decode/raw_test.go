package decode_test

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/unicode/norm"

	"cairn/compile"
	"cairn/decode"
)

func openRaw(t *testing.T, opts decode.Options) *decode.Decoder {
	opts.Raw = new(true)
	return open(t, compileFile(t, examples+"de-en/moses.ini", compile.Options{}), opts)
}

func TestRawText(t *testing.T) {
	terms := filepath.Join(t.TempDir(), "terms")
	must(t, os.WriteFile(terms, []byte("Das Schloss\tNeuschwanstein\nWindows 11\tthe OS\nProf. Zed\tAcme ( A ) Inc.\n猫\tcat\nGröße\tsize\n"), 0o644))
	d := openRaw(t, decode.Options{GlossaryFile: terms})
	for text, want := range map[string]string{
		"Die Frau hat das Buch gelesen.":              "The woman has read the book.",
		"DER HUND SCHLA\u0308FT.  Die Katze schläft!": "THE DOG SLEEPS. The cat sleeps!",
		"Die Frau und Prof. Zed.":                     "The woman and Acme ( A ) Inc.",
		"是猫是 GRÖSSE -5 .5":                            "是 cat 是 size -5 .5",
		"Der Hund.\n\nDie Katze.":                     "The dog.\n\nThe cat.",
		"Anna hat <b>das Buch</b> %s":                 "Anna has <b>the book</b> %s",
		"Sie öffnet DAS SCHLOSS, windows 11.":         "She opens Neuschwanstein, the OS.",
		"<s> ||| [X] a|b ((('x',0,1),),) </s>":        "<s> ||| [X] a|b ((('x',0,1),),) </s>",
		" ":                                           "",
	} {
		r, err := d.Translate(t.Context(), text)
		must(t, err)
		if r.Translations[0].Text != want || r.Warnings != nil {
			t.Errorf("%q gives %q, with the warnings %q", text, r.Translations[0].Text, r.Warnings)
		}
	}
	r, err := d.Do(t.Context(), decode.Request{Input: "der hund schläft .", Raw: new(false)})
	must(t, err)
	if r.Translations[0].Text != "the dog sleeps ." || r.SourceOffsets != nil {
		t.Errorf("a request for tokens gives %+v", r)
	}
}

func TestRawAlignmentsPointIntoTheText(t *testing.T) {
	const text = "🐕  Der Hund schläft. Zoë öffnet das Buch."
	r, err := openRaw(t, decode.Options{}).Translate(t.Context(), text)
	must(t, err)
	part := func(s string, offsets [2]int) string { return string([]rune(s)[offsets[0]:offsets[1]]) }
	var links []string
	out := r.Translations[0]
	for _, link := range out.Alignment {
		links = append(links, part(text, r.SourceOffsets[link[0]])+"="+part(out.Text, out.TargetOffsets[link[1]]))
	}
	if got := strings.Join(links, " "); got != "🐕=🐕 Der=The Hund=dog schläft=sleeps .=. Zoë=Zoë öffnet=opens das=the Buch=book .=." {
		t.Errorf("got %s", got)
	}
	if second := out.Derivation.Target[1].Gap; second.Start != 5 || second.End != 10 {
		t.Errorf("the second sentence is %+v", second)
	}
}

func TestTheListForSeveralSentencesHasTheBestCombinations(t *testing.T) {
	const n = 12
	d := openRaw(t, decode.Options{PopLimit: new(0)})
	sentences := []string{"Die Bank.", "Sie öffnet das Schloss.", "Der Hund schläft."}
	want := []float64{0}
	count := 1.0
	for _, sentence := range sentences {
		var sums []float64
		for _, translation := range nbest(t, d, sentence, n) {
			for _, earlier := range want {
				sums = append(sums, earlier+translation.Score)
			}
		}
		want = sums
		derivations, err := d.CountDerivations(t.Context(), sentence)
		must(t, err)
		count *= derivations
	}
	slices.SortFunc(want, func(a, b float64) int { return cmp.Compare(b, a) })
	text := strings.Join(sentences, " ")
	list := nbest(t, d, text, n)
	weights := d.Weights()
	for i, got := range list {
		sum := 0.0
		for f, feature := range got.Features {
			for k, v := range feature.Values {
				sum += v * weights[f].Values[k]
			}
		}
		if len(list) != n || !near(got.Score, want[i]) || !near(sum, want[i]) {
			t.Errorf("entry %d of %d has the score %g and features worth %g, want %g", i, len(list), got.Score, sum, want[i])
		}
	}
	if got, err := d.CountDerivations(t.Context(), text); err != nil || got != count {
		t.Errorf("got %g derivations (%v), want %g", got, err, count)
	}
}

func TestRawTargetsAndLimits(t *testing.T) {
	if got := best(t, openRaw(t, decode.Options{Forced: true}), "Die Bank. ||| The bench.").Text; got != "The bench." {
		t.Errorf("got %q", got)
	}
	forced := decode.Request{Input: "Die Katze. ||| The Dog.", Glossary: []decode.Term{{Source: "Katze", Target: "Dog"}}}
	if r, err := openRaw(t, decode.Options{Forced: true}).Do(t.Context(), forced); err != nil || r.Translations[0].Text != "The Dog." {
		t.Errorf("with a term, got %+v, %v", r, err)
	}
	d := openRaw(t, decode.Options{MaxWords: 4, MaxMemory: 8 << 20})
	best(t, d, strings.Repeat("Der Hund schläft. ", 9)) // the limit on words is for each sentence
	for text, want := range map[string]string{
		"Der Hund und die Katze.":                   "--max-words",
		strings.Repeat("(", 1000):                   "--max-words",
		strings.Repeat("Der Hund schläft. ", 20000): "--max-memory",
	} {
		if _, err := d.Translate(t.Context(), text); !errors.Is(err, decode.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30s gives %v", text, err)
		}
	}
	if _, err := decode.Open(filepath.Join(format1, "tree"), decode.Options{Raw: new(true)}); !errors.Is(err, decode.ErrOption) {
		t.Errorf("a tree model gives %v", err)
	}
}

// script is some model-written words of a language, and its punctuation.
type script struct {
	words, space, commas, stops, brackets string
}

func scripts() []script {
	return []script{
		{"the dog isn't Bob's well-known U.S. e.g. café naïve R&D and/or C++ iPhone", " ", ", ; :", ". ! ? ...", `"" () “” [] ‘’`},
		{"der Hund läuft Straße T-Shirt z.B. geht's Dr. 3-jährig", " ", ",", ". ! ?", `„“ »« ()`},
		{"l'été aujourd’hui qu'il œuvre États-Unis M.", " ", ",", ". …", `«» ()`},
		{"собака бежит кто-то Москва σκύλος τρέχει", " ", ",", ". ?", `«»`},
		{"الكلب يجري في الحديقة כלב רץ", " ", "،", ". ؟", `() ""`},
		{"গণিত বিজ্ঞানের ভাষা হয়েছিল कुत्ता दौड़ता १९७१", " ", ",", "।", `()`},
		{"개가 공원에서 달린다", " ", ",", ".", `()`},
		{"小狗 在 公园 跑步 データ ベース です", "", "， 、", "。 ！", `「」 （）`},
		{"ผม ไป โรงเรียน", "", "", "", ""},
	}
}

// pickField returns one of the fields of a text, or "" if it has none.
func pickField(r *rand.Rand, text string) string {
	if text == "" {
		return ""
	}
	return pick(r, strings.Fields(text))
}

func (s script) sentence(r *rand.Rand) string {
	const anywhere = "42 3.14 1,000 12:30 20% $5 %s {name} https://example.org/a?b=c&d ann@example.org #topic 👍🏽 <br>"
	words := make([]string, 1+r.IntN(8))
	for i := range words {
		words[i] = pickField(r, s.words)
		switch pair := []rune(pickField(r, s.brackets)); {
		case r.IntN(6) == 0 && s.space != "":
			words[i] = pickField(r, anywhere)
		case r.IntN(6) == 0 && len(pair) > 0:
			words[i] = string(pair[0]) + words[i] + string(pair[1])
		}
		if r.IntN(6) == 0 && i < len(words)-1 {
			words[i] += pickField(r, s.commas)
		}
	}
	return strings.Join(words, s.space) + pickField(r, s.stops)
}

// asTyped reports whether a translation is the text, but for capitals where its sentences start.
func asTyped(text string, t decode.Translation) bool {
	got := []rune(t.Text)
	want := []rune(text)
	capitals := 0
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] && strings.ToUpper(string(want[i])) == string(got[i]) {
			got[i] = want[i]
			capitals++
		}
	}
	sentences := 1
	if t.Derivation != nil && t.Derivation.Rule == "" {
		sentences = len(t.Derivation.Target)
	}
	return string(got) == text && capitals <= sentences
}

// The models copy with their copy rules, or with rules that translate a word as itself, or
// by finding no parse. Even the white space comes back, since it is typed in the usual way.
func TestCopiedTextComesBackAsTyped(t *testing.T) {
	var identities strings.Builder
	for word := range strings.FieldsSeq("the dog isn &apos;t &apos;s well known Hund läuft Dr. &quot; &amp; &#91; &#93; ( ) , . ? / 小狗 公园 ผม собака") {
		fmt.Fprintf(&identities, "%s [X] ||| %s [X] ||| 1 ||| 0-0\n", word, word)
	}
	const moses = "[search-algorithm]\n3\n[feature]\nUnknownWordPenalty\nPhraseDictionaryMemory name=TM num-features=1 path=rules\n"
	for name, files := range map[string]map[string]string{
		"copy rules": {"config": "tm = thrax pt 5 rules\nlowercase = true\n", "rules": "[X] ||| unused ||| hund ||| 1\n"},
		"identities": {"config": moses, "rules": identities.String()},
		"no parse":   {"config": "formalism=scfg\ngrammar=rules\n", "rules": "[X] ||| unused ||| hund ||| F=1\n"},
	} {
		d := open(t, compileFiles(t, files, compile.Options{}), decode.Options{Raw: new(true)})
		for seed := range seeds(900) {
			r := rand.New(rand.NewPCG(uint64(seed), 14))
			s := scripts()[seed%len(scripts())]
			text := s.sentence(r)
			for range r.IntN(3) {
				text += s.space + s.sentence(r)
			}
			if seed%2 == 0 {
				text = norm.NFD.String(text)
			}
			got := best(t, d, text)
			got.Text = norm.NFC.String(got.Text)
			if name == "identities" { // whose rules give straight quotes for all others
				straight := strings.NewReplacer("“", `"`, "”", `"`, "„", `"`, "«", `"`, "»", `"`, "「", `"`, "」", `"`, "（", "(", "）", ")", "，", ",", " ", "")
				text = straight.Replace(text)
				got.Text = straight.Replace(got.Text)
			}
			if !asTyped(norm.NFC.String(text), got) {
				t.Errorf("%s, seed %d:\ngot  %s\nwant %s", name, seed, got.Text, text)
			}
		}
	}
}
