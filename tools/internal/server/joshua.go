package server

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"unicode/utf8"

	"cairn/decode"
	"cairn/tools/internal/service"
)

// This file has Joshua's HTTP protocol, in which each line of each parameter q is a sentence.

type joshuaAnswer struct {
	Data     *joshuaData `json:"data,omitempty"`
	Metadata []string    `json:"metadata"`
}

type joshuaData struct {
	Translations []joshuaTranslation `json:"translations"`
}

type joshuaTranslation struct {
	TranslatedText string             `json:"translatedText"`
	RawNBest       []joshuaHypothesis `json:"raw_nbest"`
	Error          string             `json:"error,omitempty"`
}

type joshuaHypothesis struct {
	Hyp        string  `json:"hyp"`
	TotalScore float64 `json:"totalScore"`
}

// isJoshuaQuery also holds for a parameter that is malformed, which then gets an error.
func isJoshuaQuery(r *http.Request) bool {
	return slices.ContainsFunc(strings.Split(r.URL.RawQuery, "&"), func(parameter string) bool {
		name, _, _ := strings.Cut(parameter, "=")
		name, _ = url.QueryUnescape(name)
		return name == "q" || name == "meta"
	})
}

func (s *Server) joshuaQuery(x exchange) (reply, error) {
	query, err := parseQuery(x.r.URL.RawQuery)
	if err != nil {
		return reply{}, badRequest("the query string cannot be read: " + err.Error())
	}
	m, err := s.modelOf(x.r)
	if err != nil {
		return reply{}, err
	}
	job := service.Job{WithWeights: query.Has("meta")}
	for _, text := range query["q"] {
		if !utf8.ValidString(text) {
			return reply{}, badRequest("q is not UTF-8")
		}
		for line := range strings.Lines(text) {
			job.Inputs = append(job.Inputs, strings.TrimRight(line, "\r\n"))
		}
	}
	answer, err := x.Translate(x.r.Context(), m, job)
	if err != nil {
		return reply{}, err
	}
	out := joshuaAnswer{Metadata: []string{}}
	if commands := query["meta"]; commands != nil {
		out.Metadata = joshuaMetadata(commands[len(commands)-1], answer.Weights)
	}
	if answer.Outcomes != nil {
		out.Data = &joshuaData{}
	}
	for _, outcome := range answer.Outcomes {
		out.Data.Translations = append(out.Data.Translations, joshuaTranslationOf(outcome))
	}
	return jsonReply(http.StatusOK, out), nil
}

func joshuaTranslationOf(outcome service.Outcome) joshuaTranslation {
	if outcome.Err != nil {
		return joshuaTranslation{RawNBest: []joshuaHypothesis{}, Error: outcome.Err.Error()}
	}
	best := outcome.Translations[0]
	return joshuaTranslation{TranslatedText: best.Text, RawNBest: []joshuaHypothesis{{best.Text, best.Score}}}
}

// joshuaMetadata answers a command. The commands that would change the server for all clients are not obeyed.
func joshuaMetadata(command string, weights []decode.Feature) []string {
	name, _, _ := strings.Cut(strings.TrimSpace(command), " ")
	switch name {
	case "", "list_rules":
		return []string{}
	case "get_weights":
		fields := []string{"weights"}
		for _, f := range weights {
			for i, v := range f.Values {
				name := f.Name
				if len(f.Values) > 1 {
					name = fmt.Sprint(f.Name, "_", i)
				}
				fields = append(fields, fmt.Sprintf("%s=%.3f", name, v))
			}
		}
		return []string{strings.Join(fields, " ")}
	}
	return []string{fmt.Sprintf("ignored %.40s: the server takes weights from --weights, and corrections from POST /learn", name)}
}
