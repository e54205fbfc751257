package linear

// A queue yields the row of least cost, and lets costs change.
type queue struct {
	rows []int32
	at   []int32
	cost []int64
}

func (q *queue) init(n int32, cost func(int32) int64) {
	q.rows, q.at, q.cost = make([]int32, n), make([]int32, n), make([]int64, n)
	for i := range n {
		q.rows[i], q.at[i], q.cost[i] = i, i, cost(i)
	}
	for i := n/2 - 1; i >= 0; i-- {
		q.down(i)
	}
}

func (q *queue) pop() int32 {
	top, last := q.rows[0], int32(len(q.rows)-1)
	q.swap(0, last)
	q.rows = q.rows[:last]
	q.down(0)
	return top
}

func (q *queue) update(row int32, cost int64) {
	q.cost[row] = cost
	i := q.at[row]
	for ; i > 0 && q.less(i, (i-1)/2); i = (i - 1) / 2 {
		q.swap(i, (i-1)/2)
	}
	q.down(i)
}

func (q *queue) down(i int32) {
	for n := int32(len(q.rows)); i < n/2; {
		child := 2*i + 1
		if child+1 < n && q.less(child+1, child) {
			child++
		}
		if !q.less(child, i) {
			return
		}
		q.swap(i, child)
		i = child
	}
}

func (q *queue) less(i, j int32) bool { return q.cost[q.rows[i]] < q.cost[q.rows[j]] }

func (q *queue) swap(i, j int32) {
	q.rows[i], q.rows[j] = q.rows[j], q.rows[i]
	q.at[q.rows[i]], q.at[q.rows[j]] = i, j
}
