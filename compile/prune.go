package compile

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"cairn/compile/internal/table"
)

// Prune copies the table at path to out, without the rules that opts.MaxScope
// and opts.MaxPrefixScope drop. Kept lines are unchanged, except that they are
// written as plain UTF-8. A binary table is written as text. The options about reading apply too.
func Prune(ctx context.Context, out io.Writer, path string, opts Options) (summary Summary, err error) {
	start := time.Now()
	if err := opts.complete(); err != nil {
		return summary, err
	}
	files := opts.files()
	defer files.Close()
	in, err := openText(ctx, files, path, 0)
	if err != nil {
		return summary, err
	}
	dialect, _, err := detect(in.Reader, cmp.Or(in.dialect, opts.dialect()))
	if err != nil {
		return summary, err
	}
	parser := table.Parser{Format: table.Format{Dialect: dialect, MaxSymbols: opts.MaxSymbols}, Names: table.NoNames{}}
	w := bufio.NewWriterSize(out, 256<<10)
	scope := scopeLimits{opts.MaxScope, opts.MaxPrefixScope}
	var dropped tally
	for in.Scan() {
		if parser.Skips(in.Text) {
			continue
		}
		summary.Read++
		fault := in.Fault
		if fault == nil {
			fault = parser.Parse(in.Text)
		}
		why := scope.judge(parser.Rule.Source)
		if fault != nil && !errors.Is(fault, table.ErrEmptySource) {
			if !opts.SkipBadRules {
				return summary, table.Refusal(in.At(fault))
			}
			why = malformed
			if dropped[malformed] == 0 {
				opts.Warn(fmt.Errorf("%w; dropped, like any other bad line", in.At(fault)))
			}
		}
		dropped[why]++
		if why == kept {
			if _, err := w.Write(in.Raw); err != nil {
				return summary, err
			}
		}
	}
	summary.count(dropped)
	summary.Dialect = dialect.String()
	summary.Elapsed = time.Since(start)
	return summary, errors.Join(in.Err(), w.Flush())
}
