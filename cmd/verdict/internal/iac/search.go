package iac

import (
	"bytes"
	"cmp"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/terraform"
	"github.com/verdict/verdict/internal/source"
)

// Search finds the policies in a tree: in files of every format, and in files of
// their own. It passes over other files, names that start with a dot, and
// node_modules. A module that another folder calls is read as that call makes it.
//
// progress is told how many files are done, of how many. The error is
// [verdict.Problems], and does not keep the other files from being read.
func (r *Reader) Search(dir string, progress func(done, total int)) ([]*Found, error) {
	var problems verdict.Problems
	files := r.candidates(dir, &problems)
	tf := r.tree(cmp.Or(r.Root, dir))
	results, errs := make([]*Found, len(files)), make([]error, len(files))
	for i, file := range files {
		progress(i, len(files))
		if terraform.IsSource(file) {
			results[i], errs[i] = tf.read(file)
		} else {
			results[i], errs[i] = r.readIfRelevant(file)
		}
	}
	var found []*Found
	included := includedFiles(results)
	for i, file := range files {
		isPart := (included[file] || tf.IsTemplate(file)) && !hasAddresses(results[i])
		isCalled := terraform.IsSource(file) && tf.Called(filepath.Dir(file)) && errs[i] == nil
		if isPart || isCalled {
			continue
		}
		problems = append(problems, source.ProblemsOf(errs[i])...)
		if results[i] != nil {
			found = append(found, results[i])
			tf.policyFiles[file] = !terraform.IsSource(file) && results[i].stray.Source == nil
		}
	}
	warnOfStrays(found, tf)
	if problems != nil {
		return found, problems
	}
	return found, nil
}

// includedFiles returns the files that policies in other files are made of. Such a
// file is judged there, since by itself it may be a mere part.
func includedFiles(results []*Found) map[string]bool {
	included := map[string]bool{}
	for _, f := range results {
		if f == nil || !terraform.IsSource(f.File) {
			continue
		}
		for _, p := range f.Policies {
			p.document.EachPlace(func(at located.Place) {
				if at.Source != nil {
					included[at.Source.Name] = true
				}
			})
		}
	}
	maps.DeleteFunc(included, func(file string, _ bool) bool { return terraform.IsSource(file) })
	return included
}

func hasAddresses(f *Found) bool {
	return f != nil && slices.ContainsFunc(f.Policies, func(p *Policy) bool { return p.Address != "" })
}

var searchedExtensions = []string{".tf", ".tofu", ".tfstate", ".json", ".yaml", ".yml", ".template", ".tfvars"}

// candidates lists the files whose names may be those of a format. It follows no
// link to a folder.
func (r *Reader) candidates(dir string, problems *verdict.Problems) (files []string) {
	report := func(path string, err error) {
		*problems = append(*problems, source.Unreadable(path, err).Problems()...)
	}
	// The walk reports each error itself.
	_ = fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		file := filepath.Join(dir, filepath.FromSlash(path))
		isFolder := entry == nil || entry.IsDir()
		if !isFolder && !slices.Contains(searchedExtensions, strings.ToLower(filepath.Ext(path))) {
			return nil
		}
		isLeftOut := path != "." && isPassedOver(entry.Name()) ||
			r.Exclude != nil && r.Exclude(file)
		switch {
		case isLeftOut && isFolder:
			return fs.SkipDir
		case isLeftOut:
		case err != nil:
			report(file, err)
		case !isFolder:
			if info, err := os.Stat(file); err != nil {
				report(file, err)
			} else if info.Mode().IsRegular() {
				files = append(files, file)
			}
		}
		return nil
	})
	return files
}

// These find a member "Statement" in JSON, or at the margin in YAML.
var (
	jsonStatement = regexp.MustCompile(`(?i)"statement"\s*[:：]`)
	yamlStatement = regexp.MustCompile(`(?im)^["']?statement["']?\s*:`)
)

// readIfRelevant returns nil for a file that has nothing to do with policies.
func (r *Reader) readIfRelevant(file string) (*Found, error) {
	in, err := os.Open(file)
	if err != nil {
		return nil, source.Unreadable(file, err).Problems()
	}
	defer in.Close()
	head, err := io.ReadAll(io.LimitReader(in, MaxSourceSize))
	if err != nil {
		return nil, source.Unreadable(file, err).Problems()
	}
	if isVariables(file) || !isRelevant(file, head) {
		return r.stray(file, head), refuseIfRelevant(file, head, in)
	}
	f, err := Load(file, io.MultiReader(bytes.NewReader(head), in), r.Decode)
	if err != nil {
		return nil, err
	}
	if f.Format != YAMLFormat {
		return r.Read(f)
	}
	root, err := f.root()
	switch {
	case err != nil:
		return nil, err
	case !isTemplate(root) && !hasStatements(root):
		return r.stray(file, head), nil
	}
	return r.readTree(file, root)
}

func isRelevant(file string, head []byte) bool {
	text, _ := located.NewSource(file, head) // Load reports an encoding that matters
	switch Sniff(file, head) {
	case YAMLFormat:
		return looksLikeTemplate(text.Text) || yamlStatement.MatchString(text.Text)
	case OtherFormat:
		return looksLikePolicy(text)
	}
	return true
}

// tellingWords are in lower case. Every file that has a policy has one of them.
var tellingWords = []string{
	"statement\"", "statement\\", "statement'", "statement:", "statement%22",
	"templateformatversion", "aws::", "aliyun::", `"terraform_version"`,
}

// refuseIfRelevant goes through a file that is too large to be read, since what
// tells its format may come late.
func refuseIfRelevant(file string, head []byte, rest io.Reader) error {
	const overlap = 64 // for a word that two chunks share
	for text := head; len(head) == MaxSourceSize; {
		chunk, err := io.ReadAll(io.LimitReader(rest, MaxSourceSize))
		if err != nil {
			return source.Unreadable(file, err).Problems()
		}
		if len(chunk) == 0 {
			break
		}
		text = slices.Concat(text, chunk)
		plain := bytes.ToLower(bytes.ReplaceAll(text, []byte{0}, nil)) // UTF-16 has the zeros
		if slices.ContainsFunc(tellingWords, func(word string) bool { return bytes.Contains(plain, []byte(word)) }) {
			return fileError(file, located.CodeTooLarge,
				"the file may hold a policy, but is too large to be searched: the limit is %d MiB", MaxSourceSize>>20)
		}
		text = text[len(text)-overlap:]
	}
	return nil
}

// looksLikePolicy takes broken JSON for a policy if it has a statement anywhere.
// It leaves out a stack policy, which has no version and only these actions.
func looksLikePolicy(text *located.Source) bool {
	if !jsonStatement.MatchString(text.Text) {
		return false
	}
	root, fault := located.OpenJSON(text)
	if fault != nil {
		return true
	}
	has := map[string]bool{}
	for name := range root.Items() {
		has[strings.ToLower(name)] = true
	}
	return has["statement"] && (has["version"] || !strings.Contains(text.Text, `"Update:`))
}
