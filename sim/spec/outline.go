package spec

import (
	"fmt"
	"strconv"
	"strings"
)

// outline is the skeleton of a TOML document: the order and line of every key
// and element. The TOML library keeps neither reliably, and follows any depth
// of nesting, so the text is skimmed for both before the library reads it. The
// skim accepts anything; judging the syntax is left to the library.
type outline struct {
	line     int
	keys     []string
	children map[string]*outline
	elements []*outline
}

func (o *outline) child(key string, line int) *outline {
	if o.children == nil {
		o.children = map[string]*outline{}
	}
	if o.children[key] == nil {
		o.keys, o.children[key] = append(o.keys, key), &outline{line: line}
	}
	return o.children[key]
}

func (o *outline) element(line int) *outline {
	o.elements = append(o.elements, &outline{line: line})
	return o.elements[len(o.elements)-1]
}

type skimmer struct {
	rest string
	line int
	err  *Error
}

func skim(source string) (*outline, *Error) {
	s := &skimmer{rest: source, line: 1}
	root := &outline{}
	table, depth := root, 0
	for s.space(); s.rest != ""; s.space() {
		switch {
		case strings.HasPrefix(s.rest, "[["):
			s.advance(2)
			table, depth = s.key(root, 0)
			table = table.element(s.line)
		case s.rest[0] == '[':
			s.advance(1)
			table, depth = s.key(root, 0)
		case s.rest[0] == ']':
			s.advance(1)
		default:
			s.pair(table, depth)
		}
	}
	return root, s.err
}

func (s *skimmer) advance(n int) string {
	taken := s.rest[:min(n, len(s.rest))]
	s.rest, s.line = s.rest[len(taken):], s.line+strings.Count(taken, "\n")
	return taken
}

func (s *skimmer) until(stops string) string {
	if i := strings.IndexAny(s.rest, stops); i >= 0 {
		return s.advance(i)
	}
	return s.advance(len(s.rest))
}

// space skips white space, comments and commas.
func (s *skimmer) space() {
	for {
		s.advance(len(s.rest) - len(strings.TrimLeft(s.rest, " \t\r\n,")))
		if !strings.HasPrefix(s.rest, "#") {
			return
		}
		s.until("\n")
	}
}

func (s *skimmer) tooDeep(depth int) bool {
	if depth > maxDepth && s.err == nil {
		s.err = &Error{Line: s.line, Err: fmt.Errorf("the spec is nested over the limit of %d deep", maxDepth)}
		s.rest = ""
	}
	return s.err != nil
}

func (s *skimmer) quoted() string {
	quote := s.rest[:1]
	if strings.HasPrefix(s.rest, quote+quote+quote) {
		quote += quote + quote
	}
	end := len(quote)
	for end < len(s.rest) && !strings.HasPrefix(s.rest[end:], quote) {
		if s.rest[end] == '\\' && quote[0] == '"' {
			end++
		}
		end++
	}
	for end += len(quote); len(quote) == 3 && end < len(s.rest) && s.rest[end] == quote[0]; {
		end++
	}
	taken := s.advance(end)
	if unquoted, err := strconv.Unquote(taken); err == nil && quote == `"` {
		return unquoted
	}
	return strings.TrimSuffix(strings.TrimPrefix(taken, quote), quote)
}

// key follows a dotted key from table.
func (s *skimmer) key(table *outline, depth int) (*outline, int) {
	for depth++; !s.tooDeep(depth); depth++ {
		if n := len(table.elements); n > 0 {
			table = table.elements[n-1]
		}
		s.space()
		if strings.HasPrefix(s.rest, `"`) || strings.HasPrefix(s.rest, `'`) {
			table = table.child(s.quoted(), s.line)
		} else {
			table = table.child(s.until(" \t\r\n.=[]{},#\"'"), s.line)
		}
		if s.space(); !strings.HasPrefix(s.rest, ".") {
			break
		}
		s.advance(1)
	}
	return table, depth
}

func (s *skimmer) pair(table *outline, depth int) {
	entry, depth := s.key(table, depth)
	if s.advance(1) == "=" {
		s.space()
		s.value(entry, depth)
	}
}

func (s *skimmer) value(o *outline, depth int) {
	if s.rest == "" || s.tooDeep(depth) {
		return
	}
	switch s.rest[0] {
	case '"', '\'':
		s.quoted()
	case '[':
		s.advance(1)
		for s.space(); s.rest != "" && s.rest[0] != ']'; s.space() {
			s.value(o.element(s.line), depth+1)
		}
		s.advance(1)
	case '{':
		s.advance(1)
		for s.space(); s.rest != "" && s.rest[0] != '}'; s.space() {
			s.pair(o, depth)
		}
		s.advance(1)
	default:
		s.advance(1)
		s.until("\n,]}#")
	}
}
