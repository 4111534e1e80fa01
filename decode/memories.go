package decode

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"cairn/decode/internal/raw"
	"cairn/decode/internal/recall"
	"cairn/index/input"
	"cairn/index/links"
	"cairn/index/memory"
)

// memories are the translation memories of one request: the learned pairs as they were when it
// started, and the model's own pairs.
type memories struct {
	*Decoder
	asked       Request
	wantsStored bool
	// shelves has the learned pairs first.
	shelves []shelf
	learned *learnedShelf // or nil
}

type shelf struct {
	recall.Shelf
	isLearned, givesRules bool
}

// mostRecalledWords is the length above which a sentence gets no help from a memory.
const mostRecalledWords = 1000

func (d *Decoder) openMemories(ctx context.Context, w *worker, asked Request, wantsStored bool) *memories {
	m := &memories{Decoder: d, asked: asked, wantsStored: wantsStored && !asked.Unseen}
	if d.opts.Learned != nil {
		m.learned = d.newLearnedShelf(ctx)
		m.shelves = append(m.shelves, shelf{m.learned, true, true})
	}
	if d.model.Memory.Pairs > 0 { // the worker reports any failure of its reader
		m.shelves = append(m.shelves, shelf{w.rules.Reader, false, d.model.Memory.GivesRules})
	}
	return m
}

func (m *memories) close() error {
	if m.learned == nil {
		return nil
	}
	return m.learned.close()
}

// storedPair returns the pair whose source is typed, or nil.
func (m *memories) storedPair(typed string) (p *memory.Pair, isLearned bool) {
	for _, shelf := range m.shelves {
		if p := recall.Stored(shelf, typed); p != nil {
			return p, shelf.isLearned
		}
	}
	return nil, false
}

// wholePair returns the stored pair for a text of any length, if the request can use one.
func (m *memories) wholePair(typed string) *memory.Pair {
	const mostBytes = 100 * mostRecalledWords
	if !m.wantsStored || len(typed) > mostBytes {
		return nil
	}
	p, isLearned := m.storedPair(typed)
	if !isLearned && strings.Contains(strings.TrimSpace(typed), "\n") { // whose line breaks a pair of the corpus would lose
		return nil
	}
	return p
}

func (m *memories) isStored(typed string) bool { return m.wholePair(typed) != nil }

// joinStored makes one sentence of a passage that is stored as a whole, or else of each such line of the passage.
func (m *memories) joinStored(passage string, sentences []sentence) (joined []sentence) {
	if whole := m.joinedIfStored(passage, sentences); len(whole) == 1 || !strings.Contains(passage, "\n") {
		return whole
	}
	first := 0
	for i, s := range sentences {
		end := s.tokens[len(s.tokens)-1].End
		if i+1 == len(sentences) || strings.Contains(passage[end:sentences[i+1].tokens[0].Start], "\n") {
			line := passage[sentences[first].tokens[0].Start:end]
			joined = append(joined, m.joinedIfStored(line, sentences[first:i+1])...)
			first = i + 1
		}
	}
	return joined
}

// joinedIfStored takes a text with its sentences.
func (m *memories) joinedIfStored(passage string, sentences []sentence) []sentence {
	if len(sentences) < 2 {
		return sentences
	}
	p := m.wholePair(passage)
	if p == nil {
		return sentences
	}
	var tokens []raw.Token
	for _, s := range sentences {
		tokens = append(tokens, s.tokens...)
	}
	whole, err := m.sentenceOf(tokens, m.opts.MaxWords)
	text := whole.Sentence
	whole.Request = sentences[0].Request
	whole.Sentence = text
	whole.passage = sentences[0].passage
	whole.typed = passage
	if err != nil || !m.obeysTerms(&whole, p) {
		return sentences
	}
	return []sentence{whole}
}

// consult finds a sentence's stored translation, its nearest pair and its neighbours.
func (m *memories) consult(s *sentence) {
	if m.shelves == nil || len(s.Words) == 0 || len(s.Words) > mostRecalledWords {
		return
	}
	typed := s.typed
	if !s.isRaw {
		typed = strings.Join(s.Tokens, " ")
	}
	if m.wantsStored && s.Arcs == nil && s.Tags == nil && s.Target == nil {
		m.consultStored(s, typed)
	}
	if s.stored != nil && m.asked.NBest == 1 {
		return
	}
	words := m.plainWords(s)
	for _, shelf := range m.shelves {
		for _, n := range recall.Neighbours(shelf, typed, words, m.effort()) {
			if m.asked.Unseen && memory.Key(n.Typed[links.Source]) == memory.Key(typed) {
				continue
			}
			n.IsLearned = shelf.isLearned
			if s.nearest == nil || n.Similarity > s.nearest.Similarity {
				s.nearest = matchOf(n.Pair, n.Similarity, n.IsLearned)
			}
			if shelf.givesRules {
				s.Neighbours = append(s.Neighbours, n)
			}
		}
	}
}

func (m *memories) consultStored(s *sentence, typed string) {
	p, isLearned := m.storedPair(typed)
	if p == nil {
		return
	}
	s.nearest = matchOf(p, 1, isLearned)
	if m.obeysTerms(s, p) {
		s.stored = m.storedTargetOf(s, p)
	}
}

func (m *memories) effort() recall.Effort {
	if m.opts.Fast {
		return recall.Effort{Nearest: 2, GramsForEach: 12}
	}
	return recall.Effort{Nearest: 3, GramsForEach: 8}
}

// plainWords returns a sentence's words without the model's escapes.
func (d *Decoder) plainWords(s *sentence) (words []string) {
	for _, word := range s.Words {
		words = append(words, input.Unescape(word, &d.input))
	}
	return words
}

func matchOf(p *memory.Pair, similarity float64, isLearned bool) *Match {
	return &Match{Source: p.Typed[links.Source], Target: p.Typed[links.Target], Similarity: similarity, Learned: isLearned}
}

// nearestOf returns, for a text, the nearest pair of the sentence that has most words in common with its pair. The
// similarity is scaled by that sentence's share of the text.
func nearestOf(sentences []translated) *Match {
	matchedWords := func(s translated) float64 {
		if s.Nearest == nil {
			return -1
		}
		return s.Nearest.Similarity * float64(len(s.tokens))
	}
	best := slices.MaxFunc(sentences, func(a, b translated) int { return cmp.Compare(matchedWords(a), matchedWords(b)) })
	if best.Nearest == nil || len(sentences) == 1 {
		return best.Nearest
	}
	words := 0
	for _, s := range sentences {
		words += len(s.tokens)
	}
	nearest := *best.Nearest
	nearest.Similarity = matchedWords(best) / float64(words)
	return &nearest
}
