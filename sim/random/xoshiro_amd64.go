//go:build !purego

package random

import "golang.org/x/sys/cpu"

var useAVX2 = cpu.X86.HasAVX2

//go:noescape
func seedAVX2(x *xoshiro, key *schedule, replicate uint64)

//go:noescape
func fillAVX2(x *xoshiro, dst []uint64)
