//go:build !amd64 || purego

package survival

// sortSmall reports that there is no quicker way than the radix sort.
func (*sorter) sortSmall([]float64) bool { return false }

// addSmall reports that there is no quicker way than add.
func (*twoSampleSums) addSmall(*Sample) bool { return false }
