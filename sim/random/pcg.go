package random

import (
	"encoding/binary"

	"golang.org/x/exp/rand" //nolint:staticcheck // Deprecated, which is why no other file imports it.
)

type pcg struct{ source rand.PCGSource }

// seed sets all 128 bits of the state, where PCGSource.Seed would set 64.
func (p *pcg) seed(key *Key, replicate uint64) {
	var k schedule
	k.set(key)
	high, low, _, _ := k.threefry(replicate, lanes) // a counter that xoshiro does not use
	var state [16]byte
	binary.BigEndian.PutUint64(state[:], high)
	binary.BigEndian.PutUint64(state[8:], low)
	_ = p.source.UnmarshalBinary(state[:]) // fails only on fewer than 16 bytes
}

func (p *pcg) fill(dst []uint64) {
	source := p.source
	for i := range dst {
		dst[i] = source.Uint64()
	}
	p.source = source
}
