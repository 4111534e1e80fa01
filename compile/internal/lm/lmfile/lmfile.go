// Package lmfile reads n-gram models from ARPA text and from KenLM's binary files.
package lmfile

import (
	"cmp"
	"context"
	"errors"
	"io"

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

// Convert reads a model in either format, compressed or not, and writes it to out
// as package ngram stores it. Messages call the input name.
func Convert(ctx context.Context, out io.Writer, name string, r io.Reader, opts Options) error {
	opts.MaxOrder = cmp.Or(opts.MaxOrder, ngram.MaxOrder)
	in, err := text.Decompress(r)
	if err != nil {
		return text.FileError(name, err)
	}
	model := lmbuild.New(opts.Options)
	const javaMagic = "\xac\xed\x00\x05"
	switch {
	case text.HasPrefix(in, kenlmMagic):
		err = readKenLM(ctx, model, name, in, opts.MaxOrder)
	case text.HasPrefix(in, javaMagic):
		err = text.FileError(name, errors.New("this is a Java object, as a BerkeleyLM binary is, and such files are not supported; give the ARPA file that it was made from"))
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
