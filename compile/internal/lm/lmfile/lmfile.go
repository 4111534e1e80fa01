// Package lmfile reads n-gram models from ARPA text, and from the binary files of KenLM and BerkeleyLM.
package lmfile

import (
	"cmp"
	"context"
	"errors"
	"io"

	"cairn/compile/internal/java"
	"cairn/compile/internal/lm/lmbuild"
	"cairn/index/ngram"
	"cairn/index/text"
)

// Options configures Convert.
type Options struct {
	lmbuild.Options
	Text text.Options
	// MaxOrder, if not 0, leaves out longer n-grams.
	MaxOrder int
	Warn     func(error)
}

// Convert reads a model in any of these formats, compressed or not, and writes it to out
// as package ngram stores it. Messages call the input name.
func Convert(ctx context.Context, out io.Writer, name string, r io.Reader, opts Options) error {
	opts.MaxOrder = cmp.Or(opts.MaxOrder, ngram.MaxOrder)
	in, err := text.Decompress(r)
	if err != nil {
		return text.FileError(name, err)
	}
	model := lmbuild.New(opts.Options)
	switch {
	case text.HasPrefix(in, kenlmMagic):
		err = readBinary(model, name, in, func(f *binaryFile) error { return readKenLM(ctx, f, opts.MaxOrder) })
	case text.HasPrefix(in, java.Magic):
		err = readBinary(model, name, in, func(f *binaryFile) error { return readBerkeleyLM(ctx, f, opts.MaxOrder) })
	default:
		err = readARPA(model, name, in, opts)
	}
	if err != nil {
		return err
	}
	err = model.Write(ctx, out)
	if duplicate, ok := errors.AsType[*lmbuild.Duplicate](err); ok {
		return &text.Error{File: name, Line: duplicate.Line, Err: duplicate}
	}
	return err
}
