package plot

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"simstudy/internal/text/english"
	"simstudy/report/internal/chart"
	"simstudy/report/internal/footnote"
	"simstudy/report/internal/frame"
	"simstudy/report/internal/numeral"
	"simstudy/report/internal/published"
	"simstudy/sim"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
)

// The looks of what is not data.
var (
	referenceStyle = chart.Style{Color: chart.Grey, Width: 0.7, Dash: chart.Dashed}
	theoryStyle    = chart.Style{Color: chart.Black, Width: 0.6}
)

// canvas is a plot being drawn.
type canvas struct {
	*plot
	*roles
	figure chart.Figure
	// panels holds the rows of each of the figure's panels.
	panels [][]int
	// seriesOf holds each row's index into styles.
	seriesOf []int
	styles   []chart.Style
	// legend explains the marks; caveats are shown whatever the plot's note.
	legend, caveats []string

	estimates  []estimate // of each row, in a plot of measures
	replicates replicateSource
	comparison *published.Comparison
	notes      footnote.Index
	// The targets of one cell usually follow each other, so its results are kept.
	lastCell    frame.Cell
	lastResults []sim.Result
	prepared    *spec.Scenario
	preparedFor int
}

// compose describes the plot of the results.
func (p *plot) compose(in Input) (*chart.Figure, error) {
	all := in.All
	if p.Name == "published" {
		var err error
		if all, err = p.set.published.Match(all); err != nil {
			return nil, err
		}
	}
	selected, err := p.selection.Pick(all)
	if err != nil {
		return nil, err
	}
	own := *p // whose quantity may be settled only now
	c := &canvas{plot: &own, replicates: in.Replicates, comparison: in.Comparison, notes: in.Notes}
	if p.single {
		if err := c.learn(selected); err != nil {
			return nil, err
		}
	}
	if c.roles, err = c.arrange(selected); err != nil {
		return nil, err
	}
	if len(c.Rows) == 0 {
		return nil, c.fault("where", "it selects no method")
	}
	c.placePanels()
	c.styleSeries()
	if err := c.draw(c); err != nil {
		return nil, err
	}
	c.finish()
	return &c.figure, nil
}

// describe returns the label of a level: "n = 50". A factor with a long label
// goes by its name, which the small print explains. A named level with no label
// of its own follows the factor's, if that has one: "Censoring: light".
func (c *canvas) describe(of frame.Column, l frame.Level) string {
	const longest = 24
	if !l.Named && utf8.RuneCountInString(of.Label.Plain) > longest && utf8.RuneCountInString(of.Name) < longest {
		if key := of.Name + ": " + strings.TrimSuffix(of.Label.Plain, ".") + "."; !slices.Contains(c.caveats, key) {
			c.caveats = append(c.caveats, key)
		}
		of.Label.Plain = of.Name
	}
	if l.Named && l.Label.Plain == l.Text && c.isFactor(of) && of.Label.Plain != of.Name && utf8.RuneCountInString(of.Label.Plain) <= longest {
		return of.Label.Plain + ": " + l.Text
	}
	return of.Describe(l).Plain
}

// enumerate returns the label of each group by the columns, as in
// "n = 50, skewed", and each row's group.
func (c *canvas) enumerate(columns []frame.Column) (labels []string, groupOf []int) {
	groupOf = make([]int, len(c.Rows))
	for i, g := range c.Groups(columns) {
		var parts []string
		for j, l := range g.Levels {
			if l.Text != "" {
				parts = append(parts, c.describe(columns[j], l))
			}
		}
		labels = append(labels, strings.Join(parts, ", "))
		for _, row := range g.Rows {
			groupOf[row] = i
		}
	}
	return labels, groupOf
}

