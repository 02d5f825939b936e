package report

import (
	"context"
	"encoding/hex"
	"encoding/json"
	"maps"
	"path/filepath"
	"runtime"
	"strings"

	"simstudy/report/internal/ledger"
)

// manifest says how results were made. It holds no time, so that a repeated
// run gives the same bytes.
type manifest struct {
	Study        string            `json:"study"`
	Key          string            `json:"key"`
	Seed         int64             `json:"seed"`
	Engine       string            `json:"engine"`
	Scenarios    int               `json:"scenarios"`
	Replications int64             `json:"replications"`
	Versions     versions          `json:"versions"`
	Platform     string            `json:"platform"`
	Files        map[string]string `json:"files,omitempty"` // SHA-256 digests, by their paths from the spec
	Spec         string            `json:"spec,omitempty"`
	Outputs      ledger.Entries    `json:"outputs,omitempty"`
}

type versions struct {
	Simstudy   string         `json:"simstudy"`
	Go         string         `json:"go"`
	Generators map[string]int `json:"generators"`
	Methods    map[string]int `json:"methods"`
	// Software holds the interpreter and the packages of each script.
	Software map[string]map[string]string `json:"software,omitempty"`
}

// manifest returns the manifest as JSON, with the given text for the spec and entries for the files.
func (o *output) manifest(specText string, outputs ledger.Entries) string {
	s, key := o.study, o.study.Key()
	m := manifest{
		Study: s.Name, Key: hex.EncodeToString(key[:]), Seed: s.Seed, Engine: string(s.Engine),
		Scenarios: s.Len(), Replications: s.Replications,
		Versions: versions{
			o.Version, runtime.Version(), map[string]int{s.Generator().Name: s.Generator().Version}, map[string]int{}, o.results.Software,
		},
		Platform: runtime.GOOS + "/" + runtime.GOARCH, Files: map[string]string{}, Spec: specText, Outputs: outputs,
	}
	for _, method := range s.Methods {
		m.Versions.Methods[method.Use.Name] = method.Use.Version
	}
	maps.Copy(m.Files, o.results.Files)
	folder, _ := filepath.Abs(filepath.Dir(s.Path))
	for path, file := range s.Files() {
		if relative, err := filepath.Rel(folder, path); err == nil {
			path = relative
		}
		m.Files[filepath.ToSlash(path)] = file.Text()
	}
	var b strings.Builder
	encoder := json.NewEncoder(&b)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(m) // its types cannot fail
	return b.String()
}

// writeManifest comes after all files that it lists, and first removes those of earlier runs.
func (o *output) writeManifest(context.Context) error {
	return o.textFile("manifest.json", o.manifest(o.study.Text, o.tidy()))
}
