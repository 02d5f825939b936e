//go:build linux

package main

import (
	"fmt"
	"strconv"
	"strings"
)

func trials(b *bench) {
	var rpact, ours []float64
	for range 3 {
		// The peer prints its own time, which leaves out start-up.
		printed := strings.Fields(b.once("Rscript", "bench/peers/sequential.R").output)
		seconds, err := strconv.ParseFloat(printed[len(printed)-1], 64)
		b.check(err)
		rpact = append(rpact, seconds)
		ours = append(ours, b.once(b.simstudy("run", "bench/sequential.toml", "--workers", "1")...).seconds)
	}
	fmt.Printf("rpact        %.2f s, without start-up\nsimstudy     %.2f s on one worker: %.1f times as fast\n",
		median(rpact), median(ours), median(rpact)/median(ours))
}
