//go:build promises

package promises

import (
	"archive/zip"
	"bytes"
	"flag"
	"go/token"
	"io/fs"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/gcexportdata"
)

var (
	recordFrom = flag.String("record", "", "the `folder` with the source of a release to record")
	recordTo   = flag.String("archive", "", "the `file` to record it in")
)

// TestRecord is the body of scripts/record-promises.
func TestRecord(t *testing.T) {
	if *recordFrom == "" {
		t.Skip("no release is to be recorded")
	}
	released, dir := newSource(*recordFrom), t.TempDir()
	var zipped bytes.Buffer
	archive := zip.NewWriter(&zipped)
	add := func(name string, contents []byte) {
		w, err := archive.Create(name)
		must(t, err)
		_, err = w.Write(contents)
		must(t, err)
	}
	for _, p := range released.public(t) {
		var data bytes.Buffer
		must(t, gcexportdata.Write(&data, token.NewFileSet(), p))
		add("api/"+url.PathEscape(p.Path()), data.Bytes())
	}
	add("names.txt", []byte(strings.Join(released.names(t), "\n")))

	for _, folder := range []string{"studies", "examples"} {
		must(t, os.CopyFS(filepath.Join(dir, "specs", folder), os.DirFS(filepath.Join(released.dir, folder))))
	}
	files := os.DirFS(dir)
	for _, spec := range specsIn(t, files) {
		released.produce(t, dir, "run", spec, "--no-plots", "--workers", "1")
	}
	released.printAll(t, dir)
	must(t, fs.WalkDir(files, ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || !slices.Contains([]string{".toml", ".csv", ".json", ".blocks", ".R", ".py", ".pl"}, path.Ext(name)) {
			return err
		}
		contents, err := fs.ReadFile(files, name)
		// Of a table only the columns are kept, as its values repeat the summary's.
		table, _ := path.Match("results/*/*.csv", name)
		if table && !slices.Contains([]string{"summary.csv", "export.csv"}, path.Base(name)) {
			contents = contents[:bytes.IndexByte(contents, '\n')+1]
		}
		add(name, contents)
		return err
	}))
	must(t, archive.Close())
	must(t, os.WriteFile(*recordTo, zipped.Bytes(), 0o666))
}
