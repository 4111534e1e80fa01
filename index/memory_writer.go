package index

import (
	"encoding/binary"
	"math/bits"

	"github.com/klauspost/compress/zstd"

	"cairn/index/memory"
	"cairn/store"
)

// Memory describes the sentence pairs that a model keeps.
type Memory struct {
	// Pairs counts the different pairs.
	Pairs int64
	// GivesRules says that a decoder extracts rules from the pairs.
	GivesRules bool
	// The grams and the word table are each spread over some buckets.
	GramBuckets, WordBuckets uint32
}

// A page is compressed by Zstandard. A bucket has the hashes of one range, and tells them apart by their low three bytes.
//
//	page     = (uv(bytes) pair)*
//	bucket   = (byte byte byte uv(bytes) (postings | words))*
//	postings = uv(pairs that have the gram) uv(id - the last id)*      at most MostPostings ids
//	words    = (u32(target) byte(cost of the source) byte(cost of the target))*
const (
	pairsInPage      = 16
	fingerprintBytes = 3
	translationBytes = 6
	// MostPostings is how many pairs a model lists for one gram.
	MostPostings = 48
)

func bucketOf(hash memory.Hash, buckets uint32) uint32 {
	bucket, _ := bits.Mul64(uint64(hash), uint64(buckets))
	return uint32(bucket)
}

func fingerprintOf(hash memory.Hash) [fingerprintBytes]byte {
	return [...]byte{byte(hash), byte(hash >> 8), byte(hash >> 16)}
}

// MemoryWriter writes the pairs, then the grams, and then the word table. It must come before a Writer.
type MemoryWriter struct {
	out        *store.Builder
	compressor *zstd.Encoder
	written    Memory
	err        error

	// The record being filled:
	prefix  byte
	number  uint32
	buckets uint32
	record  []byte
	value   []byte
}

// NewMemoryWriter returns a writer, whose first error Finish returns.
func NewMemoryWriter(out *store.Builder) *MemoryWriter {
	compressor, err := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithEncoderLevel(zstd.SpeedBetterCompression),
		zstd.WithEncoderCRC(false), zstd.WithWindowSize(64<<10))
	return &MemoryWriter{out: out, compressor: compressor, prefix: keyPairs, err: err}
}

func (w *MemoryWriter) endRecord() {
	record := w.record
	if w.prefix == keyPairs && w.err == nil {
		record = w.compressor.EncodeAll(record, nil)
	}
	if w.err == nil {
		w.err = w.out.Put(numberedKey(new([5]byte), w.prefix, w.number), record)
	}
	w.record = w.record[:0]
	w.number++
}

// AddPair returns the pair's id.
func (w *MemoryWriter) AddPair(p *memory.Pair) memory.PairID {
	w.value = p.AppendTo(w.value[:0])
	w.record = append(binary.AppendUvarint(w.record, uint64(len(w.value))), w.value...)
	w.written.Pairs++
	if w.written.Pairs%pairsInPage == 0 {
		w.endRecord()
	}
	return memory.PairID(w.written.Pairs - 1)
}

// start ends one kind of record, and starts on some buckets of the next kind.
func (w *MemoryWriter) start(prefix byte, buckets int64) uint32 {
	for len(w.record) > 0 || w.number < w.buckets {
		w.endRecord()
	}
	w.prefix = prefix
	w.number = 0
	w.buckets = uint32(buckets + 1)
	return w.buckets
}

func (w *MemoryWriter) addEntry(hash memory.Hash) {
	for w.number < bucketOf(hash, w.buckets) {
		w.endRecord()
	}
	fingerprint := fingerprintOf(hash)
	w.record = binary.AppendUvarint(append(w.record, fingerprint[:]...), uint64(len(w.value)))
	w.record = append(w.record, w.value...)
}

// StartGrams takes the number of grams of all the pairs together.
func (w *MemoryWriter) StartGrams(grams int64) {
	const gramsInBucket = 200
	w.written.GramBuckets = w.start(keyGrams, grams/gramsInBucket)
}

// AddGram lists some of the pairs that have a gram, by rising id. Grams must come by rising hash.
func (w *MemoryWriter) AddGram(hash memory.Hash, ids []memory.PairID, pairs int) {
	w.value = binary.AppendUvarint(w.value[:0], uint64(pairs))
	var last memory.PairID
	for _, id := range ids {
		w.value = binary.AppendUvarint(w.value, uint64(id-last))
		last = id
	}
	w.addEntry(hash)
}

// StartWords takes the number of source words.
func (w *MemoryWriter) StartWords(words int64) {
	const wordsInBucket = 16
	w.written.WordBuckets = w.start(keyWordTable, words/wordsInBucket)
}

// AddWord lists a source word's translations. Words must come by rising hash.
func (w *MemoryWriter) AddWord(hash memory.Hash, translations []memory.Translation) {
	w.value = w.value[:0]
	for _, t := range translations {
		w.value = append(binary.BigEndian.AppendUint32(w.value, t.Target), byte(t.Costs[0]), byte(t.Costs[1]))
	}
	w.addEntry(hash)
}

// Finish returns the description of what was written.
func (w *MemoryWriter) Finish() (Memory, error) {
	w.start(keyTrie, 0)
	return w.written, w.err
}
