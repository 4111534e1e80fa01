// Package dump writes a model's rules, and a config for them, back as text.
package dump

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"cairn/index"
	"cairn/index/grammar"
	"cairn/index/input"
	"cairn/index/text"
)

// The toolkits that any string model can be written for.
const (
	Moses  = "moses"
	Joshua = "joshua"
	Cdec   = "cdec"
	// travatar is written only for the models that came from it.
	travatar = "travatar"
)

// dumper converts one model to one toolkit.
type dumper struct {
	*index.Model
	reader   *index.Reader
	from, to string
	words    map[uint32]string
	vectors  map[string]index.Vector
	// fold puts the counters that the toolkit cannot compute on the rules.
	fold *index.Scorer
	// weights collects the weight of each feature under its written name, in order.
	weights []weight
	weighed map[string]bool
}

type weight struct {
	name   string
	values []float64
}

// The caller must close the dumper's reader.
func newDumper(m *index.Model, toolkit string) (*dumper, error) {
	from, _, _ := strings.Cut(strings.Replace(m.Spec.Tables[0].Dialect, "ppdb", Joshua, 1), "-")
	d := &dumper{Model: m, from: from, to: cmp.Or(toolkit, from), words: map[uint32]string{}, vectors: m.Vectors(), weighed: map[string]bool{}}
	if m.Spec.Input.Tree && d.to != from {
		return nil, fmt.Errorf("the model has tree rules from %s, which %s text cannot express; leave out --dialect", from, d.to)
	}
	d.reader = m.NewReader()
	return d, nil
}

func (d *dumper) weigh(name string, values ...float64) {
	if !d.weighed[name] {
		d.weighed[name], d.weights = true, append(d.weights, weight{name, values})
	}
}

func (d *dumper) word(s grammar.Symbol) string {
	word, ok := d.words[s.ID()]
	if !ok {
		if word = d.reader.Word(s.ID()); d.to != d.from {
			word = input.Unescape(word, &d.Spec.Input)
		}
		if d.to != d.from && d.to == Joshua {
			word = strings.NewReplacer("[", "-lsb-", "]", "-rsb-", "|", "-pipe-").Replace(word)
		}
		d.words[s.ID()] = word
	}
	return word
}

func (d *dumper) label(id uint32) string {
	name, _ := d.WrittenLabel(id)
	if d.to != d.from && d.to != Moses {
		return strings.ReplaceAll(name, ",", "COMMA") // a comma would end the label
	}
	return name
}

// writeTable writes the rules that edit makes of each rule of a table.
func (d *dumper) writeTable(ctx context.Context, w io.Writer, t int, edit func(*grammar.Rule) []*grammar.Rule) error {
	out := bufio.NewWriter(w)
	for stored := range d.reader.Rules(t, nil) {
		for _, r := range edit(stored) {
			line := d.line(t, r)
			if err := cmp.Or(d.reader.Err(), ctx.Err()); err != nil {
				return err
			}
			if _, err := out.WriteString(line + "\n"); err != nil {
				return err
			}
		}
	}
	return cmp.Or(d.reader.Err(), out.Flush())
}

func unchanged(r *grammar.Rule) []*grammar.Rule { return []*grammar.Rule{r} }

// Rules writes the rules of every table but the glue. toolkit may be "" for the
// one that the model came from.
func Rules(ctx context.Context, w io.Writer, m *index.Model, toolkit string) error {
	d, err := newDumper(m, toolkit)
	if err != nil {
		return err
	}
	defer d.reader.Close()
	for t, spec := range m.Spec.Tables {
		if err == nil && !spec.Glue {
			err = d.writeTable(ctx, w, t, unchanged)
		}
	}
	return err
}

// Matching returns the rules whose source side, or for trees whose leaves, match
// a pattern of words and gaps. The gap [X] matches any label.
func Matching(m *index.Model, pattern string) ([]string, error) {
	d, err := newDumper(m, "")
	if err != nil {
		return nil, err
	}
	defer d.reader.Close()
	tokens := text.Fields(pattern)
	if len(tokens) == 0 {
		return nil, errors.New("the source side to look for is empty")
	}
	if last := len(tokens) - 1; strings.Contains(pattern, "][") && tokens[last] == "[X]" {
		tokens = tokens[:last] // the left-hand side of a source pasted from a Moses table
	}
	var words []grammar.Symbol
	for _, token := range tokens {
		if id, ok := d.reader.WordID(token); ok {
			words = append(words, grammar.Word.Of(id))
		}
	}
	matches := func(s grammar.Symbol, token string) bool {
		if s.Kind() == grammar.Word {
			return d.word(s) == token
		}
		label := d.label(s.ID())
		return token == "[X]" || token == "["+label+"]" || token == "[X]["+label+"]" || strings.HasPrefix(token, "["+label+",")
	}
	lines := []string{}
	for t, spec := range m.Spec.Tables {
		for r := range d.reader.Rules(t, func(word grammar.Symbol) bool { return slices.Contains(words, word) }) {
			if !spec.Structural && slices.EqualFunc(leaves(r.Source), tokens, matches) {
				lines = append(lines, d.line(t, r))
			}
		}
	}
	return lines, d.reader.Err()
}

func leaves(source []grammar.Symbol) []grammar.Symbol {
	return slices.DeleteFunc(slices.Clone(source), func(s grammar.Symbol) bool { return s.Kind() == grammar.Node })
}
