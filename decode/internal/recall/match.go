package recall

import (
	"strings"

	"cairn/index/links"
)

// wordID numbers the different words of the sentence, in lower case, from 1.
type wordID int32

// absent is for a word that the sentence lacks. Nothing matches it.
const absent wordID = 0

// match compares the source of one neighbour with the sentence.
type match struct {
	sentence []wordID
	ids      map[string]wordID

	source []wordID
	// runs has, for each source word and each word of the sentence, how many words agree from there on.
	runs []int16
	// longest has the longest such run for each source word.
	longest []int
}

func (m *match) setSentence(s *Sentence) {
	m.ids = map[string]wordID{}
	m.sentence = m.sentence[:0]
	for at, word := range s.Words {
		if s.IsFixed[at] {
			m.sentence = append(m.sentence, absent)
			continue
		}
		lower := strings.ToLower(word)
		if m.ids[lower] == absent {
			m.ids[lower] = wordID(len(m.ids) + 1)
		}
		m.sentence = append(m.sentence, m.ids[lower])
	}
}

func (m *match) setSource(words []string) {
	m.source = m.source[:0]
	for _, word := range words {
		m.source = append(m.source, m.ids[strings.ToLower(word)])
	}
	m.runs = append(m.runs[:0], make([]int16, (len(words)+1)*(len(m.sentence)+1))...)
	m.longest = append(m.longest[:0], make([]int, len(words))...)
	for i := len(words) - 1; i >= 0; i-- {
		row := m.runsFrom(i)
		next := m.runsFrom(i + 1)
		for j, id := range m.sentence {
			if id == m.source[i] && id != absent {
				row[j] = next[j+1] + 1
				m.longest[i] = max(m.longest[i], int(row[j]))
			}
		}
	}
}

func (m *match) runsFrom(word int) []int16 {
	width := len(m.sentence) + 1
	return m.runs[word*width:][:width]
}

// find returns the first place in the sentence, from a given place on, that has some source words, or -1.
func (m *match) find(words links.Span, from int) int {
	if m.longest[words.Start] < words.Len() {
		return -1
	}
	row := m.runsFrom(words.Start)
	for at := from; at < len(row); at++ {
		if int(row[at]) >= words.Len() {
			return at
		}
	}
	return -1
}

// isInBigram reports whether the sentence has a source word together with a word beside it.
func (m *match) isInBigram(word int) bool {
	return m.longest[word] > 1 || word > 0 && m.longest[word-1] > 1
}

// coverage returns the share of the sentence's bigrams that the source has.
func (m *match) coverage() float32 {
	covered := 0
	for at := range m.sentence {
		for word := range m.source {
			if m.runsFrom(word)[at] > 1 {
				covered++
				break
			}
		}
	}
	return float32(covered) / float32(max(len(m.sentence)-1, 1))
}

// differences returns the spans of the source that a gap might stand for. They are the runs of words that the sentence
// lacks, or lacks in that company, and each word beside a place where the sentence has more or other words.
//
//	sentence       open the new file now
//	source         open the table now
//	differences             table           and "table now", since the sentence has no bigram of either
func (m *match) differences() (spans []links.Span) {
	addRuns := func(differs func(word int) bool) {
		for word := range m.source {
			switch {
			case !differs(word):
			case word > 0 && differs(word-1):
				spans[len(spans)-1].End++
			default:
				spans = append(spans, links.Span{Start: word, End: word + 1})
			}
		}
	}
	addRuns(func(word int) bool { return m.longest[word] == 0 })
	addRuns(func(word int) bool { return !m.isInBigram(word) })
	for word := 0; word+1 < len(m.source); word++ {
		if m.longest[word] == 1 && m.isInBigram(word) && m.isInBigram(word+1) {
			spans = append(spans, links.Span{Start: word, End: word + 1}, links.Span{Start: word + 1, End: word + 2})
		}
	}
	return spans
}
