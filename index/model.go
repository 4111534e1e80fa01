package index

import (
	"errors"
	"sync/atomic"

	"cairn/index/grammar"
	"cairn/index/ngram"
	"cairn/store"
)

// Model is an open model. It is safe for concurrent use.
type Model struct {
	Meta
	LMs   []*ngram.Model
	Store *store.Store

	cache   *cache
	failure atomic.Pointer[error] // the first that no Reader met
}

// Open opens the model in dir. cacheSize bounds, in bytes, what is kept in memory
// of its rules and language models.
func Open(dir string, cacheSize int64) (*Model, error) {
	m, err := OpenLazily(dir, max(cacheSize, 1))
	if err != nil {
		return nil, err
	}
	if err := m.loadPagedFeatures(); err != nil {
		return nil, errors.Join(err, m.Close())
	}
	return m, nil
}

// OpenLazily is Open, but where there are many sparse features it leaves them on
// disk and out of Features. A cacheSize of 0 picks sizes that suit a decoder.
func OpenLazily(dir string, cacheSize int64) (*Model, error) {
	s, err := store.Open(dir, pebbleCacheSize(cacheSize))
	if err != nil {
		return nil, err
	}
	m := &Model{Store: s}
	if err := m.load(cacheSize); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return m, nil
}

func (m *Model) load(cacheSize int64) error {
	c := m.Store.Cursor()
	defer c.Close()
	if err := store.GetValue(c, []byte{keyMeta}, &m.Meta); err != nil {
		return err
	}
	if m.Spec.RuleIdentity {
		m.Spec.UseTemplate(grammar.Template{Function: grammar.RuleIdentityFeatures})
	}
	if err := m.check(); err != nil {
		return m.Damaged(err)
	}
	if m.Store.Manifest.Version == 1 {
		completeInput(&m.Spec.Input)
	}
	recordCache, lmCache := m.cacheSizes(cacheSize)
	m.cache = newCache(recordCache)
	if err := m.openPagedFeatures(c); err != nil {
		return err
	}
	for i := range m.Spec.LMs {
		file, err := m.Store.Map(i)
		if err != nil {
			return err
		}
		lm, err := ngram.OpenCached(file, lmCache/int64(len(m.Spec.LMs)))
		if err != nil {
			return m.Damaged(err)
		}
		m.LMs = append(m.LMs, lm)
	}
	return nil
}

// completeInput adds what format 1 did not record about markup. Each toolkit is known
// by a setting that only it had.
func completeInput(in *grammar.Input) {
	switch {
	case in.FactorDelimiter != "": // Moses
		in.Segments = true
	case in.Annotations: // Joshua
		in.Segments = true
		in.TargetSeparator = " ||| "
		in.LatticeFeature = "SourcePath"
	case in.Segments: // cdec
		in.TargetSeparator = "|||"
		in.LatticePrefix = "((('"
	default: // Travatar
		in.ForestFeature = "parse"
		in.NormalizeForests = true
	}
}

// Trim empties the caches of rules and n-grams.
func (m *Model) Trim() {
	m.cache.clear()
	for _, lm := range m.LMs {
		lm.Trim()
	}
}

// Err reports damage that was found in a language model or among the features.
func (m *Model) Err() error {
	if failure := m.failure.Load(); failure != nil {
		return *failure
	}
	return m.Store.Err()
}

func (m *Model) fail(cause error) {
	err := m.Damaged(cause)
	m.failure.CompareAndSwap(nil, &err)
}

// Sizes is a model's bytes on disk, part by part.
type Sizes struct {
	Rules      int64 `json:"rules"` // the tries with their lists
	Vocabulary int64 `json:"vocabulary"`
	LMs        int64 `json:"language_models"`
	// Pairs is the memory, with its grams and its word table.
	Pairs int64 `json:"pairs,omitempty"`
	Other int64 `json:"other"`
	Total int64 `json:"total"`
}

// Sizes measures the model.
func (m *Model) Sizes() (s Sizes, err error) {
	for _, f := range m.Store.Manifest.Files {
		s.Total += f.Size
		if f.Mapped() {
			s.LMs += f.Size
		}
	}
	usage := func(prefix byte) int64 {
		n, failed := m.Store.Usage(prefix)
		err = errors.Join(err, failed)
		return n
	}
	// Parts may share a block.
	s.Rules = min(usage(keyTrie)+usage(keyCold), s.Total-s.LMs)
	s.Vocabulary = min(usage(keyWords)+usage(keyWordID), s.Total-s.LMs-s.Rules)
	if m.Memory.Pairs > 0 {
		s.Pairs = min(usage(keyPairs)+usage(keyGrams)+usage(keyWordTable), s.Total-s.LMs-s.Rules-s.Vocabulary)
	}
	s.Other = s.Total - s.LMs - s.Rules - s.Vocabulary - s.Pairs
	return s, err
}

// Damaged returns the error for a model in which cause was found.
func (m *Model) Damaged(cause error) error { return store.Damaged(m.Store.Dir(), cause) }

// Close releases the model. Its readers must be closed first.
func (m *Model) Close() error { return m.Store.Close() }
