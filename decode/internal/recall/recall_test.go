package recall

import (
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/meter"
	"cairn/index/grammar"
	"cairn/index/links"
	"cairn/index/memory"
)

// listShelf looks through all its pairs for each gram.
type listShelf []*memory.Pair

func (s listShelf) Pair(id memory.PairID) *memory.Pair { return s[id] }

func (s listShelf) Postings(ids []memory.PairID, hash memory.Hash) ([]memory.PairID, int) {
	for id, p := range s {
		if slices.Contains(memory.Grams(p.Typed[links.Source]), hash) {
			ids = append(ids, memory.PairID(id))
		}
	}
	return ids, len(ids)
}

// pairOf translates each word into capitals, and puts the words in some order.
func pairOf(source string, order []int) *memory.Pair {
	p := &memory.Pair{Typed: [2]string{source}}
	p.Words[links.Source] = strings.Fields(source)
	for target, from := range order {
		p.Words[links.Target] = append(p.Words[links.Target], strings.ToUpper(p.Words[links.Source][from]))
		p.Links = append(p.Links, links.Link{from, target})
	}
	p.SetCosts(func(links.Side, int, int) float64 { return 1 })
	return p
}

func TestARareWordGetsANeighbourOfItsOwn(t *testing.T) {
	var shelf listShelf
	for _, source := range []string{"a pivot point", "open the big table", "open the table", "open the table now", "nothing"} {
		shelf = append(shelf, pairOf(source, nil))
	}
	const sentence = "open the pivot table"
	got := Neighbours(shelf, sentence, strings.Fields(sentence), Effort{Nearest: 2, GramsForEach: 100})
	if len(got) != 3 || got[0].Similarity != 0.75 || got[1].Similarity != 0.75 || got[2].ID != 0 {
		t.Errorf("got %+v", got)
	}
}

// spelled returns the rules of one neighbour for a sentence, with 1 and 2 for the gaps.
func spelled(t *testing.T, sentence string, p *memory.Pair) (rules [][2]string) {
	words := strings.Fields(sentence)
	x := &Extractor{Meter: &meter.Meter{}}
	x.Extract(&Sentence{Words: words, IsFixed: make([]bool, len(words)), Commonness: make([]float32, len(words)), WithGaps: true}, []Neighbour{{Pair: p}})
	for _, r := range x.Rules {
		var sides [2][]string
		gaps := 0
		for _, symbol := range arena.Part(x.Symbols, r.Source) {
			if symbol.Kind() == grammar.Gap {
				gaps++
				sides[0] = append(sides[0], strconv.Itoa(gaps))
			} else {
				sides[0] = append(sides[0], words[symbol.ID()])
			}
		}
		for _, symbol := range arena.Part(x.Symbols, r.Target) {
			if symbol.Kind() == grammar.Gap {
				sides[1] = append(sides[1], strconv.Itoa(int(symbol.ID())+1))
			} else {
				sides[1] = append(sides[1], p.Words[links.Target][symbol.ID()])
			}
		}
		for _, link := range arena.Part(x.Links, r.Links) {
			if !strings.EqualFold(sides[0][link.Source], sides[1][link.Target]) {
				t.Errorf("%q has the link %v", sides, link)
			}
		}
		rules = append(rules, [2]string{strings.Join(sides[0], " "), strings.Join(sides[1], " ")})
	}
	return rules
}

func TestDifferencesBecomeGaps(t *testing.T) {
	got := spelled(t, "a b x y d e z", pairOf("a b c d e f", []int{5, 4, 3, 2, 0, 1}))
	if !slices.Contains(got, [2]string{"a b 1 d e 2", "2 E D 1 A B"}) {
		t.Errorf("got %q", got)
	}
}

// The oracle for the rules with no gaps is every span of the source. A rule with gaps must match the sentence.
func TestRulesFitTheSentenceAndNoPhraseIsMissed(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	text := func(words int) (s string) {
		for range words {
			s += string(rune('a'+random.IntN(5))) + " "
		}
		return s
	}
	for range 300 {
		order := random.Perm(1 + random.IntN(6))
		p := pairOf(text(len(order)), order)
		sentence := text(1 + random.IntN(8))
		got := spelled(t, sentence, p)
		for _, rule := range got {
			if !regexp.MustCompile(strings.NewReplacer("1", ".+", "2", ".+").Replace(rule[0])).MatchString(sentence) {
				t.Fatalf("%q does not fit %q", rule, sentence)
			}
		}
		for start := range order {
			for end := start + 1; end <= len(order); end++ {
				first := slices.Min(order[start:end])
				last := slices.Max(order[start:end])
				want := [2]string{strings.Join(p.Words[links.Source][first:last+1], " "), strings.Join(p.Words[links.Target][start:end], " ")}
				if last-first+1 == end-start && strings.Contains(sentence, want[0]) && !slices.Contains(got, want) {
					t.Fatalf("%q lacks %q, for %q and %+v", got, want, sentence, p)
				}
			}
		}
	}
}
