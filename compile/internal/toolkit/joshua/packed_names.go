package joshua

import (
	"encoding/binary"
	"slices"
	"strconv"

	"cairn/compile/internal/java"
	"cairn/compile/internal/paged"
	"cairn/compile/internal/vocab"
	"cairn/index/text"
)

// This file reads the two parts of a packed grammar that all its slices share.

// readString reads what Java's writeUTF writes: a 16-bit length, and modified UTF-8.
func readString(c *paged.Cursor) string {
	start := c.At
	s, ok := java.String(c.Bytes(int(c.Uint16())))
	if !ok {
		c.Fail(start, "a string ends inside a character")
	}
	if slices.ContainsFunc([]byte(s), text.IsSpace) {
		c.Fail(start, "the name %.40q has white space", s)
	}
	return s
}

// vocabulary is the words and labels. Its file has their number, and then for each its id,
// from 1, and its spelling.
type vocabulary struct {
	spellings vocab.Table
	places    []uint32 // in spellings, by id less 1
}

func readVocabulary(path string) (*vocabulary, error) {
	const leastEntrySize = intSize + 2
	f := paged.Open(path, binary.BigEndian)
	defer f.Close()
	c := f.From(0)
	v := &vocabulary{}
	count := c.Count(c.Int32(), "words", leastEntrySize, paged.Any)
	for want := int64(1); want <= int64(count) && c.Err == nil; want++ {
		if id := c.Int32(); id != want && id != -want {
			c.Fail(c.At-intSize, "word %d has the id %d", want, id)
		}
		v.places = append(v.places, v.spellings.Add([]byte(readString(&c))))
	}
	return v, f.Err
}

// spelling returns the spelling of an id which a cursor has just read.
func (v *vocabulary) spelling(c *paged.Cursor, id int64) string {
	id = max(id, -id)
	if id == 0 {
		return vocab.Unknown
	}
	if id > int64(len(v.places)) {
		c.Fail(c.At-intSize, "there is the word %d, but the vocabulary has %d", id, len(v.places))
		return ""
	}
	return v.spellings.Word(v.places[id-1])
}

// coder is the type of a stored number.
type coder struct {
	key     string
	buckets []float32 // for the key "8bit"
}

func readCoder(c *paged.Cursor) (k coder) {
	k.key = readString(c)
	if k.key == "8bit" {
		for range c.Count(c.Int32(), "buckets", 4, 256) {
			k.buckets = append(k.buckets, c.Float32())
		}
	} else if !slices.Contains([]string{"boolean", "byte", "char", "short", "int", "float"}, k.key) {
		c.Fail(c.At, "there is the unknown encoder %.20q", k.key)
	}
	return k
}

func (k coder) integer(c *paged.Cursor) int64 {
	switch k.key {
	case "byte":
		return int64(int8(c.Byte()))
	case "char":
		return int64(c.Uint16())
	case "short":
		return int64(int16(c.Uint16()))
	}
	return c.Int32()
}

func (k coder) value(c *paged.Cursor) float32 {
	switch k.key {
	case "boolean":
		return 1
	case "float":
		return c.Float32()
	case "8bit":
		bucket := int(int8(c.Byte())) + 128
		if bucket >= len(k.buckets) {
			c.Fail(c.At-1, "there is bucket %d, but the encoder has %d", bucket, len(k.buckets))
			return 0
		}
		return k.buckets[bucket]
	}
	return float32(k.integer(c))
}

// encoding says how features are stored. Its file has the coder of ids, a byte that says
// whether features have names, the coders of values after their number, and the features after
// theirs. A feature is its name or that name's id in the vocabulary, its own id, and its coder's place.
type encoding struct {
	ids      coder
	features []packedFeature // by id
	// dense holds one rule's unnamed numbers, which are the features whose names are numbers.
	dense  []float32
	sparse []byte // scratch
}

type packedFeature struct {
	name  string
	coder coder
	// position is that among the unnamed numbers, or named.
	position int
}

const named = -1

func readEncoding(path string, words *vocabulary) (*encoding, error) {
	f := paged.Open(path, binary.BigEndian)
	defer f.Close()
	c := f.From(0)
	e := &encoding{ids: readCoder(&c)}
	if !slices.Contains([]string{"byte", "char", "short", "int"}, e.ids.key) {
		c.Fail(0, "the ids have the type %.20q", e.ids.key)
	}
	hasNames := c.Byte() != 0
	var coders []coder
	for range c.Count(c.Int32(), "encoders", 2, paged.Any) {
		coders = append(coders, readCoder(&c))
	}
	e.features = make([]packedFeature, c.Count(c.Int32(), "features", 2*intSize, paged.Any))
	for i := 0; i < len(e.features) && c.Err == nil; i++ {
		var name string
		if hasNames {
			name = readString(&c)
		} else {
			name = words.spelling(&c, c.Int32())
		}
		id := c.Int32()
		place := c.Int32()
		if id < 0 || id >= int64(len(e.features)) || e.features[id].name != "" || name == "" || place < 0 || place >= int64(len(coders)) {
			c.Fail(c.At-2*intSize, "the feature %.40q has the id %d and the encoder %d", name, id, place)
			break
		}
		e.features[id] = packedFeature{name, coders[place], e.positionOf(&c, name)}
	}
	return e, f.Err
}

// positionOf returns a feature's position, and makes room for it.
func (e *encoding) positionOf(c *paged.Cursor, name string) int {
	position, err := strconv.ParseUint(name, 10, 31)
	if err != nil {
		return named
	}
	if position >= maxSymbols {
		c.Fail(c.At, "there is the unnamed feature %d", position)
		return named
	}
	for len(e.dense) <= int(position) {
		e.dense = append(e.dense, 0)
	}
	return int(position)
}

// appendFeatures appends a block, which is a count and then pairs of an id and a value.
// A number that is left out is 0.
func (e *encoding) appendFeatures(line []byte, c *paged.Cursor) []byte {
	clear(e.dense)
	e.sparse = e.sparse[:0]
	for range c.Count(e.ids.integer(c), "features", 1, int64(len(e.features))) {
		id := e.ids.integer(c)
		if id < 0 || id >= int64(len(e.features)) {
			c.Fail(c.At, "there is the feature %d, but the encoding has %d", id, len(e.features))
			break
		}
		feature := &e.features[id]
		value := feature.coder.value(c)
		if feature.position != named {
			e.dense[feature.position] += value
			continue
		}
		e.sparse = append(e.sparse, ' ')
		e.sparse = append(e.sparse, feature.name...)
		e.sparse = append(e.sparse, '=')
		e.sparse = strconv.AppendFloat(e.sparse, float64(value), 'g', -1, 32)
	}
	for _, value := range e.dense {
		line = append(line, ' ')
		line = strconv.AppendFloat(line, float64(value), 'g', -1, 32)
	}
	return append(line, e.sparse...)
}
