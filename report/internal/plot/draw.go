package plot

import (
	"cmp"
	"context"
	"errors"
	"io"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"simstudy/report/internal/chart"
	"simstudy/report/internal/footnote"
	"simstudy/report/internal/frame"
	"simstudy/report/internal/published"
	"simstudy/sim"
	"simstudy/sim/spec"
)

// Input is what plots are drawn from.
type Input struct {
	All        *frame.Frame
	Notes      footnote.Index
	Comparison *published.Comparison // nil if there is none
	// Replicates returns a method's results in a scenario. It is never called concurrently.
	Replicates func(scenario int, method string) ([]sim.Result, error)
}

// Figure is a plot for the web page.
type Figure struct {
	Title string
	SVG   []byte
}

// Save writes the file of that name. It is called concurrently.
type Save func(name string, write func(io.Writer) error) error

// Draw draws and saves the plots, on all cores. A plot that asks for what an
// outside method turned out not to give is left out, and returned as unmet.
func (s *Set) Draw(ctx context.Context, in Input, save Save) (figures []Figure, unmet, err error) {
	var mu sync.Mutex
	read := in.Replicates
	in.Replicates = func(scenario int, method string) ([]sim.Result, error) {
		mu.Lock()
		defer mu.Unlock()
		if read == nil {
			return nil, errors.New("the plots need the outcomes of single replicates, and the results have none")
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		return read(scenario, method)
	}
	figures, faults := make([]Figure, len(s.plots)), make([]error, len(s.plots))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, p := range s.plots {
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			drawn, err := p.compose(in)
			if _, ok := errors.AsType[*spec.Error](err); ok {
				faults[i] = err
				return nil
			} else if err != nil {
				return err
			}
			figures[i].Title = cmp.Or(drawn.Title, p.section.Name)
			figures[i].SVG, err = p.write(drawn.Draw(), save)
			return err
		})
	}
	err = group.Wait()
	return slices.DeleteFunc(figures, func(f Figure) bool { return f.SVG == nil }), cmp.Or(faults...), err
}

// write writes a file for each format, and returns the SVG.
func (p *plot) write(d *chart.Drawing, save Save) (svg []byte, err error) {
	svg = d.SVG()
	for _, format := range frame.Texts(p.args.Get("formats")) {
		err := save(p.name+"."+format, func(w io.Writer) (err error) {
			contents := svg
			switch format {
			case "png":
				contents, err = d.PNG(p.args.Get("dpi").Int())
			case "pdf":
				contents, err = d.PDF()
			}
			if err == nil {
				_, err = w.Write(contents)
			}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return svg, nil
}
