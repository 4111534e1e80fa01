package publish

import (
	"fmt"
	"strings"
	"testing"
)

func TestOnlyALackOfRoomGetsAWarning(t *testing.T) {
	dir := t.TempDir()
	if err := CheckRoom(dir, 1); err != nil {
		t.Errorf("one byte gives %v", err)
	}
	if err := CheckRoom(dir, 1<<60); !strings.Contains(fmt.Sprint(err), "about 1073741824.0 GB") {
		t.Errorf("an exabyte gives %v", err)
	}
}
