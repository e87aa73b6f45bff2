package dialect

import (
	"fmt"

	"github.com/verdict/verdict/internal/words"
)

// ActionSets are the named lists of actions that a policy may refer to.
type ActionSets struct {
	ByID map[string][]string

	checked map[string]error // so that a set is read once, however often it is named
}

// check refuses the name of a set that is missing, or that has a bad entry.
func (s *ActionSets) check(id string, checkEntry func(string) error) error {
	entries, ok := s.ByID[id]
	if !ok {
		return refuse(CodeMissingActionSet,
			"needs action set %s, which was not supplied; give its actions with WithActionSets or --action-sets", words.Quote(id))
	}
	err, done := s.checked[id]
	if done {
		return err
	}
	for i := 0; i < len(entries) && err == nil; i++ {
		if err = checkEntry(entries[i]); err != nil {
			err = fmt.Errorf("stands for %s, which %w", words.Quote(entries[i]), err)
		}
	}
	if s.checked == nil {
		s.checked = map[string]error{}
	}
	s.checked[id] = err
	return err
}
