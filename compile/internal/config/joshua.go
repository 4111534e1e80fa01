package config

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"cairn/compile/internal/table"
	"cairn/index/grammar"
	"cairn/index/text"
)

// joshuaIgnored lists the keys that affect only pruning, speed or reporting.
const joshuaIgnored = `topn useuniquenbest outputformat threads numparalleldecoders includealignindex maxlen maxnodes
	trueoovsonly serverport servertype usestructuredoutput usedotchart moses showweights verbose v cachedrulessize
	usetreenbest addcombinedcost amortize rescoreforest rescoreforestweight projectcase reorderinglimit c config
	inputfile nbestlist useleftequivalentstate userightequivalentstate usecubeprune usebeamandthresholdprune
	fuzz1 fuzz2 maxnitems relativethreshold maxnrules parallelfilesprefix`

const joshuaOOVPenalty = -100

func joshuaSystem() System {
	return System{
		Toolkit: table.Joshua,
		Spec: grammar.Spec{
			Goal: "GOAL", PopLimit: 100, PopsPerSpan: true,
			Input: grammar.Input{Markers: true, Annotations: true, Escapes: []grammar.Escape{
				{From: "[", To: "-lsb-"}, {From: "]", To: "-rsb-"}, {From: "|", To: "-pipe-"}}},
			Fallback: grammar.Fallback{When: grammar.Always},
		},
		Default: func(string, bool) float64 { return 0 },
	}
}

// addJoshuaTable adds a table; a span of -1 means any span from the first token.
func (s *System) addJoshuaTable(owner string, span int, t Table) {
	t.Format.Dialect = cmp.Or(t.Format.Dialect, table.Joshua)
	s.addTable(grammar.Table{Name: owner, Dense: "tm_" + owner + "_", Scale: grammar.Negated,
		MaxSpan: max(span, 0), StartOnly: span < 0, Glue: span < 0, Limit: 20}, t)
}

func joshuaOptions(line string) (string, map[string]string) {
	return options(line, regexp.MustCompile(`\s-([A-Za-z][\w-]*)`))
}

func (r *reader) joshua(lines []setting) {
	r.System = joshuaSystem()
	label, limit, penalty := "X", 20, ""
	var functions []setting
	var oovList setting
	var fromFile []text.Weight
	for _, s := range lines {
		key, value, isSetting := strings.Cut(s.value, "=")
		if !isSetting {
			r.weightsLine(s)
			continue
		}
		s.key, s.value = text.Trim(key), text.Trim(value)
		switch key = strings.NewReplacer("-", "", "_", "").Replace(strings.ToLower(s.key)); key {
		case "tm":
			r.joshuaTable(s)
		case "lm":
			f := regexp.MustCompile(`^\S+\s+(\d+)\s+(\S+)\s+\S+\s+\S+\s+(.+)$`).FindStringSubmatch(s.value)
			if f == nil {
				r.fail(s, "expected: lm = TYPE ORDER MINIMIZE RIGHT_STATE CEILING FILE")
				continue
			}
			if s.value = "LanguageModel -lm_order " + f[1] + " -lm_file " + f[3]; f[2] == "true" {
				s.value = "StateMinimizing" + s.value
			}
			functions = append(functions, s)
		case "featurefunction":
			functions = append(functions, s)
		case "weightsfile":
			fromFile = addRepeats(r.weightsFile(s, s.value))
		case "poplimit":
			r.Spec.PopLimit = r.integer(s, s.value, 0)
		case "numtranslationoptions":
			limit = r.integer(s, s.value, 0)
		case "goalsymbol":
			r.Spec.Goal = bareLabel(s.value)
		case "defaultnonterminal":
			label = bareLabel(s.value)
		case "markoovs":
			if truth(s.value) {
				r.Spec.Fallback.Suffix = "_OOV"
			}
		case "lmfile", "tmfile", "gluefile":
			r.fail(s, "%s is from a config too old to read; write tm = and lm = lines instead", s.key)
		case "oovlist":
			oovList = s
		default:
			if !among(key, joshuaIgnored) && s.value != "false" && s.value != "" && key+s.value != "searchcky" {
				r.unsupported(s, "the setting "+s.key)
			}
		}
	}
	r.Weights = append(fromFile, r.Weights...)
	if !slices.ContainsFunc(r.Spec.Tables, func(t grammar.Table) bool { return t.Name == "glue" }) {
		r.addGlue([]string{label})
	}
	for i := range r.Spec.Tables {
		r.Spec.Tables[i].Limit = limit
	}
	for _, s := range functions {
		penalty = cmp.Or(r.joshuaFunction(s), penalty)
	}
	if penalty == "" {
		r.Warn(r.at(setting{}, "copying a word costs nothing, as in Joshua; to change that, add feature-function = OOVPenalty and its weight"))
	}
	r.Spec.Fallback.Rules = []grammar.FallbackRule{{Label: label, Feature: penalty, Value: joshuaOOVPenalty}}
	switch fields := text.Fields(oovList.value); {
	case len(fields) == 1:
		r.Spec.Fallback.Rules = r.unknownLabels(r.open(oovList, "unknown-word labels", oovList.value), penalty)
	case len(fields) > 1:
		in, _ := text.NewReader(r.file, strings.NewReader(oovList.value), text.Options{}) // cannot fail on valid text
		in.Number = oovList.line - 1
		r.Spec.Fallback.Rules = r.unknownLabels(in, penalty)
	}
}

