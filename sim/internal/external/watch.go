package external

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"simstudy/internal/simulate/inputs"
	"simstudy/sim"
)

// journalVariable names the file to which a process appends what it uses; see [inputs.Watch].
const journalVariable = "SIMSTUDY_JOURNAL"

// watcher tells the study what a session's processes use, and which of their
// failures are worth another try.
type watcher struct {
	trail   *inputs.Trail
	program *inputs.Program
	files   []string // that the spec names, and that a process reads from disk
	watch   *inputs.Watch
	retries int // in the exchange in hand
}

func newWatcher(w *sim.Worker, p *program) *watcher {
	trail, interpreter := inputs.TrailOf(w), ""
	var ask inputs.Ask
	if p.language.glue != "" {
		interpreter = strings.Join(p.command, " ")
		ask = func(packages []string) map[string]string { return p.versions(w, packages) }
	}
	watcher := &watcher{trail: trail, program: trail.Program(p.main, interpreter, ask)}
	for _, file := range p.files {
		if path, _ := file.File(); path != p.path || p.language.glue == "" {
			watcher.files = append(watcher.files, path)
		}
	}
	return watcher
}

func (w *watcher) start(p *process) {
	w.watch = w.program.Watch(p.journal, filepath.Dir(p.journal.Name()), w.files)
}

// stop reads the last of the journal of a process that has ended.
func (w *watcher) stop(p *process) error {
	err := w.watch.Check()
	w.watch.Close()
	p.closeJournal()
	return err
}

func (p *process) closeJournal() {
	_ = p.journal.Close() // only read from
	// Windows could not remove the folder while the file was open.
	_ = os.RemoveAll(filepath.Dir(p.journal.Name()))
}

// passing matches the messages of failures that lie in the machine and not in the data.
var passing = regexp.MustCompile(`(?i)ModuleNotFoundError|ImportError|no module named|there (is|are) no packages? called|` +
	`unable to load shared object|namespace load failed|\binstall|package\b.*\b(required|needed)|` +
	`MemoryError|cannot allocate|could not allocate|memory (exhausted|limit)|out of memory|bad_alloc|` +
	`TimeoutError|reached (elapsed|CPU) time limit`)

// reply looks at the reply for one replicate.
func (w *watcher) reply(reply string) {
	if !strings.Contains(reply, "error=") {
		return
	}
	var said strings.Builder
	for field := range strings.SplitSeq(reply, "\t") {
		// require() only warns of a missing package, and the error comes later.
		if strings.HasPrefix(field, "error=") || strings.HasPrefix(field, "warning=") {
			said.WriteString(field + "\n")
		}
	}
	if passing.MatchString(said.String()) || blamesOneOf(w.watch.Lacks(), said.String()) {
		w.retries++
	}
}

// blamesOneOf reports whether a message follows from the lack of one of the
// packages. It names one, in whatever language, or misses a function.
func blamesOneOf(packages []string, message string) bool {
	words := strings.FieldsFunc(message, func(r rune) bool { return r != '.' && !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return slices.ContainsFunc(packages, func(name string) bool {
		return slices.Contains(words, name) || strings.Contains(message, "could not find function")
	})
}

// failed looks at the reason why a replicate got no reply. A process that
// crashes by a signal has most often run out of memory, or been killed for that.
func (w *watcher) failed(failure error) {
	exit, crashed := errors.AsType[*exitError](failure)
	if !crashed || slices.Contains([]string{"signal: killed", "signal: aborted", "exit status 137"}, exit.Error()) {
		w.retries++
	}
}

// served ends an exchange.
func (w *watcher) served() {
	w.trail.Served(w.program, w.retries)
	w.retries = 0
}

// versionScripts report the versions of a list of packages, with the help of the glue.
var versionScripts = map[string]string{
	"r": `for (name in c(%s)) {
		version <- suppressWarnings(utils::packageDescription(name, fields = "Version"))
		line <- paste0("software\t", name, "\t", version, "\n")
		if (!is.na(version)) cat(line, file = Sys.getenv("SIMSTUDY_JOURNAL"), append = TRUE)
	}`,
	"python": "for name in [%s]:\n try: __import__(name)\n except Exception: pass\n",
}

var packageName = regexp.MustCompile(`^[A-Za-z][\w.]*$`)

// versions starts the interpreter without the script, and returns its version
// and those of the packages that it has. It returns nothing if that fails.
func (p *program) versions(w *sim.Worker, packages []string) map[string]string {
	var names []string
	for _, name := range packages {
		if packageName.MatchString(name) && name != p.language.title {
			names = append(names, strconv.Quote(name))
		}
	}
	asker := *p
	asker.script = fmt.Sprintf(versionScripts[p.language.name], strings.Join(names, ", "))
	// A worker of its own keeps what this process reads out of the study's ledger.
	s := &session{ctx: w.Context(), program: &asker, watcher: newWatcher(sim.NewWorker(w.Context()), &asker)}
	defer s.stop(time.Second)
	if s.start(leastStartTime) != nil {
		return nil
	}
	versions := map[string]string{}
	lines, _ := inputs.ReadJournal(s.process.journal, 0)
	for _, fields := range lines {
		if fields[0] == "software" && len(fields) == 3 {
			versions[fields[1]] = fields[2]
		}
	}
	return versions
}
