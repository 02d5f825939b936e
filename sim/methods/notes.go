package methods

import (
	"fmt"
	"strings"

	"simstudy/sim"
	"simstudy/stats/hypothesis"
)

// This file words the notes that tell a table's reader which way round two groups are compared.

// differenceNote is for the first group's mean minus the second's.
func differenceNote(shape sim.Shape, alternative hypothesis.Alternative) string {
	if len(shape.Groups) != 2 {
		return ""
	}
	note := fmt.Sprintf("The difference is the mean of group %s minus that of group %s. ", shape.Groups[0], shape.Groups[1])
	return strings.TrimSpace(note + directionNote(shape, alternative, "the larger mean"))
}

// directionNote is for a one-sided test of two groups. Under the alternative
// "greater", the first group has what greater says, such as "larger values".
func directionNote(shape sim.Shape, alternative hypothesis.Alternative, greater string) string {
	if len(shape.Groups) != 2 || alternative == hypothesis.TwoSided {
		return ""
	}
	group := shape.Groups[0]
	if alternative == hypothesis.Less {
		group = shape.Groups[1]
	}
	return fmt.Sprintf("The test is one-sided, against group %s having %s.", group, greater)
}
