package cli

import (
	"fmt"
	"path/filepath"
	"strconv"

	"simstudy/cli/internal/slurm"
	"simstudy/internal/text/english"
	"simstudy/internal/text/escape"
	"simstudy/report"
	"simstudy/sim/spec"
	"simstudy/sim/store"
)

// project is a checked study with its place on disk.
type project struct {
	*spec.Study
	report *report.Report
	flags  *studyFlags
	// argument names the spec in the commands that are suggested to the user.
	argument string
	warned   map[string]bool // of stale work
}

func storeDir(out, study string) string { return filepath.Join(out, "results", study, "store") }

// withStore calls f with the project's store, and reports any damage in it.
func (a *app) withStore(p *project, f func(*store.Store) error) error {
	st, err := a.openStore(storeDir(p.flags.out, p.Name))
	if err != nil {
		return err
	}
	err = f(st)
	if closeErr := st.Close(); err == nil {
		err = closeErr
	}
	return err
}

func (a *app) openStore(dir string) (*store.Store, error) {
	st, err := store.Open(dir)
	if err != nil {
		return nil, err
	}
	const shown = 5
	for i, damage := range st.Damage() {
		if i == shown {
			fmt.Fprintf(a.stderr, "warning: and %d more damaged blocks\n", len(st.Damage())-shown)
			break
		}
		fmt.Fprintf(a.stderr, "warning: %s; `run` computes that work again\n", escape.Visible(fmt.Sprint(damage)))
	}
	return st, nil
}

// command returns a command about the same run of the project, for a shell.
func (p *project) command(verb string, more ...string) string {
	return slurm.Command(append(append([]string{"simstudy", verb, p.argument}, more...), p.flags.words()...)...)
}

func (p *project) replayCommand(scenario int, replicate int64) string {
	words := []string{"simstudy", "replay", p.argument, "--scenario", strconv.Itoa(scenario + 1), "--replicate", strconv.FormatInt(replicate+1, 10)}
	return slurm.Command(append(words, p.flags.seedWords()...)...)
}

// cell names a method in a scenario for a message.
func (p *project) cell(scenario int, method string) string {
	if len(p.Factors) == 0 {
		return method
	}
	return fmt.Sprintf("scenario %d (%s), %s", scenario+1, p.Describe(scenario), method)
}

// pick prepares the scenario that the flags name.
func (p *project) pick(f *replicateFlags) (*spec.Scenario, error) {
	if f.scenario.n > int64(p.Len()) {
		return nil, badInputf("--scenario %d: %s has %s; `simstudy check` lists them", f.scenario.n, p.Path, english.Plural(p.Len(), "scenario"))
	}
	if err := p.fits(1); err != nil {
		return nil, err
	}
	return p.Scenario(int(f.scenario.n - 1))
}

// size describes how large the study is.
func (p *project) size() string {
	replications := english.Plural(p.Replications, "replication")
	if p.TargetMCSE != nil {
		replications = english.Count(p.MinReplications) + " to " + replications
	}
	return fmt.Sprintf("%s × %s × %s", english.Plural(p.Len(), "scenario"), english.Plural(len(p.Methods), "method"), replications)
}
