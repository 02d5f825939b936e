package columnar

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

// decoder gives the values of a column their meaning. Dates and other text have
// no number, and a number without a text of its own is spelled in the usual way.
type decoder struct {
	number func(*parquet.Value) float64
	text   func(*parquet.Value) string
}

const (
	secondsInDay = 24 * 60 * 60
	// julian1970 is the Julian day on which Unix time begins.
	julian1970 = 2_440_588
	dateTime   = "2006-01-02 15:04:05.999999999"
)

func decoderOf(t parquet.Type) decoder {
	var logical format.LogicalTypeValue
	if l := t.LogicalType(); l != nil {
		logical = l.Value
	}
	switch l := logical.(type) {
	case *format.DecimalType:
		return decoder{number: func(v *parquet.Value) float64 { return decimal(v, int(l.Scale)) }}
	case *format.IntType:
		if !l.IsSigned {
			return decoder{
				number: func(v *parquet.Value) float64 { return float64(unsigned(v)) },
				text:   func(v *parquet.Value) string { return strconv.FormatUint(unsigned(v), 10) },
			}
		}
	case *format.DateType:
		return timeDecoder(secondsInDay*time.Second, time.DateOnly)
	case *format.TimestampType:
		return timeDecoder(l.Unit.Value.Duration(), dateTime)
	case *format.TimeType:
		return timeDecoder(l.Unit.Value.Duration(), "15:04:05.999999999")
	case *format.UUIDType:
		return decoder{text: func(v *parquet.Value) string { return hex.EncodeToString(v.ByteArray()) }}
	}
	return physicalDecoder(t.Kind())
}

func physicalDecoder(kind parquet.Kind) decoder {
	switch kind {
	case parquet.Boolean:
		return decoder{
			number: func(v *parquet.Value) float64 {
				if v.Boolean() {
					return 1
				}
				return 0
			},
			text: func(v *parquet.Value) string { return strconv.FormatBool(v.Boolean()) },
		}
	case parquet.Int32, parquet.Int64:
		return decoder{
			number: func(v *parquet.Value) float64 { return float64(signed(v)) },
			text:   func(v *parquet.Value) string { return strconv.FormatInt(signed(v), 10) },
		}
	case parquet.Float:
		return decoder{
			number: func(v *parquet.Value) float64 { return float64(v.Float()) },
			text:   func(v *parquet.Value) string { return strconv.FormatFloat(float64(v.Float()), 'g', -1, 32) },
		}
	case parquet.Double:
		return decoder{number: func(v *parquet.Value) float64 { return v.Double() }}
	case parquet.Int96: // Spark's timestamps: nanoseconds within a Julian day
		return decoder{text: func(v *parquet.Value) string {
			words := v.Int96()
			return time.Unix((int64(words[2])-julian1970)*secondsInDay, int64(words[1])<<32|int64(words[0])).UTC().Format(dateTime)
		}}
	}
	return decoder{text: func(v *parquet.Value) string { return string(v.ByteArray()) }}
}

func signed(v *parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

func unsigned(v *parquet.Value) uint64 {
	if v.Kind() == parquet.Int32 {
		return uint64(v.Uint32())
	}
	return v.Uint64()
}

// timeDecoder reads a count of units since the start of 1970.
func timeDecoder(unit time.Duration, layout string) decoder {
	return decoder{text: func(v *parquet.Value) string {
		n := signed(v)
		if unit >= time.Second {
			return time.Unix(n*int64(unit/time.Second), 0).UTC().Format(layout)
		}
		perSecond := int64(time.Second / unit)
		return time.Unix(n/perSecond, n%perSecond*int64(unit)).UTC().Format(layout)
	}}
}

// decimal returns the number nearest to an integer over 10^scale. In bytes the
// integer is in two's complement, with the highest byte first.
func decimal(v *parquet.Value, scale int) float64 {
	var whole big.Int
	if kind := v.Kind(); kind == parquet.Int32 || kind == parquet.Int64 {
		whole.SetInt64(signed(v))
	} else if b := v.ByteArray(); len(b) > 0 {
		if whole.SetBytes(b); b[0] >= 0x80 {
			whole.Sub(&whole, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
		}
	}
	if whole.BitLen() <= 53 && scale >= 0 && scale <= 22 { // both are exact, so the quotient is rounded once
		return float64(whole.Int64()) / math.Pow10(scale)
	}
	x, _ := strconv.ParseFloat(fmt.Sprintf("%se%d", whole.String(), -scale), 64) // out of range gives infinity
	return x
}

// half reads a 16-bit number of IEEE 754, with the lowest byte first.
func half(b []byte) float64 {
	if len(b) != 2 {
		return math.NaN()
	}
	bits := binary.LittleEndian.Uint16(b)
	exponent, fraction := int(bits>>10&0x1f), float64(bits&0x3ff)
	x := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		x = math.Ldexp(fraction, -24)
	case exponent == 0x1f && fraction != 0:
		return math.NaN()
	case exponent == 0x1f:
		x = math.Inf(1)
	}
	if bits>>15 == 1 {
		return -x
	}
	return x
}
