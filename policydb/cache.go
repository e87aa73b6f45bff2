package policydb

// A cache chooses which sets to drop, for a Watcher that has limits on what it holds.
type cache struct {
	maxSets, maxMemory int

	queue  []string // the sets that are held, the next to drop first
	memory int
}

// replace counts next in the place of old, which may be nil.
func (c *cache) replace(old, next *entry) {
	c.memory += next.memory
	if old != nil {
		c.memory -= old.memory
	} else if next.name != sharedKey { // which is never dropped
		c.queue = append(c.queue, next.name)
		c.memory += entryMemory
	}
}

func (c *cache) isOverfull() bool {
	return c.maxSets > 0 && len(c.queue) > c.maxSets || c.maxMemory > 0 && c.memory > c.maxMemory
}

// surplus chooses the oldest sets, as changes for [table.with]. One that was used since
// its last turn goes to the back of the queue instead, so that a flood of names that are
// asked for once does not push out the busy sets. So does one that is being loaded.
func (c *cache) surplus(sets *table, loading map[string]*backlog) map[string]*entry {
	if !c.isOverfull() {
		return nil
	}
	dropped, held := map[string]*entry{}, len(c.queue)
	for turn := 0; turn < 2*held && c.isOverfull(); turn++ {
		e := sets.get(c.queue[0])
		c.queue = c.queue[1:]
		if loading[e.name] != nil || turn < held && e.used.Swap(false) {
			c.queue = append(c.queue, e.name)
		} else {
			dropped[e.name] = nil
			c.memory -= e.memory + entryMemory
		}
	}
	return dropped
}
