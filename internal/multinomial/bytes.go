package multinomial

import (
	"encoding/binary"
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

// byteMomentsInGo returns the sum and the sum of squares of all but the padding.
func byteMomentsInGo(padded []uint8) (sum, squares int) {
	for n := len(padded) - padding; n > 0; n, padded = n-8, padded[8:] {
		word := binary.LittleEndian.Uint64(padded)
		if n < 8 {
			word &= 1<<(8*n) - 1
		}
		if word&0xf8f8f8f8f8f8f8f8 == 0 {
			// Counts below 8 are squared all at once, by long multiplication.
			const ones = 0x0101010101010101
			low, middle, high := word&ones, word>>1&ones, word>>2&ones
			square := word&(low*0xff) + word&(middle*0xff)<<1 + word&(high*0xff)<<2
			sum += int(word * ones >> 56)
			squares += int((square&0x00ff00ff00ff00ff + square>>8&0x00ff00ff00ff00ff) * 0x0001000100010001 >> 48)
			continue
		}
		for range 8 {
			count := int(uint8(word))
			sum, squares, word = sum+count, squares+count*count, word>>8
		}
	}
	return sum, squares
}
