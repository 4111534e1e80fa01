package lmbuild

import (
	"fmt"
	"math"

	"cairn/index/grammar"
)

// Unknown says how the library that a config names scores an unknown word, where
// that differs from KenLM. KenLM scores it as <unk>, or if the model has none, as
// AbsentProb plus the back-offs of its context. The zero value is KenLM's way.
type Unknown struct {
	// Absent, if not 0, replaces AbsentProb.
	Absent float32
	// Flat says that Absent is the whole score, with no back-offs. It is then also
	// the score under a model whose own <unk> is lower still.
	Flat bool
	// Bound, if not 0, is the number of words that there may be. The probability of
	// <unk> is shared among the words that the model lacks.
	Bound int
}

// settleUnknown applies Unknown to the unigrams, once they are all there.
func (b *Builder) settleUnknown() error {
	unigram := &b.unigrams[grammar.Unknown]
	policy := b.Unknown
	absent := unigram.prob == AbsentProb
	if policy.Absent != 0 && (absent || policy.Flat && unigram.prob <= policy.Absent) {
		unigram.prob = policy.Absent
		b.flat = policy.Flat
		return nil
	}
	if policy.Bound == 0 {
		return nil
	}
	lacking := policy.Bound - int(b.added)
	if lacking <= 0 {
		return fmt.Errorf("the model has %d words, so the config's bound of %d on their number is too low; raise dub", b.added, policy.Bound)
	}
	b.unknownPenalty = float32(math.Log10(float64(lacking)))
	unigram.prob -= b.unknownPenalty
	return nil
}
