// Package usage reports the work, time and memory of decoding.
package usage

import (
	"fmt"
	"time"

	"cairn/decode"
)

// Line spells out statistics as key=value pairs, with the process's peak memory so far.
func Line(s decode.Stats, elapsed time.Duration) string {
	return fmt.Sprintf("words=%d hypernodes=%d hyperedges=%d derivations=%d after_recombination=%d trie_nodes=%d cache_hit_rate=%.3f "+
		"coarse_s=%.4f parse_s=%.4f forest_s=%.4f search_s=%.4f words_per_s=%.1f peak_mb=%.1f",
		s.Words, s.Hypernodes, s.Hyperedges, s.Generated, s.Kept, s.TrieNodes, float64(s.CacheHits)/float64(max(s.CacheHits+s.CacheMisses, 1)),
		s.Coarse.Seconds(), s.Parse.Seconds(), s.Forest.Seconds(), s.Search.Seconds(),
		float64(s.Words)/max(elapsed, time.Microsecond).Seconds(), float64(peakMemory())/(1<<20))
}
