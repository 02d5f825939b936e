//go:build python

package methods_test

import "testing"

func TestPythonCalibration(t *testing.T) {
	for _, fault := range miscalibrations(t, loadStudyRun(t, "testdata/calibration/outside/python.toml")) {
		t.Error(fault)
	}
}
