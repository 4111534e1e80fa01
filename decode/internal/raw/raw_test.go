package raw

import (
	"slices"
	"strings"
	"testing"
)

// vocabularyOf takes words in falling frequency. The words after a | are of the target language.
func vocabularyOf(words string) Vocabulary {
	all := strings.Fields(words + " |")
	return func(word string) (Entry, bool) {
		byFrequency := slices.Index(all, word)
		return Entry{ByFrequency: uint32(10 * byFrequency), IsSource: byFrequency < slices.Index(all, "|")}, byFrequency >= 0 && word != "|"
	}
}

// show separates sentences with a slash, and puts whole tokens in angle brackets.
func show(sentences [][]Token) string {
	var out []string
	for _, sentence := range sentences {
		for _, t := range sentence {
			if t.Whole {
				t.Word = "⟨" + t.Word + "⟩"
			}
			out = append(out, t.Word)
		}
		out = append(out, "/")
	}
	return strings.Join(out[:len(out)-1], " ")
}

func TestTheVocabularySettlesTokensAndSentences(t *testing.T) {
	for _, c := range []struct{ vocabulary, text, want string }{
		{"die frau .", "Die Frau liest.", "die frau liest ."},
		{"die Frau . essen Die Essen", "Die Frau mag Essen. Essen wir!", "die Frau mag Essen . / essen wir !"},
		{"USA Berlin", "usa BERLIN", "USA Berlin"},
		{"läuft ﬁn office", "la\u0308uft of\u00adﬁce", "läuft office"},
		{"la\u0308uft", "Läuft", "la\u0308uft"},
		{"l&apos; été", "L’été d'Artagnan l'Xyz", "l&apos; été d'Artagnan l&apos; Xyz"},
		{"'s man don 't", "man's don't Bob’s O'Brien", "man 's don 't Bob 's O'Brien"},
		{"do n't", "don't", "do n't"},
		{"geht &apos; s | &apos;s", "geht's", "geht &apos; s"},
		{"t-shirt rot blau jean", "T-Shirt rot-blau Jean-Luc", "t-shirt rot ⟨-⟩ blau Jean-Luc"},
		{"@-@ rot t-shirt", "T-Shirt rot-Blau", "t-shirt rot @-@ Blau"},
		{"&quot; &amp; &#91; ... -", "„a“ & [b] … –", "&quot; a &quot; &amp; &#91; b ] ... -"},
		{"`` '' -LRB- -RRB-", `("a" "b")`, "-LRB- `` a '' `` b '' -RRB-"},
		{". wolf prof. a b c d e f g h i j k l m n o p q r s t wolf.", "Prof. Wolf. Prof. Wolf.", "prof. wolf . / prof. wolf ."},
		{"z.b. 1.", "Am 3. Mai z.B. J. Li. Es war 1999. Ja.", "Am ⟨3⟩ . Mai z.b. J . Li . Es war ⟨1999⟩ . / Ja ."},
		{"", `He is 3. "Why?" she asked. OK`, `He is ⟨3⟩ . / " Why ? " she asked . / OK`},
		{"", "one\ntwo", "one / two"},
		{"研究 生命 起源 研究生 。 命", "研究生命起源。鼹鼠研究。", "研究 生命 起源 。 / 鼹鼠 研究 。"},
		{"データ ベース", "データベース", "データ ベース"},
		{"ไป ผม โรงเรียน", "ผมไปโรงเรียน", "ผม ไป โรงเรียน"},
		{"", "1.234,5 12:30 2026-12-20 10\u202f000 ১৯৭১ MP3", "⟨1.234,5⟩ ⟨12:30⟩ ⟨2026-12-20⟩ ⟨10_000⟩ ১৯৭১ MP3"},
		{"", "(https://a.org/b_(c)?D=1). Or www.a.org, a.org/B", "( ⟨https://a.org/b_(c)?D=1⟩ ) . / Or ⟨www.a.org⟩ , ⟨a.org/B⟩"},
		{"", "访问https://a.org获取 a.b+c@d.org.", "访问 ⟨https://a.org⟩ 获取 ⟨a.b+c@d.org⟩ ."},
		{"", "%s %1$d %(n)s %.2f {a b} {{c}} ${d} <a href=\"x\"> @me 5%ige", `⟨%s⟩ ⟨%1$d⟩ ⟨%(n)s⟩ ⟨%.2f⟩ ⟨{a_b}⟩ ⟨{{c}}⟩ ⟨${d}⟩ ⟨<a_href="x">⟩ ⟨@me⟩ ⟨5⟩ % ige`},
		{"", " \u00a0", ""},
	} {
		if got := show(NewSplitter().Sentences(c.text, vocabularyOf(c.vocabulary))); got != c.want {
			t.Errorf("%s\ngot  %s\nwant %s", c.text, got, c.want)
		}
	}
}

