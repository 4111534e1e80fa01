package dump_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"testing"

	"cairn/compile"
	"cairn/compile/dump"
	"cairn/index"
)

func TestASystemThatFailsLeavesNoFilesInTheWayOfTheNext(t *testing.T) {
	model := filepath.Join(t.TempDir(), "model")
	if _, err := compile.Compile(t.Context(), model, []string{"../../tools/examples/de-en/moses.ini"}, compile.Options{}); err != nil {
		t.Fatal(err)
	}
	m, err := index.Open(model, 1<<20)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = m.Close() }()

	dir := t.TempDir()
	warn := func(err error) { t.Log(err) }
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := dump.System(cancelled, dir, m, "", warn); !errors.Is(err, context.Canceled) {
		t.Fatalf("a cancelled dump gives %v", err)
	}
	config, err := dump.System(t.Context(), dir, m, "", warn)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := os.Stat(config); err != nil {
		t.Error(err)
	}
}
