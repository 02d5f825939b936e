package cox

import (
	"slices"

	"simstudy/internal/num/portable"
	"simstudy/internal/num/scratch"
)

// residuals computes score residuals, which share the score out among the rows.
// That of a row with risk r, which ends at time t with the status δ, is
//
//	δ (x − x̄(t)) − r Σ_{s ≤ t} (x − x̄(s)) dΛ(s),
//
// where x̄(s) is the mean of those at risk, weighted by risk, and Λ is the
// baseline cumulative hazard. With Efron's approximation, a time with d events
// has d risk sets, in which those events count for less and less.
type residuals struct {
	// times holds, for each time of a stratum, the three vectors that jumps returns.
	times              []float64
	levels             []float64 // the logs of what the risks at each time are relative to
	risks              []float64 // of each row, relative to the level at its time
	atRisk, tied, past []float64 // a sum, followed by that sum with each term as a factor
}

// jumps returns dΛ followed by x̄ dΛ at a time, for those who outlast it and for
// its events, and the mean x̄ of its risk sets, which also starts at index 1.
func (r *residuals) jumps(time, p int) (others, events, mean []float64) {
	all := r.times[3*(p+1)*time:]
	return all[:p+1], all[p+1:][:p+1], all[2*(p+1):][:p+1]
}

// sum adds each row's weighted residual at beta to the sums of its cluster:
// that for term j and cluster c is dst[j][c].
func (r *residuals) sum(dst [][]float64, l *likelihood, beta []float64, cluster []int32) {
	l.predict(beta)
	r.risks = scratch.Resize(r.risks, len(l.event))
	row, time := 0, 0
	for _, end := range l.strata {
		r.findJumps(l, len(beta), row, l.ends[time:end])
		r.shareOut(dst, l, cluster, row, l.ends[time:end])
		row, time = l.ends[end-1], end
	}
}

// findJumps goes from the last time of a stratum to the first, as the risk set grows.
func (r *residuals) findJumps(l *likelihood, p, row int, ends []int) {
	r.times, r.levels = scratch.Zeroed(r.times, 3*(p+1)*len(ends)), scratch.Resize(r.levels, len(ends))
	r.atRisk, r.tied = scratch.Zeroed(r.atRisk, p+1), scratch.Zeroed(r.tied, p+1)
	level := l.eta[row]
	for time, end := range ends {
		before := level
		level = max(level, slices.Max(l.eta[row:end]))
		if r.levels[time] = level; level > before {
			scale(r.atRisk, portable.Exp(before-level))
		}
		var count, mass float64
		for ; row < end; row++ {
			r.risks[row] = portable.Exp(l.eta[row] - level)
			w, sums := l.weight(row), r.atRisk
			if l.event[row] {
				count, mass, sums = count+1, mass+w, r.tied
			}
			risk := float64(w * r.risks[row])
			sums[0] += risk
			for j, x := range l.x[row*p:][:p] {
				sums[1+j] += float64(risk * x)
			}
		}
		if l.ties == Breslow {
			count = 1
		}
		r.setJumps(time, count, mass)
	}
}

// setJumps divides the weight of a time's events among count risk sets, and then
// adds those events to the risk set of earlier times.
func (r *residuals) setJumps(time int, count, mass float64) {
	others, events, mean := r.jumps(time, len(r.tied)-1)
	for k := range int(count) {
		share := 1 - float64(k)/count
		total := r.atRisk[0] + float64(share*r.tied[0])
		for j, tied := range r.tied {
			average := (r.atRisk[j] + float64(share*tied)) / total
			jump := average * mass / (count * total)
			others[j] += jump
			events[j] += float64(share * jump)
			mean[j] += average / count
		}
	}
	for j, tied := range r.tied {
		r.atRisk[j], r.tied[j] = r.atRisk[j]+tied, 0
	}
}

// shareOut goes from the first time of a stratum to the last, as the hazard accumulates.
func (r *residuals) shareOut(dst [][]float64, l *likelihood, cluster []int32, first int, ends []int) {
	p := len(dst)
	r.past = scratch.Zeroed(r.past, p+1)
	for time, end := range slices.Backward(ends) {
		start := first
		if time > 0 {
			start = ends[time-1]
		}
		others, events, mean := r.jumps(time, p)
		for row := start; row < end; row++ {
			jump := others
			if l.event[row] {
				jump = events
			}
			for j, x := range l.x[row*p:][:p] {
				residual := float64(r.risks[row] * (r.past[1+j] + jump[1+j] - float64(x*(r.past[0]+jump[0]))))
				if l.event[row] {
					residual += x - mean[1+j]
				}
				dst[j][cluster[row]] += float64(l.weight(row) * residual)
			}
		}
		for j, jump := range others {
			r.past[j] += jump
		}
		if time > 0 && r.levels[time-1] < r.levels[time] {
			scale(r.past, portable.Exp(r.levels[time-1]-r.levels[time]))
		}
	}
}

func scale(xs []float64, factor float64) {
	for i := range xs {
		xs[i] *= factor
	}
}
