package spec

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/BurntSushi/toml"

	"simstudy/sim"
)

// decode reads TOML into nodes. Values of type any go no further than this file.
func decode(source string) (*node, *Error) {
	skeleton, fault := skim(source)
	if fault != nil {
		return nil, fault
	}
	var document map[string]any
	if _, err := toml.Decode(source, &document); err != nil {
		return nil, syntaxError(source, err)
	}
	return convert(document, skeleton, "")
}

func convert(value any, skeleton *outline, path string) (*node, *Error) {
	n := &node{written: &written{line: skeleton.line, path: path}}
	switch v := value.(type) {
	case int64:
		n.form, n.number, n.integer = sim.NumberForm, float64(v), v
	case float64:
		n.form, n.number = sim.NumberForm, v
	case bool:
		n.form, n.number = sim.BoolForm, boolean(v).number
	case string:
		n.form, n.text, n.parse = sim.TextForm, v, parser(v)
	case []any:
		return n, convertList(n, v, skeleton)
	case []map[string]any:
		return n, convertList(n, v, skeleton)
	case map[string]any:
		return n, convertTable(n, v, skeleton)
	default:
		return nil, n.failf("a date or time has no meaning here; put it in quotes")
	}
	return n, nil
}

func convertList[T any](n *node, elements []T, skeleton *outline) *Error {
	n.form = sim.ListForm
	for i, element := range elements {
		place := &outline{line: n.line}
		if i < len(skeleton.elements) {
			place = skeleton.elements[i]
		}
		item, err := convert(element, place, n.path+"["+strconv.Itoa(i+1)+"]")
		if err != nil {
			return err
		}
		n.items = append(n.items, item)
	}
	return nil
}

func convertTable(n *node, table map[string]any, skeleton *outline) *Error {
	n.form = sim.TableForm
	for _, key := range slices.Sorted(maps.Keys(table)) {
		skeleton.child(key, n.line) // in case the skim missed it
	}
	for _, key := range skeleton.keys {
		value, ok := table[key]
		if !ok {
			continue
		}
		item, err := convert(value, skeleton.children[key], strings.TrimPrefix(n.path+"."+toml.Key{key}.String(), "."))
		if err != nil {
			return err
		}
		n.keys, n.items = append(n.keys, key), append(n.items, item)
	}
	if len(n.keys) > longTable {
		n.fields = make(map[string]*node, len(n.keys))
		for i, key := range n.keys {
			n.fields[key] = n.items[i]
		}
	}
	return nil
}

// longTable is the number of keys above which a map beats a search.
const longTable = 32

// habits explains the syntax errors that come from word processors and from R.
var habits = []struct {
	sign   string
	remedy string
}{
	{`[“”„‘’]`, "the line has curly quotes (“ ” or ‘ ’); replace them with straight ones (\")"},
	{`[\x{00A0}\x{2000}-\x{200B}\x{202F}\x{FEFF}]`, "the line has a no-break or invisible space; retype it"},
	{`[−–—]\d`, "the line has a typographic dash; write the minus sign as -"},
	{`<-`, "write = in place of <-"},
	{`=\s*c\(`, "write a list as [1, 2, 3]"},
	{`=\s*(TRUE|FALSE|True|False)\b`, "write true and false in lower case"},
	{`[=,\[]\s*-?\.\d`, "write 0.5, not .5"},
	{`=\s*\d+,\d+\s*(#|$)`, "write decimals with a point, and thousands as 10_000"},
	{`=\s*-?[\d.]+\s*,\s*-?\d[^\]}]*$`, "write a list as [1, 2, 3]"},
	{`"[^"]*\\[^"]*"`, "within double quotes a backslash is an escape; use single quotes or /"},
	{`=\s*([\pL(]|[\d.]+\s*[*/^+:])`, "put text and expressions in quotes"},
}

func syntaxError(source string, err error) *Error {
	syntax, ok := errors.AsType[toml.ParseError](err)
	if !ok {
		return &Error{Err: err}
	}
	lines := strings.Split(source, "\n")
	number := min(max(syntax.Position.Line, 1), len(lines))
	fault := &Error{Line: number, Key: syntax.LastKey, Err: errors.New(syntax.Message)}
	for _, habit := range habits {
		if regexp.MustCompile(habit.sign).MatchString(lines[number-1]) && !strings.Contains(syntax.Message, "already") {
			fault.Err = fmt.Errorf("%s: %s", syntax.Message, habit.remedy)
			break
		}
	}
	return fault
}
