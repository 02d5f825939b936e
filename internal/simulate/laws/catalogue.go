package laws

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/internal/catalogue"
	"simstudy/internal/num/tidy"
	"simstudy/sim"
	"simstudy/stats/dist"
)

// catalogueKinds declares the laws of the catalogue to specs.
func catalogueKinds() []kind {
	var kinds []kind
	for _, law := range catalogue.All() {
		k := kind{
			name: law.Name, help: law.Help, solves: law.Solves, record: &law,
			behaviour: behaviour{law: func(m *Model) dist.Distribution { return law.Distribution(m.numbers, m.holder()) }},
			fill:      func(m *Model) Sampler { return law.Batch(m.numbers) },
		}
		if check := law.Checker(); check != nil {
			k.check = func(m *Model) error { return check(m.numbers) }
		}
		for _, p := range law.Params {
			if k.params = append(k.params, declare(p)); p.InPlaceOf != "" {
				k.either = [2]string{p.InPlaceOf, p.Name}
			}
		}
		switch {
		case law.Surplus != 0:
			k.read = readPieces
		case law.Name == "constant":
			k.read = readConstant
		case law.Name == "categorical":
			k.params[0].Optional, k.read = true, readCategories
			k.params = append(k.params, optional("levels", sim.ListOf(sim.Text()), "their labels"))
		}
		kinds = append(kinds, k)
	}
	return kinds
}

func declare(p catalogue.Param) sim.Param {
	r := p.Drawn
	t := sim.Type{Form: sim.NumberForm, Min: r.Min, Max: r.Max, OpenMin: r.OpenMin, OpenMax: r.OpenMax, Whole: r.Whole}
	switch {
	case p.List:
		return required(p.Name, sim.ListOf(t), p.Help)
	case p.Optional:
		return optional(p.Name, t, p.Help)
	case math.IsNaN(p.Default):
		return required(p.Name, t, p.Help)
	}
	return preset(p.Name, t, p.Default, p.Help)
}

// readConstant makes "0.1 * 3" tie with 0.3, as the atoms of a scaled count do.
func readConstant(m *Model, v sim.Value) error {
	err := m.readParams(v)
	if err == nil {
		m.numbers[0] = tidy.Number(m.numbers[0])
	}
	return err
}

func readPieces(m *Model, v sim.Value) error {
	rates, breaks, surplus := len(v.Get("rates").List()), len(v.Get("breaks").List()), m.kind.record.Surplus
	switch {
	case breaks == rates+surplus:
		return m.readParams(v)
	case surplus > 0:
		return fmt.Errorf("%d rate(s) need %d breaks, from the start of the first piece to the end of the last, but there are %d",
			rates, rates+1, breaks)
	}
	return fmt.Errorf("%d break(s) need %d rates, one for each piece from time 0 on, but there are %d", breaks, breaks+1, rates)
}

func readCategories(m *Model, v sim.Value) error {
	for _, level := range v.Get("levels").List() {
		if slices.Contains(m.levels, level.Text()) {
			return sim.At("levels", fmt.Errorf("two are called %q", level.Text()))
		}
		m.levels = append(m.levels, level.Text())
	}
	prob, k := v.Get("prob"), len(m.levels)
	switch {
	case !v.Has("prob") && k == 0:
		return errors.New("categorical needs levels or prob")
	case !v.Has("prob"):
		m.numbers = slices.Repeat([]float64{1 / float64(k)}, k)
		return nil
	case k > 0 && len(prob.List()) != k:
		return sim.At("prob", fmt.Errorf("%d level(s) need as many chances, but there are %d", k, len(prob.List())))
	}
	return m.readValue(prob, m.kind.params[0].Type, []string{"prob"})
}
