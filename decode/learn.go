package decode

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"cairn/decode/internal/learned"
	"cairn/index/defaults"
	"cairn/index/memory"
	"cairn/index/pairs"
	"cairn/index/text"
	"cairn/store"
)

// Pair is a sentence with its translation, written as a decoder's input and output are. For a
// model that takes trees, the source is the words alone.
type Pair struct {
	Source string `json:"source"`
	Target string `json:"target"`
	// Raw, if not nil, overrides Options.Raw.
	Raw *bool `json:"raw,omitempty"`
}

// PairError is the error for a pair that cannot be learned. It wraps ErrInput.
type PairError struct {
	// Place counts the pairs of the call from 0.
	Place int
	Cause error
}

func (e *PairError) Error() string { return fmt.Sprintf("pair %d: %v", e.Place+1, e.Cause) }

// Unwrap returns ErrInput.
func (e *PairError) Unwrap() error { return ErrInput }

// The limits on a side of a pair.
const (
	mostPairBytes = 16 << 10
	mostPairWords = 500
)

// sidesOf checks a pair's text, and puts it on one line.
func sidesOf(p Pair) (sides [2]string, err error) {
	oneLine := strings.NewReplacer("\r\n", " ", "\r", " ", "\n", " ")
	for side, typed := range []string{p.Source, p.Target} {
		name := [...]string{"source", "target"}[side]
		switch {
		case strings.TrimSpace(strings.ReplaceAll(typed, "\u200b", "")) == "":
			return sides, fmt.Errorf("the %s is empty", name)
		case len(typed) > mostPairBytes:
			return sides, fmt.Errorf("the %s has more than %d bytes; split the pair", name, mostPairBytes)
		case !utf8.ValidString(typed):
			return sides, fmt.Errorf("the %s is not UTF-8", name)
		case pairs.CheckCharacters(typed) != nil:
			return sides, fmt.Errorf("the %s has a control character", name)
		}
		sides[side] = text.Trim(oneLine.Replace(typed))
	}
	return sides, nil
}

// linesOf returns a pair for each line, if both sides have the same number of lines that are not blank. Otherwise it returns the pair itself.
func linesOf(p Pair) (lines []Pair) {
	filled := func(typed string) []string {
		return slices.DeleteFunc(strings.Split(typed, "\n"), func(line string) bool { return strings.TrimSpace(line) == "" })
	}
	sources := filled(p.Source)
	targets := filled(p.Target)
	if len(sources) != len(targets) || len(sources) < 2 || max(len(p.Source), len(p.Target)) > mostPairBytes {
		return []Pair{p}
	}
	for i := range sources {
		lines = append(lines, Pair{Source: sources[i], Target: targets[i], Raw: p.Raw})
	}
	return lines
}

// update changes the learned pairs.
func (d *Decoder) update(count int, change func(*learned.Writer) error) error {
	d.open.RLock()
	defer d.open.RUnlock()
	switch {
	case d.model == nil:
		return errClosed
	case d.opts.Learned == nil:
		return fmt.Errorf("%w: learning needs Options.Learned", ErrOption)
	case count > defaults.MaxLearnedAtOnce:
		return fmt.Errorf("%w: there are %d pairs, and at most %d are taken at once; split them", ErrInput, count, defaults.MaxLearnedAtOnce)
	}
	err := learned.Update(d.opts.Learned.store, change)
	if errors.Is(err, store.ErrReadOnly) {
		return fmt.Errorf("%w: %w", ErrOption, err)
	}
	return err
}

// Learn adds pairs to Options.Learned, all or none. Once it has returned nil, they are safely on disk,
// and every later request uses them. A later pair wins over an earlier pair with the same source.
func (d *Decoder) Learn(ctx context.Context, list []Pair) error {
	return d.update(len(list), func(w *learned.Writer) (err error) {
		a := d.newAligner(ctx)
		defer func() { err = cmp.Or(a.close(), err) }()
		for place := 0; place < len(list) && ctx.Err() == nil; place++ {
			for _, line := range linesOf(list[place]) {
				p, err := d.cutToLearn(a, line)
				if err == nil {
					a.align(p)
					err = w.Add(p, d.digest())
				}
				if err != nil {
					return &PairError{place, err}
				}
			}
		}
		return nil
	})
}

func (d *Decoder) cutToLearn(a *aligner, pair Pair) (*memory.Pair, error) {
	sides, err := sidesOf(pair)
	if err != nil {
		return nil, err
	}
	isRaw, err := d.isRaw(pair.Raw)
	if err != nil {
		return nil, err
	}
	p := a.cut(learned.Typed{Sides: sides, IsRaw: isRaw})
	if lengths := p.Lengths(); max(lengths[0], lengths[1]) > mostPairWords {
		return nil, fmt.Errorf("a side has more than %d words; split the pair", mostPairWords)
	}
	return p, nil
}

// Forget removes pairs from Options.Learned, all or none, and returns how many of them it had. Translations
// are then as if those pairs had never been learned.
func (d *Decoder) Forget(ctx context.Context, list []Pair) (forgotten int, err error) {
	err = d.update(len(list), func(w *learned.Writer) error {
		for place := 0; place < len(list) && ctx.Err() == nil; place++ {
			wasLearned := false
			for _, line := range linesOf(list[place]) {
				sides, err := sidesOf(line)
				if err != nil {
					return &PairError{place, err}
				}
				if w.Remove(sides) {
					wasLearned = true
				}
			}
			if wasLearned {
				forgotten++
			}
		}
		return ctx.Err()
	})
	if err != nil {
		return 0, err
	}
	return forgotten, nil
}

// Realign aligns the learned pairs that were aligned for another model. That changes no translation. It saves
// each request from aligning the pairs that it uses. It may be cancelled, and keeps what it has done.
func (d *Decoder) Realign(ctx context.Context) error {
	const pairsInStep = 100 // so that a pair which is being learned does not wait long
	for next, isDone := memory.PairID(0), false; !isDone; {
		err := d.update(0, func(w *learned.Writer) error {
			a := d.newAligner(ctx)
			r := w.Reader()
			ids := r.IDsFrom(next, pairsInStep)
			isDone = len(ids) < pairsInStep
			for _, id := range ids {
				next = id + 1
				if r.Aligned(id, d.digest()) != nil {
					continue
				}
				if typed, ok := r.Typed(id); ok {
					p := a.cut(typed)
					a.align(p)
					w.SetAligned(id, p, d.digest())
				}
			}
			return a.close()
		})
		if err != nil {
			return err
		}
	}
	return nil
}
