//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

func TestPruneInPlaceKeepsTheTableAndItsMode(t *testing.T) {
	workspace(t)
	rules := read(t, "de-en/rules")
	must(t, os.MkdirAll("data/fd", 0o755))
	must(t, os.WriteFile("data/fd/3", []byte(rules), 0o600))
	ok(t, "", "prune", "--max-scope", "9", "-o", "data/fd/3", "data/fd/3")
	if info, _ := os.Stat("data/fd/3"); read(t, "data/fd/3") != rules || info.Mode().Perm() != 0o600 {
		t.Errorf("the table has %d bytes and the mode %v", info.Size(), info.Mode())
	}
}

// mockSbatch runs an array's tasks in turn, unless it is told to refuse.
const mockSbatch = `#!/bin/bash
[ -z "$REFUSE" ] || exit 1
while [[ $1 == --* ]]; do
	case $1 in
	--wait) shift; continue ;;
	--array) tasks=$2 ;;
	--output) log=$2 ;;
	esac
	shift 2
done
for i in ${tasks//,/ }; do SLURM_ARRAY_TASK_ID=$i bash "$@" >"${log//%a/$i}" 2>&1; done
`

func TestTheSlurmScriptNeverReturnsAnotherJobsOutput(t *testing.T) {
	script, _ := filepath.Abs("../cluster/cairn-slurm.sh")
	self, _ := os.Executable()
	_, reference := workspace(t)
	must(t, os.WriteFile("sbatch", []byte(mockSbatch), 0o755))
	here, _ := os.Getwd()
	submit := func(work, refuse string, flags ...string) string {
		cmd := exec.Command("bash", append([]string{script, "model", "de-en/input.txt", work, "2"}, flags...)...)
		cmd.Env = append(os.Environ(), "CAIRN_TEST_MAIN=1", "CAIRN="+self, "PATH="+here+":"+os.Getenv("PATH"), "REFUSE="+refuse)
		out, _ := cmd.CombinedOutput()
		return string(out)
	}
	for work, flags := range map[string][]string{"apart": {"--weights", "w"}, "joined": {"--weights=w"}} {
		write(t, "w", "LM0= 0.5\n")
		for _, refuse := range []string{"", "yes"} { // the second run needs no task
			if got := submit(work, refuse, flags...); got != reference {
				t.Errorf("got %s", got)
			}
		}
		write(t, "w", "LM0= 0.01\n")
		contains(t, submit(work, "", flags...), "another model, input or setting")
	}
	contains(t, submit("refused", "yes"), "sbatch ran no task")
}
