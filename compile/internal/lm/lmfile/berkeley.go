package lmfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"cairn/compile/internal/java"
	"cairn/compile/internal/vocab"
	"cairn/index/ngram"
)

// A BerkeleyLM binary is one serialised Java object, which has the words and a table for each order. A
// table's entry has one word of its n-gram, and the slot of the other words in the table of the order below.
// berkeley_hash.go and berkeley_compressed.go read the two kinds of table, and berkeley_spell.go finds the words.

const errBerkeley = refusal("the BerkeleyLM binary is truncated or damaged; copy or build it again")

// berkeley is a BerkeleyLM binary.
type berkeley struct {
	*binaryFile
	root java.Value
	// ids has the vocabulary's id of each word that has a unigram, by BerkeleyLM's id.
	ids []uint32
}

// berkeleyEntry is an n-gram of two or more words, as a table has it.
type berkeleyEntry struct {
	slot, parent uint64
	word         uint64 // BerkeleyLM's id
	// Entry has NaN for an n-gram that is there only as the parent of another.
	ngram.Entry
}

// berkeleyTables is one of the two kinds of table.
type berkeleyTables interface {
	unigram(word uint64) ngram.Entry
	// eachEntry visits the entries of an order above 1, until visit returns false.
	eachEntry(order int, visit func(berkeleyEntry) bool)
	// wordIsFirst says that an entry's own word comes before its parent's words.
	wordIsFirst() bool
}

func readBerkeleyLM(ctx context.Context, file *binaryFile, maxOrder int) error {
	file.damaged = errBerkeley
	root, err := java.Read(file.file, int64(file.size))
	if errors.Is(err, java.ErrMalformed) {
		return fmt.Errorf("%w (%w)", errBerkeley, err)
	}
	if err != nil {
		return err
	}
	b := &berkeley{binaryFile: file, root: root}
	tables, err := b.tables()
	if err != nil {
		return err
	}
	order := root.Field("lmOrder").Number
	if order < 1 || order > ngram.MaxOrder {
		return refusal(fmt.Sprintf("the BerkeleyLM binary has order %d, and the limit is %d", order, ngram.MaxOrder))
	}
	b.model.Order = min(int(order), maxOrder)
	b.addUnigrams(tables)
	if b.err != nil {
		return b.err
	}
	err = b.addLongerNGrams(ctx, tables)
	return cmp.Or(b.err, err)
}

func (b *berkeley) tables() (berkeleyTables, error) {
	unsupported := func(what string) error {
		return refusal(fmt.Sprintf("the Java object is %.80s, which is not supported; give a BerkeleyLM binary that MakeLmBinaryFromArpa wrote, or an ARPA file", what))
	}
	tables := b.root.Field("map")
	values := b.root.Field("values")
	switch class := b.root.Class(); {
	case class != "ArrayEncodedProbBackoffLm" && class != "ContextEncodedProbBackoffLm":
		return nil, unsupported(cmp.Or(class, "no language model"))
	case tables.Field("isExplicit").Number != 0:
		return nil, unsupported("a model with isExplicit set")
	case tables.Class() == "HashNgramMap" && values.Class() == "UncompressedProbBackoffValueContainer":
		return newHashTables(b, tables, values), nil
	case tables.Class() == "CompressedNgramMap" && values.Class() == "CompressibleProbBackoffValueContainer":
		return newCompressedTables(b, tables, values), nil
	}
	return nil, unsupported("a " + tables.Class() + " with a " + values.Class())
}

func (b *berkeley) addUnigrams(tables berkeleyTables) {
	words := b.root.Field("wordIndexer", "sparseIndexer", "objects").Items()
	count := b.root.Field("numWords").Number
	if count < 1 || count > int64(len(words)) {
		b.fail(errBerkeley)
		return
	}
	for own := 0; own < int(count) && b.err == nil; own++ {
		word := words[own].Text
		if word == "<UNK>" {
			word = vocab.Unknown
		}
		id, fresh := b.model.AddUnigram([]byte(word), b.checked(tables.unigram(uint64(own))))
		if !fresh || word == "" || strings.ContainsAny(word, " \t\n") {
			b.fail(errBerkeley)
		}
		b.ids = append(b.ids, id)
	}
	b.fail(b.model.EndUnigrams())
}

func isPlaceholder(e ngram.Entry) bool { return math.IsNaN(float64(e.Prob)) }
