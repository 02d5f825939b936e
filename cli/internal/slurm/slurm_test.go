package slurm

import (
	"os/exec"
	"runtime"
	"strings"
	"testing"
)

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
			got += strings.Join(s.arrayArgs(a, limit)[3:], " ") + ";"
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
