package lmfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"cairn/index/ngram"
)

const (
	kenlmMagic   = "mmap lm http://kheafield.com/code "
	kenlmVersion = "format version 5\n"
	kenlmCounts  = 108 // where the n-gram counts start
)

// KenLM's model types. From 2 on, bit 0 says quantised and 4 or 5 says that
// child pointers are compressed.
const (
	probing     = 0
	probingRest = 1
	arrayTrie   = 4
	lastType    = 5
)

var errKenLM = errors.New("the KenLM binary is truncated or damaged; copy or build it again")

// kenlm is a KenLM binary file being read from front to back.
type kenlm struct {
	data    []byte
	at      uint64
	short   bool // set by a take past the end
	garbled bool // set by a value that KenLM would not have written
	kind    uint32
	counts  []uint64
	model   ngram.Builder
}

func (k *kenlm) take(n uint64) []byte {
	if k.short = k.short || n > uint64(len(k.data))-k.at; k.short {
		return nil
	}
	k.at += n
	return k.data[k.at-n : k.at]
}

func float(data []byte) float32 { return math.Float32frombits(binary.LittleEndian.Uint32(data)) }

func readKenLM(data []byte, maxOrder int) (*ngram.Builder, error) {
	if !bytes.HasPrefix(data, []byte(kenlmMagic+kenlmVersion)) {
		return nil, errors.New("the KenLM binary is unfinished or not in format version 5; build it again or use the ARPA file")
	}
	k := &kenlm{data: data}
	if k.take(kenlmCounts); k.short {
		return nil, errKenLM
	}
	order := int(data[88])
	switch k.kind = binary.LittleEndian.Uint32(data[96:]); {
	case float(data[60:]) != 1:
		return nil, errors.New("the KenLM binary was built on a big-endian machine; use the ARPA file")
	case data[100] == 0:
		return nil, errors.New("the KenLM binary was built without its words; build it again with them or use the ARPA file")
	case order < 2 || order > ngram.MaxOrder || k.kind > lastType:
		return nil, fmt.Errorf("the KenLM binary has order %d and type %d, which are not supported; use the ARPA file", order, k.kind)
	}
	for range order {
		count := k.take(8)
		if k.short || binary.LittleEndian.Uint64(count) > 8*uint64(len(data)) {
			return nil, errKenLM
		}
		k.counts = append(k.counts, binary.LittleEndian.Uint64(count))
	}
	k.take(-k.at & 7)
	k.model.Order = min(order, maxOrder)
	read := k.trie
	if k.kind == probing || k.kind == probingRest {
		read = k.probing
	}
	if !read() || k.garbled {
		return nil, errKenLM
	}
	return &k.model, nil
}

// words reads the spellings that end the file.
func (k *kenlm) words(want uint64) ([][]byte, bool) {
	rest := k.data[k.at:]
	if k.short || !bytes.HasPrefix(rest, []byte("<unk>\x00")) || uint64(bytes.Count(rest, []byte{0})) != want {
		return nil, false
	}
	return bytes.Split(rest, []byte{0})[:want], true
}

func (k *kenlm) checked(e ngram.Entry) ngram.Entry {
	if math.IsInf(float64(e.Prob), -1) {
		e.Prob = absentProb
	}
	const largest = 1e9
	k.garbled = k.garbled || !(math.Abs(float64(e.Prob)) < largest && math.Abs(float64(e.Backoff)) < largest)
	return e
}

// probingEntry undoes the flags that KenLM keeps in sign bits.
func probingEntry(prob, backoff float32) ngram.Entry {
	return ngram.Entry{
		Prob: -float32(math.Abs(float64(prob))), Backoff: backoff,
		ExtendsLeft: !math.Signbit(float64(prob)), ExtendsRight: !math.Signbit(float64(backoff)),
	}
}

func (k *kenlm) probing() bool {
	multiplier := float(k.data[92:])
	if !(multiplier >= 1 && multiplier < 1000) {
		return false
	}
	slots := func(count uint64) uint64 { return max(count+1, uint64(multiplier*float32(count))) }
	values := uint64(8 + 4*k.kind) // probability, back-off and perhaps a rest cost
	head := k.take(8)
	k.take(12 * slots(k.counts[0]))
	unigrams := k.take((k.counts[0] + 1) * values)
	for order := 2; order <= len(k.counts); order++ {
		size, top := 8+values, order == len(k.counts)
		if top {
			size = 12
		}
		for table := k.take(size * slots(k.counts[order-1])); len(table) > 0 && order <= k.model.Order; table = table[size:] {
			switch key := binary.LittleEndian.Uint64(table); {
			case key == 0:
			case top:
				k.model.AddKey(key, k.checked(ngram.Entry{Prob: probingEntry(float(table[8:]), 0).Prob}))
			default:
				k.model.AddKey(key, k.checked(probingEntry(float(table[8:]), float(table[12:]))))
			}
		}
	}
	if k.short {
		return false
	}
	words, ok := k.words(min(uint64(binary.LittleEndian.Uint32(head[4:])), k.counts[0]+1))
	for i, word := range words {
		record := unigrams[uint64(i)*values:]
		entry := probingEntry(float(record), float(record[4:]))
		entry.ExtendsLeft = entry.ExtendsLeft || i == 0 // KenLM sets no flag for an <unk> that it adds
		k.model.AddWord(string(word), k.checked(entry))
	}
	return ok
}
