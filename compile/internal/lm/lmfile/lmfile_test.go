package lmfile

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"cairn/compile/internal/extsort"
	"cairn/compile/internal/lm/lmbuild"
	"cairn/compile/internal/vocab"
	"cairn/index/grammar"
	"cairn/index/ngram"
	"cairn/store"
)

// setup is how a test stores and opens a model.
type setup struct {
	memory, cache      int64
	threads, blockRows int
	maxOrder           int
	quantize           bool
	// ruleWords are in the vocabulary before the model is read.
	ruleWords []string
}

func usual() setup { return setup{memory: 1 << 18, cache: 1 << 20, threads: 2} }

// stored is a converted model.
type stored struct {
	*ngram.Model
	words *vocab.Table
	file  []byte
}

func (s setup) convert(content string) (*stored, error) {
	words := vocab.Reserved()
	for _, word := range s.ruleWords {
		words.Add([]byte(word))
	}
	space := extsort.NewSpace(s.memory, s.threads, extsort.NewMemoryFile)
	defer space.Wait()
	var file bytes.Buffer
	err := Convert(context.Background(), &file, "lm", strings.NewReader(content), Options{
		Options: lmbuild.Options{
			Words: words, Space: space, Memory: s.memory, BlockRows: s.blockRows, Quantize: s.quantize, Progress: func(int64, int64) {},
		},
		MaxOrder: s.maxOrder, Warn: func(error) {},
	})
	if err != nil {
		return nil, err
	}
	model, err := ngram.OpenCached(store.InMemory(file.Bytes()), s.cache)
	return &stored{model, words, file.Bytes()}, err
}

// id gives a word that the vocabulary lacks an id beyond it, as a decoder does.
func (m *stored) id(word string) uint32 {
	if id, ok := m.words.ID([]byte(word)); ok {
		return id
	}
	return uint32(m.words.Len())
}

// score returns a sentence's log10 probability.
func (m *stored) score(sentence string) float64 {
	var target []grammar.Symbol
	for word := range strings.FieldsSeq("<s> " + sentence + " </s>") {
		target = append(target, grammar.Word.Of(m.id(word)))
	}
	return m.Score(target)
}

func scorer(content string) (func(string) float64, error) {
	m, err := usual().convert(content)
	return m.score, err
}

const clean = "\\data\\\nngram 1=5\nngram 2=2\nngram 3=1\n\n\\1-grams:\n-2\t<unk>\n-99\t<s>\t-0.5\n-1\t</s>\n-1\ta\t-0.25\n-1.5\tb\n\n" +
	"\\2-grams:\n-1.5\t<s> a\n-0.25\ta b\t-0.125\n\n\\3-grams:\n-0.1\t<s> a b\n\n\\end\\\n"

func TestARPAAsToolsWriteIt(t *testing.T) {
	edit := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	const ab, unknown = -1.5 - 0.1 - 0.125 - 1, -0.5 - 2 - 1
	seven := "\\data\\\nngram 1=3\nngram 2=0\nngram 3=0\nngram 4=0\nngram 5=0\nngram 6=0\nngram 7=1\n\\1-grams:\n-1 <s>\n-1 </s>\n-1 a\n" +
		"\\2-grams:\n\\7-grams:\n-0.5 <s> a a a a a </s>\n\\end\\"
	for name, c := range map[string]struct {
		content, sentence string
		want              float64
	}{
		"clean":                     {clean, "a b", ab},
		"an unknown word":           {clean, "c", unknown},
		"text before the header":    {"Built by a toolkit \xff\n# on a Monday\n\n" + clean, "a b", ab},
		"spaces for tabs":           {edit("\t", " "), "a b", ab},
		"padded counts":             {edit("ngram 1=", "ngram  1=   "), "a b", ab},
		"no blank lines":            {edit("\n\n", "\n"), "a b", ab},
		"a top-order back-off":      {edit("<s> a b", "<s> a b\t-7"), "a b", ab},
		"no end mark":               {edit("\\end\\\n", ""), "a b", ab},
		"<UNK>":                     {edit("<unk>", "<UNK>"), "c", unknown},
		"no <unk>":                  {edit("1=5", "1=4", "-2\t<unk>\n", ""), "c", -0.5 - 100 - 1},
		"a missing context":         {edit("2=2", "2=1", "-1.5\t<s> a\n", ""), "a b", ab},
		"a missing suffix":          {edit("2=2", "2=1", "-0.25\ta b\t-0.125\n", ""), "a b", ab + 0.125},
		"a positive probability":    {edit("-0.1\t", "1e-7\t"), "a b", ab + 0.1},
		"an infinite probability":   {edit("-99", "-inf"), "a b", ab},
		"unigrams only":             {"\\data\\\nngram 1=3\n\\1-grams:\n-1 <s> -3\n-2 </s>\n-0.5 a -3\n\\end\\\n", "a a", -3},
		"order 7, without contexts": {seven, "a a a a a", -5.5},
	} {
		if score, err := scorer(c.content); err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := score(c.sentence); math.Abs(got-c.want) > 1e-5 {
			t.Errorf("%s: got %f, want %f", name, got, c.want)
		}
	}
}

