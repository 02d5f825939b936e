// Package filekeys declares the keys that a spec may set beside the name of a data file.
package filekeys

import (
	"simstudy/internal/files/datafile"
	"simstudy/sim"
)

// Params returns the keys, for the table that names the file.
func Params() []sim.Param {
	return []sim.Param{
		{Name: "sheet", Type: sim.Text(), Optional: true, Help: "the sheet of an .xlsx workbook; by default the first"},
		{
			Name: "totals", Type: sim.Text(datafile.Drop, datafile.Keep), Optional: true,
			Help: "what to do with rows that look like totals or means",
		},
	}
}

// Options returns what such a table says about its file.
func Options(table sim.Value) datafile.Options {
	return datafile.Options{Sheet: table.Get("sheet").Text(), Totals: table.Get("totals").Text(), InSpec: true}
}
