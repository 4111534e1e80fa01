package server

import (
	"cmp"
	"errors"
	"math"
	"net/http"
	"slices"
	"strings"
	"unicode"

	"cairn/decode"
	"cairn/tools/internal/service"
)

// This file has LibreTranslate's routes that take a text. Its clients look for certain words in an error, so
// those messages are worded as that server words them.

const (
	// autoLanguage, as a source, asks for the language to be detected.
	autoLanguage = "auto"
	// mostAlternatives is how many a text gets at most, however many are asked for.
	mostAlternatives = 20
)

// withLibreParams returns a handler that reads the parameters first.
func withLibreParams(answer func(exchange, libreParams) (reply, error)) func(exchange) (reply, error) {
	return func(x exchange) (reply, error) {
		params, err := readLibreParams(x.r, x.body)
		if err != nil {
			return reply{}, errUnreadable(err)
		}
		return answer(x, params)
	}
}

// checkLibreCaller takes a key as a parameter, or in the header. It also needs the models' languages to be known.
func (s *Server) checkLibreCaller(x exchange, params libreParams) error {
	key := cmp.Or(params.optional("api_key"), params.optional("apiKey")) // npm's libretranslate sends the second name
	switch {
	case s.guard.accepts(key) || s.guard.acceptsHeader(x.r):
		return s.checkTextModels()
	case key == "":
		return badRequest("Please contact the server operator to get an API key")
	}
	return refusal{http.StatusForbidden, "Invalid API key"}
}

// detection is a language with a confidence from 0 to 100.
type detection struct {
	Language   string  `json:"language"`
	Confidence float64 `json:"confidence"`
}

func (s *Server) detectionOf(guess service.Guess) detection {
	return detection{s.publicCode(guess.Model.Language(service.SourceSide)), math.Round(100 * guess.Share)}
}

// libreAnswer is the answer for one text, or for a list, where each member is a list.
type libreAnswer[Text, Detection, Alternatives any] struct {
	TranslatedText   Text          `json:"translatedText"`
	DetectedLanguage *Detection    `json:"detectedLanguage,omitempty"`
	Alternatives     *Alternatives `json:"alternatives,omitempty"`
}

// libreJob is a request to /translate.
type libreJob struct {
	texts          []string
	isList, isHTML bool
	alternatives   int
	source, target string
}

func readLibreJob(params libreParams) (job libreJob, err error) {
	var textsErr, formatErr, countErr error
	job.texts, job.isList, textsErr = params.texts()
	job.isHTML, formatErr = params.isHTML()
	job.alternatives, countErr = params.alternatives()
	job.source = params.language("source")
	job.target = params.language("target")
	return job, cmp.Or(textsErr, params.require("source", "target"), formatErr, countErr)
}

func (s *Server) libreTranslate(x exchange, params libreParams) (reply, error) {
	job, err := readLibreJob(params)
	if err := cmp.Or(s.checkLibreCaller(x, params), err); err != nil {
		return reply{}, err
	}
	detected, err := s.settleSource(x, &job)
	if err != nil {
		return reply{}, err
	}
	translations, err := s.translateTexts(x, job)
	if err != nil {
		return reply{}, asLibreError(err)
	}
	return job.replyWith(translations, detected), nil
}

// settleSource replaces the source "auto" with the language that it detects. For any other source it returns nil.
func (s *Server) settleSource(x exchange, job *libreJob) (detected *detection, err error) {
	if job.source == autoLanguage {
		guess, err := s.detectSource(x, *job)
		if err != nil {
			return nil, asLibreError(err)
		}
		job.source = guess.Model.Language(service.SourceSide)
		detected = new(s.detectionOf(guess))
	}
	return detected, nil
}

// detectSource chooses among the sources that lead to the job's target, and that target itself.
func (s *Server) detectSource(x exchange, job libreJob) (service.Guess, error) {
	if _, err := s.service.Route("", job.target); err != nil {
		return service.Guess{}, err
	}
	models := s.textModels()
	candidates := slices.Concat(service.Having(models, service.TargetSide, job.target), service.Having(models, service.SourceSide, job.target))
	if candidates == nil {
		return service.Guess{}, badRequest(job.target + " is not supported for ordinary text")
	}
	guesses, err := x.Detect(x.r.Context(), candidates, strings.Join(job.texts, "\n"), job.isHTML)
	if err != nil {
		return service.Guess{}, err
	}
	return guesses[0], nil
}

