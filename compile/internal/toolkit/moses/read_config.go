package moses

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"cairn/compile/internal/config"
	"cairn/compile/internal/table"
	"cairn/index/grammar"
	"cairn/index/text"
)

// ignored lists the keys that affect only pruning, speed or reporting.
const ignored = `stack s beam-threshold b rule-limit translation-option-threshold tot early-discarding-threshold
	cube-pruning-diversity cbd cube-pruning-lazy-scoring cube-pruning-deterministic-search max-trans-opt-per-coverage
	max-partial-trans-opt max-phrase-length distortion-limit weight-d threads th verbose v n-best-list n-best-factor
	n-best-trees labeled-n-best-list include-alignment-in-n-best print-alignment-info print-alignment-info-in-n-best
	translation-details T Ttree tree-translation-details output-unknowns input-file i persistent-cache-size
	use-persistent-cache minphr-memory minlexr-memory parsing-algorithm s2t-parsing-algorithm print-id
	output-hypo-score report-segmentation alignment-output-file start-translation-id description`

// arguments lists the arguments of features that are read or that change no score.
const arguments = `name tuneable path num-features table-limit input-factor output-factor factor order oov-feature
	lazyken load cache-size verbosity filterable dub`

const unknownPenalty = -100

// reader reads a moses.ini.
type reader struct {
	*config.Reader
	keys      map[string]config.Section
	algorithm int
	named     map[string]int // features seen, by type
	names     map[string]bool
	unknown   string // the name of the UnknownWordPenalty feature
}

func newSystem() config.System {
	return config.System{
		Conventions: Toolkit{},
		NeedsGlue:   true,
		Spec: grammar.Spec{
			PopLimit: 1000, PopsPerSpan: true,
			Input:    grammar.Input{Markers: true, Root: "Q", FactorDelimiter: "|", Factors: 1},
			Fallback: grammar.Fallback{When: grammar.Unmatched},
		},
		Default: func(_ string, sparse bool) float64 {
			if sparse {
				return 0
			}
			return 1
		},
	}
}

func addTable(s *config.System, name string, t config.Table, limit int) {
	t.Format.SparsePrefix, t.Format.FactorDelimiter = name+"_", s.Spec.Input.FactorDelimiter
	t.Format.SourceFactors = max(t.Format.SourceFactors, 1)
	s.AddTable(grammar.Table{Name: name, Dense: name, Vector: true, Scale: grammar.Logarithm, MaxSpan: 20, Limit: limit}, t)
}

// ReadConfig reads a moses.ini.
func (Toolkit) ReadConfig(r *config.Reader, lines []config.Setting) {
	r.System = newSystem()
	for i := range lines {
		value, _, _ := strings.Cut(lines[i].Value, "#")
		lines[i].Value = text.Trim(value)
	}
	m := &reader{Reader: r, keys: map[string]config.Section{}, named: map[string]int{}, names: map[string]bool{}}
	for _, s := range r.Sections(lines) {
		s.Values = append(m.keys[s.Key].Values, s.Values...)
		m.keys[s.Key] = s
		m.option(s)
	}
	for _, s := range m.keys["feature"].Values {
		m.feature(s)
	}
	m.oldFeatures()
	for _, s := range m.keys["weight-file"].Values {
		r.Weights = append(r.Weights, r.WeightsFile(s, s.Value)...)
	}
	for _, s := range m.keys["weight"].Values {
		r.WeightsLine(s)
	}
	label := cmp.Or(append(text.Fields(m.keys["non-terminals"].Joined()), "X")...)
	r.Spec.Fallback.Rules = []grammar.FallbackRule{{Label: label, Feature: m.unknown, Value: unknownPenalty}}
	for _, s := range m.keys["unknown-lhs"].Values {
		if rules := r.UnknownLabels(r.OpenNamed(s, "unknown-word labels", s.Value), m.unknown); len(rules) > 0 && !r.Spec.Fallback.Drop {
			r.Spec.Fallback.Rules = rules
		}
	}
	m.mapping()
}

func (m *reader) option(s config.Section) {
	value := s.Joined()
	switch s.Key {
	case "search-algorithm":
		switch m.algorithm = m.Integer(s.Setting, value, 0); m.algorithm {
		case 3, 5, 6, 7, 9:
		case 0, 1:
			m.Unsupported(s.Setting, "phrase-based search, with its reordering,")
		default:
			m.Unsupported(s.Setting, "search-algorithm "+value)
		}
	case "inputtype":
		if m.Spec.Input.TreeMarkup = value == "3"; value != "0" && value != "3" {
			m.Unsupported(s.Setting, "inputtype "+value)
		}
	case "cube-pruning-pop-limit", "cbp":
		m.Spec.PopLimit = m.Integer(s.Setting, value, 0)
	case "factor-delimiter":
		m.Spec.Input.FactorDelimiter = value
	case "drop-unknown", "du":
		m.Spec.Fallback.Drop, m.Spec.Fallback.KeepDigits = config.Truth(value), true
	case "always-create-direct-transopt":
		if config.Truth(value) {
			m.Spec.Fallback.When = grammar.Always
		}
	case "input-factors", "output-factors":
		if n := leadingFactors(strings.Join(text.Fields(value), ",")); n == 0 || n > 1 && s.Key == "output-factors" {
			m.Unsupported(s.Setting, fmt.Sprintf("[%s] %s", s.Key, value))
		}
	case "feature", "weight", "weight-file", "mapping", "max-chart-span", "non-terminals", "unknown-lhs",
		"ttable-file", "ttable-limit", "lmodel-file", "weight-t", "weight-l", "weight-w", "weight-u", "weight-p":
	default:
		if !config.Among(s.Key, ignored) && value != "false" && value != "pass-through" && (value == "" || strings.Trim(value, "0 ") != "") {
			m.Unsupported(s.Setting, "["+s.Key+"]")
		}
	}
}

