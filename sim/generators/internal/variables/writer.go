package variables

import (
	"math"
	"slices"

	"simstudy/internal/num/scratch"
	"simstudy/sim"
	"simstudy/sim/random"
)

// writer fills data sets from a table.
type writer struct {
	*table
	codes []float64 // the status or group of each row
}

func (w *writer) draw(stream *random.Stream, d *sim.Dataset) (err error) {
	if err := w.table.draw(stream); err != nil {
		return err
	}
	d.Kind, d.Groups = w.kind, w.groups
	if len(d.Covariates) != len(w.described) || len(d.Latent) != len(w.latent) {
		d.Covariates, d.Latent = slices.Clone(w.described), make([][]float64, len(w.latent))
	}
	for i, c := range w.latent {
		d.Latent[i] = w.rows(d.Latent[i], c)
	}
	for i, c := range w.covariates {
		if d.Covariates[i].Values, err = w.observe(stream, d.Covariates[i].Values, c); err != nil {
			return err
		}
	}
	switch {
	case w.y != nil:
		d.Y, err = w.observe(stream, d.Y, w.y)
	case w.time != nil:
		err = w.writeLifetimes(stream, d)
	}
	if err != nil || w.group == nil {
		return err
	}
	return w.writeGroups(stream, d)
}

func (w *writer) writeLifetimes(stream *random.Stream, d *sim.Dataset) (err error) {
	if d.Time, err = w.observe(stream, d.Time, w.time); err != nil {
		return err
	}
	if w.codes, err = w.observe(stream, w.codes, w.status); err != nil {
		return err
	}
	d.Status = scratch.Resize(d.Status, len(w.codes))
	if w.status.missing != nil {
		d.NoStatus = scratch.Zeroed(d.NoStatus, len(w.codes))
	}
	for i, x := range w.codes {
		if math.IsNaN(x) {
			x, d.NoStatus[i] = 0, true
		}
		if d.Status[i] = uint8(x); x > float64(w.causes) || x < 0 || float64(d.Status[i]) != x {
			return w.status.path.errorf("status must be a whole number from 0 to %d; "+
				"if there are more causes, set causes in [data]", w.causes)
		}
	}
	return w.checkTimes(d.Time)
}

func (w *writer) writeGroups(stream *random.Stream, d *sim.Dataset) (err error) {
	if w.codes, err = w.observe(stream, w.codes, w.group); err != nil {
		return err
	}
	d.Group = scratch.Resize(d.Group, len(w.codes))
	least := w.groupValues[0]
	for i, x := range w.codes {
		g := int(min(max(x-least, 0), maxGroups)) // right at once if the values are consecutive
		if math.IsNaN(x) {
			g = -1
		} else if g >= len(w.groupValues) || w.groupValues[g] != x {
			var known bool
			if g, known = slices.BinarySearch(w.groupValues, x); !known {
				return w.group.path.errorf("group took a rare value; " +
					`name all its values, as in { formula = "...", levels = ["a", "b"] }`)
			}
		}
		d.Group[i] = int32(g)
	}
	return nil
}
