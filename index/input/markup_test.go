package input

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"cairn/index/grammar"
	"cairn/index/text"
)

func specs() map[string]*grammar.Input {
	return map[string]*grammar.Input{
		"moses":    {Segments: true, FactorDelimiter: "|", Factors: 1},
		"moses 3":  {Segments: true, FactorDelimiter: "|", Factors: 1, TreeMarkup: true},
		"ignoring": {Segments: true, TreeMarkup: true, IgnoreTranslations: true},
		"factored": {FactorDelimiter: "|", Factors: 2},
		"joshua":   {Segments: true, TargetSeparator: " ||| "},
		"cdec":     {Segments: true, TargetSeparator: "|||", LatticePrefix: "((('"},
		"forced":   {Segments: true, FactorDelimiter: "|", Factors: 1, Forced: true},
		"fsm":      {PennMarkup: true},
		"tree":     {Tree: true},
		"flat":     {Tree: true, FlatTrees: true},
	}
}

type markupCase struct{ spec, line, want string }

// describe spells out all that was read.
func describe(s *Sentence) string {
	var parts []string
	for i, word := range s.Words {
		if s.Arcs != nil {
			word += fmt.Sprint(s.Arcs[i])
		}
		parts = append(parts, word)
	}
	for _, t := range s.Tags {
		if t.Translation != nil {
			parts = append(parts, fmt.Sprint(t))
		}
	}
	if s.RuleFiles != nil {
		parts = append(parts, fmt.Sprint(s.RuleFiles))
	}
	if s.Target != nil {
		parts = append(parts, "->", describe(s.Target))
	}
	return strings.Join(parts, " ")
}

// markupCases has what describe gives for each line or, after "!", a part of its error.
func markupCases() []markupCase {
	return []markupCase{
		{"moses", `<seg id="7"> a b </seg>`, "a b"},
		{"moses", `<SEG id=7>a</SEG>`, "a"},
		{"moses", `<segment> <b> a </b>`, "<segment> <b> a </b>"},
		{"moses", `<seg id="1"> a </seg> <seg id="2"> b </seg>`, "!follows </seg>"},
		{"moses", `<seg id="1" a`, "!no closing >"},
		{"moses", `<seg weight-setting="b"> a </seg>`, "!per-sentence weights"},
		{"moses", `<dlt cbtm="a|||b"/> a`, "!<dlt>"},
		{"moses 3", `a <tree label="N"> b </tree>`, "a b"},
		{"moses 3", `<t label="A">a</t><t label="B">b</t> <wall/>`, "a b"},
		{"moses 3", `<seg id="1"> <zone> a </zone> </seg>`, "a"},
		{"moses 3", `a < b > c <3 <s> <unk>`, "a < b > c <3 <s> <unk>"},
		{"moses 3", `a <n translation="x">b</n>`, "a b {1 2  [x] 1}"},
		{"moses 3", `<n english="x y||z" prob="0.5" label="||N" span="1-2"/> a b c`, "a b c {1 3  [x y] 0.5} {1 3 N [z] 1}"},
		{"moses 3", `<n translation="x" span="1">a</n>`, "!numbered from 0 to 0"},
		{"moses 3", `<n translation="x" span="b-a">a</n>`, "!first and a last word"},
		{"moses 3", `<n translation="x" prob="high">a</n>`, "!not a number"},
		{"moses 3", `<n translation="x||">a</n>`, "!empty translation"},
		{"moses 3", `<t note="translation=x"> a </t>`, "a"},
		{"moses 3", `<a> b`, "!never closed"},
		{"moses 3", `<a> <b> c </a> </b>`, "!does not close"},
		{"ignoring", `a <n translation="x">b</n>`, "a b {1 2  [x] 1}"},
		{"forced", "a|A ||| b c ||| a reference", "a -> b c"},
		{"forced", `<seg id="1"> a </seg> ||| b`, "a -> b"},
		{"forced", "a ||| ((('b',1),),)", "a -> b{0 1 []}"},
		{"forced", "a ||| ((('b',2),),)", "!in the target"},
		{"forced", "a b", "!no target"},
		{"forced", "a |||", "!no target"},
		{"forced", "", ""},
		{"factored", "a|A b|B|c", "a|A b|B"},
		{"factored", "a|A b", "!too few factors"},
		{"joshua", `<seg id="7">a b</seg>`, "a b"},
		{"joshua", "a b ||| ||| a reference", "a b"},
		{"joshua", "a b\t|||\tthe target", "a b -> the target"},
		{"joshua", "a|||b", "a|||b"},
		{"cdec", "a b |||", "a b"},
		{"cdec", `<seg id="0"> a ||| b </seg>`, "a -> b"},
		{"cdec", `<seg id="0"> a </seg> ||| a reference`, "a"},
		{"cdec", `<seg id=0 grammar1 = g grammar="f"> a </seg>`, "a [f g]"},
		{"cdec", `<seg id=0 grammar0=g> a </seg>`, "!no file as grammar"},
		{"cdec", `<seg grammar=g grammar1=g> a </seg>`, "!g twice"},
		{"cdec", "((('a',0,1),),)", "a{0 1 [{LatticeCost_0 0}]}"},
		{"cdec", "<seg> ((('a',1),),) </seg>", "a{0 1 []}"},
		{"fsm", "(S (N a) (N b))", "a b"},
		{"fsm", "( a ) b", "( a ) b"},
		{"fsm", "(S (N a)", "!opens more nodes"},
		{"tree", `<t label="S" span="0-1"> a <t label='B' span="1"> b </t> </t>`, "a b"},
		{"tree", `<t label="S"> a b <t label="B" span="0-1"/> </t>`, "!span"},
		{"tree", `<t label="S" translation="x"> a </t>`, "a {0 1 S [x] 1}"},
		{"tree", "NN[0,0] => story ||| -1", "!forest"},
		{"flat", "a b", "a b"},
	}
}

