module github.com/verdict/verdict

go 1.24.0

require (
	github.com/gobwas/glob v0.2.3
	github.com/stretchr/testify v1.12.1
)

require go.yaml.in/yaml/v3 v3.0.5 // indirect
