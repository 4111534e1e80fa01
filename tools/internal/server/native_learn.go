package server

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"

	"cairn/decode"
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
		return nil, refusal{http.StatusBadRequest, err.Error()}
	}
	for i := range l.Pairs {
		l.Pairs[i].Raw = cmp.Or(l.Pairs[i].Raw, l.Raw)
	}
	return l.Pairs, nil
}

func learn(x exchange) (reply, error) {
	pairs, err := parseLesson(x.body)
	if err != nil {
		return reply{}, err
	}
	return jsonReply(http.StatusOK, map[string]int{"learned": len(pairs)}), x.Learn(x.r.Context(), pairs)
}

func forget(x exchange) (reply, error) {
	pairs, err := parseLesson(x.body)
	if err != nil {
		return reply{}, err
	}
	forgotten, err := x.Forget(x.r.Context(), pairs)
	return jsonReply(http.StatusOK, map[string]int{"forgotten": forgotten}), err
}
