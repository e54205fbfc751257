package optimum

import (
	"cmp"
	"fmt"

	"categorizer/internal/graph"
)

// A thread takes parts with about this many transitions at a time. Fewer are not worth handing over.
const taskSize = 1024

// solveParts solves those whose states are not known yet. A part's level is one more than the highest that it
// leads to, so the parts of one level do not depend on each other, and threads can share them.
func (s *Solution) solveParts(known []bool) error {
	level, levels := make([]int32, s.parts.Len()), int32(0)
	for part := range s.parts.Len() {
		highest := int32(0)
		for _, state := range s.parts.At(part) {
			for _, to := range s.problem.Successors(state) {
				highest = max(highest, level[s.parts.Of[to]])
			}
		}
		if !known[s.parts.At(part)[0]] {
			level[part] = highest + 1
			levels = max(levels, highest+1)
		}
	}
	byLevel := graph.Group(levels+1, func(add func(group, item int32)) {
		for part, own := range level {
			add(own, int32(part))
		}
	})
	// Each thread has a Solution of its own, for the sake of its calculator. They share the values and the choices.
	workers := make([]*Solution, s.meter.Threads())
	for i := range workers {
		workers[i] = new(*s)
	}
	workers[0] = s
	var tasks [][]int32
	solved := len(byLevel.At(0))
	for l := range levels {
		tasks = s.split(tasks[:0], byLevel.At(l+1))
		if err := s.runTasks(workers, tasks); err != nil {
			return err
		}
		solved += len(byLevel.At(l + 1))
		if len(tasks) == 1 && l%256 != 0 {
			continue
		}
		s.meter.Report(func() string { return fmt.Sprintf("solving: part %d of %d", solved, len(level)) })
		if err := s.meter.Check(); err != nil {
			return err
		}
	}
	return nil
}

// split cuts a list of parts into tasks.
func (s *Solution) split(tasks [][]int32, parts []int32) [][]int32 {
	first, size := 0, 0
	for i, part := range parts {
		for _, state := range s.parts.At(part) {
			size += 1 + len(s.problem.Successors(state))
		}
		if size >= taskSize || i == len(parts)-1 {
			tasks = append(tasks, parts[first:i+1])
			first, size = i+1, 0
		}
	}
	return tasks
}

func (s *Solution) runTasks(workers []*Solution, tasks [][]int32) error {
	if len(tasks) == 1 {
		return s.solveEach(tasks[0])
	}
	failures := make([]error, len(tasks))
	s.meter.Parallel(len(tasks), func(worker, task int) {
		if failures[task] = s.meter.Check(); failures[task] == nil {
			failures[task] = workers[worker].solveEach(tasks[task])
		}
	})
	return cmp.Or(failures...)
}

func (s *Solution) solveEach(parts []int32) error {
	for _, part := range parts {
		if members := s.parts.At(part); len(members) == 1 {
			s.solveState(members[0])
		} else if err := s.solvePart(members); err != nil {
			return err
		}
	}
	return nil
}
