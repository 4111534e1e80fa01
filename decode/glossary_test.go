package decode_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"cairn/compile"
	"cairn/decode"
)

func writeFile(t testing.TB, content string) string {
	path := filepath.Join(t.TempDir(), "file")
	must(t, os.WriteFile(path, []byte(content), 0o644))
	return path
}

// withTerms replaces phrases by words such as "a+b", the longest first and from the left.
func withTerms(words []string, terms map[string]bool) []string {
	for length := len(words); length > 0; length-- {
		for at := 0; at+length <= len(words); at++ {
			if phrase := words[at : at+length]; terms[strings.Join(phrase, " ")] {
				words = slices.Concat(words[:at], []string{strings.Join(phrase, "+") + "+"}, words[at+length:])
			}
		}
	}
	return words
}

// To the oracle, a term is a word of its own whose only rules are the term's.
func TestTermsEqualRulesForWordsOfTheirOwn(t *testing.T) {
	for seed := range seeds(48) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			r := rand.New(rand.NewPCG(uint64(seed), 10))
			s := randomSystem(r, toolkitOf(seed))
			s.span = 10
			oracle := s
			terms := map[string]bool{}
			file := ""
			for len(terms) < 3 {
				source := randomSentence(r)
				source = source[:min(len(source), 3)]
				if terms[strings.Join(source, " ")] {
					continue
				}
				terms[strings.Join(source, " ")] = true
				target := append(randomTarget(r, 0), "term")
				file += strings.Join(source, " ") + "\t" + strings.Join(target, " ") + "\n"
				labels := slices.DeleteFunc([]string{"A", "B"}, func(label string) bool { return s.derive(label, source) == nil })
				if len(labels) == 0 {
					labels = []string{"A", "B"}
				}
				for _, label := range append(labels, "X") {
					oracle.rules = append(slices.Clip(oracle.rules), rule{lhs: label, source: []string{strings.Join(source, "+") + "+"}, target: target})
				}
			}
			var cases []stringCase
			for len(cases) < 5 {
				g := randomGraph(r, []string{"a", "a", "b", "q"})
				c := stringCase{sentence: g.plf()}
				c.withoutLM = g.overPaths(func(words []string) []candidate { return oracle.translate(withTerms(words, terms), false) })
				c.withLM = g.overPaths(func(words []string) []candidate { return oracle.translate(withTerms(words, terms), true) })
				if c.withLM != nil {
					cases = append(cases, c)
				}
			}
			opts := latticeOptions(s.toolkit)
			opts.GlossaryFile = writeFile(t, file)
			checkModel(t, formOf(seed), compileFiles(t, s.files(), compile.Options{Form: formOf(seed)}), cases, opts)
		})
	}
}

func translateWith(t *testing.T, d *decode.Decoder, input string, terms ...string) decode.Translation {
	t.Helper()
	request := decode.Request{Input: input}
	for pair := range slices.Chunk(terms, 2) {
		request.Glossary = append(request.Glossary, decode.Term{Source: pair[0], Target: pair[1]})
	}
	r, err := d.Do(t.Context(), request)
	must(t, err)
	return r.Translations[0]
}

func TestATermReordersInAModelOfAnyFormat(t *testing.T) {
	for _, model := range []string{"testdata/format-1/flat", format2 + "/alnf"} {
		d := open(t, model, decode.Options{GlossaryFile: writeFile(t, "das buch\tWar and Peace\n\ndie frau\tAda\n")})
		const sentence = "die frau hat das buch gelesen ."
		got := translateWith(t, d, sentence)
		if got.Text != "Ada has read War and Peace ." || !strings.Contains(fmt.Sprint(rulesOf(got.Derivation)), "] ||| das buch ||| War and Peace") {
			t.Errorf("got %q by %q", got.Text, rulesOf(got.Derivation))
		}
		if !reflect.DeepEqual(got.Alignment[:2], [][2]int{{0, 0}, {1, 0}}) || got.Derivation.End != 7 {
			t.Errorf("the links are %v", got.Alignment)
		}
		if got := translateWith(t, d, sentence, "die frau", "Eve").Text; !strings.HasPrefix(got, "Eve has read War") {
			t.Errorf("with a term of the request, got %q", got)
		}
	}
}

