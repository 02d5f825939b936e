package estimates

import (
	"strings"
	"testing"
)

const withP = `rep,m,b,se,p,df
1,a,2.5,1,0.01,3
2,a,4,1,0.2,3
3,a,2.5,1,0.3,100
4,a,7,2,,
1,b,1,1,0.5,3
2,b,,1,0.5,3
3,b,3,1,0.5,3
4,b,5,1,0.5,3
`

// R 4.2: qt(0.975, 3) is 3.182446305, and qt(0.975, 100) is 1.98.
func TestPValuesAndDegreesOfFreedom(t *testing.T) {
	o := usual
	o.DF = "df"
	expect(t, summarize(t, withP, o), map[string]string{"/a//rejection": "0.6666666667 3 1", "/a//coverage": "1 3 1", "/a//mean": "4 4 0"})
	o.DF = "3"
	expect(t, summarize(t, withP, o), map[string]string{"/a//rejection": "0.5 4 0", "/b//width": "6.364892611 3 1"})
	o.P = "p"
	expect(t, summarize(t, withP, o), map[string]string{"/a//rejection": "0.3333333333 3 1", "/b//rejection": "0 4 0"})
	o.Estimate, o.SE, o.DF = "", "", ""
	expect(t, summarize(t, withP, o), map[string]string{"/a//rejection": "0.3333333333 3 1", "/a//mean": ""})
}

func TestFurtherMeasures(t *testing.T) {
	o := usual
	o.Measures = []string{"median", "failed", "variance", "mean_se=mean(se)", "far = sum(estimate - truth >= 3)"}
	expect(t, summarize(t, withP, o), map[string]string{
		"/a//median": "3.25 4 0", "/b//failed": "0.25 4 0", "/b//variance": "4 3 1", "/a//mean_se": "1.25 4 0", "/a//far": "2 4 0",
	})
	o.OmitAll = true
	expect(t, summarize(t, withP, o), map[string]string{
		"/a//median": "2.5 3 1", "/a//mean": "4 3 1", "/a//failed": "0 4 0", "/b//failed": "0.25 4 0", "/a//far": "1 3 1",
	})
	o.OmitAll, o.Truth, o.Measures = false, "rep", []string{"median_bias", "large=mean(estimate[se > 1] / truth)"}
	expect(t, summarize(t, withP, o), map[string]string{"/a//median_bias": "1.75 4 0", "/a//large": "1.75 4 0"})
	for measure, want := range map[string]string{
		"medain": `"median"`, "bias=mean(se)": "built-in", "x=se": "where one is needed", "x=mean(estimate) - truth": "the truth varies",
	} {
		o.Measures = []string{measure}
		if _, err := Summarize(t.Context(), write(t, withP), o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", measure, err)
		}
	}
}
