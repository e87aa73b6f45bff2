package iac

import (
	"bytes"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/terraform"
	"github.com/verdict/verdict/internal/source"
)

// A Format is a kind of file.
type Format int

// The formats.
const (
	OtherFormat     Format = iota // a policy by itself, or anything else
	TerraformFormat               // .tf, .tofu and their JSON forms
	PlanFormat
	StateFormat
	AccountFormat
	TemplateFormat // ROS or CloudFormation, in JSON
	YAMLFormat     // a template or a policy
)

// The sizes of the largest files that are read.
const (
	MaxDataSize   = 512 << 20 // a plan, a state or an export
	MaxSourceSize = 8 << 20   // any other
)

// A File is the text of a file whose format is known.
type File struct {
	*located.Source
	Format Format
}

func (f *File) open(w *walk) located.Cursor {
	root, fault := located.OpenJSON(f.Source)
	w.note(fault)
	return root
}

// Load reads a file to its end. decode, if not nil, turns a legacy encoding into
// UTF-8. The error is [verdict.Problems].
func Load(name string, in io.Reader, decode func([]byte) ([]byte, error)) (*File, error) {
	head, err := io.ReadAll(io.LimitReader(in, SniffSize))
	if err != nil {
		return nil, source.Unreadable(name, err).Problems()
	}
	if IsArchive(head) {
		return nil, fileError(name, source.CodeUnreadable,
			"this is an archive, such as a saved plan; give the output of 'terraform show -json' for it")
	}
	reader, format := source.Reader{MaxSize: MaxSourceSize, Decode: decode}, Sniff(name, head)
	if format == PlanFormat || format == StateFormat || format == AccountFormat {
		reader.MaxSize = MaxDataSize
	}
	read := reader.Read(name, io.MultiReader(bytes.NewReader(head), in))
	if read.Err != nil {
		return nil, read.Problems()
	}
	text, fault := located.NewSource(name, read.Data)
	if fault != nil {
		return nil, fault.Problems()
	}
	// What tells the format may lie beyond the head.
	switch format {
	case PlanFormat, StateFormat:
		format = planOrState(text)
	case OtherFormat:
		format = Sniff(name, read.Data)
	}
	return &File{text, format}, nil
}

// IsArchive reports whether a file starts as a saved plan does, which is a ZIP archive.
func IsArchive(head []byte) bool { return bytes.HasPrefix(head, []byte("PK\x03\x04")) }

// SniffSize is enough of a file for [Sniff], unless its telling members come very late.
const SniffSize = 256 << 10

// Sniff tells the format of a file by its name and its first bytes.
func Sniff(name string, head []byte) Format {
	lower := strings.ToLower(name)
	text, _ := located.NewSource(name, head)
	root := located.Peek(text)
	members := map[string]located.Cursor{}
	for name, member := range root.Items() {
		if strings.EqualFold(name, "statement") {
			return OtherFormat
		}
		members[name] = member
	}
	has := func(names ...string) bool {
		for _, name := range names {
			if members[name].Kind() != located.Absent {
				return true
			}
		}
		return false
	}
	switch ext := filepath.Ext(lower); {
	case terraform.IsSource(name):
		return TerraformFormat
	case has("terraform_version", "planned_values", "resource_changes", "prior_state", "applyable", "lineage"),
		ext == ".tfstate",
		has("format_version") && (len(members) == 1 || has("values", "variables", "configuration")),
		has("configuration") && strings.Contains(members["configuration"].Raw(), `"root_module"`):
		return planOrState(text)
	case has("UserDetailList", "GroupDetailList", "RoleDetailList"),
		has("Policies") && strings.Contains(members["Policies"].Raw(), `"PolicyVersionList"`):
		return AccountFormat
	case has("AWSTemplateFormatVersion", "ROSTemplateFormatVersion"), members["Resources"].Kind() == located.Object:
		return TemplateFormat
	case root.Kind() == located.Object:
		return OtherFormat
	case ext == ".yaml", ext == ".yml", ext != ".json" && looksLikeTemplate(text.Text):
		return YAMLFormat
	case strings.Contains(text.Text, `"terraform_version":`):
		return PlanFormat // after a wrapper's chatter: it is refused, and not shown
	}
	return OtherFormat
}

func planOrState(text *located.Source) Format {
	root := located.Peek(text)
	for name := range root.Items() {
		if name == "planned_values" || name == "resource_changes" {
			return PlanFormat
		}
	}
	if root.Kind() != located.Object {
		return PlanFormat
	}
	return StateFormat
}

func looksLikeTemplate(text string) bool {
	hasType := strings.Contains(text, "AWS::") || strings.Contains(text, "ALIYUN::") || strings.Contains(text, "Aliyun::")
	return strings.Contains(text, "TemplateFormatVersion") || hasType && yamlResources.MatchString(text)
}

var yamlResources = regexp.MustCompile(`(?m)^["']?Resources["']?\s*:`)

// HoldsSecrets reports whether no line of a file may be shown beside a problem.
func (r *Reader) HoldsSecrets(name string, data []byte) bool {
	format := Sniff(name, data)
	hasVariables := strings.Contains(filepath.Base(name), ".tfvars") || slices.Contains(r.VarFiles, name)
	return hasVariables || format == PlanFormat || format == StateFormat
}
