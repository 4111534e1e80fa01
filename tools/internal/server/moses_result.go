package server

import (
	"cairn/decode"
	"cairn/tools/internal/format"
	"cairn/tools/internal/xmlrpc"
)

// This file writes a translation as Moses' server does for a phrase-based model. For a chart model, that
// server gives only the text.

// mosesDetails says what a client wants besides the text.
type mosesDetails struct{ spans, links, scores bool }

func (wanted mosesDetails) resultOf(result decode.Result, hasList bool) xmlrpc.Struct {
	answer := wanted.linksOf(result.Translations[0])
	answer["text"] = xmlrpc.String(result.Translations[0].Text)
	if !hasList {
		return answer
	}
	var list xmlrpc.Array
	for _, t := range result.Translations {
		entry := wanted.linksOf(t)
		entry["hyp"] = xmlrpc.String(t.Text)
		entry["totalScore"] = xmlrpc.Double(t.Score)
		if wanted.scores {
			entry["fvals"] = xmlrpc.String(format.Features(t.Features))
			entry["scores"] = mosesScores(t.Features)
		}
		list = append(list, entry)
	}
	answer["nbest"] = list
	return answer
}

func (wanted mosesDetails) linksOf(t decode.Translation) xmlrpc.Struct {
	out := xmlrpc.Struct{}
	if wanted.spans {
		out["align"] = mosesSpans(t.Alignment)
	}
	if wanted.links {
		links := xmlrpc.Array{}
		for _, link := range t.Alignment {
			links = append(links, xmlrpc.Struct{"source-word": xmlrpc.Int(link[0]), "target-word": xmlrpc.Int(link[1])})
		}
		out["word-align"] = links
	}
	return out
}

// mosesScores gives each feature a pair: its dense values, and a struct of sparse values. A sparse feature has a
// name of its own here, so the struct is always empty.
func mosesScores(features []decode.Feature) xmlrpc.Struct {
	scores := xmlrpc.Struct{}
	for _, f := range features {
		var values xmlrpc.Array
		for _, v := range f.Values {
			values = append(values, xmlrpc.Double(v))
		}
		scores[f.Name] = xmlrpc.Array{values, xmlrpc.Struct{}}
	}
	return scores
}

// phrasePair has the first and the last word of each side.
type phrasePair struct{ sourceStart, sourceEnd, targetStart, targetEnd int }

// phrasesOf cuts a translation into phrases by its links. A target word joins the phrase before it if
// it has no link, or if its source words overlap that phrase's source words:
//
//	im park / in the park, with the links 0-0 0-1 1-2        0..0/0..1 and 1..1/2..2
func phrasesOf(links [][2]int) (phrases []phrasePair) {
	sourcesOf := map[int][]int{}
	words := 0
	for _, link := range links { // which are in the order of their sources
		sourcesOf[link[1]] = append(sourcesOf[link[1]], link[0])
		words = max(words, link[1]+1)
	}
	for word := range words {
		sources := sourcesOf[word]
		if sources == nil && phrases == nil {
			continue
		}
		if phrases == nil {
			phrases = []phrasePair{{sourceStart: sources[0], sourceEnd: sources[0]}}
		}
		last := &phrases[len(phrases)-1]
		switch {
		case sources == nil:
			last.targetEnd = word
		case sources[0] <= last.sourceEnd && sources[len(sources)-1] >= last.sourceStart:
			last.sourceStart = min(last.sourceStart, sources[0])
			last.sourceEnd = max(last.sourceEnd, sources[len(sources)-1])
			last.targetEnd = word
		default:
			phrases = append(phrases, phrasePair{sources[0], sources[len(sources)-1], word, word})
		}
	}
	return phrases
}

func mosesSpans(links [][2]int) xmlrpc.Array {
	spans := xmlrpc.Array{}
	for _, p := range phrasesOf(links) {
		spans = append(spans, xmlrpc.Struct{
			"src-start": xmlrpc.Int(p.sourceStart), "src-end": xmlrpc.Int(p.sourceEnd),
			"tgt-start": xmlrpc.Int(p.targetStart), "tgt-end": xmlrpc.Int(p.targetEnd),
		})
	}
	return spans
}