func (c markupCase) check(t *testing.T, spec *grammar.Input, limits Limits) {
	t.Helper()
	s, err := Read(c.line, spec, limits)
	part, refused := strings.CutPrefix(c.want, "!")
	if refused != (err != nil) || refused && !strings.Contains(err.Error(), part) || !refused && describe(&s) != c.want {
		t.Errorf("%s, %s: got %q, %v", c.spec, c.line, describe(&s), err)
	}
}

func TestMarkupIsReadOrRefused(t *testing.T) {
	for _, c := range markupCases() {
		c.check(t, specs()[c.spec], Limits{})
	}
}

func records(content string, spec *grammar.Input) (got []string) {
	in, err := text.NewReader("input", strings.NewReader(content), text.Options{})
	if err != nil {
		return nil
	}
	for record := range Records(in, spec) {
		got = append(got, fmt.Sprint(record.Number, ":", strings.Join(text.Fields(string(record.Text)), " ")))
	}
	return got
}

func TestATreeMayTakeSeveralLines(t *testing.T) {
	for _, c := range []markupCase{
		{"tree", "(S\n  (A a)\n  (B b))\n\n(S (C c))", "1:(S (A a) (B b)) | 4: | 5:(S (C c))"},
		{"tree", "( (S\n(A a)\n))\n", "1:( (S (A a) ))"},
		{"tree", "(S (A a)\n(S (B b)))\n(S (C c))\n", "1:(S (A a) | 2:(S (B b))) | 3:(S (C c))"},
		{"tree", "(S (A a)\n(T (B b))\n", "1:(S (A a) | 2:(T (B b))"},
		{"tree", "<t label=\"S\">\n <t label=\"A\"> a </t> <e/>\n</t>\nb", `1:<t label="S"> <t label="A"> a </t> <e/> </t> | 4:b`},
		{"fsm", "( a\nb )\n(S\n a)", "1:( a | 2:b ) | 3:(S a)"},
		{"cdec", "(S\n a)", "1:(S | 2:a)"},
		{"tree", "(S a) ||| :-(\n(T b)", "1:(S a) ||| :-( | 2:(T b)"},
	} {
		if got := strings.Join(records(c.line, specs()[c.spec]), " | "); got != c.want {
			t.Errorf("%q: got %s", c.line, got)
		}
	}
}

// FuzzMarkup checks that no word is made up, and that no line is lost between records.
func FuzzMarkup(f *testing.F) {
	for _, c := range markupCases() {
		f.Add(c.line + "\n b)")
	}
	f.Fuzz(func(t *testing.T, content string) {
		tokensOf := func(records []string) (tokens []string) {
			for _, record := range records {
				_, line, _ := strings.Cut(record, ":")
				tokens = append(tokens, text.Fields(line)...)
			}
			return tokens
		}
		for name, spec := range specs() {
			if got, want := tokensOf(records(content, spec)), tokensOf(records(content, &grammar.Input{})); !slices.Equal(got, want) {
				t.Fatalf("%s: the records have %q, not %q", name, got, want)
			}
			s, _ := Read(content, spec, Limits{Words: 50, Depth: 50})
			for _, token := range s.Tokens {
				if token == "" || s.Arcs == nil && !strings.Contains(content, token) {
					t.Fatalf("%s: %q is made up", name, token)
				}
			}
		}
	})
}
