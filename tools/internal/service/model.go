package service

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"cairn/decode"
)

// Source says how to open a model, at the start and at each reload.
type Source struct {
	Open func() (*decode.Decoder, error)
	// Languages, if not nil, are the codes of the source and the target, in place of the model's own codes.
	Languages []string
}

// Model is one of a service's models. It stays the same across reloads.
type Model struct {
	source Source

	mu      sync.Mutex
	current *generation
}

// generation is one opening of a model, and the requests that still use it.
type generation struct {
	*decode.Decoder
	description decode.Description
	users       sync.WaitGroup
	damaged     atomic.Bool
	weights     func() []decode.Feature
}

func (m *Model) open() (*generation, error) {
	d, err := m.source.Open()
	if err != nil {
		return nil, err
	}
	g := &generation{Decoder: d, description: d.Describe(), weights: sync.OnceValue(d.Weights)}
	if m.source.Languages != nil {
		g.description.Languages = m.source.Languages
	}
	return g, nil
}

// acquire returns the current generation. The caller must call Done on its users.
func (m *Model) acquire() *generation {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.current.users.Add(1)
	return m.current
}

// Describe describes the model as it was last opened.
func (m *Model) Describe() decode.Description {
	g := m.acquire()
	defer g.users.Done()
	return g.description
}

func (m *Model) isDamaged() bool {
	g := m.acquire()
	defer g.users.Done()
	return g.damaged.Load()
}

func (m *Model) trim() {
	g := m.acquire()
	defer g.users.Done()
	g.Trim()
}

// reopen makes a new generation the current generation, and returns the old generation. If mustKeepLanguages,
// a model with other languages is refused.
func (m *Model) reopen(mustKeepLanguages bool) (old *generation, err error) {
	fresh, err := m.open()
	if err != nil {
		return nil, err
	}
	if before := m.Describe(); mustKeepLanguages && !slices.Equal(before.Languages, fresh.description.Languages) {
		err := fmt.Errorf("%s no longer translates %s; start the server again", before.Name, pairName(before.Languages))
		return nil, errors.Join(err, fresh.Close())
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	old = m.current
	m.current = fresh
	return old, nil
}
