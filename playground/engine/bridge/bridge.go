//go:build js

// Package bridge lets the page call Go functions, with JSON in and JSON out.
package bridge

import (
	"encoding/json"
	"syscall/js"
)

// A Method is a function that the page can call.
type Method func(input []byte) ([]byte, error)

// Methods are the functions of one program, by the names in src/engine/protocol.ts.
type Methods map[string]Method

// Wrap makes a method of f.
func Wrap[In, Out any](f func(In) (Out, error)) Method {
	return func(input []byte) ([]byte, error) {
		var in In
		if err := json.Unmarshal(input, &in); err != nil {
			return nil, err
		}
		out, err := f(in)
		if err != nil {
			return nil, err
		}
		return json.Marshal(out)
	}
}

// Serve gives JavaScript the global function verdict(name, input), which returns
// {output} or {error}. It never returns.
func Serve(methods Methods) {
	js.Global().Set("verdict", js.FuncOf(func(_ js.Value, args []js.Value) any {
		output, err := methods[args[0].String()]([]byte(args[1].String()))
		if err != nil {
			return map[string]any{"error": err.Error()}
		}
		return map[string]any{"output": string(output)}
	}))
	select {}
}
