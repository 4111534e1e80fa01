package glossary

import (
	"slices"
	"strings"
	"testing"

	"cairn/index/text"
)

// FuzzRead checks that every term of a file that is accepted can be found.
func FuzzRead(f *testing.F) {
	f.Add("haus\thouse\n\nrotes  haus\tred house\r\nhaus\thome\t\n")
	f.Add("haus house\n")
	f.Fuzz(func(t *testing.T, content string) {
		open := func() (*text.Reader, error) {
			return text.NewReader("terms", strings.NewReader(content), text.Options{})
		}
		in, err := open()
		g := New(nil, 100)
		if err != nil || g.Read(in) != nil {
			return
		}
		for in, _ = open(); in.ScanValid(); {
			if text.Blank(in.Text) {
				continue
			}
			source, target, _ := strings.Cut(string(in.Text), "\t")
			var phrase Phrase
			for _, word := range text.Fields(source) {
				phrase, _ = g.Extend(phrase, word)
			}
			isTarget := func(words []string) bool { return slices.Equal(words, text.Fields(target)) }
			if !slices.ContainsFunc(g.Translations(phrase), isTarget) {
				t.Errorf("%q has %q", in.Text, g.Translations(phrase))
			}
		}
	})
}
