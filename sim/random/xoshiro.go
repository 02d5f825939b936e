package random

import "math/bits"

// lanes is the number of xoshiro256++ generators in a stream. Word i comes
// from generator i mod lanes, so that one vector instruction can step them all.
const lanes = 4

// xoshiro holds state word i of each lane in row i.
type xoshiro [4][lanes]uint64

func (x *xoshiro) seedInGo(key *schedule, replicate uint64) {
	for lane := range uint64(lanes) {
		x[0][lane], x[1][lane], x[2][lane], x[3][lane] = key.threefry(replicate, lane)
	}
}

func (x *xoshiro) fillInGo(dst []uint64) {
	for lane := range lanes {
		a, b, c, d := x[0][lane], x[1][lane], x[2][lane], x[3][lane]
		for i := uint(lane); i < uint(len(dst)); i += lanes {
			dst[i] = bits.RotateLeft64(a+d, 23) + a
			c, d = c^a, d^b
			a, b, c, d = a^d, b^c, c^b<<17, bits.RotateLeft64(d, 45)
		}
		x[0][lane], x[1][lane], x[2][lane], x[3][lane] = a, b, c, d
	}
}

func (x *xoshiro) seed(key *Key, replicate uint64) {
	var k schedule
	k.set(key)
	switch {
	case useAVX512:
		seedAVX512(x, &k, replicate)
	case useAVX2:
		seedAVX2(x, &k, replicate)
	default:
		x.seedInGo(&k, replicate)
	}
}

func (x *xoshiro) fill(dst []uint64) {
	switch {
	case useAVX512:
		fillAVX512(x, dst)
	case useAVX2:
		fillAVX2(x, dst)
	default:
		x.fillInGo(dst)
	}
}
