package empirical

// Partition moves the element of x that belongs at k in sorted order there, with
// none greater before it and none less after it (Hoare's Find). x must hold no NaN.
func Partition(x []float64, k int) {
	for low, high := 0, len(x)-1; low < high; {
		a, b, c := x[low], x[k], x[high]
		pivot := max(min(a, b), min(max(a, b), c))
		i, j := low, high
		for i <= j {
			for x[i] < pivot {
				i++
			}
			for x[j] > pivot {
				j--
			}
			if i <= j {
				x[i], x[j] = x[j], x[i]
				i, j = i+1, j-1
			}
		}
		if j < k {
			low = i
		}
		if k < i {
			high = j
		}
	}
}
