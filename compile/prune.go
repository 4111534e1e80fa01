package compile

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"cairn/compile/internal/table"
	"cairn/index/text"
)

// Prune copies the table at path to out, without the rules that opts.MaxScope
// and opts.MaxPrefixScope drop. Kept lines are unchanged, except that they are
// written as plain UTF-8. Of the other options, those about reading apply.
func Prune(ctx context.Context, out io.Writer, path string, opts Options) (summary Summary, err error) {
	start := time.Now()
	if err := opts.complete(); err != nil {
		return summary, err
	}
	files := opts.files()
	defer files.Close()
	in, err := files.Lines(ctx, "table", path)
	if err != nil {
		return summary, err
	}
	dialect, _, err := detect(in, opts.dialect())
	if err != nil {
		return summary, err
	}
	parser := table.Parser{Format: table.Format{Dialect: dialect, MaxSymbols: opts.MaxSymbols}, Names: table.NoNames{}}
	w := bufio.NewWriterSize(out, 256<<10)
	var dropped tally
	for in.Scan() {
		if text.Blank(in.Text) {
			continue
		}
		summary.Read++
		fault := in.Fault
		if fault == nil {
			fault = parser.Parse(in.Text)
		}
		why := opts.scopeReason(parser.Rule.Source)
		if fault != nil && !errors.Is(fault, table.ErrEmptySource) {
			if why = malformed; !opts.SkipBadRules {
				return summary, table.Refusal(in.At(fault))
			} else if dropped[malformed] == 0 {
				opts.Warn(fmt.Errorf("%w; dropped, like any other bad line", in.At(fault)))
			}
		}
		if dropped[why]++; why == kept {
			if _, err := w.Write(in.Raw); err != nil {
				return summary, err
			}
		}
	}
	summary.count(dropped)
	summary.Dialect, summary.Elapsed = dialect.String(), time.Since(start)
	return summary, errors.Join(in.Err(), w.Flush())
}
