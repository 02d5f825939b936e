//go:build r

package cli_test

import "testing"

func TestRScripts(t *testing.T) { runScripts(t, "testdata/r") }
