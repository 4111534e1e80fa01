package index

// A model has three caches. Pebble's keeps its index blocks. Ours keeps records, which are
// finer than Pebble's blocks. The third is the language models'.

// Their sizes when no total is given.
const (
	defaultPebbleCache = 1 << 20
	defaultRecordCache = 5 << 20
	// A small language model's blocks are asked for again and again, so few need be kept. The
	// default is a quarter of the models' files, within these bounds.
	leastLMCache = 8 << 20
	mostLMCache  = 12 << 20
	// Parsing a string with many labels takes much memory, and so leaves less.
	leastLMCacheBesideChart = 4 << 20
)

// Their shares of a total that is given. The records get the rest.
const (
	pebbleShare = 0.125
	lmShare     = 0.6
)

// pebbleCacheSize takes the total for all three caches, or 0.
func pebbleCacheSize(total int64) int64 {
	if total <= 0 {
		return defaultPebbleCache
	}
	return int64(pebbleShare * float64(total))
}

// cacheSizes is pebbleCacheSize for the other two.
func (m *Model) cacheSizes(total int64) (records, lms int64) {
	var lmBytes int64
	for _, f := range m.Store.Manifest.Files {
		if f.Mapped() && m.Store.Manifest.Version > 1 { // the language models of version 1 have no cache
			lmBytes += f.Size
		}
	}
	if total <= 0 {
		least := int64(leastLMCache)
		if m.ParsesManyLabels() {
			least = leastLMCacheBesideChart
		}
		return defaultRecordCache, min(max(lmBytes/4, least), mostLMCache)
	}
	usable := 4 * lmBytes
	lms = min(int64(lmShare*float64(total)), usable)
	return total - pebbleCacheSize(total) - lms, lms
}
