package glossary

import (
	"slices"
	"strings"
	"testing"

	"cairn/index/pairs"
	"cairn/index/text"
)

// FuzzRead checks that every term of a file that is accepted can be found.
func FuzzRead(f *testing.F) {
	const valid = "# terms\nhaus\thouse\n\nrotes  haus\tred house\ta comment\r\nhaus\thome\t\n"
	f.Add(valid)
	f.Add("haus house\n")
	f.Fuzz(func(t *testing.T, content string) {
		written, err := ReadFile(&pairs.Reader{Warn: func(error) {}}, "terms", strings.NewReader(content), 100)
		if content == valid && written != "haus\nhouse\nrotes  haus\nred house\nhaus\nhome\n" {
			t.Fatalf("got %q, %v", written, err)
		}
		lines := slices.Collect(strings.Lines(written))
		g := New(nil)
		for term := range slices.Chunk(lines, 2) {
			g.Add(text.Fields(term[0]), term[1])
		}
		for term := range slices.Chunk(lines, 2) {
			var phrase Phrase
			for _, word := range text.Fields(term[0]) {
				phrase, _ = g.Extend(phrase, word)
			}
			isTarget := func(words []string) bool { return slices.Equal(words, text.Fields(term[1])) }
			if !slices.ContainsFunc(g.Translations(phrase), isTarget) {
				t.Errorf("%q has %q", term, g.Translations(phrase))
			}
		}
	})
}