func TestTermsInTrees(t *testing.T) {
	d := open(t, compileFiles(t, map[string]string{
		"rules":  "S ( x0:NP x1:V ) ||| x1 x0 ||| f=1\nNP ( x0:D x1:N ) ||| x1 x0 ||| f=1\nNP ( D ( \"d\" ) J ( \"j\" ) N ( \"n\" ) ) ||| \"whole\" ||| f=9\n",
		"config": "[tm_file]\nrules\n\n[binarize]\nnone\n\n[weight_vals]\nf=1\n",
	}, compile.Options{}), decode.Options{})
	for source, want := range map[string]string{"x": "v whole", "d j n": "v T", "j n": "v T d", "n": "v d j T", "n v": "T d j", "d j n v": "T"} {
		if got := translateWith(t, d, "(S (NP (D d) (J j) (N n)) (V v))", source, "T"); got.Text != want || got.Derivation.End != 4 {
			t.Errorf("the term %q gives %q, want %q", source, got.Text, want)
		}
	}
}

func TestBadGlossaries(t *testing.T) {
	for content, want := range map[string]string{
		"a\tb\nc d\n": "file:2: the line has no tab", "\tb": "source phrase is empty", "a\t ": "target phrase is empty",
		"a\tb\na\tc\na\td": "file:3: there are more than 2 terms", "a\t\xff": "not UTF-8",
	} {
		if _, err := decode.Open(format2+"/flat", decode.Options{GlossaryFile: writeFile(t, content), MaxTerms: 2}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q gives %v", content, err)
		}
	}
	_, err := open(t, format2+"/flat", decode.Options{}).Do(t.Context(), decode.Request{Input: "a", Glossary: []decode.Term{{Source: "a"}}})
	if !errors.Is(err, decode.ErrInput) || !strings.Contains(err.Error(), "term 1") {
		t.Errorf("a term with no target gives %v", err)
	}
}

func mosesWithTags(t *testing.T, settings string) *decode.Decoder {
	return open(t, compileFiles(t, map[string]string{
		"rules":  "a [X] ||| u [X] ||| 0.5 0.5 ||| 0-0\n[X][X] b [X] ||| v [X][X] [X] ||| 1 1 ||| 0-1 1-0\n",
		"config": settings + "[feature]\nUnknownWordPenalty\nPhraseDictionaryMemory name=TM num-features=2 path=rules\n[weight]\nTM= 1 3\nTranslationModel1= 0\n",
	}, compile.Options{}), decode.Options{})
}

func TestTagsOfferTranslationsThatCompeteWithTheRules(t *testing.T) {
	const tagged = `<n translation="one two||three" prob="0.6||0.1">a</n> b a`
	var got []string
	for _, translation := range nbest(t, mosesWithTags(t, "[search-algorithm]\n3\n[xml-input]\nexclusive\n"), tagged, 3) {
		got = append(got, fmt.Sprintf("%s %.3f", translation.Text, translation.Score))
	}
	// ln 0.6 and ln 0.1 are shared by the weights 1 and 3, and u costs 4 ln 0.5.
	if want := []string{"v one two u -3.794", "v u u -5.545", "v three u -7.378"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	for settings, warns := range map[string]bool{"[inputtype]\n3\n": true, "[search-algorithm]\n6\n[xml-input]\ninclusive\n": true, "[xml-input]\nignore\n": false} {
		r, err := mosesWithTags(t, settings).Translate(t.Context(), tagged)
		must(t, err)
		if r.Translations[0].Text != "v u u" || (len(r.Warnings) == 1) != warns {
			t.Errorf("%q gives %+v", settings, r)
		}
	}
	if got := translateWith(t, mosesWithTags(t, "[xml-input]\ninclusive\n"), tagged, "a", "T").Text; got != "v T T" {
		t.Errorf("with a term as well, got %q", got)
	}
}
