package server

import (
	"io"
	"net/http"

	"cairn/decode"
	"cairn/tools/internal/format"
)

// This file has Cairn's own routes.

func failure(status int, message string) reply {
	return jsonReply(status, map[string]string{"error": message})
}

func (s *Server) describe(w http.ResponseWriter, r *http.Request) {
	m, err := s.modelOf(r)
	if err != nil {
		failure(statusOf(err), err.Error()).send(w)
		return
	}
	jsonReply(http.StatusOK, m.Describe()).send(w)
}

func (s *Server) describeAll(w http.ResponseWriter, _ *http.Request) {
	var descriptions []decode.Description
	for _, m := range s.service.Models() {
		descriptions = append(descriptions, m.Describe())
	}
	jsonReply(http.StatusOK, descriptions).send(w)
}

func (s *Server) health(w http.ResponseWriter, _ *http.Request) {
	if s.service.IsDamaged() {
		failure(http.StatusServiceUnavailable, "the model is damaged; recompile it and reload").send(w)
		return
	}
	jsonReply(http.StatusOK, map[string]string{"status": "ok"}).send(w)
}

// translate answers POST /translate, which is LibreTranslate's path too. That protocol has its key in the body.
func (s *Server) translate(x exchange) (reply, error) {
	params, unreadable := readLibreParams(x.r, x.body)
	if unreadable == nil && params.isForTranslating() {
		return s.libreTranslate(x, params)
	}
	if err := s.guard.checkKey(x.header, x.r); err != nil {
		return reply{}, err
	}
	if unreadable != nil && !isJSONObject(x.body) {
		return reply{}, errUnreadable(unreadable)
	}
	m, err := s.modelOf(x.r)
	if err != nil {
		return reply{}, err
	}
	req, err := parseRequest(x.body)
	if err != nil {
		return reply{}, badRequest(err.Error())
	}
	answer, err := x.Translate(x.r.Context(), m, req.job())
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
	return reply{status: http.StatusOK, write: func(w io.Writer) error { return format.WriteResults(w, lines, weights) }}, nil
}
