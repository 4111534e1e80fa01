package train

import (
	"testing"
	"time"
)

func TestTheTimeLeftFollowsFromTheFinishedSteps(t *testing.T) {
	first, second := step{cost: 10}, step{cost: 40}
	f := forecastOf([]step{first, second})
	if got := f.left(first, time.Hour); got != "" {
		t.Errorf("at first, got %q", got)
	}
	f.finish(first, 2*time.Minute)
	for soFar, want := range map[time.Duration]string{0: ", about 9 min left", 3 * time.Minute: ", about 6 min left", time.Hour: ", about 1 min left"} {
		if got := f.left(second, soFar); got != want {
			t.Errorf("after %v, got %q", soFar, got)
		}
	}
}
