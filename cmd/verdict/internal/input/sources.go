package input

import (
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/cmd/verdict/internal/terminal"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/suite"
)

// Sources reads a tree of Terraform sources and templates.
func (in *Reader) Sources(dir string) (*iac.Sources, error) {
	progress := terminal.NewProgress(in.ErrOrStderr(), "files")
	defer progress.Clear()
	sources, err := in.embedded().ReadSources(dir, progress.Update)
	return sources, in.Wrap(in.refuse(err))
}

// IsPolicyFolder reports whether a folder can be read as one set of policies.
func (in *Reader) IsPolicyFolder(dir string) bool {
	files, ofFolder := in.Source().Snapshot(source.Dir(dir)).Without(suite.Is).Policies()
	_, ofFiles := source.ParseAll(files, in.ParseOptions()...)
	return len(ofFolder)+len(ofFiles) == 0
}
