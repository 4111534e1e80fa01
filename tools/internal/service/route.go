package service

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"cairn/index/pairs"
)

// This file finds the model for a request.

// Side is the place of a code in decode.Description.Languages.
type Side int

// The sides.
const (
	SourceSide Side = iota
	TargetSide
)

// Language returns the code of one side of a model, or "" if the model has no codes.
func (m *Model) Language(side Side) string {
	if codes := m.Describe().Languages; codes != nil {
		return codes[side]
	}
	return ""
}

func pairName(languages []string) string { return strings.Join(languages, " to ") }

// Having returns the models whose language on one side is nearest to a code. The code "" fits them all.
func Having(models []*Model, side Side, code string) (found []*Model) {
	if code == "" {
		return models
	}
	var codes []string
	for _, m := range models {
		codes = append(codes, m.Language(side))
	}
	for _, place := range pairs.NearestLanguages(code, codes) {
		found = append(found, models[place])
	}
	return found
}

// CheckLanguages fails with ErrNoModel if the service has a model without language codes, which is then its only model.
func (s *Service) CheckLanguages() error {
	if first := s.models[0].Describe(); first.Languages == nil {
		return refusal{ErrNoModel, fmt.Sprintf("the model %s has no language codes; start the server with --languages, such as --languages de,en", first.Name)}
	}
	return nil
}

// Route returns the first model that translates between two languages. Either code may be "", for any language.
func (s *Service) Route(source, target string) (*Model, error) {
	if err := s.CheckLanguages(); err != nil && source+target != "" {
		return nil, err
	}
	// A model with the very code on one side may not fit on the other side, so each model is first tried alone.
	misfits := func(m *Model) bool {
		return Having([]*Model{m}, SourceSide, source) == nil || Having([]*Model{m}, TargetSide, target) == nil
	}
	fitting := slices.DeleteFunc(slices.Clone(s.models), misfits)
	if len(fitting) > 0 {
		return Having(Having(fitting, TargetSide, target), SourceSide, source)[0], nil
	}
	var served []string
	for _, m := range s.models {
		served = append(served, pairName(m.Describe().Languages))
	}
	const message = "%.20s to %.20s is not supported; the server translates %s"
	return nil, refusal{ErrNoModel, fmt.Sprintf(message, cmp.Or(source, "any language"), cmp.Or(target, "any language"), strings.Join(served, ", "))}
}

// Guess says how well a text fits a model's source language.
type Guess struct {
	Model *Model
	// Share is from 0 to 1; see decode.Decoder.KnownShare.
	Share float64
}

// Detect returns a guess for each of some models, the best first. Of equal guesses, the earlier model comes first.
func (t *Ticket) Detect(ctx context.Context, models []*Model, text string, isHTML bool) (guesses []Guess, err error) {
	for _, m := range models {
		err := t.withModel(ctx, m, 0, func(ctx context.Context, g *generation) error {
			if err := t.service.working.take(ctx); err != nil {
				return err
			}
			defer t.service.working.release()
			share, err := g.KnownShare(ctx, text, isHTML)
			guesses = append(guesses, Guess{m, share})
			return err
		})
		t.service.trimIfCold(m)
		if err != nil {
			return nil, err
		}
	}
	slices.SortStableFunc(guesses, func(a, b Guess) int { return cmp.Compare(b.Share, a.Share) })
	return guesses, nil
}