// placePanels makes a grid if the last facets are fully crossed with the first.
func (c *canvas) placePanels() {
	const widestGrid = 8
	labels, panelOf := c.enumerate(c.facet)
	c.figure.Panels, c.panels = make([]chart.Panel, len(labels)), make([][]int, len(labels))
	c.figure.Columns = c.args.Get("facet_columns").Int()
	for split := len(c.facet) - 1; split > 0 && c.figure.Columns == 0; split-- {
		down, rowOf := c.enumerate(c.facet[:split])
		across, columnOf := c.enumerate(c.facet[split:])
		if len(down)*len(across) == len(labels) && len(down) > 1 && len(across) > 1 && len(across) <= widestGrid {
			c.figure.RowLabels, c.figure.ColumnLabels = down, across
			for i := range panelOf {
				panelOf[i] = rowOf[i]*len(across) + columnOf[i]
			}
			break
		}
	}
	for i, panel := range panelOf {
		c.panels[panel] = append(c.panels[panel], i)
		if c.figure.RowLabels == nil {
			c.figure.Panels[panel].Label = labels[panel]
		}
	}
}

// styleSeries gives each series its style and its key.
func (c *canvas) styleSeries() {
	var labels []string
	labels, c.seriesOf = c.enumerate(c.series)
	c.styles = make([]chart.Style, len(labels))
	for i := range labels {
		c.styles[i] = chart.Series(i)
	}
	// A method looks the same in all plots, as long as dashes tell all methods apart.
	if len(c.series) == 1 && c.series[0].Name == "method" && len(labels) > 1 && len(c.Methods) <= 7 {
		for row, i := range c.seriesOf {
			c.styles[i] = chart.Series(c.series[0].Of(&c.Rows[row]).Rank)
		}
	}
	for i, label := range labels {
		if label != "" || len(labels) > 1 {
			c.figure.Legend = append(c.figure.Legend, chart.Key{Label: cmp.Or(label, "–"), Style: c.styles[i]})
		}
	}
}

// restyle changes the style of every series, and its key.
func (c *canvas) restyle(change func(*chart.Style)) {
	for i := range c.styles {
		if change(&c.styles[i]); i < len(c.figure.Legend) {
			c.figure.Legend[i].Style = c.styles[i]
		}
	}
}

// plainLines drops the markers of series that dashes alone tell apart.
func (c *canvas) plainLines() {
	if len(c.styles) <= 5 {
		c.restyle(func(s *chart.Style) { s.Marker = chart.NoMarker })
	}
}

func (c *canvas) style(row int) chart.Style { return c.styles[c.seriesOf[row]] }

func (c *canvas) add(panel int, layers ...chart.Layer) {
	c.figure.Panels[panel].Layers = append(c.figure.Panels[panel].Layers, layers...)
}

// key adds an entry to the legend, unless it is there.
func (c *canvas) key(key chart.Key) {
	if !slices.Contains(c.figure.Legend, key) {
		c.figure.Legend = append(c.figure.Legend, key)
	}
}

// nameSample gives a lone series its key, to set it apart from the law or theory.
func (c *canvas) nameSample(key chart.Key) {
	if key.Label = "Simulated"; c.figure.Legend == nil {
		c.key(key)
	}
}

// bySeries divides the rows of a panel by series, each in order of position.
func (c *canvas) bySeries(panel int, position []float64) [][]int {
	divided := make([][]int, len(c.styles))
	for _, row := range c.panels[panel] {
		divided[c.seriesOf[row]] = append(divided[c.seriesOf[row]], row)
	}
	for _, rows := range divided {
		slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(position[a], position[b]) })
	}
	return slices.DeleteFunc(divided, func(rows []int) bool { return rows == nil })
}

// categories makes an axis list the levels of the columns, and returns each row's place on it.
func (c *canvas) categories(axis *chart.Axis, columns []frame.Column) (placeOf []int) {
	if len(columns) != 1 {
		axis.Categories, placeOf = c.enumerate(columns)
		return placeOf
	}
	if name := columns[0].Name; name != "method" && name != "measure" {
		axis.Title = columns[0].Label.Plain
	}
	// The axis has the column's label, so the levels need none.
	bare := frame.Column{Of: func(row *measures.Row) frame.Level {
		l := columns[0].Of(row)
		l.Named = true
		return l
	}}
	axis.Categories, placeOf = c.enumerate([]frame.Column{bare})
	return placeOf
}

