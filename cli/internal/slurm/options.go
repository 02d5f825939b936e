package slurm

import (
	"fmt"
	"os"
	"slices"
	"strings"
)

// Options are a user's options for sbatch. Those that change what sbatch itself
// does are taken out, as they cannot simply be passed to every job.
type Options struct {
	// Passed go to every job as they are.
	Passed []string

	Wait, Quiet, TestOnly, NoRequeue bool
}

// refused gives the reason for each option that cannot be used.
var refused = map[string]string{
	"array":   "submit makes the array itself; size it with --shards, and throttle it with --max-running",
	"wrap":    "submit writes the scripts itself",
	"help":    "it would submit nothing",
	"usage":   "it would submit nothing",
	"version": "it would submit nothing",
}

// special lists the options that are not just passed on, each with the shortest
// abbreviation that sbatch takes for it, and its letter if it has one.
var special = []struct{ name, shortest, letter string }{
	{"array", "ar", "a"}, {"wrap", "wr", ""}, {"help", "he", "h"}, {"usage", "usa", ""}, {"version", "vers", "V"},
	{"wait", "wait", "W"}, {"quiet", "qu", "Q"}, {"test-only", "te", ""}, {"no-requeue", "no-r", ""}, {"requeue", "req", ""},
}

// switches are sbatch's letters that take no value, so that another may follow in the same word.
const switches = "hHOQsvVW"

// ReadOptions sorts the words that a user has for sbatch.
func ReadOptions(words []string) (Options, error) {
	o := Options{NoRequeue: os.Getenv("SBATCH_NO_REQUEUE") != ""}
	for _, word := range words {
		if word == ":" || word == "--" {
			return o, fmt.Errorf("%q cannot be among the options for sbatch", word)
		}
		names, rest := specialIn(word)
		for _, name := range names {
			switch name {
			case "wait":
				o.Wait = true
			case "quiet":
				o.Quiet = true
			case "test-only":
				o.TestOnly = true
			case "requeue", "no-requeue":
				o.NoRequeue, rest = name == "no-requeue", word
			default:
				return o, fmt.Errorf("sbatch's --%s cannot be used: %s", name, refused[name])
			}
		}
		if names == nil || rest != "" {
			o.Passed = append(o.Passed, rest)
		}
	}
	return o, nil
}

// specialIn returns the long names of the special options in a word, and what is left of it.
func specialIn(word string) (names []string, rest string) {
	if long, ok := strings.CutPrefix(word, "--"); ok {
		long, _, _ = strings.Cut(long, "=")
		for _, option := range special {
			if strings.HasPrefix(option.name, long) && strings.HasPrefix(long, option.shortest) {
				return []string{option.name}, ""
			}
		}
		return nil, word
	}
	letters, ok := strings.CutPrefix(word, "-")
	if !ok || letters == "" {
		return nil, word
	}
	for i := range len(letters) {
		letter, before := letters[i:i+1], len(names)
		for _, option := range special {
			if option.letter == letter {
				names = append(names, option.name)
			}
		}
		if !strings.Contains(switches, letter) { // what follows is its value
			rest += letters[i:]
			break
		}
		if len(names) == before {
			rest += letter
		}
	}
	if rest == "" {
		return names, ""
	}
	return names, "-" + rest
}

// ignoredVariables would make an array of the merge job, or keep it from being submitted.
var ignoredVariables = []string{"SBATCH_ARRAY_INX", "SBATCH_WAIT"}

// environment returns the variables for sbatch, and the names of those left out.
func environment() (kept, ignored []string) {
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); slices.Contains(ignoredVariables, name) {
			ignored = append(ignored, name)
		} else if !strings.HasPrefix(name, "SLURM_ARRAY_") && name != "SLURM_RESTART_COUNT" {
			// Those describe the job from which submit is called, and the new ones would inherit them.
			kept = append(kept, variable)
		}
	}
	return kept, ignored
}
