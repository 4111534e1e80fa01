package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"cairn/decode"
	"cairn/index"
	"cairn/index/pairs"
	"cairn/tools/internal/service"
)

// This file opens the models of a server.

// servedModel is a model's directory, with the flags that it is opened under.
type servedModel struct {
	dir   string
	flags decoderFlags
	// languages is nil if the codes are not known. isLabelled says that they are from --languages.
	languages  []string
	isLabelled bool
}

// withService calls use with a service. The decoders of one model share its learned pairs.
func (o *serveOptions) withService(ctx context.Context, s *streams, dirs []string, limits service.Limits, use func(*service.Service) error) (err error) {
	models, err := o.modelsOf(dirs)
	if err != nil {
		return err
	}
	limits.Warm = o.warmModels(len(models))
	var realigning sync.WaitGroup
	var sources []service.Source
	for _, m := range models {
		m.flags.CacheSize = o.cacheOfEach(limits.Warm)
		closeLearned, failure := m.flags.openLearned(decode.OpenLearned)
		if failure != nil {
			return failure
		}
		defer func() { err = errors.Join(err, closeLearned()) }()
		sources = append(sources, m.source(ctx, s, &realigning))
	}
	defer realigning.Wait()
	translator, err := service.New(sources, limits)
	if err != nil {
		return err
	}
	return errors.Join(use(translator), translator.Close())
}

func (m *servedModel) source(ctx context.Context, s *streams, realigning *sync.WaitGroup) (source service.Source) {
	if m.isLabelled {
		source.Languages = m.languages
	}
	source.Open = func() (*decode.Decoder, error) {
		d, err := m.flags.open(ctx, s, m.dir)
		if err == nil && m.flags.Learned != nil {
			realigning.Go(func() { _ = d.Realign(ctx) }) // which only saves time, and ends when its decoder is closed
		}
		return d, err
	}
	return source
}

// warmModels returns how many of the models may keep their caches and their working memory.
func (o *serveOptions) warmModels(models int) int {
	const byDefault = 2
	const bytesForEach = 64 << 20
	if o.memory == 0 {
		return min(models, byDefault)
	}
	return min(models, max(int(o.memory/bytesForEach), 1))
}

// cacheOfEach shares the cache among the warm models. It returns 0 for the default size.
func (o *serveOptions) cacheOfEach(warm int) int64 {
	if total := o.cacheSize(); total > 0 {
		return max(total/int64(warm), 1)
	}
	return 0
}

func (o *serveOptions) modelsOf(dirs []string) (models []*servedModel, err error) {
	if len(dirs) > 1 && (o.WeightsFile != "" || o.GlossaryFile != "") {
		return nil, usagef("--weights and --glossary are for one model; with several, compile the weights in, and send terms with the requests")
	}
	for _, dir := range dirs {
		m := &servedModel{dir: dir, flags: o.decoderFlags}
		if err := refuseInsideModel(o.learnedDir, dir); err != nil {
			return nil, err
		}
		if m.languages, err = languagesOf(dir); err != nil {
			return nil, err
		}
		models = append(models, m)
	}
	if err := labelModels(models, o.languages); err != nil {
		return nil, err
	}
	if err := checkRoutes(models); err != nil {
		return nil, err
	}
	for _, m := range models {
		if m.flags.learnedDir, err = m.storeIn(o.learnedDir, len(models) == 1); err != nil {
			return nil, err
		}
	}
	return models, nil
}

// languagesOf reads a model's codes. They are needed before its decoder is opened, to find its learned pairs.
func languagesOf(dir string) ([]string, error) {
	model, err := index.OpenLazily(dir, 0)
	if err != nil {
		return nil, err
	}
	return model.Spec.Languages, model.Close()
}

// labelModels gives the codes of --languages to each model, or to each model that has none.
func labelModels(models []*servedModel, given []string) error {
	var labelled []*servedModel
	for _, m := range models {
		if len(given) == len(models) || m.languages == nil {
			labelled = append(labelled, m)
		}
	}
	if len(given) > 0 && len(given) != len(labelled) {
		return usagef("--languages is given %d times; give it once for each of the %d models, or for each of the %d that have no codes", len(given), len(models), len(labelled))
	}
	for i, codes := range given {
		labelled[i].languages = strings.Split(strings.ReplaceAll(codes, " ", ""), ",")
		labelled[i].isLabelled = true
		if err := pairs.CheckLanguages(labelled[i].languages); err != nil {
			return usageError{err}
		}
	}
	return nil
}

// pairName is such as de-en, and can be the name of a file.
func (m *servedModel) pairName() string {
	return strings.NewReplacer("_", "-", "/", "-", `\`, "-").Replace(strings.ToLower(strings.Join(m.languages, "-")))
}

// checkRoutes fails unless each of several models has a pair of languages of its own.
func checkRoutes(models []*servedModel) error {
	dirOfPair := map[string]string{}
	for _, m := range models {
		if m.languages == nil && len(models) > 1 {
			return usagef("%s has no language codes, by which requests would find it; give --languages, such as --languages de,en", m.dir)
		}
		if earlier, ok := dirOfPair[m.pairName()]; ok {
			return usagef("%s and %s both translate %s; serve one of them, or tell them apart with --languages", earlier, m.dir, strings.Join(m.languages, " to "))
		}
		dirOfPair[m.pairName()] = m.dir
	}
	return nil
}

// storeIn returns the directory of a model's learned pairs, given the directory of --learned. Each of several models has a store
// inside it, such as DIR/de-en. A model that is served alone has DIR itself, unless that inner store exists.
func (m *servedModel) storeIn(dir string, isAlone bool) (string, error) {
	if dir == "" || m.languages == nil {
		return dir, nil
	}
	inner := filepath.Join(dir, m.pairName())
	if _, err := os.Stat(inner); err == nil {
		return inner, nil
	}
	if isAlone {
		return dir, nil
	}
	if store, err := decode.ReadLearned(dir); err == nil {
		err := fmt.Errorf("%s has the pairs of one model, and several models each need a store of their own; move it into a new directory, under a name such as %s", dir, m.pairName())
		return "", errors.Join(err, store.Close())
	}
	return inner, os.MkdirAll(dir, 0o777)
}

// innerStore returns a store that storeIn has put inside a directory, or "".
func innerStore(dir string) string {
	entries, _ := os.ReadDir(dir) // a directory that cannot be read shows none
	for _, entry := range entries {
		inner := filepath.Join(dir, entry.Name())
		if store, err := decode.ReadLearned(inner); err == nil && store.Close() == nil {
			return inner
		}
	}
	return ""
}
