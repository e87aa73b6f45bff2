package iac

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/terraform"
)

// ofSuite finds the members of a suite, whose own policies are not deployed.
var ofSuite = regexp.MustCompile(`"(expect|never|always)"\s*:`)

// stray returns nil unless a file that is not read has a statement.
func (r *Reader) stray(file string, head []byte) *Found {
	text, _ := located.NewSource(file, head) // a statement shows in any encoding
	offset := located.StatementIn(text.Text)
	if offset < 0 || ofSuite.MatchString(text.Text) || stackAction.MatchString(text.Text) || r.readsVariables(file) {
		return nil
	}
	return &Found{File: file, stray: located.Place{Source: text, Offset: offset}}
}

// warnOfStrays has a check warn of each file that is not read and has a statement. One
// that Terraform reads is searched there, which is known only once its sources are reviewed.
func warnOfStrays(found []*Found, tf *tree) {
	reviewSources := sync.OnceFunc(func() {
		for _, f := range found {
			if terraform.IsSource(f.File) && f.review != nil {
				f.review()
			}
		}
	})
	for _, f := range found {
		if f.stray.Source == nil {
			continue
		}
		why := "is in a file that is no policy, template or Terraform source"
		remedy := "check it as FILE#/POINTER, or --exclude it"
		if isVariables(f.File) {
			why, remedy = "is in variables that are not read", "give them with --var-file"
		}
		f.review = func() *review {
			reviewSources()
			if tf.Loaded(f.File) {
				return new(review)
			}
			gap := located.Unread(f.stray, "this statement", why, remedy)
			return &review{problems: verdict.Problems{gapProblem(gap)}}
		}
	}
}

func isVariables(file string) bool {
	return strings.HasSuffix(strings.TrimSuffix(file, ".json"), ".tfvars")
}

// readsVariables reports a file of variables that is given, or that Terraform reads unasked.
func (r *Reader) readsVariables(file string) bool {
	name := strings.TrimSuffix(filepath.Base(file), ".json")
	if name == "terraform.tfvars" || strings.HasSuffix(name, ".auto.tfvars") {
		beside, _ := os.ReadDir(filepath.Dir(file)) // the walk reports the error
		if slices.ContainsFunc(beside, func(e fs.DirEntry) bool { return terraform.IsSource(e.Name()) }) {
			return true
		}
	}
	whole, _ := filepath.Abs(file) // without a current folder, nothing has been found
	return slices.ContainsFunc(r.VarFiles, func(given string) bool {
		given, _ = filepath.Abs(given)
		return given == whole
	})
}
