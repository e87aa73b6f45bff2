// Verdict decides, checks, formats, tests and compares cloud access policies.
// Run "verdict help" for its commands.
package main

import "os"

func main() { os.Exit(execute(newRootCommand())) }
