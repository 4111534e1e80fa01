package prepare

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"regexp"
	"strings"

	"golang.org/x/sync/errgroup"

	"cairn/compile/corpus/internal/bitext"
	"cairn/compile/corpus/internal/extract"
	"cairn/compile/corpus/internal/layout"
	"cairn/compile/corpus/internal/ordered"
	"cairn/index/grammar"
	"cairn/index/text"
)

func (p *preparer) isParsed(side bitext.Side) bool {
	return p.Grammar != extract.Hiero && side == p.Grammar.Parsed()
}

// treePattern matches a line that looks like Penn brackets or Moses XML.
func treePattern() *regexp.Regexp {
	return regexp.MustCompile(`^\s*(\([^\s()]*\s*\(.*\)|<tree\s.*>)\s*$`)
}

func (p *preparer) warnOfTrees(row layout.Row) {
	for side, segment := range row {
		if !p.isParsed(bitext.Side(side)) && treePattern().MatchString(segment.Text) {
			p.Warn(segment.Fault(errors.New("this looks like a parse tree, but is taken for text; --grammar says which side is trees")))
		}
	}
}

// leavesOf returns the words of a tree as its rules will have them, and "" for a failed parse.
func (p *preparer) leavesOf(s layout.Segment) (string, error) {
	sentence, err := bitext.ReadTree([]byte(s.Text), &grammar.Input{Tree: true})
	if err != nil {
		return "", s.Fault(err)
	}
	if p.Grammar == extract.StringToTree {
		for i, word := range sentence.Tokens {
			sentence.Tokens[i] = extract.WithoutPennBrackets(word)
		}
	}
	return strings.Join(sentence.Tokens, " "), nil
}

// textOf undoes the escapes of ordinary text.
func (p *preparer) textOf(side bitext.Side, s layout.Segment) string {
	if p.Learn == nil || p.isParsed(side) {
		return s.Text
	}
	return p.unescaper.undo(s)
}

// withoutFlaws leaves out the rows that have a flaw, and counts them. The first row gets a warning.
func (p *preparer) withoutFlaws(rows layout.Rows, count *int64) layout.Rows {
	return func(visit func(layout.Row) error) error {
		return rows(func(row layout.Row) error {
			flaw := row.Flaw()
			if flaw == nil {
				return visit(row)
			}
			if *count == 0 {
				p.Warn(fmt.Errorf("%w, so it is skipped; later faults of this kind are only counted", flaw))
			}
			*count++
			return nil
		})
	}
}

func (p *preparer) pairOf(row layout.Row) (out pair, err error) {
	for side := range out.sides {
		out.sides[side] = p.textOf(bitext.Side(side), row[side])
		if !p.isParsed(bitext.Side(side)) {
			continue
		}
		out.sides[side], err = p.leavesOf(row[side])
		if out.sides[side] != "" {
			out.tree = row[side].Text
		}
	}
	out.typed = p.typedOf(row, out.sides)
	return out, err
}

// typedOf keeps ordinary text as it was written. But a source with no escapes gets a target with none. A side that is
// tokens or a tree has only its words, and so stays empty.
func (p *preparer) typedOf(row layout.Row, unescaped [2]string) (typed [2]string) {
	for side := range typed {
		switch {
		case p.Learn == nil || p.isParsed(bitext.Side(side)):
		case unescaped[bitext.Source] == row[bitext.Source].Text:
			typed[side] = text.Trim(unescaped[side])
		default:
			typed[side] = text.Trim(row[side].Text)
		}
	}
	return typed
}

func (p *preparer) spoolCorpus(corpus layout.Rows) (*spool, error) {
	s, err := p.newSpool()
	if err != nil {
		return nil, err
	}
	isShown := false
	err = p.withoutFlaws(corpus, &p.Skipped.Malformed)(func(row layout.Row) error {
		pair, err := p.pairOf(row)
		if err == nil && !isShown && text.Trim(pair.sides[bitext.Source]) != "" && text.Trim(pair.sides[bitext.Target]) != "" {
			isShown = true
			p.Note(fmt.Sprintf("source  %.200s", text.Trim(pair.sides[bitext.Source])))
			p.Note(fmt.Sprintf("target  %.200s", text.Trim(pair.sides[bitext.Target])))
			p.warnOfTrees(row)
		}
		return cmp.Or(err, s.add(pair))
	})
	p.Pairs = s.pairs + p.Skipped.Malformed
	return s, cmp.Or(err, s.out.Flush())
}

