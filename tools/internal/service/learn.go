package service

import (
	"context"

	"cairn/decode"
)

// Learn adds pairs, all or none. Once it has returned nil, they are on disk, and every later request uses them.
func (t *Ticket) Learn(ctx context.Context, m *Model, pairs []decode.Pair) error {
	defer t.service.used(m)
	return t.withModel(ctx, m, 0, func(ctx context.Context, g *generation) error { return g.Learn(ctx, pairs) })
}

// Forget removes pairs, all or none, and returns how many of them had been learned.
func (t *Ticket) Forget(ctx context.Context, m *Model, pairs []decode.Pair) (forgotten int, err error) {
	err = t.withModel(ctx, m, 0, func(ctx context.Context, g *generation) (err error) {
		forgotten, err = g.Forget(ctx, pairs)
		return err
	})
	return forgotten, err
}