// addRepeats sums the weights of a name, as Joshua does within a weights file.
func addRepeats(weights []text.Weight) []text.Weight {
	sums := map[string]float64{}
	for _, w := range weights {
		sums[w.Name] += w.Values[0]
		w.Values[0] = sums[w.Name]
	}
	return weights
}

func (r *reader) joshuaTable(s setting) {
	kind, args := joshuaOptions(s.value)
	if old := regexp.MustCompile(`^(\S+)\s+([^-\s]\S*)\s+(-?\d+)\s+(.+)$`).FindStringSubmatch(s.value); old != nil {
		kind, args = old[1], map[string]string{"owner": old[2], "maxspan": old[3], "path": old[4]}
	}
	if kind != "thrax" && kind != "hiero" {
		r.unsupported(s, "the grammar type "+kind)
		return
	}
	if args["owner"] == "" || args["maxspan"] == "" {
		r.fail(s, "expected: tm = thrax -owner NAME -maxspan N -path FILE")
	}
	r.addJoshuaTable(args["owner"], r.integer(setting{key: "maxspan", line: s.line}, args["maxspan"], -1), Table{Path: r.path(s, args["path"])})
}

// joshuaFunction adds a feature function, and returns its name if it scores copy rules.
func (r *reader) joshuaFunction(s setting) string {
	switch name, args := joshuaOptions(s.value); name {
	case "LanguageModel", "StateMinimizingLanguageModel":
		feature, unknown, lm := fmt.Sprint("lm_", len(r.LMs)), "", LM{Path: r.lmPath(s, args["lm_file"])}
		if order, ok := args["lm_order"]; ok && name == "LanguageModel" {
			lm.MaxOrder = r.integer(setting{key: "lm_order", line: s.line}, order, 1)
		}
		if _, ok := args["oov_feature"]; ok {
			unknown = feature + "_oov"
		}
		if _, ok := args["class_map"]; ok {
			r.unsupported(s, "a class language model")
			break
		}
		r.addLM(feature, unknown, lm)
	case "WordPenalty":
		value := -math.Log10E
		if given, ok := args["value"]; ok {
			value = r.number(s, given)
		}
		r.count(name, grammar.TargetWords, value, 0)
	case "PhrasePenalty":
		for i, t := range r.Spec.Tables {
			if t.Name == cmp.Or(args["owner"], "pt") {
				r.count(name, grammar.TableRules, 1, i)
			}
		}
	case "OOVPenalty":
		return name
	default:
		r.unsupported(s, "the feature function "+name)
	}
	return ""
}
