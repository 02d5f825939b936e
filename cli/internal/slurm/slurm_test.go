package slurm

import (
	"os/exec"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// last returns the arguments that follow the user's.
func last(args []string) string {
	return strings.Join(args[slices.Index(args, "--parsable")+1:], " ") + ";"
}

func TestMaxRunningHoldsAcrossArrays(t *testing.T) {
	s := &Submission{Count: 4, Shards: []int{1, 2, 3, 4}, MaxRunning: 2}
	for limit, want := range map[int]string{
		1001: "--array=1-4%2 shard.sh 0;",
		3:    "--array=0-2%2 shard.sh 1;--dependency=afterany:A --array=0%2 shard.sh 4;",
		0:    "shard.sh 1;shard.sh 2;--dependency=afterany:A shard.sh 3;--dependency=afterany:B shard.sh 4;",
	} {
		got := ""
		for i, a := range s.arrays(limit) {
			got += last(s.arrayArgs(a, limit, []string{"A", "B", "C"}[:i]))
		}
		if got != want {
			t.Errorf("limit %d: got %s", limit, got)
		}
	}
}

func TestOptionsThatSteerSbatchAreTakenOut(t *testing.T) {
	t.Setenv("SBATCH_NO_REQUEUE", "")
	for words, want := range map[string]Options{
		"--account stats -Jaq --qos=a -": {Passed: []string{"--account", "stats", "-Jaq", "--qos=a", "-"}},
		"--wait-all-nodes=1 --wait":      {Passed: []string{"--wait-all-nodes=1"}, Wait: true},
		"-QHWpshort":                     {Passed: []string{"-Hpshort"}, Wait: true, Quiet: true},
		"--qui --test -W":                {Wait: true, Quiet: true, TestOnly: true},
		"--no-requeue":                   {Passed: []string{"--no-requeue"}, NoRequeue: true},
	} {
		if got, err := ReadOptions(strings.Fields(words)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", words, got, err)
		}
	}
	for _, word := range strings.Fields("--array=1-3 --array --arr=1 -a -a1-3 -Ha1 --wrap=true -V --help : --") {
		if _, err := ReadOptions([]string{word}); err == nil {
			t.Errorf("%s is accepted", word)
		}
	}
}

func TestArraysRespectTheLimit(t *testing.T) {
	s := &Submission{Count: 12, Shards: []int{1, 2, 3, 5, 6, 12}}
	for limit, want := range map[int]string{
		1001: "--array=1-3,5-6,12 shard.sh 0;",
		12:   "--array=0-2,4-5,11 shard.sh 1;",
		4:    "--array=0-2 shard.sh 1;--array=0-1 shard.sh 5;--array=0 shard.sh 12;",
		0:    "shard.sh 1;shard.sh 2;shard.sh 3;shard.sh 5;shard.sh 6;shard.sh 12;",
	} {
		got := ""
		for _, a := range s.arrays(limit) {
			got += last(s.arrayArgs(a, limit, nil))
		}
		if got != want {
			t.Errorf("limit %d: got %s", limit, got)
		}
	}
}

func TestWordsSurviveTheShell(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("batch scripts are for POSIX shells")
	}
	words := []string{"plain", "", "two words", `it's "so"`, "$HOME `id` $(id)", "a\nb", "*", `back\slash`, "~", "a;b&c", "#"}
	output, err := exec.CommandContext(t.Context(), "sh", "-c", Command(append([]string{"printf", "%s|"}, words...)...)).Output()
	if want := strings.Join(words, "|") + "|"; err != nil || string(output) != want {
		t.Errorf("got %q, want %q; %v", output, want, err)
	}
}
