package server

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"cairn/decode"
	"cairn/tools/internal/service"
)

// request is the body of POST /translate.
type request struct {
	Text      *string  `json:"text"`
	Sentences []string `json:"sentences"`
	NBest     int      `json:"nbest"`
	Distinct  bool     `json:"distinct"`
	TimeoutMS int64    `json:"timeout_ms"`
	Glossary  glossary `json:"glossary"`
	Rules     lines    `json:"rules"`
	Raw       *bool    `json:"raw"`
	Format    string   `json:"format"`
	Explain   bool     `json:"explain"`
}

func parseRequest(body []byte) (req request, err error) {
	if err := decodeObject(body, &req); err != nil {
		return req, fmt.Errorf(`the body is not an object such as {"text": "..."}: %w`, err)
	}
	if (req.Text == nil) == (len(req.Sentences) == 0) {
		return req, errors.New(`give either "text", or "sentences" with at least one`)
	}
	if !slices.Contains([]string{"", "text", "html"}, req.Format) {
		return req, fmt.Errorf(`the format is %.20q, not "text" or "html"`, req.Format)
	}
	return req, nil
}

func decodeObject[T any](body []byte, into *T) error {
	if !utf8.Valid(body) {
		return errors.New("it is not UTF-8")
	}
	d := strictDecoder(body)
	if err := d.Decode(into); err != nil {
		return err
	}
	if _, err := d.Token(); err != io.EOF {
		return errors.New("there is more after the object")
	}
	return nil
}

func (r *request) job() service.Job {
	const mostMilliseconds = math.MaxInt64 / int64(time.Millisecond)
	job := service.Job{
		Inputs:      r.Sentences,
		Each:        decode.Request{NBest: r.NBest, Distinct: r.Distinct, Glossary: r.Glossary, Rules: string(r.Rules), Raw: r.Raw},
		Timeout:     time.Duration(min(max(r.TimeoutMS, 0), mostMilliseconds)) * time.Millisecond,
		WithWeights: r.Explain,
	}
	if r.Format != "" {
		job.Each.HTML = new(r.Format == "html")
	}
	if r.Text != nil {
		job.Inputs = []string{*r.Text}
	}
	return job
}

// glossary is a request's terms. They may be written in any of three ways:
//
//	{"haus": "house"}    [{"source": "haus", "target": "house"}]    [["haus", "house"]]
type glossary []decode.Term

// UnmarshalJSON implements json.Unmarshaler.
func (g *glossary) UnmarshalJSON(data []byte) error {
	var bySource map[string]string
	var terms []decode.Term
	var pairs [][]string
	switch {
	case json.Unmarshal(data, &bySource) == nil:
		for _, source := range slices.Sorted(maps.Keys(bySource)) {
			*g = append(*g, decode.Term{Source: source, Target: bySource[source]})
		}
	case strictDecoder(data).Decode(&terms) == nil:
		*g = terms
	case json.Unmarshal(data, &pairs) == nil && !slices.ContainsFunc(pairs, func(p []string) bool { return len(p) != 2 }):
		for _, pair := range pairs {
			*g = append(*g, decode.Term{Source: pair[0], Target: pair[1]})
		}
	default:
		return errors.New(`the glossary is not such as {"source phrase": "target phrase"}`)
	}
	return nil
}

// strictDecoder returns a decoder that refuses unknown fields.
func strictDecoder(data []byte) *json.Decoder {
	d := json.NewDecoder(bytes.NewReader(data))
	d.DisallowUnknownFields()
	return d
}

// lines is some text, which may be written as one string or as a list of its lines.
type lines string

// UnmarshalJSON implements json.Unmarshaler.
func (l *lines) UnmarshalJSON(data []byte) error {
	var list []string
	if json.Unmarshal(data, &list) == nil {
		*l = lines(strings.Join(list, "\n"))
	} else if json.Unmarshal(data, (*string)(l)) != nil {
		return errors.New("the rules are not a string or a list of strings")
	}
	return nil
}
