package footnote

import (
	"simstudy/internal/text/english"
	"simstudy/report/internal/frame"
	"simstudy/sim/measures"
)

// meaningOf returns what a row's method says that its target is, as which group a difference subtracts.
func meaningOf(f *frame.Frame, row *measures.Row) string {
	target, _ := f.Outline(row)
	return target.Note
}

// Meanings returns the sentences on what the rows' targets are. One that does
// not hold for all rows begins with the methods that it holds for.
func Meanings(f *frame.Frame) (sentences []string) {
	const most = 8
	var texts, all list
	methods, method := map[string]*list{}, f.MethodColumn()
	for i := range f.Rows {
		row := &f.Rows[i]
		label, text := method.Of(row).Label.Plain, meaningOf(f, row)
		if all.add(label); text == "" {
			continue
		}
		if texts.add(text); methods[text] == nil {
			methods[text] = &list{}
		}
		methods[text].add(label)
	}
	for _, text := range texts.names[:min(len(texts.names), most)] {
		if len(methods[text].names) < len(all.names) {
			text = methods[text].String() + ": " + text
		}
		sentences = append(sentences, text)
	}
	if more := len(texts.names) - most; more > 0 {
		sentences = append(sentences, "The CSV file of a table has "+english.Plural(more, "more such note")+".")
	}
	return sentences
}
