package ledger

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"simstudy/internal/files/atomicfile"
)

// Inputs are the files that a study reads, under whatever names.
type Inputs []fs.FileInfo

// NewInputs returns those of the files that exist.
func NewInputs(paths []string) (inputs Inputs) {
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil {
			inputs = append(inputs, info)
		}
	}
	return inputs
}

func (inputs Inputs) has(path string) bool {
	info, err := os.Stat(path)
	return err == nil && slices.ContainsFunc(inputs, func(input fs.FileInfo) bool { return os.SameFile(input, info) })
}

// Protect returns an error if the path of an output is that of an input.
func (inputs Inputs) Protect(path string) error {
	if inputs.has(path) {
		return fmt.Errorf("%s: the spec reads this file, and a run would replace it with its own output; "+
			"move the file to another folder, and name it there", path)
	}
	return nil
}

// replace writes a file and returns its digest. If other contents are in its place, and
// ours does not know their digest, they are first kept under another name.
func (l *Ledger) replace(path string, write func(io.Writer) error, ours func(present string) bool) (string, error) {
	if err := l.inputs.Protect(path); err != nil {
		return "", err
	}
	var digest string
	err := atomicfile.Write(path, func(w io.Writer) error {
		hash := sha256.New()
		if err := write(io.MultiWriter(w, hash)); err != nil {
			return err
		}
		digest = hex.EncodeToString(hash.Sum(nil))
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			if present := digestOf(path); present == "" || present != digest && !ours(present) {
				return l.setAside(path)
			}
		}
		return nil
	})
	return digest, err
}

// wrote reports whether an earlier run left a file with that digest. Where names
// ignore case, "Power.tex" is in the place of the "power.tex" that it wrote.
func (l *Ledger) wrote(key, digest string) bool {
	has := func(key string) bool {
		return digest == l.before[key].SHA256 || digest == l.before[key].Found || digest == l.found[key]
	}
	if has(key) {
		return true
	}
	for other := range l.before {
		if strings.EqualFold(other, key) && has(other) {
			return true
		}
	}
	return false
}

// setAside adds .old to the name of a file, with a number if that name is taken.
func (l *Ledger) setAside(path string) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	free := path + ".old"
	for i := 2; ; i++ {
		if _, err := os.Lstat(free); errors.Is(err, fs.ErrNotExist) {
			break
		} else if err != nil {
			return err
		}
		free = fmt.Sprint(path, ".old", i)
	}
	err := os.Rename(path, free)
	if err == nil {
		l.aside = append(l.aside, free)
	}
	return err
}

// SetAside returns where the user's files are that were in the way of this run's.
func (l *Ledger) SetAside() []string { return slices.Sorted(slices.Values(l.aside)) }

// The page is written after the manifest, so it carries its own digest, in a comment before its last line.
const (
	sealStart = "<!-- sha256 "
	pageEnd   = "</html>\n"
)

func sealed(page []byte) []byte {
	body := bytes.TrimSuffix(page, []byte(pageEnd))
	return fmt.Appendf(slices.Clip(body), "%s%x -->\n%s", sealStart, sha256.Sum256(body), pageEnd)
}

// WritePage replaces report.html.
func (l *Ledger) WritePage(write func(io.Writer) error) error {
	var page bytes.Buffer
	if err := write(&page); err != nil {
		return err
	}
	path := l.Path(Results, "report.html")
	_, err := l.replace(path, func(w io.Writer) error {
		_, err := w.Write(sealed(page.Bytes()))
		return err
	}, func(string) bool {
		present, _ := os.ReadFile(path) // what cannot be read is not ours
		if i := bytes.LastIndex(present, []byte(sealStart)); i >= 0 {
			return bytes.Equal(sealed(present[:i]), present)
		}
		// The first release had no seal.
		return bytes.Contains(present, []byte("</nav>\n</header>\n<main>\n")) && bytes.Contains(present, []byte("simstudy"))
	})
	return err
}
