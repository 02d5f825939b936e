package multinomial

import (
	"fmt"
	"testing"

	"simstudy/sim/random"
)

func halves(k int, r float64) Profile {
	return Steps(Run{k / 2, r / float64(k)}, Run{k, (2 - r) / float64(k)})
}

func equal(k int, value float64) Profile { return Steps(Run{k, value}) }

// BenchmarkReplicate draws a table and computes both parts of its statistic.
func BenchmarkReplicate(b *testing.B) {
	for _, size := range [][2]int{{100, 100}, {1000, 300}, {1000, 1000}, {1000, 3000}, {1000, 10_000}, {1000, 1e8}, {1e8, 100}, {1e6, 1e6}} {
		n, k := size[0], size[1]
		for i, p := range []Profile{halves(k, 0.6), Zipf(k, 1)} {
			b.Run(fmt.Sprintf("%s/n=%d/k=%d", []string{"halves", "zipf"}[i], n, k), func(b *testing.B) {
				sampler, null := NewModel(n, p).NewSampler(), NewNull(n, p, equal(k, 1))
				stream, key := random.New(random.Xoshiro), random.NewKey(1)
				var t Table
				for replicate := int64(0); b.Loop(); replicate++ {
					stream.Reset(&key, replicate)
					sampler.Draw(stream, &t)
					null.Sums(&t)
				}
			})
		}
	}
}
