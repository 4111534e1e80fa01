package rules

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"cairn/decode/internal/meter"
	"cairn/index"
	"cairn/index/grammar"
)

// exampleSet returns the rules of the German example, reset for some of its words.
func exampleSet(t *testing.T, limits Limits, sentence string) (set *Set, words []grammar.Symbol) {
	model, err := index.OpenLazily("../../testdata/format-2/flat", 0)
	if err != nil {
		t.Fatal(err)
	}
	scorer, _, err := model.Scorer(nil)
	if err != nil {
		t.Fatal(err)
	}
	set = New(NewConfig(model, scorer, limits, false), &meter.Meter{})
	t.Cleanup(func() {
		set.Reader.Close()
		if err := errors.Join(set.Reader.Err(), model.Close()); err != nil {
			t.Error(err)
		}
	})
	for word := range strings.FieldsSeq(sentence) {
		id, _ := set.Reader.WordID(word)
		words = append(words, grammar.Word.Of(id))
	}
	set.Reset(words)
	return set, words
}

// targets spells the rules of a table whose source side is path.
func targets(s *Set, table TableID, path ...grammar.Symbol) (spelt []string) {
	node := s.Tables[table].Root
	for _, symbol := range path {
		node = s.Child(node, symbol)
		if node == NoNode {
			return nil
		}
	}
	groups := s.GroupsAt(node)
	for _, group := range s.Groups[groups.From:groups.To] {
		for rule := group.Rules.From; rule < group.Rules.To; rule++ {
			spelt = append(spelt, s.Reader.Word(s.Target(rule)[0].ID()))
		}
	}
	return spelt
}

func TestStoredRulesAreLoadedOnDemandAndWithinTheLimit(t *testing.T) {
	set, words := exampleSet(t, Limits{}, "bank")
	if set.Loaded() != 0 {
		t.Errorf("%d nodes were loaded unasked", set.Loaded())
	}
	all := targets(set, 0, words...)
	if !slices.Equal(slices.Sorted(slices.Values(all)), []string{"bank", "bench"}) || set.Rules[0].Estimate < set.Rules[1].Estimate {
		t.Errorf("bank has %v, ranked %v", all, set.Rules)
	}
	if keyed := set.Keyed(0); keyed.Len() != 1 {
		t.Errorf("a sentence of one word has %d words at the root", keyed.Len())
	}
	limited, _ := exampleSet(t, Limits{TableLimit: new(1)}, "bank")
	if got := targets(limited, 0, words...); !slices.Equal(got, all[:1]) {
		t.Errorf("a table limit of 1 leaves %v of %v", got, all)
	}
}

func TestARequestsRulesMakeATrieThatLastsOneRequest(t *testing.T) {
	set, words := exampleSet(t, Limits{}, "die frau bank")
	request := set.TableCount()
	gap := grammar.Gap.Of(0)
	cases := []struct {
		source []grammar.Symbol
		target int
		want   string
	}{
		{[]grammar.Symbol{words[1], words[2]}, 0, "die"},
		{[]grammar.Symbol{words[1], gap, words[0]}, 1, "frau"},
		{[]grammar.Symbol{words[1]}, 2, "bank"},
		{[]grammar.Symbol{words[0], words[2]}, 1, "frau"},
	}
	set.AddTable(Brought, func(add func(*Extra) bool) {
		for _, c := range cases {
			add(&Extra{Rule: grammar.Rule{Source: c.source, Target: words[c.target : c.target+1]}, Reason: Given})
		}
	})
	for _, c := range cases {
		if got := targets(set, request, c.source...); !slices.Equal(got, []string{c.want}) {
			t.Errorf("%v has %v, not %s", c.source, got, c.want)
		}
	}
	if got := targets(set, request, words[0]); got != nil {
		t.Errorf("a prefix of a rule has %v", got)
	}
	set.Reset(words)
	if set.TableCount() != request {
		t.Error("the next request still has the rules")
	}
}

func TestAWarmSetTakesThousandsOfRulesFromTwoSourcesWithoutAllocating(t *testing.T) {
	set, words := exampleSet(t, Limits{TableLimit: new(0)}, "die frau bank")
	first := set.TableCount()
	rule := &Extra{Rule: grammar.Rule{Sparse: []grammar.Value{{Value: 1}}}, Reason: Given}
	addTable := func(target int) {
		set.AddTable(Brought, func(add func(*Extra) bool) {
			for i := range 3000 {
				rule.Source = words[i%3:]
				rule.Target = words[target : target+1]
				add(rule)
			}
		})
	}
	allocations := testing.AllocsPerRun(3, func() {
		set.Reset(words)
		addTable(0)
		addTable(1)
	})
	if allocations > 10 {
		t.Errorf("6,000 rules take %g allocations", allocations)
	}
	for table, want := range []string{"die", "frau"} {
		if got := targets(set, first+TableID(table), words[2]); !slices.Equal(got, slices.Repeat([]string{want}, 1000)) {
			t.Errorf("table %d has %d rules for bank, such as %v", table, len(got), got[:min(len(got), 1)])
		}
	}
}
