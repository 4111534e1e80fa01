package moses

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"cairn/compile/internal/config"
	"cairn/index/grammar"
	"cairn/index/text"
)

// ignored lists the keys that affect only pruning, speed or reporting, or that matter
// only to phrase-based search or together with a setting that is refused.
const ignored = `stack s beam-threshold b rule-limit translation-option-threshold tot early-discarding-threshold edt
	cube-pruning-diversity cbd cube-pruning-lazy-scoring cbls cube-pruning-deterministic-search cbds max-trans-opt-per-coverage
	max-partial-trans-opt max-phrase-length distortion-limit dl weight-d threads th verbose v n-best-list n-best-factor
	n-best-trees labeled-n-best-list include-alignment-in-n-best print-alignment-info print-alignment-info-in-n-best
	translation-details T Ttree tree-translation-details output-unknowns input-file i persistent-cache-size
	use-persistent-cache minphr-memory minlexr-memory parsing-algorithm s2t-parsing-algorithm print-id
	output-hypo-score report-segmentation t alignment-output-file start-translation-id description
	stack-diversity sd disable-discarding dd time-out segment-time-out no-cache clean-lm-cache show-weights
	monotone-at-punctuation mp early-distortion-cost edc report-segmentation-enriched tt sort-word-alignment
	print-all-derivations translation-all-details Tall output-word-graph owg output-search-graph osg
	output-search-graph-extended osgx unpruned-search-graph usg output-search-graph-slf slf output-search-graph-pb pb
	output-search-graph-hypergraph include-lhs-in-search-graph lhssg include-segmentation-in-n-best lattice-samples
	report-all-factors report-all-factors-in-n-best recover-input-path r references link-param-count
	unknown-word-prefix unknown-word-suffix
	mbr-size mbr-scale lmbr-p lmbr-r lmbr-thetas lmbr-map-weight lmbr-pruning-factor lattice-hypo-set
	server daemon serial server-port server-log server-maxconn server-maxconn-backlog server-keepalive-maxconn
	server-keepalive-timeout server-timeout session-timeout session-cache-size`

// limits lists the options of Cairn's adapter that only bound its work. Moses' tuner
// copies its decoder's options into the config that it writes.
const limits = "max-words max-depth max-memory timeout"

// overridden applies the settings of a command line. As in Moses, their values replace
// the config's one by one, so that a span limit for the first table spares the glue's.
func overridden(sections []config.Section, overrides map[string][]string) []config.Section {
	for i := range sections {
		sections[i].Key = strings.TrimLeft(sections[i].Key, "-") // the tuner writes --key as [-key]
	}
	for _, key := range slices.Sorted(maps.Keys(overrides)) {
		at := slices.IndexFunc(sections, func(s config.Section) bool { return s.Key == key })
		if at < 0 {
			at = len(sections)
			sections = append(sections, config.Section{})
		}
		replaced := config.Section{Setting: config.Setting{Key: key}}
		for _, value := range overrides[key] {
			replaced.Values = append(replaced.Values, config.Setting{Key: "-" + key, Value: value})
		}
		old := sections[at].Values
		if key == "max-chart-span" { // whose values may share a line
			old = sections[at].Tokens()
		}
		if len(replaced.Values) > 0 && len(old) > len(replaced.Values) {
			replaced.Values = append(replaced.Values, old[len(replaced.Values):]...)
		}
		sections[at] = replaced
	}
	return sections
}

// checkSearch refuses a phrase-based system that does not name its search, as that is
// Moses' default. Its signs are settings for reordering, and none for a chart.
func (m *reader) checkSearch() {
	for _, key := range []string{"search-algorithm", "max-chart-span", "non-terminals", "unknown-lhs"} {
		if _, given := m.keys[key]; given {
			return
		}
	}
	for _, key := range []string{"weight-d", "distortion-limit", "dl"} {
		if s, given := m.keys[key]; given {
			m.Unsupported(s.Setting, "phrase-based search, with its reordering,")
			return
		}
	}
}

// Some values of [search-algorithm].
const (
	chartSearch  = 3
	treeSearch   = 7
	forestSearch = 9
)

