package store_test

import (
	"fmt"
	"log"

	"simstudy/sim/store"
)

func Example() {
	s := store.Memory() // or store.Open(dir)
	key := store.Key{1}
	if err := s.Put(key, 0, 1000, []byte("a tally")); err != nil {
		log.Fatal(err)
	}
	for _, block := range s.Blocks(key) {
		payload, err := s.Read(block)
		fmt.Println(block.From, block.To, string(payload), err)
	}
	// Output: 0 1000 a tally <nil>
}
