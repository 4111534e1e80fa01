package main

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"cairn/index/input"

	"github.com/spf13/cobra"

	"cairn/decode"
	"cairn/tools/internal/draw"
	"cairn/tools/internal/server"
)

func formats() []string { return []string{"text", "nbest", "json", "tree", "svg"} }

// printer turns results into the lines of one output format.
type printer struct {
	format   string
	nbest    int
	distinct bool
}

func (p *printer) check(cmd *cobra.Command, maxNBest int) error {
	if p.nbest > 1 && !cmd.Flags().Changed("format") {
		p.format = "nbest"
	}
	switch {
	case !slices.Contains(formats(), p.format):
		return usagef("format is %q, not one of %s", p.format, strings.Join(formats(), ", "))
	case p.nbest < 1 || p.nbest > maxNBest:
		return usagef("--nbest must be from 1 to %d (--max-nbest raises the limit)", maxNBest)
	case p.nbest > 1 && p.format != "nbest" && p.format != "json":
		return usagef("--format %s shows one translation per line; use nbest or json with --nbest", p.format)
	}
	return nil
}

func jsonLine(line server.Line) string {
	var b strings.Builder
	e := json.NewEncoder(&b)
	e.SetEscapeHTML(false)
	if err := e.Encode(line); err != nil { // a score overflowed
		return jsonLine(server.FailedLine(line.ID, err))
	}
	return b.String()
}

func (p printer) success(id int, r decode.Result) string {
	switch best := r.Translations[0]; p.format {
	case "nbest":
		var b strings.Builder
		for _, t := range r.Translations {
			b.WriteString(nbestLine(id, t))
		}
		return b.String()
	case "json":
		return jsonLine(server.Line{ID: id, Result: r})
	case "tree":
		return draw.Bracketed(best) + "\n"
	case "svg":
		return draw.SVG(r.Source, best) + "\n"
	default:
		return best.Text + "\n"
	}
}

func (p printer) failure(id int, cause error) string {
	switch p.format {
	case "json":
		return jsonLine(server.FailedLine(id, cause))
	case "nbest":
		return nbestLine(id, decode.Translation{})
	}
	return "\n"
}

// number writes v with six decimals at most and no exponent, which Moses' tuner would reject.
func number(v float64) string {
	s := strings.TrimSuffix(strings.TrimRight(strconv.FormatFloat(v, 'f', 6, 64), "0"), ".")
	if s == "-0" {
		return "0"
	}
	return s
}

func featureText(features []decode.Feature) string {
	var tokens []string
	for _, f := range features {
		tokens = append(tokens, f.Name+"=")
		for _, v := range f.Values {
			tokens = append(tokens, number(v))
		}
	}
	return strings.Join(tokens, " ")
}

func nbestLine(id int, t decode.Translation) string {
	safe := func(field string) string { return input.EscapeAsMoses(field, "|||") }
	return fmt.Sprintf("%d ||| %s ||| %s ||| %s\n", id, safe(t.Text), safe(featureText(t.Features)), number(t.Score))
}
