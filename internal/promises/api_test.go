//go:build promises

package promises

import (
	"bytes"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"net/url"
	"path"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/gcexportdata"
	"golang.org/x/tools/go/packages"
)

func TestGoNames(t *testing.T) {
	eachRelease(t, func(t *testing.T, r *release) {
		files, _ := fs.Glob(r, "api/*")
		if len(files) == 0 {
			t.Fatal("no package is recorded")
		}
		var old []*types.Package
		imports, positions := map[string]*types.Package{}, token.NewFileSet()
		for _, file := range files {
			name, err := url.PathUnescape(path.Base(file))
			must(t, err)
			p, err := gcexportdata.Read(bytes.NewReader(r.read(t, file)), positions, imports, name)
			must(t, err)
			old = append(old, p)
		}
		r.judge(t, lostAPI(old, today.public(t)))
	})
}

// public loads the packages that another module can import.
func (s *source) public(t *testing.T) []*types.Package {
	listed, err := packages.Load(&packages.Config{Dir: s.dir, Mode: packages.NeedName | packages.NeedFiles}, "./...")
	must(t, err)
	var paths []string
	for _, p := range listed {
		if p.Name != "main" && len(p.GoFiles) > 0 && !isInternal(p.PkgPath) {
			paths = append(paths, p.PkgPath)
		}
	}
	loaded, err := packages.Load(&packages.Config{Dir: s.dir, Mode: packages.NeedName | packages.NeedTypes}, paths...)
	must(t, err)
	var public []*types.Package
	for _, p := range loaded {
		if len(p.Errors) > 0 {
			t.Fatal(p.Errors)
		}
		public = append(public, p.Types)
	}
	return public
}

func isInternal(path string) bool { return strings.Contains(path+"/", "/internal/") }

func lostAPI(old, current []*types.Package) []string {
	for _, p := range current {
		adoptAliased(p)
	}
	var losses []string
	report := apidiff.ModuleChanges(
		&apidiff.Module{Path: "simstudy", Packages: old}, &apidiff.Module{Path: "simstudy", Packages: current})
	for _, change := range report.Changes {
		if !change.Compatible {
			losses = append(losses, "go "+change.Message)
		}
	}
	return losses
}

// adoptAliased makes p the home of the internal types for which it has aliases.
// Users cannot tell such a move, but apidiff would call it a break, and would
// not look at the type's fields and methods. Package go/types has no setter.
func adoptAliased(p *types.Package) {
	for _, name := range p.Scope().Names() {
		alias, isType := p.Scope().Lookup(name).(*types.TypeName)
		if !isType || !alias.Exported() {
			continue
		}
		named, ok := types.Unalias(alias.Type()).(*types.Named)
		if ok && named.Obj().Pkg() != nil && isInternal(named.Obj().Pkg().Path()) {
			*(**types.Package)(reflect.ValueOf(named.Obj()).Elem().FieldByName("pkg").Addr().UnsafePointer()) = p
		}
	}
}

// importer gives one package, whatever is asked for.
type importer struct{ *types.Package }

func (i importer) Import(string) (*types.Package, error) { return i.Package, nil }

func TestALostGoNameIsSeen(t *testing.T) {
	compile := func(path, code string, inner *types.Package) *types.Package {
		positions := token.NewFileSet()
		file, err := parser.ParseFile(positions, "", "package "+code, 0)
		must(t, err)
		p, err := (&types.Config{Importer: importer{inner}}).Check(path, positions, []*ast.File{file}, nil)
		must(t, err)
		return p
	}
	const moved = `p; import "simstudy/internal/q"; type T = q.T; func F(T) {}`
	for _, c := range []struct {
		code, inner string
		lost        bool
	}{
		{"p; type T struct{ A, B int }; func F(T) {}; func G() {}", "q", false},
		{"p; type T struct{ A int }", "q", true},
		{"p; type T struct{ B int }; func F(T) {}", "q", true},
		{"p; type T struct{ A int }; func F(*T) {}", "q", true},
		{moved, "q; type T struct{ A int }", false},
		{moved, "q; type T struct{ B int }", true},
	} {
		old := compile("simstudy/p", "p; type T struct{ A int }; func F(T) {}", nil)
		current := compile("simstudy/p", c.code, compile("simstudy/internal/q", c.inner, nil))
		if losses := lostAPI([]*types.Package{old}, []*types.Package{current}); (len(losses) > 0) != c.lost {
			t.Errorf("%s; %s: lost %q", c.code, c.inner, losses)
		}
	}
}
