//go:build !ablation

package ablation

import "cairn/decode/internal/parse"

func fromEnvironment() parse.Variant { return parse.Standard }
