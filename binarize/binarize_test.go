package binarize

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cairn/index/grammar"
)

const labels = 26

// symbols reads a source side in which capitals are gaps and other letters words.
func symbols(source string) (out []grammar.Symbol) {
	for _, c := range source {
		if c >= 'a' {
			out = append(out, grammar.Word.Of(uint32(c)))
		} else {
			out = append(out, grammar.Gap.Of(uint32(c-'A')))
		}
	}
	return out
}

func survey(sources []string) *Survey {
	var s Survey
	for _, source := range sources {
		s.Add(0, symbols(source), 1)
	}
	return &s
}

func (p *Plan) spell(id uint32) string {
	if id < labels {
		return string(rune('A' + id))
	}
	return "(" + p.spell(p.Rules[id-labels].Left) + p.spell(p.Rules[id-labels].Right) + ")"
}

func (p *Plan) spellPath(path []grammar.Symbol) (out string) {
	for _, s := range path {
		switch s.Kind() {
		case grammar.Word:
			out += string(rune(s.ID()))
		case grammar.Lead:
			out += `\` + p.spell(s.ID())
		default:
			out += p.spell(s.ID())
		}
	}
	return out
}

func TestThePapersFigure3(t *testing.T) {
	// S -> NNP no daba DT NN verde, and NP -> DT NN NNS.
	lexical, nonLexical := "PndDNv", "DNS"
	p := survey([]string{lexical, nonLexical}).Plan(t.Context(), labels, Greedy)
	got := []string{p.spellPath(p.LNF(nil, symbols(lexical))), p.spellPath(p.ALNF(nil, symbols(lexical))), p.spellPath(p.ALNF(nil, symbols(nonLexical)))}
	if want := []string{"Pnd(DN)v", `nd(DN)v\P`, `S\(DN)`}; !slices.Equal(got, want) || len(p.Rules) != 1 {
		t.Errorf("got %q with %d symbols, want %q with 1", got, len(p.Rules), want)
	}
}

func TestSplitPoints(t *testing.T) {
	for policy, want := range map[Policy]string{Left: "a(A(B(CD)))", Right: "a(((AB)C)D)", Greedy: "a((AB)(CD))"} {
		p := survey([]string{"aABCD"}).Plan(t.Context(), labels, policy)
		if got := p.spellPath(p.LNF(nil, symbols("aABCD"))); got != want {
			t.Errorf("policy %d gives %s, want %s", policy, got, want)
		}
	}
}

func randomSources(r *rand.Rand, n, alphabet, longest int) (sources []string) {
	for range n {
		source := []string{"", "a"}[r.IntN(2)]
		for range 2 + r.IntN(longest-1) {
			source += string(rune('A' + r.IntN(alphabet)))
		}
		sources = append(sources, source)
	}
	return sources
}

// fewest tries every set of substrings as the symbols, or returns -1 if there are too many.
func fewest(sources []string) int {
	var parts []string
	for _, source := range sources {
		gaps := strings.TrimPrefix(source, "a")
		for i := range gaps {
			for j := i + 2; j <= len(gaps); j++ {
				parts = append(parts, gaps[i:j])
			}
		}
	}
	slices.Sort(parts)
	parts = slices.Compact(parts)
	if len(parts) > 15 {
		return -1
	}
	best := len(parts)
	for set := range uint(1) << len(parts) {
		has := func(s string) bool { return len(s) == 1 || set>>slices.Index(parts, s)&1 != 0 }
		splits := func(s string) bool {
			for k := 1; k < len(s); k++ {
				if has(s[:k]) && has(s[k:]) {
					return true
				}
			}
			return false
		}
		if bits.OnesCount(set) < best && !slices.ContainsFunc(parts, func(s string) bool { return has(s) && !splits(s) }) &&
			!slices.ContainsFunc(sources, func(s string) bool { return s[0] == 'a' && !has(s[1:]) || s[0] != 'a' && !splits(s) }) {
			best = bits.OnesCount(set)
		}
	}
	return best
}

// builds checks that the plan rewrites each source into one that spells it.
func builds(t *testing.T, p *Plan, sources []string) {
	t.Helper()
	for _, source := range sources {
		rest, lead, _ := strings.Cut(p.spellPath(p.ALNF(nil, symbols(source))), `\`)
		if got := strings.NewReplacer("(", "", ")", "").Replace(lead + rest); got != source {
			t.Fatalf("%s becomes %s", source, got)
		}
	}
}

func TestOptimalEqualsExhaustiveSearch(t *testing.T) {
	r, beatsGreedy := rand.New(rand.NewPCG(1, 1)), 0
	for tested := 0; tested < 150; {
		sources := randomSources(r, 2+r.IntN(3), 2+r.IntN(2), 5)
		want := fewest(sources)
		if want < 0 {
			continue
		}
		tested++
		p := survey(sources).Plan(t.Context(), labels, Optimal)
		builds(t, p, sources)
		if len(p.Rules) != want || !p.Proven {
			t.Fatalf("%q: %d symbols (proven: %v), want %d", sources, len(p.Rules), p.Proven, want)
		}
		if len(survey(sources).Plan(t.Context(), labels, Greedy).Rules) > want {
			beatsGreedy++
		}
	}
	if beatsGreedy == 0 {
		t.Error("greedy was always optimal, so the solver was never needed")
	}
}

func TestPlansIgnoreRuleOrder(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	sources := randomSources(r, 300, 4, 7)
	for _, policy := range []Policy{Left, Right, Greedy} {
		want := survey(sources).Plan(t.Context(), labels, policy)
		r.Shuffle(len(sources), func(i, j int) { sources[i], sources[j] = sources[j], sources[i] })
		halves := survey(sources[:100])
		halves.Merge(survey(sources[100:]))
		got := halves.Plan(t.Context(), labels, policy)
		builds(t, got, sources)
		if !slices.Equal(got.Rules, want.Rules) || !slices.Equal(got.Subset(20, 20), want.Subset(20, 20)) {
			t.Errorf("policy %d depends on the order", policy)
		}
	}
}

func TestSubsetFollowsTheVotes(t *testing.T) {
	var s Survey
	for source, count := range map[string]int64{"aBC": 10, "aD": 3, "EFG": 5, "HI": 4} {
		s.Add(0, symbols(source), count)
	}
	p := s.Plan(t.Context(), labels, Greedy)
	var got []string
	for id, chosen := range p.Subset(4, 1) {
		if chosen {
			got = append(got, p.spell(uint32(id)))
		}
	}
	if want := []string{"A", "B", "C", "E", "F", "G", "(BC)", "(FG)"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestCluster(t *testing.T) {
	if got := Cluster([]string{"NN", "NNS", "NP", "VB", "VP"}, PennClasses()); !slices.Equal(got, []int32{0, 0, 2, 3, 2}) {
		t.Errorf("got %v", got)
	}
}
