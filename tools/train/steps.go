package train

import (
	"cmp"
	"context"
	"errors"
	"io"

	"cairn/compile/corpus"
	"cairn/decode"
	"cairn/decode/tokenize"
	"cairn/decode/tune"
	"cairn/index/defaults"
	"cairn/index/text"
	"cairn/store/publish"
	"cairn/tools/internal/devset"
)

// The steps' outputs.
const (
	corpusDir   = "corpus"
	linksFile   = "links"
	systemDir   = "system"
	lmFile      = "lm.arpa"
	shrunkDir   = "shrunk"
	untunedDir  = "untuned"
	weightsFile = "weights"
)

// results is kept in the workspace.
type results struct {
	Prepared corpus.PrepareSummary
	Pairs    corpus.PairCounts
	// Extracted counts the rules of the whole table, Written the rules that extract wrote, and Rules the rules that are left.
	Rules, Written, Extracted int64
	// Config is the path of the whole system's config, and ShrunkConfig of the shrunken system's, if there is one.
	Config, ShrunkConfig string
	BLEU                 float64
}

// ownFiles returns the options for reading what an earlier step wrote. Its encoding has been checked,
// and its lines may have grown.
func (t *trainer) ownFiles() corpus.Options {
	const longestLine = 1 << 30
	o := t.Options.Options
	o.Encoding = text.RawEncoding
	o.MaxLine = longestLine
	return o
}

func (t *trainer) prepare(ctx context.Context, dir string) (err error) {
	o := corpus.PrepareOptions{
		Options: t.Options.Options, Grammar: t.Grammar, MaxWords: t.MaxWords, Force: true, Note: t.Note,
		Languages: t.Languages, Columns: t.Columns, Dev: t.Dev, LMTexts: t.LMTexts,
	}
	if !t.Tokenized {
		o.Learn = tokenize.Learn
	}
	t.Prepared, err = corpus.Prepare(ctx, dir, t.paths, o)
	return err
}

func (t *trainer) align(ctx context.Context, path string) error {
	return publish.File(path, func(w io.Writer) error {
		words := t.Prepared.Words
		_, err := corpus.Align(ctx, w, words[0], words[1], corpus.AlignOptions{Options: t.ownFiles(), MaxWords: t.MaxWords})
		return err
	})
}

func (t *trainer) extract(ctx context.Context, dir string) error {
	o := corpus.ExtractOptions{Options: t.ownFiles(), Grammar: t.Grammar, MaxWords: t.MaxWords, Extended: true, Force: true}
	o.Raw = !t.Tokenized && t.Grammar != "tree-to-string"
	o.Frequent = t.extractsFrequent()
	summary, err := corpus.Extract(ctx, dir, t.Prepared.Sides[0], t.Prepared.Sides[1], t.work.path(linksFile), o)
	t.Rules = summary.Rules
	t.Written = summary.Rules
	t.Extracted = summary.AllRules
	t.Config = summary.Config
	t.Pairs = t.Prepared.Pairs
	t.Pairs.Used = summary.Pairs.Used
	t.Pairs.Unlinked = summary.Pairs.Unlinked
	return err
}

func (t *trainer) estimateLM(ctx context.Context, path string) error {
	o := corpus.LMOptions{Options: t.ownFiles()}
	o.Warn = nil // of discounts that a small text cannot give, for which there is no remedy here
	return publish.File(path, func(w io.Writer) error {
		_, err := corpus.EstimateLM(ctx, w, []string{t.Prepared.LMText}, o)
		return err
	})
}

// isTuned reports whether there are sentences to tune on. Weights that are fitted to a
// handful are worse than the config's.
func (t *trainer) isTuned() bool {
	const leastSentences = 50
	return t.Dev != nil || t.Prepared.DevSentences >= leastSentences
}

func (t *trainer) tune(ctx context.Context, path string) (err error) {
	const leastCache = 20 << 20
	d, err := decode.Open(t.work.path(untunedDir), decode.Options{
		Raw: new(false), PopLimit: new(devset.PopLimit), CacheSize: max(cmp.Or(t.Memory, defaults.Memory)/4, leastCache), MaxWords: t.MaxWords,
	})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, d.Close()) }()
	best := tune.Round{Weights: d.Weights()}
	if t.Prepared.Dev != nil {
		if best, err = t.runTuner(ctx, d); err != nil {
			return err
		}
	}
	t.BLEU = best.BLEU
	return publish.File(path, func(w io.Writer) error {
		_, err := io.WriteString(w, devset.WeightsText(best.Weights))
		return err
	})
}

func (t *trainer) runTuner(ctx context.Context, d *decode.Decoder) (tune.Round, error) {
	own := t.ownFiles()
	sentences, err := devset.Read(d, t.Prepared.Dev[0], t.Prepared.Dev[1:], text.Options{Encoding: own.Encoding, MaxLine: own.MaxLine})
	if err != nil {
		return tune.Round{}, err
	}
	o := tune.Options{Method: "risk", Threads: t.Threads, Memory: t.Memory, Progress: t.Progress, Rounds: 1}
	if t.isTuned() {
		o.Rounds = 0 // the default
		o.Report = func(r tune.Round) { t.Note(r.String()) }
	}
	return tune.Run(ctx, d, sentences, o)
}
