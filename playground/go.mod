module github.com/verdict/verdict/playground

go 1.24.0

replace github.com/verdict/verdict => ../

require (
	github.com/verdict/verdict v0.0.0-00010101000000-000000000000
	github.com/stretchr/testify v1.12.1
)

require (
	github.com/gobwas/glob v0.2.3 // indirect
	go.yaml.in/yaml/v3 v3.0.5 // indirect
)
