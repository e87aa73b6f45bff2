package audit

import (
	"fmt"
	"io"
	"strings"

	"github.com/verdict/verdict/cmd/verdict/internal/terminal"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/words"
)

// The headings of a report's lists.
const (
	adminsHeading  = "Administrators"
	chainsHeading  = "Can become one"
	outsideHeading = "Outside trust"
	unknownHeading = "Unknown"
)

// WriteText writes a report for people.
func WriteText(w io.Writer, r *Report) error {
	var out strings.Builder
	out.WriteString(terminal.Paint(w, terminal.Bold, words.Printable(r.summary())) + "\n")
	section := func(heading string, lines []string) {
		if len(lines) > 0 {
			out.WriteString("\n" + terminal.Paint(w, terminal.Yellow, heading) + "\n")
		}
		for _, line := range lines {
			out.WriteString("  " + words.Printable(line) + "\n")
		}
	}
	var admins, chains, outside, unknown []string
	for _, a := range r.Admins {
		admins = append(admins, a.Caller+", by "+strings.Join(a.Policies, ", "))
	}
	for _, c := range r.CanBecomeAdmin {
		chains = append(append(chains, c.heading()), c.Lines()...)
	}
	for _, t := range r.OutsideTrust {
		outside = append(outside, t.Caller+", which "+t.result())
		for _, o := range t.Trusts {
			outside = append(outside, "  trusts "+o.String())
		}
	}
	for _, u := range r.Unknown {
		unknown = append(unknown, u.Caller+": "+u.Reason)
	}
	section(adminsHeading, admins)
	section(chainsHeading, chains)
	section(outsideHeading, outside)
	section(unknownHeading, unknown)
	section("Notes", append(r.Notes[:len(r.Notes):len(r.Notes)], r.waysKnown()))
	_, err := io.WriteString(w, out.String())
	return err
}

func (r *Report) summary() string {
	what := fmt.Sprintf("%s in %s account %s", count(r.Callers, "caller"), r.Cloud, r.Account)
	if r.OnlyNew {
		what = "New among " + what
	}
	return fmt.Sprintf("%s: %s, %d can become one, %s open to outsiders, %d unknown",
		what, count(len(r.Admins), "administrator"), len(r.CanBecomeAdmin), count(len(r.OutsideTrust), "role"), len(r.Unknown))
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

func (r *Report) waysKnown() string {
	var ways []string
	for _, way := range r.Ways {
		ways = append(ways, string(way.Way))
	}
	return "the search knows only these ways: " + strings.Join(ways, ", ")
}

func (c Chain) heading() string {
	heading := c.Caller + ", in " + count(len(c.Steps), "step")
	if !c.Shortest {
		heading += " or fewer"
	}
	return heading
}

// Lines describes the steps of c, each with its requests and its conditions.
func (c Chain) Lines() (lines []string) {
	for i, s := range c.Steps {
		lines = append(lines, fmt.Sprintf("  %d. %s %s", i+1, s.By, s.deed()))
		for _, r := range s.Requests {
			var context strings.Builder
			terminal.WriteCallerAndContext(&context, r)
			lines = append(lines, "     "+terminal.QuoteIfOdd(r.Action)+" on "+terminal.QuoteIfOdd(r.Resource))
			for line := range strings.Lines(context.String()) {
				lines = append(lines, "     "+strings.TrimSuffix(line, "\n"))
			}
		}
		for _, condition := range s.Conditions {
			lines = append(lines, "       if    "+condition.String())
		}
	}
	return lines
}

// deeds say what each way does, to a target and with an object.
var deeds = map[dialect.WayKind]string{
	dialect.AssumeRole:     "assumes TARGET",
	dialect.PassRole:       "runs code as TARGET",
	dialect.SetCredentials: "makes a key or a password for TARGET",
	dialect.EditTrust:      "changes whom TARGET trusts",
	dialect.CreateIdentity: "creates TARGET",
	dialect.AttachPolicy:   "attaches OBJECT to TARGET",
	dialect.DetachPolicy:   "takes OBJECT from TARGET",
	dialect.JoinGroup:      "adds TARGET to OBJECT",
	dialect.LeaveGroup:     "takes TARGET out of OBJECT",
	dialect.RewritePolicy:  "makes TARGET allow everything",
	dialect.SwitchVersion:  "switches TARGET to OBJECT",
	dialect.ChangeBoundary: "lifts the boundary of TARGET",
}

func (s Step) deed() string {
	if s.Way == dialect.DetachPolicy && s.Object == "" {
		return "deletes " + s.Target
	}
	return strings.NewReplacer("TARGET", s.Target, "OBJECT", s.Object).Replace(deeds[s.Way])
}

// String writes c for people.
func (c Condition) String() string {
	values := make([]string, len(c.Values))
	for i, v := range c.Values {
		values[i] = terminal.QuoteIfOdd(v)
	}
	return terminal.QuoteIfOdd(c.Key) + " " + c.Operator + " " + strings.Join(values, ", ")
}

func (t Trust) result() string {
	switch {
	case t.LeadsTo == IsAdmin:
		return "is an administrator"
	case t.LeadsTo == BecomesAdmin:
		return "can become an administrator"
	case t.LeadsTo == NotKnown:
		return "may lead to an administrator"
	case len(t.Policies) == 0:
		return "has no rights"
	}
	return "has " + strings.Join(t.Policies, ", ")
}

// String writes o for people.
func (o Outsider) String() string {
	text := o.Principal
	switch o.Kind {
	case Everyone:
		text = "everyone"
	case Provider:
		text = "the identity provider " + o.Principal
	}
	joint := ", if "
	for _, c := range o.Conditions {
		text += joint + c.String()
		joint = " and "
	}
	return text
}
