package server

import (
	_ "embed"
	"io"
	"net/http"
	"slices"

	"golang.org/x/text/language"

	"cairn/index/pairs"
	"cairn/tools/internal/service"
)

// This file has LibreTranslate's routes that describe the server. None needs a key.

// textModels returns the models that take ordinary text. This protocol knows of no other model.
func (s *Server) textModels() []*service.Model {
	return slices.DeleteFunc(slices.Clone(s.service.Models()), func(m *service.Model) bool {
		d := m.Describe()
		return d.Input != "text" || d.Forced
	})
}

// checkTextModels fails unless the protocol has a model that it can use.
func (s *Server) checkTextModels() error {
	if len(s.textModels()) == 0 {
		return badRequest("ordinary text is not supported: the server's models take trees, lattices or forced targets")
	}
	return s.service.CheckLanguages()
}

// codes returns the codes of all the models' languages, each once.
func (s *Server) codes() (codes []string) {
	for _, m := range s.textModels() {
		for _, code := range m.Describe().Languages {
			if !slices.Contains(codes, code) {
				codes = append(codes, code)
			}
		}
	}
	return codes
}

// publicCode returns the code by which clients know one of the models' languages. They look for de and not for de-DE,
// so a variety is named only if the server has another variety too, or if LibreTranslate names it.
func (s *Server) publicCode(code string) string {
	tag, err := language.Parse(code)
	if err != nil {
		return code
	}
	base, _ := tag.Base()
	script, _ := tag.Script()
	isOtherVariety := func(other string) bool {
		otherTag := language.Make(other)
		otherBase, _ := otherTag.Base()
		return otherBase == base && otherTag != tag
	}
	switch {
	case base.String() == "zh" && tag.String() != "zh":
		return "zh-" + script.String()
	case tag.String() == "pt-BR", slices.ContainsFunc(s.codes(), isOtherVariety):
		return tag.String()
	}
	return base.String()
}

// isOneKnownLanguage reports whether two codes mean the same language of some model.
func (s *Server) isOneKnownLanguage(a, b string) bool {
	places := pairs.NearestLanguages(a, s.codes())
	return places != nil && slices.Equal(places, pairs.NearestLanguages(b, s.codes()))
}

type namedLanguage struct {
	Code string `json:"code"`
	Name string `json:"name"`
}

func (s *Server) namedLanguage(code string) namedLanguage {
	public := s.publicCode(code)
	return namedLanguage{public, pairs.LanguageName(public)}
}

// libreLanguages also lists a language that is only a target, since clients look for it among the codes.
func (s *Server) libreLanguages(w http.ResponseWriter, _ *http.Request) {
	if err := s.checkTextModels(); err != nil {
		failure(statusOf(err), err.Error()).send(w)
		return
	}
	type entry struct {
		namedLanguage
		Targets []string `json:"targets"`
	}
	var list []entry
	for _, code := range s.codes() {
		e := entry{s.namedLanguage(code), []string{}}
		for _, m := range s.textModels() {
			if s.publicCode(m.Language(service.SourceSide)) == e.Code {
				e.Targets = append(e.Targets, s.publicCode(m.Language(service.TargetSide)))
			}
		}
		if !slices.ContainsFunc(list, func(other entry) bool { return other.Code == e.Code }) {
			list = append(list, e)
		}
	}
	jsonReply(http.StatusOK, list).send(w)
}

func (s *Server) libreSettings(w http.ResponseWriter, _ *http.Request) {
	if err := s.checkTextModels(); err != nil {
		failure(statusOf(err), err.Error()).send(w)
		return
	}
	const (
		longestEscape = len("%F0%9F%98%80") // of one character in a body
		typingPause   = 500                 // milliseconds
	)
	first := s.textModels()[0]
	jsonReply(http.StatusOK, struct {
		CharLimit            int64                    `json:"charLimit"`
		FrontendTimeout      int                      `json:"frontendTimeout"`
		APIKeys              bool                     `json:"apiKeys"`
		KeyRequired          bool                     `json:"keyRequired"`
		Suggestions          bool                     `json:"suggestions"`
		FilesTranslation     bool                     `json:"filesTranslation"`
		SupportedFilesFormat []string                 `json:"supportedFilesFormat"`
		Language             map[string]namedLanguage `json:"language"`
	}{
		CharLimit: s.service.Limits().MaxBody / int64(longestEscape), FrontendTimeout: typingPause,
		APIKeys: s.guard.needsKey(), KeyRequired: s.guard.needsKey(), Suggestions: s.learns(), SupportedFilesFormat: []string{},
		Language: map[string]namedLanguage{
			"source": s.namedLanguage(first.Language(service.SourceSide)),
			"target": s.namedLanguage(first.Language(service.TargetSide)),
		},
	}).send(w)
}

// swagger has the title LibreTranslate, without which Dialect does not accept a server.
//
//go:embed libre_spec.json
var swagger string

func libreSpec(w http.ResponseWriter, _ *http.Request) {
	reply{status: http.StatusOK, write: func(w io.Writer) error {
		_, err := io.WriteString(w, swagger)
		return err
	}}.send(w)
}
