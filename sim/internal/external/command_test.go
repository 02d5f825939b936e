package external

import (
	"bufio"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"simstudy/sim"
)

// TestMain lets the test binary play the programs that the tests run.
func TestMain(m *testing.M) {
	switch os.Args[len(os.Args)-1] {
	case "serve":
		serve()
	case "mute":
		fmt.Fprintln(os.Stderr, "cannot load library")
		os.Exit(4)
	case "linger":
		linger()
	case "parent":
		_, err := applyAll(sim.NewWorker(context.Background()), language("command"), self("serve", "spawn"), numbered(1), 1)
		fmt.Println(err)
	default:
		os.Exit(m.Run())
	}
}

// serve speaks the protocol as documented. Like R, it holds its replies until
// the end of a request.
func serve() {
	in := bufio.NewReader(os.Stdin)
	fmt.Print("hello\n@simstudy\tready=1\n")
	for {
		var request struct {
			Args struct{ Mode string }
			Rows []int
		}
		line, err := in.ReadBytes('\n')
		if err != nil || json.Unmarshal(line, &request) != nil {
			return
		}
		n := len(request.Rows) // each has six seeds, a y and a group
		values := make([]float64, 8*n)
		if binary.Read(in, binary.LittleEndian, values) != nil {
			return
		}
		var replies strings.Builder
		for i, y := range values[6*n : 7*n] {
			fmt.Fprintf(&replies, "chatter\n@simstudy\t%s\r\n", play(request.Args.Mode, y, values[6*i]))
		}
		fmt.Print(replies.String())
	}
}

func play(mode string, y, seed float64) string {
	switch {
	case mode == "faulty" && (y == 7 || y == 8 || y == 19):
		os.Exit(3)
	case mode == "killed" && y == 2 && os.Remove(os.Getenv("ONCE")) == nil:
		os.Exit(143)
	case mode == "hang" && y == 9:
		time.Sleep(time.Hour)
	case mode == "garble":
		return "p=small"
	case mode == "pid":
		return fmt.Sprint("estimate=", os.Getpid())
	case mode == "spawn":
		if exec.Command(os.Args[0], "linger").Start() == nil {
			linger()
		}
	}
	return fmt.Sprintf("estimate=%x\tstatistic=%v", y, seed)
}

// linger holds open the named pipe of the test that asks who is alive.
func linger() {
	if pipe, err := os.OpenFile(os.Getenv("ALIVE"), os.O_WRONLY, 0); err == nil {
		fmt.Fprint(pipe, "x")
		time.Sleep(time.Minute)
		fmt.Fprint(pipe, "survived")
	}
}

func self(role, mode string) settings {
	path, _ := os.Executable()
	return settings{
		"command": sim.ListValue(sim.TextValue(path), sim.TextValue(role)), "files": sim.ListValue(sim.FileValue(path, nil)),
		"args": settings{"mode": sim.TextValue(mode)}.table(), "timeout": sim.NumberValue(120),
	}
}

func TestCrashFailsItsReplicateAloneInAnyBatch(t *testing.T) {
	sound := mustApply(t, language("command"), self("serve", ""), numbered(20), 20)
	want := make([]string, len(sound))
	for i, r := range sound {
		if want[i] = describe(r); r.Outcomes[0].Estimate != float64(i) {
			t.Fatalf("replicate %d: %s", i, want[i])
		}
	}
	for _, i := range []int{7, 8, 19} {
		want[i] = "error: the command crashed or quit (exit status 3)"
	}
	for _, batch := range []int{1, 3, 20} {
		expect(t, mustApply(t, language("command"), self("serve", "faulty"), numbered(20), batch), want...)
	}
}

func TestKillFromOutsideFailsNoReplicate(t *testing.T) {
	once := filepath.Join(t.TempDir(), "once")
	t.Setenv("ONCE", once)
	for _, batch := range []int{1, 5} {
		if err := os.WriteFile(once, nil, 0o600); err != nil {
			t.Fatal(err)
		}
		for i, r := range mustApply(t, language("command"), self("serve", "killed"), numbered(5), batch) {
			if r.Err != nil || r.Outcomes[0].Estimate != float64(i) {
				t.Errorf("batch %d, replicate %d: %s", batch, i, describe(r))
			}
		}
		if os.Remove(once) == nil {
			t.Error("the program was never killed")
		}
	}
}

