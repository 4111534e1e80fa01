package request

import (
	"errors"

	"cairn/decode/internal/parse"
)

// loadTarget makes the target's graph, before any rule is loaded.
func (s *State) loadTarget() (err error) {
	if s.target, err = s.graphOf(s.Target, s.symbols(s.Target.Words)); err != nil {
		return err
	}
	if len(s.target.arcs) == 0 {
		return errors.New("the target has no words")
	}
	s.fill(&s.Forced.Graph, &s.target)
	s.rules.Admits = s.Forced.Admits
	return nil
}

// setTargetParts lets the scores of a target lattice count, as they do in cdec.
func (s *State) setTargetParts() {
	s.Forced.Parts = s.Forced.Parts[:0]
	for _, a := range s.target.arcs {
		part := parse.NoPart
		if a.scores != nil {
			part = s.addPart(a.scores)
		}
		s.Forced.Parts = append(s.Forced.Parts, part)
	}
}
