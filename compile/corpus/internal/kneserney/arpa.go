package kneserney

import (
	"context"
	"fmt"
	"io"
	"math"
	"strconv"

	"golang.org/x/sync/errgroup"
)

// chunkLength is the number of n-grams that one goroutine spells at a time.
const chunkLength = 4096

// chunk is consecutive n-grams on their way to the file.
type chunk struct {
	keys    []byte
	grams   []chunkGram
	section int // the order of the n-gram before the first, or 0
	text    []byte
	spelt   chan struct{} // gets a value when text is ready
}

type chunkGram struct {
	order         int
	prob, backoff float32
}

// writeARPA writes the n-grams that produce emits. Spelling out their numbers
// is the costly part, so it is spread over the threads.
func (e *estimator) writeARPA(ctx context.Context, out io.Writer, counts []int64, produce func(context.Context, func(gram) error) error) error {
	header := []byte("\\data\\\n")
	for i, count := range counts {
		header = fmt.Appendf(header, "ngram %d=%d\n", i+1, count)
	}
	if _, err := out.Write(header); err != nil {
		return err
	}

	free := make(chan *chunk, 2*e.space.Threads())
	for range cap(free) {
		free <- &chunk{spelt: make(chan struct{}, 1)}
	}
	// These two have room for every chunk, so a send never waits.
	toSpell := make(chan *chunk, cap(free))
	toWrite := make(chan *chunk, cap(free))
	group, ctx := errgroup.WithContext(ctx)
	for range e.space.Threads() {
		group.Go(func() error {
			for c := range toSpell {
				e.spell(c)
				c.spelt <- struct{}{}
			}
			return nil
		})
	}
	group.Go(func() error {
		for c := range toWrite {
			<-c.spelt
			if _, err := out.Write(c.text); err != nil {
				return err
			}
			free <- c
		}
		return nil
	})

	section := 0
	group.Go(func() error {
		defer close(toSpell)
		defer close(toWrite)
		filling := <-free
		err := produce(ctx, func(g gram) error {
			if len(filling.grams) == chunkLength {
				toSpell <- filling
				toWrite <- filling
				select {
				case filling = <-free:
					filling.reset(section)
				case <-ctx.Done():
					return ctx.Err()
				}
			}
			section = len(g.key) / int(e.width)
			filling.keys = append(filling.keys, g.key...)
			filling.grams = append(filling.grams, chunkGram{section, g.prob, g.backoff})
			return nil
		})
		if err == nil {
			toSpell <- filling
			toWrite <- filling
		}
		return err
	})
	if err := group.Wait(); err != nil {
		return err
	}
	_, err := out.Write(append(appendHeadings(nil, section, e.Order), "\n\\end\\\n"...))
	return err
}

func (c *chunk) reset(section int) {
	c.keys = c.keys[:0]
	c.grams = c.grams[:0]
	c.section = section
}

// appendHeadings starts the sections after one order, up to another.
func appendHeadings(text []byte, after, upTo int) []byte {
	for order := after + 1; order <= upTo; order++ {
		text = fmt.Appendf(text, "\n\\%d-grams:\n", order)
	}
	return text
}

func (e *estimator) spell(c *chunk) {
	text := c.text[:0]
	keys := c.keys
	section := c.section
	for _, g := range c.grams {
		text = appendHeadings(text, section, g.order)
		section = g.order
		text = appendLog10(text, min(g.prob, 1))
		separator := byte('\t')
		for i := g.order - 1; i >= 0; i-- {
			text = append(text, separator)
			text = append(text, e.words.Word(e.width.Word(keys, i))...)
			separator = ' '
		}
		keys = keys[e.width.Size(g.order):]
		if g.order < e.Order {
			text = appendLog10(append(text, '\t'), g.backoff)
		}
		text = append(text, '\n')
	}
	c.text = text
}

func appendLog10(text []byte, v float32) []byte {
	return strconv.AppendFloat(text, float64(float32(math.Log10(float64(v)))), 'f', -1, 32)
}
