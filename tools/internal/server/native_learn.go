package server

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"

	"cairn/decode"
	"cairn/tools/internal/service"
)

// lesson is the body of POST /learn and POST /forget.
type lesson struct {
	Source *string       `json:"source"`
	Target *string       `json:"target"`
	Pairs  []decode.Pair `json:"pairs"`
	Raw    *bool         `json:"raw"`
}

func parseLesson(body []byte) ([]decode.Pair, error) {
	var l lesson
	err := decodeObject(body, &l)
	isOnePair := l.Source != nil && l.Target != nil && l.Pairs == nil
	switch {
	case err != nil:
		err = fmt.Errorf(`the body is not an object such as {"source": "...", "target": "..."}: %w`, err)
	case isOnePair:
		l.Pairs = []decode.Pair{{Source: *l.Source, Target: *l.Target}}
	case len(l.Pairs) == 0 || l.Source != nil || l.Target != nil:
		err = errors.New(`give either "source" and "target", or "pairs" with at least one`)
	}
	if err != nil {
		return nil, badRequest(err.Error())
	}
	for i := range l.Pairs {
		l.Pairs[i].Raw = cmp.Or(l.Pairs[i].Raw, l.Raw)
	}
	return l.Pairs, nil
}

func (s *Server) readLesson(x exchange) (*service.Model, []decode.Pair, error) {
	m, err := s.modelToTeach(x.r)
	if err != nil {
		return nil, nil, err
	}
	pairs, err := parseLesson(x.body)
	return m, pairs, err
}

func (s *Server) learn(x exchange) (reply, error) {
	m, pairs, err := s.readLesson(x)
	if err != nil {
		return reply{}, err
	}
	return jsonReply(http.StatusOK, map[string]int{"learned": len(pairs)}), x.Learn(x.r.Context(), m, pairs)
}

func (s *Server) forget(x exchange) (reply, error) {
	m, pairs, err := s.readLesson(x)
	if err != nil {
		return reply{}, err
	}
	forgotten, err := x.Forget(x.r.Context(), m, pairs)
	return jsonReply(http.StatusOK, map[string]int{"forgotten": forgotten}), err
}
