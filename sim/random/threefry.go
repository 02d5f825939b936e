package random

import (
	"encoding/binary"
	"math/bits"
)

// schedule holds the words of a key and their parity word.
type schedule [5]uint64

func (k *schedule) set(key *Key) {
	k[4] = 0x1bd11bdaa9fc1a22
	for i := range 4 {
		k[i] = binary.LittleEndian.Uint64(key[8*i:])
		k[4] ^= k[i]
	}
}

// threefry enciphers the counter (replicate, lane, 0, 0) with Threefry-4×64-20
// (Salmon, Moraes, Dror and Shaw 2011). Engines take their state from it. Under
// one key it is a bijection, so no two replicates or lanes start alike.
func (k *schedule) threefry(replicate, lane uint64) (a, b, c, d uint64) {
	a, b, c, d = replicate+k[0], lane+k[1], k[2], k[3]
	k0, k1, k2, k3, k4 := k[0], k[1], k[2], k[3], k[4]
	for injection := uint64(1); injection <= 5; injection++ {
		if injection%2 == 1 {
			a, d, c, b = round(a, b, c, d, 14, 16)
			a, b, c, d = round(a, d, c, b, 52, 57)
			a, d, c, b = round(a, b, c, d, 23, 40)
			a, b, c, d = round(a, d, c, b, 5, 37)
		} else {
			a, d, c, b = round(a, b, c, d, 25, 33)
			a, b, c, d = round(a, d, c, b, 46, 12)
			a, d, c, b = round(a, b, c, d, 58, 22)
			a, b, c, d = round(a, d, c, b, 32, 32)
		}
		k0, k1, k2, k3, k4 = k1, k2, k3, k4, k0
		a, b, c, d = a+k0, b+k1, c+k2, d+k3+injection
	}
	return a, b, c, d
}

// round mixes a with b and c with d, and exchanges the second and fourth words.
func round(a, b, c, d uint64, first, second int) (_, _, _, _ uint64) {
	a, c = a+b, c+d
	return a, bits.RotateLeft64(d, second) ^ c, c, bits.RotateLeft64(b, first) ^ a
}
