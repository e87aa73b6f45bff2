package main

import (
	"github.com/spf13/cobra"

	"github.com/verdict/verdict/catalog"
)

// A catalogFlag is --catalog, which names the files of the user's own services.
type catalogFlag struct{ paths []string }

func addCatalogFlag(cmd *cobra.Command) *catalogFlag {
	f := new(catalogFlag)
	cmd.Flags().StringArrayVar(&f.paths, "catalog", nil, "JSON `FILE` of your own services' actions, resources and keys; may be repeated")
	cobra.CheckErr(cmd.MarkFlagFilename("catalog", "json"))
	return f
}

// load returns the clouds' catalogue with the services of the files added.
func (f *catalogFlag) load() (*catalog.Catalog, error) { return catalog.ParseFiles(f.paths...) }
