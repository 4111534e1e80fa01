package request

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"cairn/decode/internal/glossary"
	"cairn/decode/internal/meter"
	"cairn/decode/internal/rules"
	"cairn/index"
	"cairn/index/grammar"
	"cairn/index/input"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// load loads a sentence or lattice for the German example. terms has a source and a target for each term.
func load(t *testing.T, line string, format grammar.Format, terms ...string) *State {
	model, err := index.OpenLazily("../../testdata/format-2/flat", 0)
	must(t, err)
	scorer, _, err := model.Scorer(nil)
	must(t, err)
	work := &meter.Meter{}
	set := rules.New(rules.NewConfig(model, scorer, rules.Limits{}, false), work)
	t.Cleanup(func() {
		set.Reader.Close()
		must(t, errors.Join(set.Reader.Err(), model.Close()))
	})
	spec := model.Spec.Input
	spec.Format = format
	sentence, err := input.Read(line, &spec, input.Limits{})
	must(t, err)
	known := glossary.New(nil)
	for term := range slices.Chunk(terms, 2) {
		known.Add(strings.Fields(term[0]), term[1])
	}
	s := New(set, work)
	must(t, s.Load(Request{Sentence: sentence, Glossaries: []*glossary.Glossary{known}}))
	return s
}

// paths spells each path from a vertex to the end, with a bar after each arc.
func paths(s *State, vertex int) (all []string) {
	if vertex == s.Input.Graph.End() {
		return []string{""}
	}
	for _, arc := range s.Input.Graph.Leaving(vertex) {
		for _, rest := range paths(s, int(arc.To)) {
			all = append(all, s.Spelling(arc.Word)+"|"+rest)
		}
	}
	slices.Sort(all)
	return all
}

func TestTheGraphHasEachPathOnceWithItsTermsAsSingleArcs(t *testing.T) {
	for _, c := range []struct {
		line   string
		format grammar.Format
		want   []string
	}{
		{"a b c", grammar.Text, []string{"<s>|a b|c|</s>|"}},
		{"a b c d", grammar.Text, []string{"<s>|a|b c d|</s>|"}},
		{"((('a',0,1),),(('b',0,1),('c',0,1),),)", grammar.Lattices, []string{"<s>|a b|</s>|", "<s>|a|c|</s>|"}},
		{"((('a',0,1),),(('*EPS*',0,1),('x',0,1),),(('b',0,1),),)", grammar.Lattices, []string{"<s>|a b|</s>|", "<s>|a|x|b|</s>|"}},
	} {
		if got := paths(load(t, c.line, c.format, "a b", "one", "b c d", "two"), 0); !slices.Equal(got, c.want) {
			t.Errorf("%s has the paths %q", c.line, got)
		}
	}
}

func TestOnlyUnknownWordsAndTermsGetExtraRules(t *testing.T) {
	s := load(t, "hund xyz frau xyz", grammar.Text, "frau", "lady")
	made := s.rules.Tables[len(s.rules.Tables)-1]
	var got []string
	words := s.rules.Keyed(made.Root)
	for node := words.From; node < words.To; node++ {
		groups := s.rules.GroupsAt(node)
		for _, group := range s.rules.Groups[groups.From:groups.To] {
			for rule := group.Rules.From; rule < group.Rules.To; rule++ {
				got = append(got, s.Spelling(s.rules.Nodes[node].Symbol)+" "+s.Spelling(s.rules.Target(rule)[0]))
			}
		}
	}
	slices.Sort(got)
	if !slices.Equal(got, []string{"frau lady", "xyz xyz"}) {
		t.Errorf("the extra rules are %q", got)
	}
	if source, output := s.Untranslated(); strings.Join(output, " ") != "hund xyz lady xyz" || len(source) != 4 {
		t.Errorf("without a parse, %v gives %v", source, output)
	}
	if plain := load(t, "hund", grammar.Text); len(plain.rules.Tables) != len(plain.spec.Tables) {
		t.Error("a known word gets a table of extra rules")
	}
}
