//go:build ablation

package ablation

import (
	"os"

	"cairn/decode/internal/parse"
)

// fromEnvironment serves the benchmark's own build of the command.
func fromEnvironment() parse.Variant {
	return map[string]parse.Variant{"dot-chart": parse.DotChart, "uncompressed": parse.Uncompressed, "unbounded": parse.Unbounded}[os.Getenv("CAIRN_PARSER")]
}
