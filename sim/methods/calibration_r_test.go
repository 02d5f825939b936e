//go:build r

package methods_test

import "testing"

func TestRCalibration(t *testing.T) {
	for _, fault := range miscalibrations(t, loadStudyRun(t, "testdata/calibration/outside/r.toml")) {
		t.Error(fault)
	}
}
