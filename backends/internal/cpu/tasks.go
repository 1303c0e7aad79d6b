package cpu

import (
	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/internal/sys/workers"
)

// Work is cut for manyThreads, whatever the number in use, so that sums are always added in the same order. Where
// a finer cut would cost a few threads speed, only many threads get it, and their sums are added as if uncut.
const (
	manyThreads = 256
	maxTasks    = 4 * manyThreads
	// taskBytes is as much of a vector as is worth a task of its own.
	taskBytes = 128 << 10
)

func taskCount(units int) int { return min(units, maxTasks) }

// taskLength is the most numbers that one unit of work on a vector should have.
func taskLength(length, numberBytes int) int { return max(taskBytes/numberBytes, length/manyThreads) }

// tableTasks is how many tasks a pair table is cut into. Each has so many sums of its own, and together those
// stay small beside the vector.
func tableTasks(sums, length int) int {
	return min(2*manyThreads, 1<<log2(max(4, max(1<<19, length/16)/sums)))
}

// each shares units of work among at most so many tasks.
func (s *space[T]) each(units, tasks int, do func(worker, task, unit int)) {
	tasks = min(units, tasks)
	s.pool.Run(tasks, workers.Func(func(worker, task int) {
		for unit := units * task / tasks; unit < units*(task+1)/tasks; unit++ {
			do(worker, task, unit)
		}
	}))
}

// sum adds up what the units return, in an order that does not depend on the threads.
func (s *space[T]) sum(units int, do func(worker, unit int) float64) float64 {
	sums := s.taskSums[:taskCount(units)]
	clear(sums)
	s.each(units, len(sums), func(worker, task, unit int) { sums[task] += do(worker, unit) })
	return floats.SumCompensated(sums)
}

// sumInParts equals sum, if each unit returns the sum of its parts in their order. Every part may be a task.
func (s *space[T]) sumInParts(units, parts int, do func(worker, unit, part int) float64) float64 {
	values, sums := make([]float64, units*parts), s.taskSums[:taskCount(units)]
	s.each(len(values), maxTasks, func(worker, _, i int) { values[i] = do(worker, i/parts, i%parts) })
	for task := range sums {
		sums[task] = 0
		for unit := units * task / len(sums); unit < units*(task+1)/len(sums); unit++ {
			sum := 0.0
			for _, value := range values[unit*parts:][:parts] {
				sum += value
			}
			sums[task] += sum
		}
	}
	return floats.SumCompensated(sums)
}

// addTables adds to the table those that the tasks have made, which lie one after the other.
func (s *space[T]) addTables(table, tables []float64) {
	const piece = 64
	s.each((len(table)+piece-1)/piece, max(1, len(tables)*8/taskBytes), func(_, _, unit int) {
		sums := table[unit*piece : min(len(table), (unit+1)*piece)]
		for start := unit * piece; start < len(tables); start += len(table) {
			floats.Add(sums, tables[start:][:len(sums)])
		}
	})
}
