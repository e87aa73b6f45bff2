//go:build js

// Command review is the WebAssembly that carries the catalogues. The page loads it
// after its first decision.
package main

import (
	"github.com/verdict/verdict/playground/engine/bridge"
	"github.com/verdict/verdict/playground/engine/review"
)

func main() {
	bridge.Serve(bridge.Methods{
		"check":   bridge.Wrap(review.Check),
		"fix":     bridge.Wrap(review.Fix),
		"names":   bridge.Wrap(review.Names),
		"compare": bridge.Wrap(review.Compare),
	})
}
