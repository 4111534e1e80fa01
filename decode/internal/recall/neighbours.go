// Package recall uses a translation memory for one sentence. It finds the pairs that help most, which are
// the sentence's neighbours, and extracts the rules of theirs that fit the sentence.
package recall

import (
	"math"
	"slices"
	"strings"

	"cairn/index/links"
	"cairn/index/memory"
)

// Shelf is some pairs: a model's own, or the pairs that it has learned.
type Shelf interface {
	// Postings appends some of the pairs that have a gram or a source, and returns about how many have it.
	// Under a source, the pair that should win comes first.
	Postings(ids []memory.PairID, hash memory.Hash) (_ []memory.PairID, pairs int)
	// Pair returns nil after a failure.
	Pair(id memory.PairID) *memory.Pair
}

// Stored returns the pair that has a typed source, or nil.
func Stored(shelf Shelf, typed string) *memory.Pair {
	ids, _ := shelf.Postings(nil, memory.SourceHash(typed))
	for _, id := range ids {
		if p := shelf.Pair(id); p != nil && memory.Key(p.Typed[links.Source]) == memory.Key(typed) {
			return p
		}
	}
	return nil
}

// Neighbour is a pair that shares words with a sentence.
type Neighbour struct {
	*memory.Pair
	ID        memory.PairID
	IsLearned bool
	// Similarity is 1 less the edit distance of the two sources, in words, over the length of the longer source.
	Similarity float64
}

// Effort says how many neighbours are taken.
type Effort struct {
	// Nearest is how many are chosen by all the grams that they share with the sentence.
	Nearest int
	// Further neighbours are chosen for the grams that are not yet covered: one for so many grams.
	GramsForEach int
}

// candidate is a pair that some postings list.
type candidate struct {
	id memory.PairID
	// grams has the places of the sentence's grams that the pair is listed under.
	grams []posting
}

// posting packs a pair's id above the place of a gram, so that postings sort quickly.
type posting uint64

const gramBits = 16

func (p posting) id() memory.PairID { return memory.PairID(p >> gramBits) }
func (p posting) gram() uint16      { return uint16(p) }

// Neighbours returns the pairs that help most with a sentence, which is given as it was typed and as its words.
//
// A gram is worth more the rarer it is. A pair is worth the sum of the grams that it shares with the sentence. After
// the nearest pairs, each pair that is taken lowers the worth of its grams, so that the next pair covers
// others. That is feature decay (Biçici and Yuret 2011):
//
//	sentence     open the pivot table
//	nearest      open the table          open the big table
//	then         a pivot point           since no pair so far has the rare word pivot
func Neighbours(shelf Shelf, typed string, words []string, effort Effort) (found []Neighbour) {
	const mostFurther, decay = 40, 0.3
	grams := memory.Grams(typed)
	grams = grams[:min(len(grams), 1<<gramBits)]
	worths, candidates := candidatesOf(shelf, grams)
	further := min((len(grams)+effort.GramsForEach-1)/effort.GramsForEach, mostFurther)
	lower := inLowerCase(words)
	var undecayed []candidate
	for taken := 0; taken < effort.Nearest+further && len(candidates) > 0; taken++ {
		best := worthiest(candidates, worths)
		c := candidates[best]
		candidates = slices.Delete(candidates, best, best+1)
		undecayed = append(undecayed, c)
		if taken+1 >= effort.Nearest {
			for _, c := range undecayed {
				for _, p := range c.grams {
					worths[p.gram()] *= decay
				}
			}
			undecayed = undecayed[:0]
		}
		if p := shelf.Pair(c.id); p != nil {
			found = append(found, Neighbour{Pair: p, ID: c.id, Similarity: similarity(lower, inLowerCase(p.Words[links.Source]))})
		}
	}
	return found
}

// candidatesOf also returns the worth of each gram.
func candidatesOf(shelf Shelf, grams []memory.Hash) (worths []float32, candidates []candidate) {
	const commonGram = 200 // pairs, at which a gram is worth little
	const usualPostings = 32
	postings := make([]posting, 0, usualPostings*len(grams))
	var ids []memory.PairID
	for gram, hash := range grams {
		var pairs int
		ids, pairs = shelf.Postings(ids[:0], hash)
		worths = append(worths, float32(math.Log1p(commonGram/float64(max(pairs, 1)))))
		for _, id := range ids {
			postings = append(postings, posting(id)<<gramBits|posting(gram))
		}
	}
	// Of two pairs that are worth the same, the later pair is taken. Among learned pairs, that is the newer pair.
	slices.Sort(postings)
	slices.Reverse(postings)
	candidates = make([]candidate, 0, len(postings))
	for start := 0; start < len(postings); {
		end := start + 1
		for end < len(postings) && postings[end].id() == postings[start].id() {
			end++
		}
		candidates = append(candidates, candidate{postings[start].id(), postings[start:end]})
		start = end
	}
	return worths, candidates
}

func worthiest(candidates []candidate, worths []float32) (best int) {
	var bestWorth float32
	for i, c := range candidates {
		var worth float32
		for _, p := range c.grams {
			worth += worths[p.gram()]
		}
		if worth > bestWorth {
			best = i
			bestWorth = worth
		}
	}
	return best
}

func inLowerCase(words []string) []string {
	lower := make([]string, len(words))
	for i, word := range words {
		lower[i] = strings.ToLower(word)
	}
	return lower
}

// similarity compares two sentences in lower case; see Neighbour.Similarity.
func similarity(a, b []string) float64 {
	// distances[j] is from the words of a so far to the first j words of b.
	distances := make([]int, len(b)+1)
	for j := range distances {
		distances[j] = j
	}
	for i, word := range a {
		diagonal := distances[0]
		distances[0] = i + 1
		for j, other := range b {
			if word != other {
				diagonal++
			}
			nearest := min(diagonal, distances[j]+1, distances[j+1]+1)
			diagonal = distances[j+1]
			distances[j+1] = nearest
		}
	}
	return 1 - float64(distances[len(b)])/float64(max(len(a), len(b), 1))
}