func (m *reader) option(s config.Section) {
	value := s.Joined()
	switch s.Key {
	case "search-algorithm":
		m.algorithm = m.Integer(s.Setting, value, 0)
		switch m.algorithm {
		case 3, 5, 6, 7, 9:
		case 0, 1:
			m.Unsupported(s.Setting, "phrase-based search, with its reordering,")
		default:
			m.Unsupported(s.Setting, "search-algorithm "+value)
		}
	case config.OwnSection:
		m.ReadOwn(s)
	case "inputtype":
		m.inputType(s.Setting, value)
	case "source-label-overlap":
		m.Spec.Input.SourceLabels.Overlap = grammar.Overlap(m.Integer(s.Setting, value, 0))
		if !config.Among(value, "0 1 2") {
			m.Fail(s.Setting, "[%s] is %.20q, not 0, 1 or 2", s.Key, value)
		}
	case "default-non-term-for-empty-range-only":
		m.Spec.Input.SourceLabels.OnlyUnlabelled = config.Truth(value)
	case "xml-input", "xi":
		m.xmlInput(s.Setting, value)
	case "max-scope":
		m.MaxScope = new(m.Integer(s.Setting, value, 0))
	case "placeholder-factor": // for which 0 does not mean off
		m.Unsupported(s.Setting, "["+s.Key+"]")
	case "cube-pruning-pop-limit", "cbp":
		m.Spec.PopLimit = m.Integer(s.Setting, value, 0)
	case "factor-delimiter", "fd":
		m.Spec.Input.FactorDelimiter = value
	case "drop-unknown", "du":
		m.Spec.Fallback.Drop = config.Truth(value)
		m.Spec.Fallback.KeepDigits = true
	case "always-create-direct-transopt":
		if config.Truth(value) {
			m.Spec.Fallback.When = grammar.Always
		}
	case "input-factors", "output-factors":
		if n := leadingFactors(strings.Join(text.Fields(value), ",")); n == 0 || n > 1 && s.Key == "output-factors" {
			m.Unsupported(s.Setting, fmt.Sprintf("[%s] %s", s.Key, value))
		}
	case "feature", "weight", "weight-file", "mapping", "max-chart-span", "non-terminals", "unknown-lhs",
		"ttable-file", "ttable-limit", "lmodel-file", "weight-t", "weight-l", "weight-w", "weight-u", "weight-p", "lmodel-dub", "ignore-unsupported":
	default:
		off := value == "false" || value != "" && strings.Trim(value, "0 ") == ""
		if !off && !config.Among(s.Key, ignored) && !config.Among(s.Key, limits) {
			m.Unsupported(s.Setting, "["+s.Key+"]")
		}
	}
}

func (m *reader) inputType(s config.Setting, value string) {
	in := &m.Spec.Input
	switch value {
	case "0":
	case "3":
		in.TreeMarkup = true
		in.SourceLabels.FromTags = true
	case "6":
		in.Format = grammar.Forests
	default:
		m.Unsupported(s, "inputtype "+value)
	}
}

func (m *reader) xmlInput(s config.Setting, mode string) {
	in := &m.Spec.Input
	switch mode {
	case "pass-through":
		return
	case "ignore":
		in.IgnoreTranslations = true
	case "inclusive", "exclusive", "constraint": // which differ only in phrase-based search
		in.UseTranslations = true
	default:
		m.Fail(s, "[xml-input] is %.20q, not one of pass-through, ignore, inclusive, exclusive and constraint", mode)
	}
	in.TreeMarkup = true
}

// settleInput applies what depends on several settings. label is the default one.
func (m *reader) settleInput(label string) {
	in := &m.Spec.Input
	in.UseTranslations = in.UseTranslations && (m.algorithm == chartSearch || m.algorithm == 0)
	in.SourceLabels.Default = label
	if labels := in.SourceLabels; labels.FromTags && (labels.OnlyUnlabelled || labels.Overlap == grammar.DiscardLabel) {
		return // so a span may lack the default label
	}
	for i := range m.Tables {
		m.Tables[i].Format.Everywhere = label
	}
}
