package random_test

import (
	"fmt"

	"simstudy/sim/random"
)

func Example() {
	key := random.NewKey(2021, "coins")
	stream := random.New(random.Xoshiro)
	for _, replicate := range []int64{0, 1, 0} {
		stream.Reset(&key, replicate)
		fmt.Println(replicate, stream.Binomial(1000, 0.5))
	}
	// Output:
	// 0 490
	// 1 492
	// 0 490
}
