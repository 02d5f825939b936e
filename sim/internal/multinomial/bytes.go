package multinomial

import (
	"encoding/binary"
	"math/bits"
)

// blockCells is the most cells that the functions in this file take at once.
// So many bytes fit in the first-level cache, 16 bits choose among them with
// few rejections, and their squares sum within 32 bits.
const blockCells = 1 << 14

// scatterInGo cuts each word into four 16-bit numbers, and for the first n of
// them adds one to the cell that it chooses by Lemire's method. It returns how
// many were rejected. The last byte of counts is no cell, and is overwritten.
// Threshold is 2¹⁶ mod the number of cells, and the words come in fours.
func scatterInGo(counts []uint8, words []uint64, n int, threshold uint16) (rejected int) {
	cells := uint32(len(counts) - 1)
	add := func(number uint16) {
		product := uint32(number) * cells
		if uint16(product) < threshold {
			product = cells << 16
			rejected++
		}
		counts[product>>16]++
	}
	for _, word := range words[:n/4] {
		add(uint16(word))
		add(uint16(word >> 16))
		add(uint16(word >> 32))
		add(uint16(word >> 48))
	}
	for i := range n % 4 {
		add(uint16(words[n/4] >> (16 * i)))
	}
	return rejected
}

// byteMomentsInGo returns the sum and the sum of squares of all but the
// padding. The bytes must be below 128.
func byteMomentsInGo(padded []uint8) (sum, squares int) {
	add := func(word uint64) {
		// Four 16-bit lanes times the same in reverse order leave their sum of squares in the top lane.
		const lanes = 0x00ff00ff00ff00ff
		even, odd, reversed := word&lanes, word>>8&lanes, bits.ReverseBytes64(word)
		sum += int((even + odd) * 0x0001000100010001 >> 48)
		squares += int(even*(reversed>>8&lanes)>>48 + odd*(reversed&lanes)>>48)
	}
	for ; len(padded) >= padding+8; padded = padded[8:] {
		add(binary.LittleEndian.Uint64(padded))
	}
	add(binary.LittleEndian.Uint64(padded) & (1<<(8*(len(padded)-padding)) - 1))
	return sum, squares
}
