// Package complete offers a shell the names of actions and calls.
package complete

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/catalog"
	"github.com/verdict/verdict/cmd/verdict/internal/storeurl"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/storage"
	"github.com/verdict/verdict/internal/value"
)

// Action offers services first, since a cloud has thousands of actions.
func Action(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	paths, _ := cmd.Flags().GetStringArray("catalog") // not every command has the flag
	known, _ := catalog.ParseFiles(paths...)          // without the user's, the clouds' will do
	name, _, hasService := strings.Cut(typed, ":")
	if !hasService {
		var services []string
		for _, d := range likelyDialects(cmd, args) {
			for _, service := range known.Services(d) {
				services = append(services, service+":")
			}
		}
		return startingWith(typed, services), cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
	}
	var actions []string
	for _, d := range likelyDialects(cmd, args) {
		service, _ := known.Service(d, name)
		for _, a := range service.Actions {
			actions = append(actions, a.Name)
		}
	}
	return startingWith(typed, actions), cobra.ShellCompDirectiveNoFileComp
}

// likelyDialects goes by --dialect, or else by the first policy that is named so
// far. It looks at a few files at most, since the user is waiting.
func likelyDialects(cmd *cobra.Command, args []string) (dialects []verdict.Dialect) {
	if flag := cmd.Flags().Lookup("dialect"); flag != nil && flag.Changed {
		return []verdict.Dialect{verdict.Dialect(flag.Value.String())}
	}
	for _, arg := range args {
		inside, _ := filepath.Glob(filepath.Join(arg, "*.json")) // a name that is no pattern has none
		for _, path := range append([]string{arg}, inside[:min(len(inside), 3)]...) {
			if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
				continue
			}
			if policy, err := verdict.ParseFile(path, verdict.WithEnvelopes()); err == nil {
				return []verdict.Dialect{policy.Dialect()}
			}
		}
	}
	for _, name := range dialect.Names() {
		dialects = append(dialects, verdict.Dialect(name))
	}
	return dialects
}

// Call offers the calls of the store that --url names, or else of all.
func Call(cmd *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	url := cmd.Flag("url").Value.String()
	at, _ := storeurl.ParseURL(url) // a URL that is wrong further on still names its store
	var names []string
	for _, store := range storage.All() {
		if at.Store == nil || at.Store == store {
			names = append(names, storeurl.CallNames(store)...)
		}
	}
	return startingWith(typed, names), cobra.ShellCompDirectiveNoFileComp
}

func startingWith(typed string, names []string) []string {
	typed = value.Lower(typed)
	names = slices.DeleteFunc(names, func(name string) bool { return !strings.HasPrefix(value.Lower(name), typed) })
	slices.Sort(names)
	return slices.Compact(names)
}
