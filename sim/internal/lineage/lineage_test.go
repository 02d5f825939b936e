package lineage

import (
	"slices"
	"testing"
)

func scenario(version, mean, truth string) Scenario {
	data := Recipe{Parts: []string{"1", "{mean=" + mean + "}"}, Versions: []int{0}, Written: Key{1}}
	data.Key = Extend(Key{}, data.Parts...)
	method := Recipe{Parts: []string{version, "{file=<canonical>}"}, Versions: []int{0}, Truth: []string{truth}, Written: Key{2}}
	method.Files = []File{{Digest: "canonical", Raw: "raw"}}
	method.Key = Extend(data.Key, method.Parts...)
	method.TruthKey = Extend(method.Key, truth)
	return Scenario{data, method}
}

func TestOnlyOtherLastBitsFromAnotherProcessorAreAlike(t *testing.T) {
	own := scenario("2", "0.8187307530779818", "0")
	for _, c := range []struct {
		Scenario
		foreign, alike bool
	}{
		{scenario("2", "0.8187307530779819", "0"), true, true},
		{scenario("2", "0.8187307530779818", "-1.1102230246251565e-16"), true, true},
		{scenario("2", "0.8187307530779819", "0"), false, false},
		{scenario("1", "0.8187307530779818", "0"), true, false},
		{scenario("2", "0.8188", "0"), true, false},
		{scenario("2", "-0.8187307530779818", "0"), true, false},
		{scenario("2", "0.8187307530779818", "55"), true, false},
	} {
		record := c.Record()
		if c.foreign {
			record[0]++
		}
		got := own.Others([]Record{record, own.Record(), record[:50]})[1]
		if !slices.Equal(got, []Other{{c.Scenario[1].Origin, c.alike}}) {
			t.Errorf("%q %q, foreign %v: %v", c.Scenario[0].Parts, c.Scenario[1].Truth, c.foreign, got)
		}
	}
}

func TestSearchFindsALowerVersionWithARawDigestAndOtherBits(t *testing.T) {
	key := Extend(scenario("", "2.0000000000000004", "")[0].Key, "1", "{file=<raw>}")
	want := Origin{key, Extend(key, "2.0000000000000004")}
	found := new(Search).Find(scenario("3", "2", "2"), func(i int) bool { return i == 1 },
		func(_ int, o Origin) (bool, bool) { return o == want, false })
	if found[0] != nil || found[1] == nil || *found[1] != want {
		t.Error(found)
	}
}

func TestNumbers(t *testing.T) {
	const text = `{a=-1.5e-07,x1=[2,3e+20],f=<x2 * 0.5-4>,file=<12ab34>}`
	var got []string
	for start, end := range numbers(text) {
		got = append(got, text[start:end])
	}
	if !slices.Equal(got, []string{"1.5e-07", "2", "3e+20", "0.5", "4"}) {
		t.Error(got)
	}
}
