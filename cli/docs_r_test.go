//go:build unix && r

package cli_test

import "testing"

func TestRDocs(t *testing.T) { runDocs(t, true) }
