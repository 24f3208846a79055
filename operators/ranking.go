package operators

// ranking holds variables in one queue for each worth. Taking the longest waiting
// first grows a regular pattern on a regular grid.
type ranking struct {
	items  []rankedItem
	queues []queue
}

type rankedItem struct{ worth, before, after int32 }

type queue struct{ first, last int32 }

const none = -1

func newRanking(n int) *ranking { return &ranking{items: make([]rankedItem, n)} }

func (r *ranking) insert(i, worth int32) {
	worth = max(worth, 0) // It could be less only if the graph were not symmetric.
	for int(worth) >= len(r.queues) {
		r.queues = append(r.queues, queue{first: none, last: none})
	}
	q := &r.queues[worth]
	r.items[i] = rankedItem{worth: worth, before: q.last, after: none}
	if q.last == none {
		q.first = i
	} else {
		r.items[q.last].after = i
	}
	q.last = i
}

func (r *ranking) remove(i int32) {
	item := r.items[i]
	if item.before == none {
		r.queues[item.worth].first = item.after
	} else {
		r.items[item.before].after = item.after
	}
	if item.after == none {
		r.queues[item.worth].last = item.before
	} else {
		r.items[item.after].before = item.before
	}
}

// add changes the worth of i, and puts it last in its new queue.
func (r *ranking) add(i, change int32) {
	r.remove(i)
	r.insert(i, r.items[i].worth+change)
}

// best returns a variable of the greatest worth, or none.
func (r *ranking) best() int32 {
	for len(r.queues) > 0 {
		top := len(r.queues) - 1
		if r.queues[top].first != none {
			return r.queues[top].first
		}
		r.queues = r.queues[:top]
	}
	return none
}
