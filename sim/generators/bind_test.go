package generators_test

import (
	"slices"
	"strings"
	"testing"
)

func TestFormulasTellGroupsApart(t *testing.T) {
	constant := func(value string) string { return "{ dist = 'constant', value = '" + value + "' }" }
	for data, want := range map[string][]float64{
		"populations = [{ copies = 3, n = '[2, 0, 1][copy]', distribution = " + constant("[5, 6, 7][copy]") + " }]":    {5, 5, 7},
		"n = 'copy'; distribution = " + constant("10 * group + copy") + "; populations = [{ n = 0 }, { copies = 2 }]":  {21, 32, 32},
		"n = 1; distribution = " + constant(`2 * (group == "b")`) + "; populations = [{ name = 'a' }, { name = 'b' }]": {0, 2},
		"n = 1; covariates.x = " + constant("group") + "; distribution = " + constant("x + 10 * copy") +
			"; populations = [{}, { copies = 2 }]": {11, 12, 23},
		"n = 1; covariates.copy = " + constant("7") + "; populations = [{ copies = 2, distribution = " + constant("copy") + " }]": {7, 7},
		"n = 2; covariates.r = { dist = 'categorical', levels = ['a', 'b'], prob = [0, 1] }; distribution = " +
			constant(`r == "b" ? 5 : 0`): {5, 5},
	} {
		if got := prepareSubjects(t, "sample", data).draw(0).Y; !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", data, got, want)
		}
	}
}

func TestCategoricalCovariateIsAFactor(t *testing.T) {
	data := "n = 2; covariates.r = { dist = 'categorical', levels = ['a', 'b'] }; distribution = { dist = 'normal' }"
	if got := prepareSubjects(t, "sample", data).draw(0).Covariates[0].Levels; !slices.Equal(got, []string{"a", "b"}) {
		t.Errorf("got the levels %q", got)
	}
}

func TestEachGroupReachesItsFraction(t *testing.T) {
	const n = 20_000
	data := "populations = [{ copies = 2, n = 20_000 }]; lifetime = { dist = 'weibull', shape = 'copy' }; " +
		"censoring = { dist = 'uniform', fraction = '0.2 * group' }"
	d := prepareSubjects(t, "lifetimes", data).draw(0)
	for g, want := range []float64{0.2, 0.4} {
		share := float64(n-len(slices.DeleteFunc(slices.Clone(d.Status[g*n:][:n]), func(s uint8) bool { return s == 0 }))) / n
		if (share-want)*(share-want) > 16*want*(1-want)/n {
			t.Errorf("group %d has %v censored, want %v", g+1, share, want)
		}
	}
}

func TestFaultsNameTheGroup(t *testing.T) {
	for entry, want := range map[string]string{
		"n = 1, distribution = { dist = 'normal', sd = '2 - copy' }":         "sd: for group 3 (copy 3): expected a number ≥ 0, got -1",
		"n = 'copy / 2', distribution = { dist = 'normal' }":                 "n: for group 1 (copy 1): expected a whole number",
		"n = '[1, 2][copy]', distribution = { dist = 'normal' }":             "n: for group 3 (copy 3): ",
		`n = 1, distribution = { dist = 'normal', mean = 'group == "one"' }`: `no group is labelled "one"`,
	} {
		_, err := loadData("sample", "populations = [{ copies = 3, "+entry+" }]")
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", entry, err, want)
		}
	}
}
