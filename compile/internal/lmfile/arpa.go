// Package lmfile reads n-gram models from ARPA text and from KenLM's binary files.
package lmfile

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"regexp"
	"strconv"

	"cairn/index/ngram"
	"cairn/index/text"
)

// absentProb is the log10 probability of <unk> in a model that lacks it.
const absentProb = -100

// Options configures Read.
type Options struct {
	Text text.Options
	// MaxOrder, if not 0, leaves out longer n-grams.
	MaxOrder int
	Warn     func(error)
}

// Read reads a model in either format, compressed or not. Messages call it name.
func Read(name string, r io.Reader, opts Options) (*ngram.Builder, error) {
	opts.MaxOrder = cmp.Or(opts.MaxOrder, ngram.MaxOrder)
	in, err := text.Decompress(r)
	if err != nil {
		return nil, text.FileError(name, err)
	}
	if text.HasPrefix(in, kenlmMagic) {
		data, err := io.ReadAll(in)
		if err != nil {
			return nil, text.FileError(name, err)
		}
		b, err := readKenLM(data, opts.MaxOrder)
		if err != nil {
			return nil, text.FileError(name, err)
		}
		return b, nil
	}
	lines, err := text.NewReader(name, in, opts.Text)
	if err != nil {
		return nil, err
	}
	a := arpa{Reader: lines, opts: opts, ids: map[string]uint32{}}
	return &a.model, a.read()
}

type arpa struct {
	*text.Reader
	opts   Options
	model  ngram.Builder
	ids    map[string]uint32
	counts []count // by order less 1
	order  int     // of the current section
	tokens [][]byte
	words  []uint32
	warned bool
}

type count struct{ declared, line, found int }

func (a *arpa) read() error {
	for found := false; !found; found = string(text.Trim(a.Text)) == `\data\` {
		if !a.Scan() {
			return cmp.Or(a.Err(), text.FileError(a.Name, fmt.Errorf(`no \data\ line, so this is neither an ARPA file nor a KenLM binary; convert the model to ARPA`)))
		}
		if first := text.Trim(a.Text); a.Number == 1 && (string(first) == "iARPA" || bytes.HasPrefix(first, []byte("qARPA"))) {
			return a.Errorf("this is one of IRSTLM's own formats, whose numbers are not ARPA's; convert it with compile-lm --text=yes")
		}
	}
	a.model.AddWord("<unk>", ngram.Entry{Prob: absentProb})
	countLine, heading := regexp.MustCompile(`^ngram\s*(\d+)\s*=\s*(\d+)$`), regexp.MustCompile(`^\\(\d+)-grams:$`)
	for a.ScanValid() {
		var err error
		switch line := text.Trim(a.Text); {
		case len(line) == 0:
		case string(line) == `\end\`:
			return a.finish()
		case line[0] == '\\':
			err = a.startSection(heading.FindSubmatch(line))
		case a.order == 0:
			err = a.addCount(countLine.FindSubmatch(line))
		default:
			err = a.addEntry(line)
		}
		if err != nil {
			return err
		}
	}
	return cmp.Or(a.Err(), a.Errorf(`the file ends without \end\, so it is truncated; copy or build it again`))
}

func (a *arpa) addCount(match [][]byte) error {
	if match == nil || string(match[1]) != strconv.Itoa(len(a.counts)+1) {
		return a.Errorf(`expected "ngram %d=COUNT" or \1-grams:`, len(a.counts)+1)
	}
	if len(a.counts) == ngram.MaxOrder {
		return a.Errorf("the order is above the limit of %d; use a smaller model", ngram.MaxOrder)
	}
	n, _ := strconv.Atoi(string(match[2])) // too large a number will not match what is found
	a.counts = append(a.counts, count{declared: n, line: a.Number})
	return nil
}

func (a *arpa) startSection(match [][]byte) error {
	order := 0
	if match != nil {
		order, _ = strconv.Atoi(string(match[1]))
	}
	if order <= a.order || order > len(a.counts) {
		return a.Errorf(`unexpected heading %.40s; the header declares %d orders, whose sections must come in order`, text.Trim(a.Text), len(a.counts))
	}
	a.order = order
	return nil
}

func (a *arpa) addEntry(line []byte) error {
	a.counts[a.order-1].found++
	if a.tokens = text.AppendFields(a.tokens[:0], line); len(a.tokens) != a.order+1 && len(a.tokens) != a.order+2 {
		return a.Errorf("the line has %d fields, but a %d-gram has a probability, %[2]d words and perhaps a back-off", len(a.tokens), a.order)
	}
	prob, err := logValue(a.tokens[0])
	if err != nil {
		return a.Errorf("the probability is %w", err)
	}
	var backoff float32
	if len(a.tokens) == a.order+2 {
		if backoff, err = logValue(a.tokens[a.order+1]); err != nil {
			return a.Errorf("the back-off is %w", err)
		}
	}
	if prob > 0 {
		if prob = 0; !a.warned {
			a.warned = true
			a.opts.Warn(a.Errorf("a log probability is positive; this and any others count as 0"))
		}
	}
	if a.order > a.opts.MaxOrder {
		return nil
	}
	words := a.tokens[1 : a.order+1]
	a.words = a.words[:0]
	for i, word := range words {
		if string(word) == "<UNK>" {
			words[i] = []byte("<unk>")
		}
		if id, ok := a.ids[string(words[i])]; ok {
			a.words = append(a.words, id)
		} else if a.order > 1 {
			return a.Errorf("the word %.40q is not among the unigrams; add it there", word)
		}
	}
	switch entry := (ngram.Entry{Prob: prob, Backoff: backoff}); {
	case a.order == 1 && string(words[0]) == "<unk>":
		a.ids["<unk>"] = 0
		a.model.SetWord(0, entry)
	case len(a.words) == 0:
		word := string(words[0])
		a.ids[word] = a.model.AddWord(word, entry)
	case a.order == 1 || !a.model.Add(a.words, prob, backoff):
		return a.Errorf("the n-gram %.80q is listed twice; remove one", bytes.Join(words, []byte(" ")))
	}
	return nil
}

func logValue(token []byte) (float32, error) {
	if bytes.EqualFold(token, []byte("-inf")) {
		return absentProb, nil
	}
	v, err := text.Number(token)
	return float32(v), err
}

func (a *arpa) finish() error {
	if a.order == 0 {
		return a.Errorf("the model has no n-grams")
	}
	for i, c := range a.counts {
		if c.found != c.declared {
			return &text.Error{File: a.Name, Line: c.line,
				Err: fmt.Errorf("the header declares %d %d-grams but the file has %d; correct the count or copy the file again", c.declared, i+1, c.found)}
		}
	}
	for _, word := range []string{"<unk>", "<s>", "</s>"} {
		if _, ok := a.ids[word]; !ok {
			a.opts.Warn(text.FileError(a.Name, fmt.Errorf("the model has no %s, which therefore scores as an unknown word (log10 %d if there is no <unk>)", word, absentProb)))
		}
	}
	a.model.Order = min(len(a.counts), a.opts.MaxOrder)
	for a.Scan() { // to the end, where an archive has its checksum
	}
	return a.Err()
}
