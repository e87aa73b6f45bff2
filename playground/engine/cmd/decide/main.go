//go:build js

// Command decide is the WebAssembly that the page needs for its first decision.
package main

import (
	"github.com/verdict/verdict/playground/engine/bridge"
	"github.com/verdict/verdict/playground/engine/decide"
)

func main() {
	bridge.Serve(bridge.Methods{
		"decide":   bridge.Wrap(decide.Decide),
		"suite":    bridge.Wrap(decide.Suite),
		"grammars": bridge.Wrap(decide.Grammars),
	})
}
