//go:build python

package cli_test

import "testing"

func TestPythonScripts(t *testing.T) { runScripts(t, "testdata/python") }
