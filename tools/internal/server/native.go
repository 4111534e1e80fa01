package server

import (
	"io"
	"net/http"

	"cairn/tools/internal/format"
)

// This file has Cairn's own routes.

func failure(status int, message string) reply {
	return jsonReply(status, map[string]string{"error": message})
}

func (s *Server) describe(w http.ResponseWriter, _ *http.Request) {
	jsonReply(http.StatusOK, s.service.Describe()).send(w)
}

func (s *Server) health(w http.ResponseWriter, _ *http.Request) {
	if s.service.IsDamaged() {
		failure(http.StatusServiceUnavailable, "the model is damaged; recompile it and reload").send(w)
		return
	}
	jsonReply(http.StatusOK, map[string]string{"status": "ok"}).send(w)
}

func translate(x exchange) (reply, error) {
	req, err := parseRequest(x.body)
	if err != nil {
		return reply{}, refusal{http.StatusBadRequest, err.Error()}
	}
	answer, err := x.Translate(x.r.Context(), req.job())
	if err != nil {
		return reply{}, err
	}
	var lines []format.Line
	for id, outcome := range answer.Outcomes {
		switch {
		case outcome.Err == nil:
			lines = append(lines, format.Line{ID: id, Result: outcome.Result})
		case req.Text != nil:
			return reply{}, outcome.Err
		default:
			lines = append(lines, format.FailedLine(id, outcome.Err))
		}
	}
	var weights format.Weights
	if req.Explain {
		weights = format.WeightsOf(answer.Weights)
	}
	return reply{http.StatusOK, func(w io.Writer) error { return format.WriteResults(w, lines, weights) }}, nil
}
