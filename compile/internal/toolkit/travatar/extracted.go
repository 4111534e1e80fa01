package travatar

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"cairn/compile/internal/config"
	"cairn/compile/internal/extracted"
)

// This file writes what package extract makes, as Travatar's own training would.

// ConfigFile is the one file of an extracted system besides its rules.
const ConfigFile = "travatar.ini"

// extractedConfig takes the rules' file. It names no language model, but has a weight for the
// model that a compile adds.
const extractedConfig = `[tm_file]
%s

[binarize]
right

[weight_vals]
egfp=0.05
egfl=0.05
fgep=0.05
fgel=0.05
lfreq=0.05
w=0.3
p=-0.15
unk=0
lm=0.3
`

// Files returns the contents of a system's files besides its rules, by name.
func Files(s *extracted.System) map[string]string {
	return map[string]string{ConfigFile: config.WithOwnSection(fmt.Sprintf(extractedConfig, s.RulesFile), &s.Input)}
}

// AppendExtracted appends a rule's line, and changes its links to count words only. The line is such as
//
//	NP ( DT ( "the" ) x0:NN ) ||| "das" x0 ||| egfp=-0.7 … ||| count, source's total, target's total ||| 0-0
func AppendExtracted(line []byte, r *extracted.Rule) []byte {
	var words [2][]int // the place of each word among the words and gaps of its side
	for side, tokens := range r.Sides {
		leaves := 0
		for _, token := range tokens {
			line = appendToken(line, side, token)
			if token.Kind == extracted.Word {
				words[side] = append(words[side], leaves)
			}
			if token.Kind == extracted.Word || token.Kind == extracted.Gap {
				leaves++
			}
		}
		line = append(line, "||| "...)
	}
	names := []string{"fgep=", "fgel=", "egfp=", "egfl=", "lfreq=", "w="}
	values := []float64{
		math.Log(r.Probabilities[extracted.Source]), r.LogWeights[extracted.Source],
		math.Log(r.Probabilities[extracted.Target]), r.LogWeights[extracted.Target],
		math.Log(r.Count), float64(len(words[extracted.Target])),
	}
	for i, name := range names {
		line = append(line, name...)
		line = extracted.AppendNumber(line, values[i])
		line = append(line, ' ')
	}
	line = append(line, "p=1 |||"...)
	line = extracted.AppendNumbers(line, r.Count, r.Totals[extracted.Source], r.Totals[extracted.Target])
	line = append(line, " |||"...)
	for i, link := range r.Links {
		for side, place := range link {
			r.Links[i][side] = slices.Index(words[side], place)
		}
	}
	return append(extracted.AppendLinks(line, r.Links), '\n')
}

func appendToken(line []byte, side int, token extracted.Token) []byte {
	switch {
	case token.Kind == extracted.Close:
		return append(line, ") "...)
	case token.Kind == extracted.Open:
		return extracted.AppendText(line, token.Text, " ( ")
	case token.Kind == extracted.Word:
		return extracted.AppendText(line, `"`, token.Text, `" `)
	case side == extracted.Source:
		return extracted.AppendText(line, "x", strconv.Itoa(token.Gap), ":", token.Text, " ")
	}
	return extracted.AppendText(line, "x", strconv.Itoa(token.Gap), " ")
}