func TestJoin(t *testing.T) {
	for words, want := range map[string]string{
		"&quot; it &apos;s a t @-@ shirt , &quot; he says .": `"It's a t-shirt," he says.`,
		"he said : `` do n't -LRB- yet -RRB- ! ''":           `He said: "don't (yet)!"`,
		"l&apos; été , c' est 20 % et / ou $ 5 - oui ...":    "L'été, c'est 20% et/ou $5 - oui...",
		"the dogs &apos; bones &amp; &amp;lt; &#91; x &#93;": "The dogs' bones & &lt; [x]",
		"a ' b ' c „ d “ e « f » g":                          "A 'b' c „d“ e «f» g",
		"¿ él ?":                                             "¿Él?",
		"iPhone":                                             "iPhone",
		"3 dogs":                                             "3 dogs",
		"我 爱 Go 语言 ， 你 呢 ？":                                  "我爱 Go 语言，你呢？",
		"":                                                   "",
	} {
		var list []Word
		for word := range strings.FieldsSeq(words) {
			list = append(list, Word{Text: word})
		}
		if got, places := Join(list, Manner{}); got != want || len(places) != len(list) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAWideMarkHasItsSpaceInIt(t *testing.T) {
	tokens := NewSplitter().Tokens("说：“好”", vocabularyOf("说 ： “ 好 ”"))
	words := []Word{{Text: "said"}, {Text: ":", Source: &tokens[1]}, {Text: "«", Source: &tokens[2]}, {Text: "yes"}, {Text: "»", Source: &tokens[4]}}
	if got, _ := Join(words, Manner{}); got != "Said: «yes»" {
		t.Errorf("got %q", got)
	}
}

func TestAHyphenIsKeptOnlyBetweenItsParts(t *testing.T) {
	tokens := NewSplitter().Tokens("rot-blau da", vocabularyOf("rot blau da"))
	red := Word{Text: "red", Source: &tokens[0]}
	hyphen := Word{Text: "-", Source: &tokens[1], Origin: Term}
	blue := Word{Text: "blue", Source: &tokens[2]}
	there := Word{Text: "there", Source: &tokens[3]}
	for want, words := range map[string][]Word{
		"Red-blue there": {red, hyphen, blue, there},
		"Blue-red there": {blue, hyphen, red, there},
		"Red blue there": {red, blue, hyphen, there},
	} {
		if got, _ := Join(words, Manner{}); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// FuzzSentences checks that the tokens are the text, in order, less its white space.
func FuzzSentences(f *testing.F) {
	f.Add("L’été, Dr. Wolf! rot-blau {a b} 研究生命 https://a.org.\n\xff \u0301x")
	splitter := NewSplitter()
	vocabulary := vocabularyOf("l&apos; été rot blau dr. 研究 &quot; 's ' n't ...")
	f.Fuzz(func(t *testing.T, text string) {
		at := 0
		for _, sentence := range splitter.Sentences(text, vocabulary) {
			var copies []Word
			for _, token := range sentence {
				if token.Start < at || strings.TrimFunc(text[at:token.Start], isSpace) != "" || token.Typed != text[token.Start:token.End] ||
					token.Word == "" || strings.ContainsFunc(token.Word, isSpace) {
					t.Fatalf("after byte %d comes %+v", at, token)
				}
				at = token.End
				copies = append(copies, Word{Text: token.Word, Source: &token, Origin: Copy})
			}
			Join(copies, Manner{})
		}
		if rest := strings.TrimFunc(text[at:], isSpace); rest != "" {
			t.Errorf("%q is lost", rest)
		}
	})
}

func TestAQuoteFacesAsTypedWithoutItsPartner(t *testing.T) {
	tokens := NewSplitter().Tokens(`"Halt."`, vocabularyOf(""))
	if got, _ := Join([]Word{{Text: "stop"}, {Text: "."}, {Text: "&quot;", Source: &tokens[3]}}, Manner{}); got != `Stop."` {
		t.Errorf("got %s", got)
	}
}