func TestFaultsAreNamedWithTheirLines(t *testing.T) {
	edit := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	for want, content := range map[string]string{
		`lm:16: the n-gram "<s> a" is listed twice`: edit("2=2", "2=3", "-0.125\n", "-0.125\n-9 <s> a\n"),
		`lm:11: the n-gram "a" is listed twice`:     edit("\tb\n\n\\2", "\ta\n\n\\2"),
		`lm:15: the word "c" is not among`:          edit("\ta b", "\ta c"),
		`lm:14: the word "<unk>" is not among`:      edit("-2\t<unk>", "-2\tc", "\t<s> a\n", "\t<unk> a\n"),
		`lm:14: the probability is "x"`:             edit("-1.5\t<s> a", "x\t<s> a", "-0.25\ta b", "y\ta b"),
		"lm:3: the header declares 3 2-grams":       edit("2=2", "2=3"),
		"lm:17: the file ends without":              clean[:strings.Index(clean, "-0.1\t")],
		"lm:18: the file ends without":              clean[:strings.Index(clean, "\n\n\\end")],
	} {
		if _, err := scorer(content); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

const shared = "../../../../../shared/models/kenlm/"

func TestKenLMBinariesScoreAsKenLMDoes(t *testing.T) {
	read := func(name string) string {
		data, err := os.ReadFile(shared + name)
		if err != nil {
			t.Skipf("the reference models are not here: %v", err)
		}
		return string(data)
	}
	sentences, totals := slices.Collect(strings.Lines(read("sentences.txt"))), slices.Collect(strings.Lines(read("log10.tsv")))
	for name, column := range map[string]int{"arpa.gz": 0, "probing.bin": 0, "trie.bin": 0, "trie-a22.bin": 0, "trie-q8.bin": 1, "trie-q8-a22.bin": 1} {
		content := read("small." + name)
		score, err := scorer(content)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		for i, sentence := range sentences {
			var want [2]float64
			if _, err := fmt.Sscan(totals[i], &want[0], &want[1]); err != nil || math.Abs(score(sentence)-want[column]) > 0.001 {
				t.Fatalf("%s, line %d: got %f, want %f; %v", name, i+1, score(sentence), want[column], err)
			}
		}
		small := usual()
		small.quantize = true
		if m, err := small.convert(content); err != nil || math.Abs(m.score(sentences[0])-score(sentences[0])) > 0.1 || m.HasWords() == (name == "probing.bin") {
			t.Errorf("%s scores far off when quantised, or is stored in the wrong way; %v", name, err)
		}
		if _, err := scorer(content[:len(content)-9]); err == nil || !strings.Contains(err.Error(), "truncated") {
			t.Errorf("%s, truncated: got %v", name, err)
		}
	}
}

// emptyKenLM returns a trigram binary of the given type that has only <unk>, and
// so gives the fuzzer a whole file of each layout to start from.
func emptyKenLM(kind byte) string {
	head := make([]byte, kenlmCounts+3*8+4)
	copy(head, kenlmMagic+kenlmVersion)
	binary.LittleEndian.PutUint32(head[60:], math.Float32bits(1))
	binary.LittleEndian.PutUint32(head[92:], math.Float32bits(1.5))
	head[88], head[96], head[100], head[kenlmCounts] = 3, kind, 1, 1
	for size := 8; size < 400; size++ {
		body := make([]byte, size)
		if kind <= probingRest {
			body[4] = 1
		}
		content := string(head) + string(body) + "<unk>\x00"
		if _, err := scorer(content); err == nil {
			return content
		}
	}
	return ""
}

func FuzzRead(f *testing.F) {
	f.Add(clean)
	for kind := range byte(lastType + 1) {
		seed := emptyKenLM(kind)
		f.Add(seed)
		if seed == "" {
			f.Fatalf("no size of body makes a binary of type %d", kind)
		}
	}
	f.Fuzz(checkAnyContent)
}

func checkAnyContent(t *testing.T, content string) {
	score, err := scorer(content)
	if err != nil && !strings.HasPrefix(err.Error(), "lm:") {
		t.Fatalf("the error has no place: %v", err)
	}
	if err == nil && math.IsNaN(score("a b a c")) {
		t.Fatal("an accepted model gives NaN")
	}
}
