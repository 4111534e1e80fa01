package index

import (
	"encoding/binary"

	"github.com/klauspost/compress/zstd"

	"cairn/index/memory"
)

// cutSized takes a number of bytes, and then those bytes. It returns nil for both if data is malformed.
func cutSized(data []byte) (taken, rest []byte) {
	size, length := binary.Uvarint(data)
	if length <= 0 || size > uint64(len(data)-length) {
		return nil, nil
	}
	return data[length:][:size], data[length:][size:]
}

// entry returns what a bucket has for a hash, or nil.
func (r *Reader) entry(prefix byte, buckets uint32, hash memory.Hash) (value []byte) {
	if buckets == 0 {
		return nil
	}
	wanted := fingerprintOf(hash)
	for bucket := r.record(prefix, bucketOf(hash, buckets)); len(bucket) > fingerprintBytes; {
		fingerprint := [fingerprintBytes]byte(bucket)
		value, bucket = cutSized(bucket[fingerprintBytes:])
		if fingerprint == wanted {
			return value
		}
	}
	return nil
}

// Postings appends some of the pairs that have a gram or a source, and returns how many have it. Now and then it
// gives the pairs of another hash.
func (r *Reader) Postings(ids []memory.PairID, hash memory.Hash) (_ []memory.PairID, pairs int) {
	postings := r.entry(keyGrams, r.model.Memory.GramBuckets, hash)
	count, length := binary.Uvarint(postings)
	var id memory.PairID
	for length > 0 {
		postings = postings[length:]
		var step uint64
		step, length = binary.Uvarint(postings)
		id += memory.PairID(step)
		if length > 0 {
			ids = append(ids, id)
		}
	}
	return ids, int(count)
}

// Translations returns a source word's entries in the memory's word table.
func (r *Reader) Translations(source string) (translations []memory.Translation) {
	words := r.entry(keyWordTable, r.model.Memory.WordBuckets, memory.WordHash(source))
	for ; len(words) >= translationBytes; words = words[translationBytes:] {
		translations = append(translations, memory.Translation{Target: binary.BigEndian.Uint32(words), Costs: [2]memory.Cost{memory.Cost(words[4]), memory.Cost(words[5])}})
	}
	return translations
}

// Pair returns a pair of the memory, or nil after a failure.
func (r *Reader) Pair(id memory.PairID) *memory.Pair {
	page, err := r.pageOfPairs(uint32(id / pairsInPage))
	if err != nil {
		r.fail(err)
		return nil
	}
	var packed []byte
	for range id%pairsInPage + 1 {
		packed, page = cutSized(page)
	}
	pair, err := memory.Unpack(packed)
	if err != nil {
		r.fail(err)
	}
	return pair
}

// unpackedPage is the page of pairs that a reader read last.
type unpackedPage struct {
	decompressor *zstd.Decoder
	number       uint32
	data         []byte
}

func (r *Reader) pageOfPairs(number uint32) (_ []byte, err error) {
	const mostBytes = 1 << 28
	page := &r.pairs
	if page.decompressor == nil {
		// Without concurrency the decoder starts no goroutine and needs no Close.
		page.decompressor, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(mostBytes))
	}
	if err != nil || len(page.data) > 0 && page.number == number {
		return page.data, err
	}
	page.number = number
	page.data, err = page.decompressor.DecodeAll(r.record(keyPairs, number), page.data[:0])
	if err != nil {
		page.data = nil
	}
	return page.data, err
}
