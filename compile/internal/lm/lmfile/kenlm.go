package lmfile

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"cairn/compile/internal/vocab"
	"cairn/index/ngram"
)

const (
	kenlmMagic   = "mmap lm http://kheafield.com/code "
	kenlmVersion = "format version 5\n"
)

// Where the fields of the header are.
const (
	oneAt        = 60 // a float32 1, which shows the byte order
	orderAt      = 88
	multiplierAt = 92
	typeAt       = 96
	hasWordsAt   = 100
	kenlmCounts  = 108 // the n-gram counts follow the header
)

// KenLM's model types. From 2 on, bit 0 says quantised and 4 or 5 says that
// child pointers are compressed.
const (
	probing     = 0
	probingRest = 1
	arrayTrie   = 4
	lastType    = 5
)

const errKenLM = refusal("the KenLM binary is truncated or damaged; copy or build it again")

// kenlm is a KenLM binary file whose parts are being taken from front to back.
type kenlm struct {
	*binaryFile
	at uint64

	header []byte
	kind   uint32
	counts []uint64
}

func readKenLM(ctx context.Context, file *binaryFile, maxOrder int) error {
	file.damaged = errKenLM
	k := &kenlm{binaryFile: file}
	if err := k.readHeader(); err != nil {
		return err
	}
	k.model.Order = min(len(k.counts), maxOrder)
	if k.kind == probing || k.kind == probingRest {
		k.model.Hashed = true
		k.readProbing(ctx)
	} else {
		k.readTrie(ctx)
	}
	return k.err
}

func (k *kenlm) readHeader() error {
	k.header = k.takeBytes(kenlmCounts)
	if k.err != nil {
		return k.err
	}
	order := int(k.header[orderAt])
	k.kind = binary.LittleEndian.Uint32(k.header[typeAt:])
	switch {
	case !bytes.HasPrefix(k.header, []byte(kenlmMagic+kenlmVersion)):
		return refusal("the KenLM binary is unfinished or not in format version 5; build it again or use the ARPA file")
	case float(k.header[oneAt:]) != 1:
		return refusal("the KenLM binary was built on a big-endian machine; use the ARPA file")
	case k.header[hasWordsAt] == 0:
		return refusal("the KenLM binary was built without its words; build it again with them or use the ARPA file")
	case order < 2 || order > ngram.MaxOrder || k.kind > lastType:
		return refusal(fmt.Sprintf("the KenLM binary has order %d and type %d, which are not supported; use the ARPA file", order, k.kind))
	}
	for range order {
		count := k.take(8).uint64(0)
		if count > 8*k.size {
			return errKenLM
		}
		k.counts = append(k.counts, count)
	}
	k.take(k.padding())
	return k.err
}

// padding returns the distance to the next multiple of eight bytes.
func (k *kenlm) padding() uint64 { return (8 - k.at%8) % 8 }

// take returns the next size bytes of the file as a part.
func (k *kenlm) take(size uint64) *part {
	if size > k.size-k.at {
		k.fail(errKenLM)
		size = 0
	}
	p := &part{owner: k.binaryFile, start: k.at, size: size}
	k.at += size
	return p
}

// takeBytes is take for a part that is needed whole. It returns nil on failure.
func (k *kenlm) takeBytes(size uint64) []byte {
	p := k.take(size)
	if k.err != nil {
		return nil
	}
	return p.bytes(0, size)
}

func (p *part) uint64(at uint64) uint64 { return binary.LittleEndian.Uint64(p.bytes(at, 8)) }

func float(data []byte) float32 { return math.Float32frombits(binary.LittleEndian.Uint32(data)) }

// readWords adds the words that end the file as unigrams, and returns their
// vocabulary ids. entry gives the values for each of KenLM's ids.
func (k *kenlm) readWords(count uint64, entry func(id uint64) ngram.Entry) (ids []uint32) {
	in := bufio.NewReader(io.NewSectionReader(k.file, int64(k.at), int64(k.size-k.at)))
	for k.err == nil {
		word, err := in.ReadBytes(0)
		if err == io.EOF {
			break
		}
		if err != nil {
			k.fail(err)
			break
		}
		word = word[:len(word)-1]
		own := uint64(len(ids))
		if own == count || (own == 0) != (string(word) == vocab.Unknown) {
			k.fail(errKenLM)
			break
		}
		id, fresh := k.model.AddUnigram(word, k.checked(entry(own)))
		if !fresh {
			k.fail(errKenLM)
		}
		ids = append(ids, id)
	}
	if count == 0 || uint64(len(ids)) != count {
		k.fail(errKenLM)
	}
	k.fail(k.model.EndUnigrams())
	return ids
}
