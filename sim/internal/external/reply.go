package external

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"simstudy/sim"
	"simstudy/sim/internal/external/internal/returned"
)

// maxMessage is how many characters of a message are kept.
const maxMessage = 1000

var (
	unescaper = strings.NewReplacer(`\\`, `\`, `\t`, "\t", `\n`, "\n", `\r`, "\r")
	// In a name, the glue also writes \q for the sign that would end the key.
	nameUnescaper = strings.NewReplacer(`\\`, `\`, `\t`, "\t", `\n`, "\n", `\r`, "\r", `\q`, "=")
	// volatile matches what differs between processes in messages of R and Python.
	volatile = regexp.MustCompile(`\b(0x)[0-9a-fA-F]{8,}\b|(C stack usage) +\d+`)
)

func unescape(text string) string {
	if strings.Contains(text, `\`) {
		text = unescaper.Replace(text)
	}
	return strings.Clone(strings.ToValidUTF8(text, "\ufffd"))
}

// message returns the text of an error or warning on one line.
func message(text string) string {
	text = strings.Join(strings.Fields(unescape(text)), " ")
	return cmp.Or(fmt.Sprintf("%.*s", maxMessage, volatile.ReplaceAllString(text, "$1$2…")), "(no message)")
}

// fatalIn returns the cause if the reply asks to stop the run.
func fatalIn(reply string) error {
	if cause, ok := strings.CutPrefix(reply, "fatal="); ok {
		return errors.New(strings.TrimSpace(unescape(cause)))
	}
	return nil
}

// eachField calls visit with the key and value of each field of a reply.
func eachField(reply string, visit func(key, value string) error) error {
	for field := range strings.SplitSeq(reply, "\t") {
		key, value, ok := strings.Cut(field, "=")
		if ok {
			if err := visit(key, value); err != nil {
				return fmt.Errorf("bad reply: %.40s: %w", key, err)
			}
		} else if field != "" {
			return fmt.Errorf("bad reply: %.40q is not key=value", field)
		}
	}
	return nil
}

func parseNumber(text string) (float64, error) {
	x, err := strconv.ParseFloat(text, 64)
	if err == nil {
		return x, nil
	}
	if text == "NA" || strings.EqualFold(text, "-nan") {
		return math.NaN(), nil
	}
	return 0, fmt.Errorf("%.40q is not a number", text)
}

// scriptError is an error that a user's function raised.
type scriptError struct{ message, trace string }

func (e *scriptError) Error() string { return e.message }

// Traceback returns the calls that led to the error, if the program gave them.
func (e *scriptError) Traceback() string { return e.trace }

func addTrace(err error, trace string) {
	if e, ok := errors.AsType[*scriptError](err); ok {
		e.trace = unescape(trace)
	}
}

// resultReader reads a method's replies.
type resultReader struct {
	returned.Reader
	// open holds the value that is being read, and then each part that is not yet closed.
	open []returned.Value
}

// read reads a reply. Its error is a breach of the protocol, where a fault of
// the method goes into the result.
func (r *resultReader) read(reply string, result *sim.Result) error {
	if r.open == nil {
		r.open = make([]returned.Value, 1)
	}
	r.open = r.open[:1]
	r.open[0].Parts = r.open[0].Parts[:0]
	var target string
	var failure error
	named := false
	record := func() {
		if failure != nil {
			returned.Fail(target, failure, result)
		} else {
			r.Read(target, r.open[0].Parts, result)
		}
		r.open[0].Parts, failure = r.open[0].Parts[:0], nil
	}
	err := eachField(reply, func(key, value string) error {
		switch key {
		case "warning":
			returned.Warn(result, message(value))
		case "error":
			failure = &scriptError{message: message(value)}
		case "trace":
			addTrace(failure, value)
		case "target":
			if named || failure != nil || len(r.open[0].Parts) > 0 {
				record()
			}
			target, named = unescape(value), true
		default:
			return r.add(key, value)
		}
		return nil
	})
	record()
	if len(result.Outcomes) == 1 && result.Outcomes[0].Target == "" && result.Outcomes[0].Err != nil {
		result.Fail(result.Outcomes[0].Err)
		result.Outcomes = result.Outcomes[:0]
	}
	return err
}

// add takes one field of a value. The glue begins each key with a sign that
// gives the form of the part, and the rest of the key is the part's name:
//
//	:  a number      [  a vector, whose parts follow up to the key ]
//	"  text          {  a record, likewise
//	?  anything else (  a number with a name of its own, likewise
//
// A key without such a sign is the name of a number.
func (r *resultReader) add(key, value string) (err error) {
	const deepest = 16
	sign := byte(0)
	if key != "" && strings.IndexByte(`:"?[{(]`, key[0]) >= 0 {
		sign, key = key[0], key[1:]
	}
	if strings.Contains(key, `\`) || !utf8.ValidString(key) {
		key = strings.ToValidUTF8(nameUnescaper.Replace(key), "\ufffd")
	}
	part := returned.Value{Name: key}
	switch sign {
	case ':':
		part.Number, err = parseNumber(value)
	case '"':
		part.Form, part.Text = returned.Text, unescape(value)
	case '?':
		part.Form = returned.Other
	case '[', '{', '(':
		part.Form = [...]returned.Form{returned.Vector, returned.Record, returned.Number}[strings.IndexByte("[{(", sign)]
		if r.open = append(r.open, part); len(r.open) > deepest {
			return errors.New("it lies too deep")
		}
		return nil
	case ']':
		if len(r.open) == 1 {
			return errors.New("nothing is open")
		}
		part, r.open = r.open[len(r.open)-1], r.open[:len(r.open)-1]
		if part.Form == returned.Number && len(part.Parts) > 0 {
			part.Number = part.Parts[0].Number
		}
	default:
		if part.Number, err = parseNumber(value); err != nil && !returned.IsField(key) {
			part.Form, part.Text, err = returned.Text, unescape(value), nil
		}
	}
	last := &r.open[len(r.open)-1]
	last.Parts = append(last.Parts, part)
	return err
}

func isFatal(err error) bool {
	_, fatal := errors.AsType[*sim.FatalError](err)
	return fatal
}
