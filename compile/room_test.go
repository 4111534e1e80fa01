package compile

import (
	"os"
	"path/filepath"
	"testing"

	"cairn/compile/internal/config"
)

func TestTheDiskNeededFollowsTheTextOfTheFiles(t *testing.T) {
	dir := t.TempDir()
	for name, size := range map[string]int{"rules": 1000, "lm.arpa.gz": 100} {
		if err := os.WriteFile(filepath.Join(dir, name), make([]byte, size), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	system := &config.System{
		Tables: []config.Table{{Path: filepath.Join(dir, "rules")}, {Path: "-"}},
		LMs:    []config.LM{{Path: filepath.Join(dir, "lm.arpa.gz")}},
	}
	if got := diskNeeded(system); got != 1000+6*100 {
		t.Errorf("got %d bytes", got)
	}
}
