package decode

import (
	"context"
	"fmt"
	"time"

	"cairn/decode/internal/markup"
	"cairn/decode/internal/raw"
)

// budget is the memory that one request may take, in bytes. Reading the request spends some, and so does
// each sentence's result. A sentence's search may use what is left.
type budget struct{ limit, spent int64 }

func (d *Decoder) budgetFor(asked Request) *budget {
	if asked.MaxMemory > 0 {
		return &budget{limit: min(asked.MaxMemory, d.opts.MaxMemory)}
	}
	return &budget{limit: d.opts.MaxMemory}
}

// left is at least 1, since 0 would mean no limit to a meter.
func (b *budget) left() int64 { return max(b.limit-b.spent, 1) }

func (b *budget) spend(bytes int64) error {
	b.spent += bytes
	if b.spent > b.limit {
		return b.errSpent()
	}
	return nil
}

func (b *budget) errSpent() error {
	return fmt.Errorf("%w: the sentence needs more than %d MB; split it, lower --nbest, --pop-limit or --max-span, or raise --max-memory", ErrInput, b.limit>>20)
}

// bytesToRead estimates the memory for the parts of a request that no meter sees. The limits on words, arcs and
// edges bound the other parts.
func bytesToRead(asked Request, document *markup.Document) int64 {
	// A token is copied several times while a text is cut, and a short sentence has a kilobyte of its own.
	const tokenBytes, bytesForEachByteOfRules = 700, 8
	bytes := int64(bytesForEachByteOfRules * len(asked.Rules))
	for i := 0; document != nil && i < len(document.Passages); i++ {
		bytes += int64(tokenBytes * (raw.EstimateTokens(document.Passages[i].Text) + 1))
	}
	return bytes
}

// withTimeout limits one step of a request.
func withTimeout(ctx context.Context, timeout time.Duration) (context.Context, context.CancelFunc) {
	return context.WithTimeoutCause(ctx, timeout,
		fmt.Errorf("%w: the sentence took more than %v; split it, lower --max-span or raise --timeout", ErrInput, timeout))
}
