package cli

import (
	"fmt"

	"simstudy/cli/internal/memory"
	"simstudy/internal/text/english"
	"simstudy/sim/measures"
)

const (
	mib = 1 << 20
	// The memory that a row of the summary takes while tables are checked, and while they are written.
	plannedRowBytes = 150
	writtenRowBytes = 400
)

// rowsFit refuses a study whose summary cannot be held.
func (p *project) rowsFit(rowBytes int64) error {
	rows := measures.SkeletonLen(p.Study)
	if rows*rowBytes < 32*mib {
		return nil
	}
	if available := memory.Available(); rows*rowBytes+p.Bytes() > available {
		return badInputf("%s: its summary has %s and needs about %d MiB, over the memory limit of %d MiB; use fewer scenarios, methods, targets or alphas",
			p.Path, english.Plural(rows, "row"), (rows*writtenRowBytes+p.Bytes())/mib, available/mib)
	}
	return nil
}

// fits refuses a study whose data sets cannot be held on that many workers.
func (p *project) fits(workers int) error {
	workers = int(min(int64(workers), p.Replications*int64(p.Len())))
	if p.Bytes()*int64(workers) < 32*mib {
		return nil
	}
	available := memory.Available()
	if p.Bytes()*int64(workers) <= available {
		return nil
	}
	remedy := "make the data sets smaller"
	if fewer := available / p.Bytes(); fewer > 0 {
		remedy = fmt.Sprintf("use --workers %d", fewer)
	}
	return badInputf("%s: data: a data set and its methods need about %d MiB on each of %s, over the memory limit of %d MiB; %s",
		p.Path, p.Bytes()/mib, english.Plural(workers, "worker"), available/mib, remedy)
}
