package ngram

// A model that came from a KenLM probing file has no words above its unigrams. Its n-grams are
// stored and found by their hashes; see layout.go.

// Extend returns the key of an n-gram with one more word on its left. A
// unigram's key is its word's id. This is KenLM's hash, because KenLM's probing
// files hold their n-grams' keys but not their words.
func Extend(key uint64, word uint32) uint64 {
	return key*8978948897894561157 ^ (uint64(word)+1)*17894857484156487943
}

func (l *level) hashedNode(hash uint64) node {
	high := uint32(hash >> 32)
	number, row, found := l.Find(0, l.Rows(), high)
	// A few rows may share the hash's high half.
	for found && row.Key == high {
		if row.Values[valueLink] == uint32(hash) {
			return l.node(&row, way(hash))
		}
		number--
		row, found = l.Row(number)
	}
	return absent()
}