// leadingFactors returns n for the list 0,1,...,n-1, and 0 for any other.
func leadingFactors(list string) int {
	return 1 + slices.Index([]string{"0", "0,1", "0,1,2", "0,1,2,3"}, cmp.Or(list, "0"))
}

func (m *reader) feature(s config.Setting) {
	kind, args := config.Options(s.Value, regexp.MustCompile(`\s([\w-]+)=`))
	name := cmp.Or(args["name"], fmt.Sprint(kind, m.named[kind]))
	if m.named[kind]++; m.names[name] {
		m.Fail(s, "another feature is already called %s; give each its own name=", name)
	}
	m.names[name] = true
	defer func() { // after any error about the feature itself
		for _, arg := range slices.Sorted(maps.Keys(args)) {
			if !config.Among(arg, arguments) {
				m.Unsupported(s, "the argument "+arg)
			}
		}
	}()
	if tuneable, ok := args["tuneable"]; ok && !config.Truth(tuneable) || !ok && kind == "UnknownWordPenalty" {
		m.Spec.Untuneable = append(m.Spec.Untuneable, name)
	}
	switch kind {
	case "PhraseDictionaryMemory", "PhraseDictionaryScope3", "RuleTable":
		s.Key = name
		m.table(s, name, args)
	case "PhraseDictionaryOnDisk", "PhraseDictionaryBinary", "PhraseDictionaryCompact", "ProbingPT":
		m.Fail(s, "%s is a binary table and Cairn needs text; use PhraseDictionaryMemory with the table that it was made from", kind)
	case "KENLM", "SRILM", "IRSTLM":
		if factor := cmp.Or(args["factor"], "0"); factor != "0" {
			m.Unsupported(s, "a language model on factor "+factor)
			return
		}
		s.Key = name
		lm, unknown := config.LM{Path: m.LMPath(s, args["path"])}, ""
		if order, ok := args["order"]; ok && kind != "KENLM" {
			lm.MaxOrder = m.Integer(s, order, 1)
		}
		if oov, ok := args["oov-feature"]; ok && config.Truth(oov) {
			unknown = name
		}
		m.AddLM(name, unknown, lm)
	case "WordPenalty":
		m.Count(name, grammar.TargetWords, -1, 0)
	case "PhrasePenalty":
		m.Count(name, grammar.Rules, 1, 0)
	case "UnknownWordPenalty":
		m.unknown = name
	default:
		m.Unsupported(s, "the feature "+kind)
	}
}

func (m *reader) table(s config.Setting, name string, args map[string]string) {
	format := table.Format{Dialect: Strings, SourceFactors: leadingFactors(args["input-factor"])}
	if format.SourceFactors == 0 || leadingFactors(args["output-factor"]) == 0 {
		m.Unsupported(s, "a table whose factors are not the first ones")
	}
	m.Spec.Input.Factors = max(m.Spec.Input.Factors, format.SourceFactors)
	if n, ok := args["num-features"]; ok {
		format.Scores = m.Integer(config.Setting{Key: "num-features", Line: s.Line}, n, 1)
	}
	limit := m.Integer(config.Setting{Key: "table-limit", Line: s.Line}, cmp.Or(args["table-limit"], "20"), 0)
	addTable(&m.System, name, config.Table{Path: m.Path(s, args["path"]), Format: format}, limit)
	m.Spec.Tables[len(m.Tables)-1].Unary = grammar.UnaryNever
}

// mapping gives each table the span limit of its decoding path, and drops the
// tables that are on none.
func (m *reader) mapping() {
	paths, used := map[int]int{}, map[int]bool{} // by table; by path
	for _, s := range m.keys["mapping"].Values {
		f := regexp.MustCompile(`^(?:(\d+)\s+)?T\s+(\d+)$`).FindStringSubmatch(s.Value)
		if f == nil || used[m.Integer(s, cmp.Or(f[1], "0"), 0)] {
			m.Unsupported(s, "a decoding path with a generation step or several steps")
			continue
		}
		path, t := m.Integer(s, cmp.Or(f[1], "0"), 0), m.Integer(s, f[2], 0)
		if paths[t], used[path] = path, true; t >= len(m.Tables) {
			m.Fail(s, "there is no table %d", t)
		}
	}
	spans := m.keys["max-chart-span"]
	for t := len(m.Tables) - 1; t >= 0; t-- {
		path, mapped := paths[t]
		if len(paths) == 0 {
			path = t
		} else if !mapped {
			m.Warn(m.At(m.keys["mapping"].Setting, "[mapping] does not use %s, so it is left out", m.Spec.Tables[t].Name))
			m.Tables, m.Spec.Tables = slices.Delete(m.Tables, t, t+1), slices.Delete(m.Spec.Tables, t, t+1)
			continue
		}
		if values := text.Fields(spans.Joined()); path < len(values) {
			m.Spec.Tables[t].MaxSpan = m.Integer(spans.Setting, values[path], 0)
		}
	}
}
