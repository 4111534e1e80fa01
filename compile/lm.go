package compile

import (
	"context"
	"io"

	"cairn/compile/internal/config"
	"cairn/compile/internal/extsort"
	"cairn/compile/internal/infile"
	"cairn/compile/internal/lm/lmbuild"
	"cairn/compile/internal/lm/lmfile"
	"cairn/compile/internal/vocab"
	"cairn/index/ngram"
)

// lmCacheShare is the part of the memory budget that caches the language models
// while the rules' estimates are computed.
const lmCacheShare = 8

// lmFile is a language model whose file is open.
type lmFile struct {
	config.LM
	in *infile.File
}

func (j *job) openLMs(ctx context.Context, lms []config.LM) (files []lmFile, err error) {
	for _, lm := range lms {
		in, err := j.files.Open(ctx, "language model", lm.Path)
		if err != nil {
			return nil, err
		}
		files = append(files, lmFile{lm, in})
	}
	return files, nil
}

// storeLMs writes the language models' files and opens them. They use the rules'
// word ids, which go by falling frequency, so the n-grams that a decoder asks for
// lie close together.
func (j *job) storeLMs(ctx context.Context, files []lmFile, words *vocab.Table) (lms []*ngram.Model, err error) {
	for n, lm := range files {
		opts := lmfile.Options{
			Options: lmbuild.Options{
				Words: words, Space: j.space, Memory: j.opts.Memory, Quantize: j.opts.Quantize, Unknown: lm.Unknown,
				Progress: func(done, total int64) { j.opts.Progress("writing n-grams", done, total) },
			},
			Text: j.files.Text, MaxOrder: lm.MaxOrder, Warn: j.opts.Warn,
		}
		if opts.Classes, err = j.readWordClasses(ctx, lm.LM, words); err != nil {
			return nil, err
		}
		file, err := j.out.PutStreamed(n, func(out io.Writer) error { return lmfile.Convert(ctx, out, lm.in.Name, lm.in, opts) })
		if err != nil {
			return nil, err
		}
		model, err := ngram.OpenCached(file, j.opts.Memory/lmCacheShare/int64(len(files)))
		if err != nil {
			return nil, err
		}
		lms = append(lms, model)
	}
	j.space.SetMemory(extsort.Share(j.opts.Memory, words.Bytes()))
	return lms, nil
}

// readWordClasses returns nil for a model of words.
func (j *job) readWordClasses(ctx context.Context, lm config.LM, words *vocab.Table) ([]ngram.Class, error) {
	if lm.Classes == "" {
		return nil, nil
	}
	in, err := j.files.Lines(ctx, "word classes", lm.Classes)
	if err != nil {
		return nil, err
	}
	return lmfile.ReadClasses(in, lm.ClassSyntax, words)
}
