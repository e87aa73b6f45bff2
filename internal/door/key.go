package door

// A Key is embedded in the root's Set, with a type that the root does not export. [Unlock]
// hands out that type, whose methods can then be called directly. Through an interface,
// the call would move the request to the heap.
type Key[T any] struct{}

func (Key[T]) unlock() (zero T) { return zero }

// Unlock returns the type of the key that is embedded in holder.
func Unlock[T any](holder interface{ unlock() T }) T { return holder.unlock() }
