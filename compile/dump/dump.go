// Package dump writes a compiled model back as text, for the toolkit that it came
// from or for another. Its functions take a model from index.Open.
//
// A dialect is "moses", "joshua" or "cdec", or "" for the model's own toolkit. A tree
// model can be written only for its own.
package dump

import (
	"context"
	"errors"
	"fmt"
	"io"

	"cairn/compile/internal/export"
	"cairn/compile/internal/toolkit"
	"cairn/compile/internal/toolkit/travatar"
	"cairn/index"
)

func newWriter(m *index.Model, dialect string, warn func(error)) (*export.Writer, error) {
	if len(m.Features) < m.FeatureCount() {
		return nil, errors.New("the model was opened lazily; open it with index.Open")
	}
	original, err := toolkit.ParseDialect(m.Spec.Tables[0].Dialect)
	if err != nil || original == nil {
		return nil, fmt.Errorf("%s: the model does not say which toolkit it came from", m.Store.Dir())
	}
	from := toolkit.Of(original)
	wanted, err := toolkit.ParseDialect(dialect)
	if err != nil {
		return nil, err
	}
	if wanted == nil {
		return export.NewWriter(m, from, from, warn)
	}
	to := toolkit.Of(wanted)
	if to != from && to == (travatar.Toolkit{}) {
		return nil, fmt.Errorf("only a model that came from %s can be written for it", to)
	}
	return export.NewWriter(m, from, to, warn)
}

// Rules writes the rules of every table but the glue. warn is told of names that had
// to change, because the toolkit would take them for syntax.
func Rules(ctx context.Context, out io.Writer, m *index.Model, dialect string, warn func(error)) error {
	w, err := newWriter(m, dialect, warn)
	if err != nil {
		return err
	}
	defer w.Close()
	return w.WriteRules(ctx, out)
}

// LM writes language model number n, from 0, in ARPA format.
func LM(ctx context.Context, out io.Writer, m *index.Model, n int) error {
	return export.LM(ctx, out, m, n)
}

// System writes the tables, the language models and a config for them into a new
// directory, and returns the config's path. warn is told what the toolkit cannot express.
func System(ctx context.Context, dir string, m *index.Model, dialect string, warn func(error)) (config string, err error) {
	w, err := newWriter(m, dialect, warn)
	if err != nil {
		return "", err
	}
	defer w.Close()
	return w.WriteSystem(ctx, dir)
}

// Matching returns the rules whose source side, or for trees whose leaves, match
// a pattern of words and gaps. The gap [X] matches any label.
func Matching(m *index.Model, pattern string) ([]string, error) {
	w, err := newWriter(m, "", func(error) {})
	if err != nil {
		return nil, err
	}
	defer w.Close()
	return w.Matching(pattern)
}
