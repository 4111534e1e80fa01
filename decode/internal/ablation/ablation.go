// Package ablation lets tests and benchmarks swap in the baseline parsers, which
// are not options for users.
package ablation

import (
	"context"

	"cairn/decode/internal/parse"
)

type key struct{}

// With returns a context under which a decoder parses with the given variant.
func With(ctx context.Context, v parse.Variant) context.Context {
	return context.WithValue(ctx, key{}, v)
}

// From returns the variant that ctx asks for.
func From(ctx context.Context) parse.Variant {
	if v, ok := ctx.Value(key{}).(parse.Variant); ok {
		return v
	}
	return fromEnvironment()
}