// learn makes each side's tokeniser.
func (p *preparer) learn(ctx context.Context, corpus *spool) error {
	p.Progress("finding the words", 0, -1)
	var group errgroup.Group
	group.SetLimit(p.Threads)
	for side := range p.cut {
		p.cut[side] = text.Fields
		if p.Learn == nil || p.isParsed(bitext.Side(side)) {
			continue
		}
		group.Go(func() error {
			pairs, readErr := corpus.read()
			p.cut[side] = p.Learn(func(yield func(string) bool) {
				for pair := range pairs {
					if ctx.Err() != nil || !yield(pair.sides[side]) {
						return
					}
				}
			})
			return cmp.Or(ctx.Err(), readErr())
		})
	}
	return group.Wait()
}

func (p *preparer) tokenized(side bitext.Side, line string) string {
	return strings.Join(p.cut[side](line), " ")
}

// wordsIn counts the words of a line that has been tokenised.
func wordsIn(line string) int {
	if line == "" {
		return 0
	}
	return strings.Count(line, " ") + 1
}

// mapInOrder changes each of some items on all threads, and takes the results in order.
func mapInOrder[T any](ctx context.Context, threads int, items iter.Seq[T], change func(T) T, take func(T) error) error {
	const batchItems = 256
	batches := func(yield func([]T) bool) {
		var batch []T
		for item := range items {
			batch = append(batch, item)
			if len(batch) < batchItems {
				continue
			}
			if !yield(batch) {
				return
			}
			batch = nil
		}
		yield(batch)
	}
	work := func(_ int, batch []T) ([]T, error) {
		for i, item := range batch {
			batch[i] = change(item)
		}
		return batch, nil
	}
	return ordered.Map(ctx, threads, batches, work, func(batch []T) error {
		for _, item := range batch {
			if err := take(item); err != nil {
				return err
			}
		}
		return nil
	})
}

// tokenize returns the pairs that can be used, and the pairs among them that may be held out.
func (p *preparer) tokenize(ctx context.Context, corpus *spool) (*spool, *candidates, error) {
	usable, err := p.newSpool()
	if err != nil {
		return nil, nil, err
	}
	best := &candidates{}
	cut := func(in pair) pair {
		for side, line := range in.sides {
			in.sides[side] = p.tokenized(bitext.Side(side), line)
		}
		return in
	}
	var done int64
	pairs, readErr := corpus.read()
	err = mapInOrder(ctx, p.Threads, pairs, cut, func(in pair) error {
		done++
		p.Progress("tokenising", done, corpus.pairs)
		lengths := [2]int{wordsIn(in.sides[bitext.Source]), wordsIn(in.sides[bitext.Target])}
		if p.Skipped.Skips(p.Limits, lengths, p.Grammar != extract.Hiero && in.tree == "") {
			return nil
		}
		best.offer(in)
		return usable.add(in)
	})
	return usable, best, cmp.Or(err, readErr(), usable.out.Flush(), corpus.file.Remove())
}

// readDev leaves out a row that has no source or no reference, or is too long.
func (p *preparer) readDev(rows layout.Rows) (heldOut, error) {
	var sentences []devSentence
	var file string
	var skipped int64
	var flawed int64
	isTree := treePattern()
	err := p.withoutFlaws(rows, &flawed)(func(row layout.Row) (err error) {
		var s devSentence
		for column, segment := range row {
			file = cmp.Or(file, segment.File)
			side := min(bitext.Side(column), bitext.Target)
			words := p.tokenized(side, p.textOf(side, segment))
			if p.isParsed(side) && (side == bitext.Source || isTree.MatchString(segment.Text)) {
				if words, err = p.leavesOf(segment); err != nil {
					return err
				}
			}
			if side == bitext.Target {
				s.references = append(s.references, words)
			} else {
				s.source = words
				s.input = p.inputOf(words, segment.Text)
			}
		}
		if s.source == "" || wordsIn(s.source) > p.Limits.Words || strings.Join(s.references, "") == "" {
			skipped++
		} else {
			sentences = append(sentences, s)
		}
		return nil
	})
	switch {
	case err != nil:
	case len(sentences) == 0:
		err = text.FileError(cmp.Or(file, "--dev"), errors.New("there are no sentences to tune on"))
	case skipped+flawed > 0:
		p.Warn(text.FileError(file, fmt.Errorf("%d sentences are not tuned on, as they are empty, malformed, over --max-words or without a translation", skipped+flawed)))
	}
	return newHeldOut(sentences), err
}

// inputOf returns what the decoder is given of a source.
func (p *preparer) inputOf(words, tree string) string {
	if p.isParsed(bitext.Source) {
		return tree
	}
	return words
}
