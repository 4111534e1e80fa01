package server

import (
	"bytes"
	"encoding/json"
	"errors"
	"maps"
	"math"
	"slices"
	"strings"

	"cairn/decode"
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
	Explain   bool     `json:"explain"`
}

// inputs returns what is to be translated, in whichever field it was given.
func (r *request) inputs() []string {
	if r.Text != nil {
		return []string{*r.Text}
	}
	return r.Sentences
}

// bytes estimates the answer's text: each entry of a list is about as long as its input.
func (r *request) bytes() (total int64) {
	for _, sentence := range r.inputs() {
		total += int64(len(sentence)) * int64(min(max(r.NBest, 1), math.MaxInt32))
	}
	return total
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

// strictDecoder returns one that refuses unknown fields.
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
