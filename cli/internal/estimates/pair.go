package estimates

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"simstudy/internal/files/datafile"
	"simstudy/sim"
	"simstudy/sim/measures"
)

// record is what pairing needs of a row.
type record struct {
	place
	numbers [numberColumns]float64 // estimate, se, lower, upper, p, df; 0 if the file has no such column
	truth   float64
}

// place is the same for the rows that are paired.
type place struct {
	group     int
	replicate uint64
}

const (
	numberColumns = 6
	recordSize    = 8 * (3 + numberColumns)
)

// spool keeps one method's records on disk. A nil spool keeps nothing.
type spool struct {
	file   *datafile.File
	writer *bufio.Writer
}

func newSpool() (*spool, error) {
	file, err := datafile.Temporary()
	if err != nil {
		return nil, err
	}
	return &spool{file, bufio.NewWriterSize(file, 1024*recordSize)}, nil
}

func (s *spool) write(r record) error {
	if s == nil {
		return nil
	}
	b := binary.LittleEndian.AppendUint64(s.writer.AvailableBuffer(), uint64(r.group))
	b = binary.LittleEndian.AppendUint64(b, r.replicate)
	for _, x := range r.numbers {
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(x))
	}
	_, err := s.writer.Write(binary.LittleEndian.AppendUint64(b, math.Float64bits(r.truth)))
	return err
}

func (s *spool) close() error {
	if s == nil {
		return nil
	}
	return s.file.Close()
}

// side is one of the two methods that are being paired.
type side struct {
	method  int
	reader  *bufio.Reader
	waiting map[place]record // for their partners
	ended   bool
	buffer  [recordSize]byte
}

func (s *summarizer) newSide(m int) (*side, error) {
	spool := s.methods[m].spool
	return &side{
		method: m, reader: bufio.NewReaderSize(io.NewSectionReader(spool.file, 0, math.MaxInt64), 1<<16), waiting: map[place]record{},
	}, spool.writer.Flush()
}

func (s *side) read() (r record, err error) {
	_, err = io.ReadFull(s.reader, s.buffer[:])
	word := func(i int) uint64 { return binary.LittleEndian.Uint64(s.buffer[8*i:]) }
	r.place = place{int(word(0)), word(1)}
	for i := range r.numbers {
		r.numbers[i] = math.Float64frombits(word(2 + i))
	}
	r.truth = math.Float64frombits(word(2 + numberColumns))
	return r, err
}

// pair compares a method with the reference, reading their records side by
// side so that few have to wait.
func (s *summarizer) pair(ctx context.Context, m, reference int) error {
	s.startPairs(m, reference)
	mine, err1 := s.newSide(m)
	theirs, err2 := s.newSide(reference)
	if err := cmp.Or(err1, err2); err != nil {
		return err
	}
	var a, b sim.Result
	for turn, this, other := int64(0), mine, theirs; !this.ended || !other.ended; turn, this, other = turn+1, other, this {
		if turn%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		r, err := this.read()
		for err == nil && !s.groups[r.group].pairs(m) {
			r, err = this.read()
		}
		if this.ended = errors.Is(err, io.EOF); this.ended {
			continue
		} else if err != nil {
			return err
		}
		partner, found := other.waiting[r.place]
		if !found {
			if _, twice := this.waiting[r.place]; twice {
				return fmt.Errorf("%s: method %q has two rows with the same %s; %s, or name another column with --replicate",
					s.name, s.methods[this.method].name, s.Replicate, s.repeats.advice())
			}
			this.waiting[r.place] = r
			continue
		}
		delete(other.waiting, r.place)
		if this == theirs {
			r, partner = partner, r
		}
		pair := s.groups[r.group].cells[m].pair
		pair.AddWithTruth(turn, s.counted(r, &a), s.counted(partner, &b), []float64{r.truth}, []float64{partner.truth})
	}
	return nil
}

func (g *group) pairs(m int) bool { return g.cells[m] != nil && g.cells[m].pair != nil }

// startPairs gives a comparison to the cells of a method that can have one.
func (s *summarizer) startPairs(m, reference int) {
	unequal := false
	for _, g := range s.groups {
		switch mine, theirs := g.cells[m], g.cells[reference]; {
		case mine == nil || theirs == nil:
		case s.columns.replicate < 0 && mine.rows != theirs.rows:
			unequal = true
		default:
			mine.pair = measures.NewPair(mine.rule, theirs.rule)
		}
	}
	if unequal {
		s.Remarks = append(s.Remarks, fmt.Sprintf("%q is not paired with %q where they differ in their number of rows; name the column of replicates with --replicate",
			s.methods[m].name, s.methods[reference].name))
	}
}
