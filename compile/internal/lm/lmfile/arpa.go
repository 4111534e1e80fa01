package lmfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"

	"cairn/compile/internal/fanout"
	"cairn/compile/internal/lm/lmbuild"
	"cairn/compile/internal/vocab"
	"cairn/index/grammar"
	"cairn/index/ngram"
	"cairn/index/text"
)

// arpa reads the frame of an ARPA file: its header and its sections.
type arpa struct {
	*text.Reader
	opts  Options
	model *lmbuild.Builder

	counts []count // by order less 1
	order  int     // of the current section
	// more says that Reader is at a line, which is not blank.
	more bool
	// cut says that the last line that was read has no line ending.
	cut bool

	unigrams *entryParser
	parsers  []*entryParser // for longer n-grams, one to a thread
}

type count struct{ declared, line, found int }

func readARPA(model *lmbuild.Builder, name string, in io.Reader, opts Options) error {
	lines, err := text.NewReader(name, in, opts.Text)
	if err != nil {
		return err
	}
	a := &arpa{Reader: lines, opts: opts, model: model}
	a.unigrams = &entryParser{file: a}
	if err := a.findData(); err != nil {
		return err
	}
	if err := a.readCounts(); err != nil {
		return err
	}
	for a.more && string(text.Trim(a.Text)) != `\end\` {
		if err := a.readSection(); err != nil {
			return err
		}
	}
	return a.finish()
}

func (a *arpa) findData() error {
	for a.Scan() {
		line := text.Trim(a.Text)
		if string(line) == `\data\` {
			return nil
		}
		if a.Number == 1 && (string(line) == "iARPA" || bytes.HasPrefix(line, []byte("qARPA"))) {
			return a.Errorf("this is one of IRSTLM's own formats, whose numbers are not ARPA's; convert it with compile-lm --text=yes")
		}
	}
	return cmp.Or(a.Err(), text.FileError(a.Name, errors.New(`no \data\ line, so this is neither an ARPA file nor a binary of KenLM or BerkeleyLM; convert the model to ARPA`)))
}

// nextEntry moves to the next line that is not blank, and reports whether that
// belongs to the current section.
func (a *arpa) nextEntry() bool {
	for a.ScanValid() {
		if line := text.Trim(a.Text); len(line) > 0 {
			a.more = true
			a.cut = len(a.Raw) == len(a.Text)
			return line[0] != '\\'
		}
	}
	a.more = false
	return false
}

func (a *arpa) readCounts() error {
	countLine := regexp.MustCompile(`^ngram\s*(\d+)\s*=\s*(\d+)$`)
	for a.nextEntry() {
		match := countLine.FindSubmatch(text.Trim(a.Text))
		if match == nil || string(match[1]) != strconv.Itoa(len(a.counts)+1) {
			return a.Errorf(`expected "ngram %d=COUNT" or \1-grams:`, len(a.counts)+1)
		}
		if len(a.counts) == ngram.MaxOrder {
			return a.Errorf("the order is above the limit of %d; use a smaller model", ngram.MaxOrder)
		}
		n, _ := strconv.Atoi(string(match[2])) // too large a number will not match what is found
		a.counts = append(a.counts, count{declared: n, line: a.Number})
	}
	return nil
}

// readSection reads from a heading up to the next.
func (a *arpa) readSection() error {
	heading := text.Trim(a.Text)
	order := 0
	if match := regexp.MustCompile(`^\\(\d+)-grams:$`).FindSubmatch(heading); match != nil {
		order, _ = strconv.Atoi(string(match[1]))
	}
	if order <= a.order || order > len(a.counts) {
		return a.Errorf(`unexpected heading %.40s; the header declares %d orders, whose sections must come in order`, heading, len(a.counts))
	}
	a.order = order
	count := &a.counts[order-1]
	if order == 1 {
		for a.nextEntry() {
			count.found++
			if err := a.unigrams.addUnigram(a.Line); err != nil {
				return err
			}
		}
		return nil
	}
	if err := a.endUnigrams(); err != nil {
		return err
	}
	lines := fanout.Start(a.parsers)
	for a.nextEntry() && lines.Add(a.Line) {
		count.found++
	}
	return lines.Wait()
}

func (a *arpa) endUnigrams() error {
	if a.parsers != nil {
		return nil
	}
	if err := a.model.EndUnigrams(); err != nil {
		return text.FileError(a.Name, err)
	}
	for _, collector := range a.model.Collectors {
		a.parsers = append(a.parsers, &entryParser{file: a, collector: collector})
	}
	return nil
}

func (a *arpa) finish() error {
	if err := cmp.Or(a.Err(), a.checkCounts()); err != nil {
		return err
	}
	a.warn()
	a.model.Order = min(len(a.counts), a.opts.MaxOrder)
	for a.Scan() { // to the end, where an archive has its checksum
	}
	return cmp.Or(a.Err(), a.endUnigrams())
}

func (a *arpa) checkCounts() error {
	ended := a.more
	truncated := a.Errorf(`the file ends without \end\, so it is truncated; copy or build it again`)
	switch {
	case !ended && (a.cut || a.order == 0):
		return truncated
	case a.order == 0:
		return a.Errorf("the model has no n-grams")
	}
	for i, c := range a.counts {
		switch {
		case c.found == c.declared:
		case c.found < c.declared && !ended:
			return truncated
		default:
			return &text.Error{File: a.Name, Line: c.line,
				Err: fmt.Errorf("the header declares %d %d-grams but the file has %d; correct the count or copy the file again", c.declared, i+1, c.found)}
		}
	}
	return nil
}

func (a *arpa) warn() {
	positive := a.unigrams.firstPositive
	for _, p := range a.parsers {
		if positive == 0 || p.firstPositive != 0 && p.firstPositive < positive {
			positive = p.firstPositive
		}
	}
	if positive != 0 {
		a.opts.Warn(&text.Error{File: a.Name, Line: positive, Err: errors.New("a log probability is positive; this and any others count as 0")})
	}
	for _, reserved := range []struct {
		word    string
		present bool
	}{
		{vocab.Unknown, a.unigrams.sawUnknown},
		{vocab.Begin, a.model.Knows(grammar.Begin)},
		{vocab.End, a.model.Knows(grammar.End)},
	} {
		if !reserved.present {
			a.opts.Warn(text.FileError(a.Name, fmt.Errorf("the model has no %s, which therefore scores as an unknown word (log10 %.4g if there is no <unk>)",
				reserved.word, cmp.Or(a.opts.Unknown.Absent, lmbuild.AbsentProb))))
		}
	}
}
