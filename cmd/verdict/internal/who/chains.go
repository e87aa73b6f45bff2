package who

import (
	"github.com/verdict/verdict/cmd/verdict/internal/audit"
)

// addChains adds the callers who cannot today, but can make it so.
func (a *account) addChains(answer *Answer) error {
	listed := map[string]int{}
	for i, c := range answer.Callers {
		listed[c.Name] = i
	}
	goal := audit.Goal{Action: a.Action, Resource: a.Resource, Callers: map[string]bool{}}
	for _, caller := range a.callers {
		i, isListed := listed[a.title(caller)]
		goal.Callers[caller] = isListed && answer.Callers[i].Example != nil
	}
	chains, unknown, err := audit.Reach(a.source, goal, audit.Options{Progress: a.Progress})
	for _, chain := range chains {
		name := a.title(chain.Caller)
		if i, isListed := listed[name]; isListed {
			answer.Callers[i] = Caller{Name: name, Chain: chain.Steps}
		} else {
			answer.Callers = append(answer.Callers, Caller{Name: name, Chain: chain.Steps})
		}
	}
	for _, u := range unknown {
		if _, isListed := listed[a.title(u.Caller)]; !isListed {
			answer.add(Caller{Name: a.title(u.Caller), Unknown: u.Reason})
		}
	}
	return err
}
