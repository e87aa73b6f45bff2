// Bench measures verdict beside cedar-go, OPA and Casbin, and prints Markdown.
//
//	go run .                                      # everything, in a few minutes
//	go run . -shapes 'typical,tenants-*' -engines verdict
//	go run . -shapes peers -svg chart.svg
//	go run . -shapes typical -engines verdict -cpuprofile cpu.prof
//	go tool pprof -tagfocus phase=decide -top cpu.prof
//
// A seed gives one workload, which is written in each engine's best form. The
// requests are built beforehand, every engine's answers are checked before it is
// timed, and the engines take turns in short rounds. A wrong answer ends the run
// with exit status 1.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/pprof"
	"slices"
	"strings"
	"time"
)

type config struct {
	seed             uint64
	shapes, engines  filter
	requests, rounds int
	round, checkTime time.Duration
	corpus           string
	svg, cpuProfile  string

	maxSize int // if set, shapes are cut down to it; for tests
	out     io.Writer
	outErr  error
}

func main() {
	c, err := parseFlags(os.Args[1:], os.Stderr)
	if errors.Is(err, flag.ErrHelp) {
		return
	}
	if err != nil {
		os.Exit(2)
	}
	c.out = os.Stdout
	if err := c.run(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

// parseFlags writes its errors to stderr as well as returning them.
func parseFlags(args []string, stderr io.Writer) (*config, error) {
	c := &config{}
	flags := flag.NewFlagSet("bench", flag.ContinueOnError)
	flags.SetOutput(stderr)
	shapeNames := shapeNames()
	engineNames := repeat(len(engines), func(i int) string { return engines[i].name })
	flags.Func("shapes", "run only these: a `list` with commas and * of "+strings.Join(shapeNames, ", "), c.shapes.setter(shapeNames))
	flags.Func("engines", "run only these: a `list` with commas and * of "+strings.Join(engineNames, ", "), c.engines.setter(engineNames))
	flags.Uint64Var(&c.seed, "seed", 1, "seed of the policies and requests")
	flags.IntVar(&c.requests, "requests", 6000, "distinct requests in a workload, a multiple of 3")
	flags.IntVar(&c.rounds, "rounds", 9, "timed rounds for each engine")
	flags.DurationVar(&c.round, "round", 50*time.Millisecond, "length of a round")
	flags.DurationVar(&c.checkTime, "check", 2*time.Second, "time after which a slow engine is checked and timed on a sample")
	flags.StringVar(&c.corpus, "corpus", "../../shared/corpus/aws.jsonl", "`file` of AWS managed policies, one a line as {\"text\": \"...\"}")
	flags.StringVar(&c.svg, "svg", "", "draw the shapes with peers to this `file`")
	flags.StringVar(&c.cpuProfile, "cpuprofile", "", "write a profile to this `file`, tagged phase=decide, load or unmarshal")
	if err := flags.Parse(args); err != nil {
		return nil, err
	}
	if err := c.validate(flags.Args()); err != nil {
		fmt.Fprintln(stderr, "bench:", err)
		return nil, err
	}
	return c, nil
}

func (c *config) validate(args []string) error {
	hasPeer := slices.ContainsFunc(engines, func(e engine) bool { return e.role == peer && c.engines.has(e.name) })
	hasOurs, hasPeerShape := c.engines.has(verdictTyped.name), c.chosen(peerShapes) != nil
	switch {
	case len(args) > 0:
		return fmt.Errorf("unexpected argument %q; choose shapes with -shapes", args[0])
	case c.requests < 3 || c.requests%3 != 0:
		return fmt.Errorf("-requests is %d; it must be a positive multiple of 3", c.requests)
	case c.rounds < 1 || c.round <= 0:
		return errors.New("-rounds and -round must be above zero")
	case !hasOurs && !hasPeerShape:
		return errors.New("only verdict runs these shapes, and -engines leaves it out")
	case c.svg != "" && (!hasOurs || !hasPeer || !hasPeerShape):
		return errors.New("-svg needs verdict, a peer, and a shape that peers run")
	}
	return nil
}

func (c *config) run() (err error) {
	if c.cpuProfile != "" {
		file, createErr := os.Create(c.cpuProfile)
		if createErr != nil {
			return createErr
		}
		defer func() { err = errors.Join(err, file.Close()) }()
		if err := pprof.StartCPUProfile(file); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}

	c.printMethod()
	contests, err := c.comparePeers()
	if err != nil {
		return err
	}
	if c.svg != "" {
		svg, err := drawChart(contests)
		if err != nil {
			return err
		}
		if err := os.WriteFile(c.svg, svg, 0o644); err != nil {
			return err
		}
	}
	if c.engines.has(verdictTyped.name) {
		for _, sec := range sections {
			if err := c.printSection(sec); err != nil {
				return err
			}
		}
	}
	return c.outErr
}

func (c *config) printf(format string, args ...any) {
	if c.outErr == nil {
		_, c.outErr = fmt.Fprintf(c.out, format, args...)
	}
}

func (c *config) printMethod() {
	c.printf("# Benchmark\n\n%s, %s/%s, %s, GOMAXPROCS %d. Seed %d.\n",
		runtime.Version(), runtime.GOOS, runtime.GOARCH, processor(), runtime.GOMAXPROCS(0), c.seed)
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range info.Deps {
			if slices.Contains(peerModules, module.Path) {
				c.printf("%s %s.\n", module.Path, module.Version)
			}
		}
	}
	c.printf("\nA workload has %s requests (at most %d if they are long), built beforehand: a third allowed, "+
		"a third denied by a deny that overrides an allow, a third near misses. "+
		"Times and allocations are for one decision. A time is the median of %d interleaved rounds of %s, "+
		"and ± is half the distance between their quartiles. Load goes from text in memory to an engine that is ready, "+
		"and bytes are the heap that it then keeps. An engine that needs over %s for all the requests "+
		"is checked and timed on a sample with the same mix.\n",
		whole(c.requests), longRequests, c.rounds, c.round, c.checkTime)
}

var peerModules = list("github.com/cedar-policy/cedar-go", "github.com/open-policy-agent/opa", "github.com/casbin/casbin/v2")

func processor() string {
	info, _ := os.ReadFile("/proc/cpuinfo") // other systems go unnamed
	for line := range strings.Lines(string(info)) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			return strings.TrimSpace(value)
		}
	}
	return "unknown processor"
}

// loadTime is how long a load may be repeated for.
func (c *config) loadTime() time.Duration { return time.Duration(c.rounds) * c.round }

// build gives each workload a generator of its own, so that no filter changes it.
func (c *config) build(s shape, size int) (*workload, error) {
	if c.maxSize > 0 {
		size = min(size, c.maxSize)
	}
	return s.build(&generator{Rand: rand.New(rand.NewPCG(c.seed, 1)), requests: c.requests, corpus: c.corpus}, size)
}
