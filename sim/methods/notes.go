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

// secondGroupNote is for a one-sided test of a quantity, such as "hazard", of the later groups against the first.
func secondGroupNote(shape sim.Shape, alternative hypothesis.Alternative, quantity string) string {
	if alternative == hypothesis.TwoSided {
		return ""
	}
	side := "higher"
	if alternative == hypothesis.Less {
		side = "lower"
	}
	return fmt.Sprintf("The test is one-sided, against %s having the %s %s.", laterGroups(shape), side, quantity)
}

// gainNote is for a quantity of each later group minus that of the first.
func gainNote(shape sim.Shape, alternative hypothesis.Alternative, quantity string) string {
	note := fmt.Sprintf("The difference is the %s of %s minus that of group %s. ", quantity, laterGroups(shape), shape.Groups[0])
	return strings.TrimSpace(note + secondGroupNote(shape, alternative, quantity))
}

func laterGroups(shape sim.Shape) string {
	if len(shape.Groups) > 2 {
		return "the named group"
	}
	return "group " + shape.Groups[1]
}