// translateTexts returns each text's translations, the best first. A text that is in the target language comes back as it is.
func (s *Server) translateTexts(x exchange, job libreJob) (translations [][]string, err error) {
	m, err := s.service.Route(job.source, job.target)
	if err != nil && s.isOneKnownLanguage(job.source, job.target) {
		for _, text := range job.texts {
			translations = append(translations, []string{text})
		}
		return translations, nil
	}
	if err != nil {
		return nil, err
	}
	each := decode.Request{Raw: new(true), HTML: &job.isHTML}
	if job.alternatives > 0 && !job.isHTML {
		room := s.service.Limits().MaxEntries / len(job.texts)
		each.NBest = min(1+min(job.alternatives, mostAlternatives), room)
		each.Distinct = true
	}
	answer, err := x.Translate(x.r.Context(), m, service.Job{Inputs: job.texts, Each: each})
	for i, outcome := range answer.Outcomes {
		if outcome.Err != nil {
			return nil, outcome.Err
		}
		var texts []string
		for _, t := range outcome.Translations {
			text := withMarginsOf(job.texts[i], t.Text)
			if texts == nil || t.Text != "" && !slices.Contains(texts, text) {
				texts = append(texts, text)
			}
		}
		translations = append(translations, texts)
	}
	return translations, err
}

// withMarginsOf gives a translation the white space that is around its source, which a program's message may need.
func withMarginsOf(source, translation string) string {
	start := len(source) - len(strings.TrimLeftFunc(source, unicode.IsSpace))
	end := max(len(strings.TrimRightFunc(source, unicode.IsSpace)), start)
	return source[:start] + strings.TrimSpace(translation) + source[end:]
}

func (job libreJob) replyWith(translations [][]string, detected *detection) reply {
	if !job.isList {
		answer := libreAnswer[string, detection, []string]{TranslatedText: translations[0][0], DetectedLanguage: detected}
		if job.alternatives > 0 {
			answer.Alternatives = new(translations[0][1:])
		}
		return jsonReply(http.StatusOK, answer)
	}
	var answer libreAnswer[[]string, []detection, [][]string]
	var alternatives [][]string
	for _, texts := range translations {
		answer.TranslatedText = append(answer.TranslatedText, texts[0])
		alternatives = append(alternatives, texts[1:])
	}
	if job.alternatives > 0 {
		answer.Alternatives = &alternatives
	}
	if detected != nil {
		answer.DetectedLanguage = new(slices.Repeat([]detection{*detected}, len(translations)))
	}
	return jsonReply(http.StatusOK, answer)
}

// asLibreError gives status 400 to the faults of a request that Cairn's own routes tell apart.
func asLibreError(err error) error {
	switch {
	case errors.Is(err, service.ErrTooLarge):
		return badRequest("Invalid request: request exceeds text limit: " + err.Error())
	case errors.Is(err, decode.ErrInput):
		return badRequest("Invalid request: " + err.Error())
	}
	return err
}

func (s *Server) libreDetect(x exchange, params libreParams) (reply, error) {
	if err := cmp.Or(s.checkLibreCaller(x, params), params.require("q")); err != nil {
		return reply{}, err
	}
	guesses, err := x.Detect(x.r.Context(), s.textModels(), params.optional("q"), false)
	if err != nil {
		return reply{}, asLibreError(err)
	}
	var found []detection
	for _, guess := range guesses {
		d := s.detectionOf(guess)
		isListed := slices.ContainsFunc(found, func(other detection) bool { return other.Language == d.Language })
		if found == nil || d.Confidence > 0 && !isListed {
			found = append(found, d)
		}
	}
	return jsonReply(http.StatusOK, found), nil
}

// libreSuggest learns the corrected translation s of the text q.
func (s *Server) libreSuggest(x exchange, params libreParams) (reply, error) {
	if !s.learns() {
		return reply{}, refusal{http.StatusForbidden, "Suggestions are disabled on this server; --learned enables them"}
	}
	if err := cmp.Or(s.guard.checkTeacherSite(x.r), s.checkLibreCaller(x, params), params.require("q", "s", "source", "target")); err != nil {
		return reply{}, err
	}
	pair := decode.Pair{Source: params.optional("q"), Target: params.optional("s"), Raw: new(true)}
	job := libreJob{texts: []string{pair.Source}, source: params.language("source"), target: params.language("target")}
	if _, err := s.settleSource(x, &job); err != nil {
		return reply{}, err
	}
	m, err := s.service.Route(job.source, job.target)
	if err != nil {
		return reply{}, err
	}
	err = x.Learn(x.r.Context(), m, []decode.Pair{pair})
	return jsonReply(http.StatusOK, map[string]bool{"success": true}), asLibreError(err)
}
