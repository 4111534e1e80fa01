package moses

import (
	"cmp"
	"fmt"
	"math"
	"regexp"

	"cairn/compile/internal/config"
	"cairn/index/text"
)

// oldFeatures reads the sections that came before [feature] and [weight].
func (m *reader) oldFeatures() {
	if len(m.keys["ttable-file"].Values) == 0 {
		return
	}
	pending := map[string][]float64{}
	for _, key := range []string{"weight-t", "weight-l", "weight-w", "weight-u", "weight-p"} {
		for _, s := range m.keys[key].Values {
			for _, value := range text.Fields(s.Value) {
				pending[key] = append(pending[key], m.Number(s, value))
			}
		}
	}
	takeWeights := func(key, name string, n int, scale float64) {
		if _, given := m.keys[key]; !given {
			return
		}
		if len(pending[key]) < n {
			m.Fail(m.keys[key].Setting, "[%s] has too few weights: %s needs %d and %d are left", key, name, n, len(pending[key]))
			return
		}
		w := text.Weight{Name: name, File: m.File, Line: m.keys[key].Line}
		for _, v := range pending[key][:n] {
			w.Values = append(w.Values, v*scale)
		}
		m.Weights = append(m.Weights, w)
		pending[key] = pending[key][n:]
	}
	// Old chart systems scored the LM and the word penalty in log10.
	log10 := 1.0
	if m.algorithm > 1 {
		log10 = 1 / math.Ln10
	}
	limits := text.Fields(cmp.Or(m.keys["ttable-limit"].Joined(), "20"))
	for i, s := range m.keys["ttable-file"].Values {
		f := regexp.MustCompile(`^(?:(\d+)\s+)?([\d,]+)\s+([\d,]+)\s+(\d+)\s+(.+)$`).FindStringSubmatch(s.Value)
		if f == nil {
			m.Fail(s, "expected: type, source factors, target factors, number of scores, path")
			return
		}
		kind, known := map[string]string{"": "", "0": "", "6": "", "2": onDiskKind}[f[1]]
		if !known {
			m.Fail(s, "table type %s is a binary one that Cairn does not read; use type 6 with the table that it was made from", f[1])
		}
		name := fmt.Sprint("TranslationModel", i)
		m.table(s, kind, name, map[string]string{"input-factor": f[2], "output-factor": f[3], "num-features": f[4], "path": f[5], "table-limit": limits[min(i, len(limits)-1)]})
		takeWeights("weight-t", name, m.Tables[len(m.Tables)-1].Format.Scores, 1)
	}
	for i, s := range m.keys["lmodel-file"].Values {
		f := regexp.MustCompile(`^(\d+)\s+(\d+)\s+(\d+)\s+(.+)$`).FindStringSubmatch(s.Value)
		if f == nil {
			m.Fail(s, "expected: type, factor, order, path")
			return
		}
		kind := cmp.Or(map[string]string{"1": "IRSTLM", "8": "KENLM", "9": "KENLM"}[f[1]], "SRILM")
		name := fmt.Sprint("LM", i)
		dub := "0"
		if bounds := text.Fields(m.keys["lmodel-dub"].Joined()); i < len(bounds) {
			dub = bounds[i]
		}
		s.Value = fmt.Sprintf("%s name=%s factor=%s order=%s dub=%s path=%s", kind, name, f[2], f[3], dub, f[4])
		m.feature(s)
		takeWeights("weight-l", name, 1, log10)
	}
	m.feature(config.Setting{Value: "WordPenalty"})
	m.feature(config.Setting{Value: "UnknownWordPenalty"})
	takeWeights("weight-w", "WordPenalty0", 1, log10)
	takeWeights("weight-u", "UnknownWordPenalty0", 1, 1)
	if len(pending["weight-p"]) > 0 {
		m.feature(config.Setting{Value: "PhrasePenalty"})
		takeWeights("weight-p", "PhrasePenalty0", 1, 1)
	}
	for _, key := range []string{"weight-t", "weight-l"} {
		if n := len(pending[key]); n > 0 {
			m.Fail(m.keys[key].Setting, "[%s] has %d weights more than there are scores; remove them", key, n)
		}
	}
}
