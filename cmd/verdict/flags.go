package main

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/verdict/verdict/internal/words"
)

// flagError describes a wrong flag. For an unknown one it names the nearest,
// which also helps those who write -action, as Go's own tools allow.
func flagError(cmd *cobra.Command, err error) error {
	var unknown *pflag.NotExistError
	if !errors.As(err, &unknown) {
		return usageErrorf(cmd, "%w", err)
	}
	var names []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, f.Name) })
	written, _, _ := strings.Cut(cmp.Or(unknown.GetSpecifiedShortnames(), unknown.GetSpecifiedName()), "=")
	if closest, ok := words.Closest(written, names); ok {
		return usageErrorf(cmd, "%w; did you mean --%s?", err, closest)
	}
	return usageErrorf(cmd, "%w", err)
}

// A single is a string flag that may be given once, and not empty. A second
// value, or an unset shell variable, would else change the question in silence.
type single struct {
	cmd     *cobra.Command
	value   *string
	kind    string   // for the help
	choices []string // nil: any
	given   bool
}

func (s *single) String() string { return *s.value }
func (s *single) Type() string   { return s.kind }

func (s *single) Set(text string) error {
	if s.choices != nil {
		text = strings.ToLower(text)
	}
	switch {
	case s.given && s.cmd.CalledAs() != "": // to complete a command, cobra parses its flags twice without calling it
		return errors.New("the flag is given twice")
	case s.choices != nil && !slices.Contains(s.choices, text):
		return errors.New(words.Advise(text, s.choices))
	case text == "":
		return errors.New("the value is empty")
	}
	*s.value, s.given = text, true
	return nil
}

// addSingleFlag adds a flag that takes one value. The default is *value.
func addSingleFlag(cmd *cobra.Command, value *string, name, usage string) {
	cmd.Flags().Var(&single{cmd: cmd, value: value, kind: "string"}, name, usage)
}

// addChoiceFlag adds a flag that takes one of choices, which the help lists and
// the shell completes. The default is *value.
func addChoiceFlag(cmd *cobra.Command, value *string, name, usage string, choices ...string) {
	cmd.Flags().Var(&single{cmd: cmd, value: value, kind: "NAME", choices: choices}, name, usage+": "+words.Or(choices))
	completeWith(cmd, name, choices)
}

func completeWith(cmd *cobra.Command, flag string, choices []string) {
	complete := cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(flag, complete))
}

// A size is a flag that counts bytes.
type size int

var sizeUnits = []struct {
	suffix string
	bytes  int
}{{"GiB", 1 << 30}, {"MiB", 1 << 20}, {"KiB", 1 << 10}, {"", 1}}

func (s *size) Type() string { return "SIZE" }

func (s *size) String() string {
	for _, unit := range sizeUnits {
		if int(*s) >= unit.bytes && int(*s)%unit.bytes == 0 {
			return strconv.Itoa(int(*s)/unit.bytes) + unit.suffix
		}
	}
	return "0"
}

func (s *size) Set(text string) error {
	for _, unit := range sizeUnits {
		digits, ok := strings.CutSuffix(text, unit.suffix)
		if n, err := strconv.Atoi(digits); ok && err == nil && n > 0 && n <= math.MaxInt/unit.bytes {
			*s = size(n * unit.bytes)
			return nil
		}
	}
	return errors.New("want a positive number of bytes, such as 4096, 512KiB or 8MiB")
}