func TestHangFailsItsReplicateAlone(t *testing.T) {
	results := mustApply(t, language("command"), self("serve", "hang").with("timeout", sim.NumberValue(1)), numbered(12), 12)
	expect(t, results[8:], "statistic=...", "error: no answer within the timeout of 1s", "statistic=...", "statistic=...")
}

func TestProcessOutlivesTheScenario(t *testing.T) {
	w := newWorker(t.Context(), t)
	var pids []string
	for _, timeout := range []float64{100, 200} {
		results, err := applyAll(w.Scope(), language("command"), self("serve", "pid").with("timeout", sim.NumberValue(timeout)), numbered(1), 1)
		if err != nil {
			t.Fatal(err)
		}
		pids = append(pids, fmt.Sprint(results[0].Outcomes[0].Estimate))
	}
	if pids[0] != pids[1] {
		t.Errorf("processes %v", pids)
	}
}

func TestInterruptionIsNoFailure(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
	defer cancel()
	results, err := applyAll(newWorker(ctx, t), language("command"), self("serve", "hang"), numbered(12), 12)
	if !errors.Is(err, context.DeadlineExceeded) || slices.ContainsFunc(results, func(r sim.Result) bool { return r.Err != nil }) {
		t.Errorf("got %v and %v", err, results)
	}
}

func TestFaultsOfTheSetUpStopTheRun(t *testing.T) {
	expectFatal(t, language("command"), self("mute", ""), "ended before it was ready (exit status 4):\ncannot load library")
	expectFatal(t, language("command"), self("serve", "garble"), `bad reply: p: "small" is not a number`)
	expectFatal(t, language("r"), script(t, "m.R", "").with("interpreter", sim.TextValue("no-such-Rscript")), `m.R: cannot run "no-such-Rscript"`)
}

func TestSieveFindsRepliesHoweverTheyAreCut(t *testing.T) {
	const output = "a @simstudy\tp=0\n@simstudy\tp=1\t\r\n@sim\n\n@simstudy\t\nunfinished"
	for size := 1; size <= len(output); size++ {
		var replies []string
		s := sieve{echo: io.Discard, reply: func(r string) { replies = append(replies, r) }}
		for part := range slices.Chunk([]byte(output), size) {
			fmt.Fprintf(&s, "%s", part)
		}
		if !slices.Equal(replies, []string{"p=1", ""}) {
			t.Errorf("pieces of %d: %q", size, replies)
		}
	}
}

func TestNotations(t *testing.T) {
	v := sim.TableValue([]string{"a b", "é"}, []sim.Value{
		sim.ListValue(sim.NumberValue(1e6), sim.NumberValue(0.75), sim.NumberValue(math.Inf(-1))),
		sim.ListValue(sim.BoolValue(true), sim.TextValue("\"\n")),
	})
	if got, want := write(jsonNotation{}, v), `{"a b":[1000000,0.75,-1e999],"é":[true,"\"\n"]}`; got != want {
		t.Errorf("got %s", got)
	}
	if got, want := write(rNotation{}, v), "`names<-`"+`(list(c(1000000,0x1.8p-01,-Inf),list(TRUE,"\U{22}\U{a}")),c("a b","\U{e9}"))`; got != want {
		t.Errorf("got %s", got)
	}
}

func TestUntold(t *testing.T) {
	for text, want := range map[string]bool{
		"r.confidence_interval; qt(0.975, 9)": true, "function(data, confidence)": false,
		"qt(.9, 9)": false, "alpha=0.20": false, "percent = 80": false,
	} {
		c := call{program: &program{script: text}, args: sim.TableValue(nil, nil)}
		if c.untold(0.8) != want || c.untold(0.95) {
			t.Errorf("%s: want %v at 0.8 and false at 0.95", text, want)
		}
	}
}