// separately returns axis groups that give each panel its own range.
func (c *canvas) separately() []int {
	groups := make([]int, len(c.panels))
	for i := range groups {
		groups[i] = i
	}
	return groups
}

// finish applies the keys that all kinds take.
func (c *canvas) finish() {
	f := &c.figure
	f.Title, f.Width, f.Height = c.args.Get("title").Text(), c.args.Get("width").Float(), c.args.Get("height").Float()
	for name, axis := range map[string]*chart.Axis{"x": &f.X, "y": &f.Y} {
		if c.args.Has(name + "_label") {
			axis.Title = c.args.Get(name + "_label").Text()
		}
		if c.args.Has(name + "_limits") {
			axis.Limits = c.args.Get(name + "_limits").Floats()
		}
		if c.args.Has("log") {
			axis.Log = c.logarithmic(name)
		}
		if scales := c.args.Get("scales").Text(); scales == "free" || scales == "free-"+name {
			axis.Groups = c.separately()
		} else if scales != "" {
			axis.Groups = nil
		}
	}
	sentences := []string{c.args.Get("note").Text()}
	if !c.args.Has("note") {
		sentences = slices.Concat([]string{c.setting()}, footnote.Meanings(c.Frame), c.legend)
	}
	if c.Name != "published" {
		sentences = append(sentences, c.failures(), footnote.WidestRange(c.Rows))
	}
	sentences = append(sentences, c.notes.Remarks(c.Frame)...)
	f.Note = strings.Join(strings.Fields(strings.Join(append(sentences, c.caveats...), " ")), " ")
}

// setting returns a sentence on what is held fixed, and on the replications.
func (c *canvas) setting() string {
	var parts []string
	for _, column := range c.unused(c.Columns()...) {
		l := column.Of(&c.Rows[0])
		switch {
		case column.Name == "measure" || l.Text == "" || c.Varies(column) || column.Name == "method" && l.Text == measures.DataMethod:
		case l.Named && (!c.isFactor(column) || l.Label.Plain == l.Text):
			parts = append(parts, column.Label.Plain+": "+l.Label.Plain)
		default:
			parts = append(parts, column.Describe(l).Plain)
		}
	}
	least, most := int64(math.MaxInt64), int64(0)
	for _, row := range c.Rows {
		if n := row.Replications + row.Failures; n > 0 {
			least, most = min(least, n), max(most, n)
		}
	}
	text := strings.Join(parts, "; ")
	if most > 0 {
		text = strings.TrimPrefix(text+"; "+english.Between(least, most, "replication"), "; ")
	}
	return strings.TrimPrefix(text+".", ".")
}

// failures returns a sentence on the failed replicates, if there are any.
func (c *canvas) failures() string {
	worst := slices.MaxFunc(c.Rows, func(a, b measures.Row) int { return cmp.Compare(a.Failures, b.Failures) })
	if worst.Failures == 0 {
		return ""
	}
	return "Failed replicates are left out: at most " +
		english.Count(worst.Failures) + " of " + english.Count(worst.Replications+worst.Failures) + "."
}

// rules adds the reference lines of a panel: those that the plot names, or the nominal values.
func (c *canvas) rules(panel int, direction chart.Direction) {
	for _, at := range c.references(panel) {
		c.add(panel, chart.Rule{Direction: direction, At: at, Style: referenceStyle})
	}
}

func (c *canvas) references(panel int) (values []float64) {
	if reference := c.args.Get("reference"); reference.Form() != sim.BoolForm || !reference.Bool() {
		return reference.Floats()
	}
	// A transform may give each row a nominal value of its own, which is no line.
	type kind struct{ measure, level string }
	seen := map[kind]float64{}
	for _, i := range c.panels[panel] {
		k, nominal := kind{c.Rows[i].Measure, numeral.Exact(c.Rows[i].Level)}, c.estimates[i].nominal
		if math.IsNaN(nominal) {
			continue
		}
		if before, ok := seen[k]; ok && before != nominal {
			return nil
		}
		if seen[k] = nominal; !slices.Contains(values, nominal) {
			values = append(values, nominal)
		}
	}
	return values
}
