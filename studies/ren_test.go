package studies_test

import (
	"regexp"
	"testing"

	"simstudy/internal/testkit/simtest"
)

// This is the first half of the bundled study, for the default calibration.
func TestRenSizeAtTwoHundred(t *testing.T) {
	registry, text := bundled(t, "ren/ren-size.toml")
	const replications = 5000
	text = regexp.MustCompile(`(?m)^(replications|alpha|unsmoothed) = .*`).ReplaceAllString(text, "")
	summary := simtest.Run(t, registry, "replications = 5000\n"+text)
	for model := range 4 {
		row := simtest.Row(t, summary, model, "kernel", "", "rejection")
		if !(row.Value >= 0.04 && row.Value <= 0.065) || row.Failures >= replications/200 {
			t.Errorf("model %d: the size is %g, with %d failures", model+1, row.Value, row.Failures)
		}
	}
}
