package frame

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
)

// SortGroups puts labels in order, numbers by size before text by alphabet,
// and renumbers the group column, which holds positions in labels, to match.
func SortGroups(labels []string, column []float64) []string {
	sorted := slices.SortedFunc(slices.Values(labels), func(a, b string) int {
		return cmp.Or(cmp.Compare(size(a), size(b)), cmp.Compare(strings.ToLower(a), strings.ToLower(b)), cmp.Compare(a, b))
	})
	position := make(map[string]float64, len(sorted))
	for i, label := range sorted {
		position[label] = float64(i + 1)
	}
	for i, old := range column {
		column[i] = position[labels[int(old)-1]]
	}
	return sorted
}

func size(label string) float64 {
	if x, err := strconv.ParseFloat(label, 64); err == nil {
		return x
	}
	return math.Inf(1)
}
