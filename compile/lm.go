package compile

import (
	"context"
	"io"

	"cairn/compile/internal/extsort"
	"cairn/compile/internal/lm/lmbuild"
	"cairn/compile/internal/lm/lmfile"
	"cairn/index/ngram"
)

// lmCacheShare is the part of the memory budget that caches the language models
// while the rules' estimates are computed.
const lmCacheShare = 8

// openLMs comes before the tables are read, so that a wrong path fails at once.
func (c *compiler) openLMs(ctx context.Context) error {
	for _, lm := range c.system.LMs {
		f, err := c.files.Open(ctx, "language model", lm.Path)
		if err != nil {
			return err
		}
		c.lmInputs = append(c.lmInputs, f)
	}
	return nil
}

// storeLMs writes the language models' files and opens them. They use the rules'
// word ids, which go by falling frequency, so the n-grams that a decoder asks for
// lie close together.
func (c *compiler) storeLMs(ctx context.Context) error {
	for n, in := range c.lmInputs {
		opts := lmfile.Options{
			Options: lmbuild.Options{
				Words: c.words, Space: c.space, Memory: c.Memory, Quantize: c.Quantize, Unknown: c.system.LMs[n].Unknown,
				Progress: func(done, total int64) { c.Progress("writing n-grams", done, total) },
			},
			Text: c.files.Text, MaxOrder: c.system.LMs[n].MaxOrder, Warn: c.Warn,
		}
		file, err := c.out.PutStreamed(n, func(out io.Writer) error { return lmfile.Convert(ctx, out, in.Name, in, opts) })
		if err != nil {
			return err
		}
		model, err := ngram.OpenCached(file, c.Memory/lmCacheShare/int64(len(c.lmInputs)))
		if err != nil {
			return err
		}
		c.lms = append(c.lms, model)
	}
	c.space.SetMemory(extsort.Share(c.Memory, c.words.Bytes()))
	return nil
}
