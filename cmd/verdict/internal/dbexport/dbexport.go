// Package dbexport writes out what a database has: a set as a folder of policies, an account as
// its file, and a history.
package dbexport

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/policydb"
)

// Write fills a new or empty folder with at least one policy, and returns the path of each in it.
func Write(dir string, policies []policydb.Policy) (files []string, err error) {
	files = fileNames(policies)
	return files, writeFolder(dir, policies, files)
}

// attachment writes a policy's attachment as attachments.json has it.
func attachment(p policydb.Policy) json.RawMessage {
	if p.Everyone {
		return json.RawMessage(`"*"`)
	}
	list, _ := json.Marshal(p.AttachedTo) // strings cannot fail
	return list
}

const attachmentsFile = "attachments.json"

// fileNames returns a path for each policy that stays inside the folder,
// and that is loaded as a policy. A hidden file, for one, would be passed over.
func fileNames(policies []policydb.Policy) []string {
	files := make([]string, len(policies))
	folders, taken := map[string]bool{}, map[string]bool{attachmentsFile: true}
	for _, p := range policies {
		for dir := p.Name; isPolicyPath(p.Name) && dir != "."; {
			taken[strings.ToLower(dir)] = true
			dir = path.Dir(dir)
			folders[dir] = true
		}
	}
	for i, p := range policies {
		if files[i] = p.Name; isPolicyPath(p.Name) && !folders[p.Name] {
			continue
		}
		stem := unsafeInFileName.ReplaceAllString(strings.TrimSuffix(p.Name, ".json"), "_")
		stem = strings.ToValidUTF8(stem[:min(len(stem), 200)], "")
		files[i] = stem + ".json"
		for n := 2; taken[strings.ToLower(files[i])] || source.IsAttachments(files[i]); n++ {
			files[i] = fmt.Sprintf("%s-%d.json", stem, n)
		}
		taken[strings.ToLower(files[i])] = true
	}
	return files
}

var unsafeInFileName = regexp.MustCompile(`^\.|^$|[/\\:*?"<>|]`)

func isPolicyPath(name string) bool {
	_, err := filepath.Localize(name)
	first, _, _ := strings.Cut(name, "/")
	return err == nil && source.HasExtension(name, ".json") && !strings.Contains("/"+name, "/.") &&
		!source.IsAttachments(name) && !source.IsAttachments(first)
}

func writeFolder(dir string, policies []policydb.Policy, files []string) error {
	if dir == "" {
		return errors.New("the name of the folder is empty")
	}
	if entries, _ := os.ReadDir(dir); len(entries) > 0 {
		return fmt.Errorf("%s is not empty, and what it holds would mix with the set; name a new folder", dir)
	}
	// The attachments come first, so that a folder that was cut short does not load.
	var list bytes.Buffer
	for i, p := range policies {
		name, _ := json.Marshal(files[i]) // a string cannot fail
		fmt.Fprintf(&list, ",\n  %s: %s", name, attachment(p))
	}
	if err := writeNewFile(filepath.Join(dir, attachmentsFile), fmt.Appendf(nil, "{%s\n}\n", list.Bytes()[1:])); err != nil {
		return err
	}
	for i, p := range policies {
		if err := writeNewFile(filepath.Join(dir, filepath.FromSlash(files[i])), p.Text); err != nil {
			return err
		}
	}
	return nil
}

// writeNewFile never overwrites, as it would where file names ignore case.
func writeNewFile(name string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		return err
	}
	f, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = f.Write(data)
	return errors.Join(err, f.Close())
}
