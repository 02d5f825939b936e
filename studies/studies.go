// Package studies embeds the bundled studies.
package studies

import "embed"

// FS has a folder of specs and published values for each paper.
//
//go:embed *
var FS embed.FS
