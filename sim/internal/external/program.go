// Package external runs methods and generators that are written in R, in
// Python, or in any language that speaks the protocol of docs/protocol.md.
//
// Each worker keeps one process for each program, from the first replicate
// until the worker is closed. Preparing a scenario starts nothing.
package external

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"simstudy/internal/files/textfile"
	"simstudy/sim"
)

// Language is a way of running users' code.
type Language struct {
	name, title  string
	interpreters []string // looked for on PATH, in this order
	variable     string   // of the environment, which may name another
	options      []string // make the interpreter run the glue from standard input
	environment  []string // defaults
	glue         string
	notation     notation
}

// Languages lists R, Python and plain commands.
func Languages() []*Language {
	return []*Language{
		{
			name: "r", title: "R", interpreters: []string{"Rscript"}, variable: "SIMSTUDY_RSCRIPT", glue: glueR, notation: rNotation{},
			// A larger heap, in huge pages, saves a quarter of the time of a function as quick as t.test.
			environment: []string{"R_NSIZE=3000k", "GLIBC_TUNABLES=glibc.malloc.hugetlb=1"},
			options: []string{"-e", fmt.Sprintf(
				"local({input=file('stdin','rb');eval(parse(text=rawToChar(readBin(input,'raw',%d))))},new.env(parent=baseenv()))", len(glueR))},
		},
		{
			name: "python", title: "Python", interpreters: []string{"python3", "python", "py"}, variable: "SIMSTUDY_PYTHON", glue: gluePython, notation: jsonNotation{},
			environment: []string{"PYTHONHASHSEED=0"}, // so that sets keep one order
			options:     []string{"-B", "-c", fmt.Sprintf("import sys;sys.path[:]=filter(None,sys.path);exec(sys.stdin.buffer.read(%d),{'__name__':'simstudy'})", len(gluePython))},
		},
		{name: "command", title: "the command", notation: jsonNotation{}},
	}
}

func (l *Language) help(what string) string {
	if l.glue == "" {
		return what + " in any language, run as a program that speaks the protocol"
	}
	return what + " written as a function in " + l.title
}

func (l *Language) params() []sim.Param {
	own := []sim.Param{
		{Name: "command", Type: sim.ListOf(sim.Text()), Help: "the program and its arguments; no shell is involved"},
		{Name: "files", Type: sim.ListOf(sim.File()), Help: "the program's files, whose contents key the stored work; it runs in the folder of the first"},
	}
	if l.glue != "" {
		own = []sim.Param{
			{Name: "file", Type: sim.File(), Help: "the script; it runs in its own folder"},
			{Name: "function", Type: sim.Text(), Help: "the function that the script defines"},
			{Name: "files", Type: sim.ListOf(sim.File()), Optional: true, Help: "other files that the script reads, so that a change in them is noticed"},
			{Name: "interpreter", Type: sim.Text(), Optional: true, Help: fmt.Sprintf("the program to run, in place of $%s or else %s", l.variable, l.interpreters[0])},
		}
	}
	return append(own,
		sim.Param{Name: "args", Type: sim.MapOf(sim.Free()), Optional: true, Help: "further arguments, by name; they may use factors"},
		sim.Param{Name: "timeout", Type: sim.Number().Above(0).AtMost(1e9), Default: sim.NumberValue(600), Help: "seconds after which one replicate is given up"},
	)
}

// program is all that decides which process serves a call.
type program struct {
	language *Language
	command  []string    // for a script, its interpreter or nothing
	path     string      // of the script or first file
	main     sim.Value   // that file
	files    []sim.Value // all that the spec names
	script   string
	key      string
}

// call is what one scenario asks of a program.
type call struct {
	program  *program
	function string
	args     sim.Value
	timeout  time.Duration
}

func (l *Language) prepare(args sim.Value) (*call, error) {
	p, files := &program{language: l}, args.Get("files").List()
	if l.glue == "" {
		p.main = files[0]
		p.path, _ = p.main.File()
		for _, word := range args.Get("command").List() {
			p.command = append(p.command, locate(word.Text(), files))
		}
	} else {
		path, contents := args.Get("file").File()
		script, err := textfile.Decode(contents)
		if err != nil {
			return nil, sim.At("file", err)
		}
		p.main = args.Get("file")
		p.path, p.script, files = path, script, append(slices.Clone(files), args.Get("file"))
		if interpreter := args.Get("interpreter").Text(); interpreter != "" {
			p.command = []string{interpreter}
		}
	}
	p.files = files
	p.key = fmt.Sprintf("external %s %q %q", l.name, p.command, p.path)
	for _, file := range files {
		p.key += " " + file.Text()
	}
	c := &call{
		program: p, function: args.Get("function").Text(), args: args.Get("args"),
		timeout: time.Duration(args.Get("timeout").Float() * float64(time.Second)),
	}
	if !args.Has("args") {
		c.args = sim.TableValue(nil, nil)
	}
	return c, nil
}

// locate returns the full path of a word of a command that names one of its
// files, which is then found whatever folder the command runs in.
func locate(word string, files []sim.Value) string {
	for _, file := range files {
		if path, _ := file.File(); strings.HasSuffix(path, string(filepath.Separator)+filepath.Clean(word)) {
			return path
		}
	}
	return word
}

func (p *program) folder() string { return filepath.Dir(p.path) }

// argv returns the program to start and its arguments.
func (p *program) argv() ([]string, error) {
	l := p.language
	if l.glue == "" {
		path, err := p.find(p.command[0])
		if err != nil {
			return nil, fmt.Errorf(`%w; write the command as a list of words, such as ["julia", "method.jl"]`, err)
		}
		return append([]string{path}, p.command[1:]...), nil
	}
	candidates := l.interpreters
	if p.command != nil {
		candidates = p.command
	} else if named := os.Getenv(l.variable); named != "" {
		candidates = []string{named}
		if absolute, err := filepath.Abs(named); err == nil && filepath.Base(named) != named {
			candidates[0] = absolute
		}
	}
	var first error
	for _, candidate := range candidates {
		path, err := p.find(candidate)
		if err == nil && isStoreStub(path) {
			err = fmt.Errorf("%s only offers to install %s from the Microsoft Store", path, l.title)
		}
		if err == nil {
			return append([]string{path}, l.options...), nil
		}
		first = cmp.Or(first, err)
	}
	return nil, fmt.Errorf("%w; install %s, or name its %s with `interpreter` or the variable %s", first, l.title, l.interpreters[0], l.variable)
}

// find looks for a bare name on PATH, and for a relative one in the program's folder.
func (p *program) find(name string) (string, error) {
	if filepath.Base(name) != name && !filepath.IsAbs(name) {
		name = filepath.Join(p.folder(), name)
	}
	path, err := exec.LookPath(name)
	if cause, ok := errors.AsType[*exec.Error](err); ok {
		return "", fmt.Errorf("cannot run %q: %w", name, cause.Err)
	}
	return path, err
}

// greeting returns what an interpreter reads first: the glue, then the script.
func (p *program) greeting() []byte {
	if p.language.glue == "" {
		return nil
	}
	header := sim.TableValue([]string{"file", "bytes"}, []sim.Value{sim.TextValue(filepath.Base(p.path)), sim.NumberValue(float64(len(p.script)))})
	b := appendValue([]byte(p.language.glue), p.language.notation, header)
	return append(append(b, '\n'), p.script...)
}
