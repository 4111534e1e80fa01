package input

import (
	"slices"
	"testing"

	"cairn/index/grammar"
)

func TestSpelling(t *testing.T) {
	moses := grammar.Input{FactorDelimiter: "|", Factors: 2, TreeMarkup: true}
	joshua := grammar.Input{Annotations: true, Escapes: []grammar.Escape{{From: "[", To: "-lsb-"}}}
	for _, c := range []struct {
		spec *grammar.Input
		line string
		want []string
	}{
		{&moses, "a|N|x | ||| c\u00a0d|N", []string{"a|N", "|", "|||", "c\u00a0d|N"}},
		{&moses, `<tree label="NP"> a|A b|B </tree>`, []string{"a|A", "b|B"}},
		{&joshua, "a[pos=N] [b] c[]", []string{"a", "-lsb-b]", "c-lsb-]"}},
	} {
		if got, err := Read(c.line, c.spec, Limits{}); err != nil || !slices.Equal(got.Words, c.want) || got.Tree != nil {
			t.Errorf("%s: got %q, %v", c.line, got.Words, err)
		}
	}
}

func yield(t *Tree) (words []string, widest int) {
	if len(t.Children) == 0 {
		return []string{t.Label}, 0
	}
	for _, child := range t.Children {
		below, width := yield(child)
		words, widest = append(words, below...), max(widest, width, len(t.Children))
	}
	return words, widest
}

func FuzzTree(f *testing.F) {
	f.Add("( (S (A a) (B b) (C c) d))", true)
	f.Add(`<tree label="S"> a <t label="B"> b </t> <e/> c </tree>`, false)
	f.Fuzz(func(t *testing.T, line string, right bool) {
		spec := grammar.Input{Tree: true, Binarize: map[bool]grammar.Branching{true: grammar.RightBranching, false: grammar.LeftBranching}[right]}
		if s, err := Read(line, &spec, Limits{Words: 50, Depth: 50}); err == nil && s.Tree != nil {
			if words, widest := yield(s.Tree); !slices.Equal(words, s.Words) || widest > 2 {
				t.Fatalf("the tree yields %q and has %d children; the words are %q", words, widest, s.Words)
			}
		}
	})
}
