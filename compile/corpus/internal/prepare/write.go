package prepare

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"cairn/compile/corpus/internal/bitext"
	"cairn/compile/corpus/internal/layout"
	"cairn/compile/internal/config"
	"cairn/index/grammar"
	"cairn/index/input"
	"cairn/index/text"
)

// lineWriter adds a line to a file.
type lineWriter func(line string) error

func (p *preparer) writeLines(name string, write func(lineWriter) error) error {
	return p.Write(name, func(w io.Writer) error {
		out := bufio.NewWriter(w)
		err := write(func(line string) error {
			_, err := out.WriteString(line + "\n")
			return err
		})
		return cmp.Or(err, out.Flush())
	})
}

func (p *preparer) writeDev() error {
	sentences := p.held.sentences
	p.DevSentences = len(sentences)
	if len(sentences) == 0 {
		return nil
	}
	column := func(name string, of func(devSentence) string) error {
		p.Dev = append(p.Dev, name)
		return p.writeLines(name, func(write lineWriter) (err error) {
			for _, s := range sentences {
				err = cmp.Or(err, write(of(s)))
			}
			return err
		})
	}
	err := column("dev.source", func(s devSentence) string { return s.input })
	for n := range sentences[0].references {
		err = cmp.Or(err, column(fmt.Sprint("dev.", n), func(s devSentence) string { return s.references[n] }))
	}
	return err
}

// splitOffHeldOut returns the pairs to train on, and the others.
func (p *preparer) splitOffHeldOut(usable *spool) (kept, others *spool, err error) {
	if kept, err = p.newSpool(); err != nil {
		return nil, nil, err
	}
	if others, err = p.newSpool(); err != nil {
		return nil, nil, err
	}
	pairs, readErr := usable.read()
	for pair := range pairs {
		into := kept
		if p.held.skips(pair, &p.Skipped) {
			into = others
		}
		if err := into.add(pair); err != nil {
			return nil, nil, err
		}
	}
	return kept, others, cmp.Or(readErr(), kept.out.Flush(), others.out.Flush(), usable.file.Remove())
}

func (p *preparer) writeMemory(ctx context.Context, kept, others *spool) error {
	lines := func(in pair) string { return strings.Join(append(in.typed[:], in.sides[:]...), "\n") }
	return p.writeLines(MemoryFile, func(write lineWriter) error {
		return cmp.Or(copyColumn(ctx, kept, write, lines), copyColumn(ctx, others, write, lines))
	})
}

// copyColumn writes a line for each pair.
func copyColumn(ctx context.Context, from *spool, write lineWriter, of func(pair) string) error {
	pairs, readErr := from.read()
	for pair := range pairs {
		if err := cmp.Or(ctx.Err(), write(of(pair))); err != nil {
			return err
		}
	}
	return readErr()
}

func (p *preparer) writeCorpus(ctx context.Context, usable *spool, lmTexts []layout.Rows) error {
	p.Progress("writing the corpus", 0, -1)
	kept, others, err := p.splitOffHeldOut(usable)
	if err != nil {
		return err
	}
	column := func(name string, of func(pair) string) error {
		return p.writeLines(name, func(write lineWriter) error { return copyColumn(ctx, kept, write, of) })
	}
	err = p.writeMemory(ctx, kept, others)
	p.Words = [2]string{"source", "target"}
	p.Sides = p.Words
	for side, name := range p.Words {
		err = cmp.Or(err, column(name, func(in pair) string { return in.sides[side] }))
		if p.isParsed(bitext.Side(side)) {
			p.Sides[side] = "trees"
			err = cmp.Or(err, column(p.Sides[side], func(in pair) string { return in.tree }))
		}
	}
	if err != nil {
		return err
	}
	spelling := &grammar.Input{Escapes: config.OwnEscapes()}
	return p.writeLines(LMFile, func(write lineWriter) error {
		escaped := func(line string) error { return write(input.Escape(line, spelling)) }
		err := copyColumn(ctx, kept, escaped, func(in pair) string { return in.sides[bitext.Target] })
		for i := 0; i < len(lmTexts) && err == nil; i++ {
			err = p.copyText(ctx, lmTexts[i], escaped)
		}
		return err
	})
}

// copyText tokenises a text in the target language. It leaves out empty lines and held-out lines.
func (p *preparer) copyText(ctx context.Context, rows layout.Rows, write lineWriter) error {
	stopped := errors.New("the lines are no longer wanted")
	var readErr error
	var file string
	var flawed int64
	lines := func(yield func(string) bool) {
		readErr = p.withoutFlaws(rows, &flawed)(func(row layout.Row) error {
			file = row[0].File
			if !yield(p.textOf(bitext.Target, row[0])) {
				return stopped
			}
			return nil
		})
	}
	cut := func(line string) string { return p.tokenized(bitext.Target, line) }
	err := mapInOrder(ctx, p.Threads, lines, cut, func(line string) error {
		if line == "" || p.held.texts[bitext.Target][line] {
			return nil
		}
		return write(line)
	})
	if flawed > 1 && err == nil {
		p.Warn(text.FileError(cmp.Or(file, "--lm-text"), fmt.Errorf("%d lines are skipped, as they are malformed or have a control character", flawed)))
	}
	return cmp.Or(err, readErr)
}
