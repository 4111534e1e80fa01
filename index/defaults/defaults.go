// Package defaults has each default that more than one package needs, such as a library's
// option and the flag that sets it.
package defaults

import "time"

// Memory is the budget in bytes of a compile, a step of training, or tuning.
const Memory = 512 << 20

// MostWords is the highest limit on a sentence. It keeps positions within 16 bits, with room to add a span to a position.
const MostWords = 16_000

// MaxHTML limits the bytes of an HTML document.
const MaxHTML = 4 << 20

// MaxLearnedAtOnce limits the pairs that are learned or forgotten in one step, all of which are in memory.
const MaxLearnedAtOnce = 200_000

// The limits on one request to a decoder; see decode.Options.
const (
	MaxWords  = 500
	MaxDepth  = 500
	MaxArcs   = 100_000
	MaxEdges  = 1_000_000
	MaxTerms  = 1_000_000
	MaxRules  = 1_000_000
	MaxNBest  = 100_000
	MaxMemory = 1 << 30
	Timeout   = 5 * time.Minute
)

// The settings of training and tuning.
const (
	// MaxPairWords is the length of the longest sentence of a corpus that is used.
	MaxPairWords = 200
	LMOrder      = 5
	TuningRounds = 5
	TuningNBest  = 50
)
