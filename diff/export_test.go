package diff

// WithWork sets the budget for each direction.
func WithWork(units int) Option {
	return func(s *settings) { s.work = units }
}
