package request

import (
	"slices"
	"strings"

	"cairn/decode/internal/guess"
	"cairn/decode/internal/lattice"
	"cairn/decode/internal/rules"
	"cairn/index"
	"cairn/index/grammar"
)

// A word with no translation of its own keeps its arc, and gets a path beside it for each
// reading of it as other words. The search then chooses.
//
//	0 -Holzstab-----------> 1
//	 \-Holz-> 0' -Stab-> /

// withGuesses returns a tidy graph with such paths.
func (s *State) withGuesses(g graph) (graph, error) {
	if !s.Guess || s.spec.Input.Tree || len(s.Tags) > 0 {
		return g, nil
	}
	last := len(g.origins) - 1
	before := len(g.arcs)
	known := knownWords{s.rules, map[string]lookup{}}
	for _, a := range g.arcs[:before] {
		if len(a.words) != 1 || a.translations != nil || !s.isUntranslated(known, s.Words[a.words[0]]) || s.isRemembered(a.words[0]) {
			continue
		}
		for _, reading := range guess.Readings(s.Words[a.words[0]], g.origins[a.from] == 0, known) {
			a.reading = strings.Join(reading, " ")
			g.addPath(a, s.symbols(reading))
		}
		if err := s.checkArcs(len(g.arcs), "with the guesses for its unknown words"); err != nil {
			return g, err
		}
	}
	if len(g.arcs) == before {
		return g, nil
	}
	return g.tidy(last)
}

func (s *State) isUntranslated(known knownWords, word string) bool {
	_, translated := known.Translates(word)
	return !translated && !slices.ContainsFunc(s.Rules, func(list *grammar.List) bool { return slices.Contains(list.Words, word) })
}

// wordsWithGuesses returns all that the model's rules may match.
func (s *State) wordsWithGuesses() []grammar.Symbol {
	words := slices.Clip(s.words)
	for _, a := range s.graph.arcs {
		if a.role != asGiven {
			words = append(words, a.word)
		}
	}
	return words
}

// addPath adds arcs for some words, which together stand for another arc.
func (g *graph) addPath(whole arc, words []grammar.Symbol) {
	from := whole.from
	for i, word := range words {
		part := arc{from: from, to: whole.to, word: word, words: whole.words, role: laterPart}
		if i == 0 {
			part.role = firstPart
			part.scores = whole.scores
			part.reading = whole.reading
		}
		if i < len(words)-1 {
			part.to = len(g.origins)
			g.origins = append(g.origins, g.origins[whole.from])
		}
		g.arcs = append(g.arcs, part)
		from = part.to
	}
}

// knownWords implements guess.Vocabulary.
type knownWords struct {
	rules *rules.Set
	seen  map[string]lookup
}

type lookup struct {
	id         uint32
	translated bool
}

func (k knownWords) Translates(word string) (uint32, bool) {
	found, isSeen := k.seen[word]
	if !isSeen {
		id, ok := k.rules.Reader.WordID(word)
		found = lookup{id, ok && rules.IsWholeSource(k.rules.Reader, k.rules.Meta, grammar.Word.Of(id))}
		k.seen[word] = found
	}
	return found.id, found.translated
}

func (k knownWords) StartingWith(prefix string) []string {
	const most = 200
	return k.rules.Reader.WordsWithPrefix(prefix, most)
}

func (k knownWords) IsTarget(word string) bool {
	id, ok := k.rules.Reader.WordID(word)
	return ok && slices.ContainsFunc(k.rules.Config.Scorer.LMs, func(lm index.WeightedLM) bool { return lm.Knows(id) })
}

// GuessOn returns, for the first arc of a guess, the place of the word that was guessed and what it was read as.
func (s *State) GuessOn(part lattice.ArcID) (word int, reading string, ok bool) {
	if !s.IsArc(part) || s.graph.arcs[part].role != firstPart {
		return 0, "", false
	}
	a := &s.graph.arcs[part]
	return a.words[0], a.reading, true
}
