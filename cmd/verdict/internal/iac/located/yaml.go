package located

import (
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/words"
)

// A YAMLDialect says what tags and unquoted words mean.
type YAMLDialect int

// The dialects.
const (
	// TemplateYAML reads !Ref x as {"Ref": x}, and !Sub x as {"Fn::Sub": x}. A word
	// that is not plainly a JSON number or a Boolean is a string, as it is written.
	TemplateYAML YAMLDialect = iota

	// TerraformYAML has no tags. Terraform changes some unquoted words, such as a
	// date or 0123, so those are unknown.
	TerraformYAML
)

// maxYAMLWeight bounds a document with its aliases written out.
const maxYAMLWeight = 16 << 20

// DecodeYAML reads a string that has no gap as one YAML document.
func DecodeYAML(text Value, dialect YAMLDialect) (Value, *Fault) {
	own, locate := &Source{Text: text.Text}, text.Locator()
	d := yamlDecoder{dialect: dialect, anchors: map[*yaml.Node]Value{}}
	d.locate = func(line, column int) Place { return locate(own.Find(line, column).Offset) }
	if i := strings.IndexAny(text.Text, "\u0085\u2028\u2029"); i >= 0 {
		return Value{}, Faultf(locate(i), jsontree.CodeInvisible,
			"this character ends a line for some readers of YAML and not for others; remove it")
	}
	if fault := CheckDensity(text.At, text.Text); fault != nil {
		return Value{}, fault
	}
	decoder := yaml.NewDecoder(strings.NewReader(text.Text))
	var root *yaml.Node
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return Value{}, d.syntaxFault(err)
		}
		if n := document.Content[0]; n.Tag == "!!null" && n.Value == "" {
			continue
		} else if root != nil {
			return Value{}, Faultf(d.locate(n.Line, n.Column), jsontree.CodeSecondDocument,
				"a second YAML document starts here; keep one in a file")
		}
		root = document.Content[0]
	}
	if root == nil {
		return Value{}, &Fault{text.At, jsontree.CodeEmpty, "the YAML is empty"}
	}
	v := d.value(root, 0)
	return v, d.fault
}

type yamlDecoder struct {
	dialect YAMLDialect
	locate  func(line, column int) Place
	anchors map[*yaml.Node]Value // each is read once, and shared by its aliases
	merged  int                  // members that << has copied
	fault   *Fault
}

var yamlError = regexp.MustCompile(`^(?:yaml: )?(?:line (\d+): )?((?s).*)`)

func (d *yamlDecoder) syntaxFault(err error) *Fault {
	parts := yamlError.FindStringSubmatch(err.Error())
	line, _ := strconv.Atoi(parts[1]) // without one, the fault is at the start
	code := jsontree.CodeSyntax
	if strings.Contains(parts[2], "max depth") {
		code = jsontree.CodeTooDeep
	}
	return &Fault{d.locate(line, 1), code, "the YAML cannot be read: " + parts[2]}
}

func (d *yamlDecoder) fail(at Place, code, format string, args ...any) Value {
	if d.fault == nil {
		d.fault = Faultf(at, code, format, args...)
	}
	return Value{}
}

func (d *yamlDecoder) value(n *yaml.Node, depth int) (v Value) {
	if d.fault != nil {
		return Value{}
	}
	at := d.locate(n.Line, n.Column)
	switch {
	case depth > MaxDepth:
		return d.tooDeep(at)
	case n.Kind == yaml.AliasNode:
		v = d.anchors[n.Alias]
		if v.Kind == Absent {
			return d.fail(at, jsontree.CodeTooDeep, "this alias is inside the value that it stands for")
		}
		return v
	case n.Kind == yaml.MappingNode:
		v = d.mapping(n, at, depth)
	case n.Kind == yaml.SequenceNode:
		items := make([]Value, len(n.Content))
		for i, item := range n.Content {
			items[i] = d.value(item, depth+1)
		}
		v = NewList(at, items...)
	default:
		v = d.scalar(n, at)
		v.Misread = d.dialect == TemplateYAML && n.Style == 0 && isMisread(n.Value)
	}
	if name, isShort := shortTag(n); isShort && d.dialect == TemplateYAML {
		v = NewObject(at, v.Named(name, at))
	} else if isShort {
		return d.fail(at, jsontree.CodeSyntax, "the tag %s has no meaning here", words.Quote(n.Tag))
	}
	if v.Weight() > maxYAMLWeight {
		return d.tooLarge(at)
	} else if v.Depth() > MaxDepth {
		return d.tooDeep(at)
	}
	if n.Anchor != "" {
		d.anchors[n] = v
	}
	return v
}

func (d *yamlDecoder) tooDeep(at Place) Value {
	return d.fail(at, jsontree.CodeTooDeep, "nested too deeply: the limit is %d levels", MaxDepth)
}

func (d *yamlDecoder) tooLarge(at Place) Value {
	return d.fail(at, CodeTooLarge,
		"with its aliases written out, this is too large: the limit is %d MiB", maxYAMLWeight>>20)
}

// shortTag returns the long name of a function that is written as a tag.
func shortTag(n *yaml.Node) (name string, ok bool) {
	name, ok = strings.CutPrefix(n.Tag, "!")
	switch {
	case !ok || name == "" || name[0] == '!':
		return "", false
	case name == "Ref" || name == "Condition":
		return name, true
	}
	return "Fn::" + name, true
}

// mapping lets a member of its own win over one that << brings, and an earlier
// of those over a later.
func (d *yamlDecoder) mapping(n *yaml.Node, at Place, depth int) Value {
	var members, merged []Value
	names := map[string]bool{}
	for i := 0; i+1 < len(n.Content); i += 2 {
		key, value := d.value(n.Content[i], depth+1), d.value(n.Content[i+1], depth+1)
		if n.Content[i].Kind == yaml.ScalarNode && key.Kind != Object {
			key = NewString(key.At, n.Content[i].Value)
		}
		switch {
		case n.Content[i].Tag == "!!merge" && value.Kind == List:
			merged = append(merged, value.Items...)
		case n.Content[i].Tag == "!!merge":
			merged = append(merged, value)
		case key.Kind != String:
			return d.fail(key.At, CodeWrongType, "a key must be a string, not %s", key.Kind)
		case names[key.Text]:
			return d.fail(key.At, jsontree.CodeRepeatedMember, "repeated member %s; write it once", words.Quote(key.Text))
		default:
			members, names[key.Text] = append(members, value.Named(key.Text, key.At)), true
		}
	}
	for _, object := range merged {
		if object.Kind != Object {
			return d.fail(at, CodeWrongType, "<< takes objects, not %s", object.Kind)
		}
		d.merged += len(object.Items)
		if d.merged > maxValues {
			return d.tooLarge(at)
		}
		for _, member := range object.Items {
			if !names[member.Name] {
				members, names[member.Name] = append(members, member), true
			}
		}
	}
	return NewObject(at, members...)
}

var (
	isJSONNumber = regexp.MustCompile(`^-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?$`).MatchString
	isOldBoolean = regexp.MustCompile(`^(?i:y|n|yes|no|on|off)$`).MatchString

	// isMisread finds the words that YAML 1.1 reads as a value with another spelling.
	isMisread = regexp.MustCompile(`^(` + strings.Join([]string{
		`yes|Yes|YES|no|No|NO|on|On|ON|off|Off|OFF`,
		`[-+]?0([0-7_]+|b[01_]+|x[0-9a-fA-F_]+)`,             // octal, binary and hexadecimal
		`[-+]?[1-9][0-9]*_[0-9_]*|\+(0|[1-9][0-9]*)|-0`,      // marks that are dropped
		`[-+]?[1-9][0-9_]*(:[0-5]?[0-9])+`,                   // base 60
		`[-+]?[0-9][0-9_]*(:[0-5]?[0-9])+\.[0-9_]*`,          // the same, with a fraction
		`[-+]?[0-9][0-9_]*\.([0-9]+0|[0-9]*[eE][-+][0-9]+)?`, // 1.10, 1.0e+3 and 1.
		`(\+[0-9]+|-?0[0-9]+)\.[0-9]+|\.[0-9]+`,              // +1.5, 01.5 and .5
		`[-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN)`,
	}, "|") + `)$`).MatchString
)

func (d *yamlDecoder) scalar(n *yaml.Node, at Place) Value {
	switch tag := n.ShortTag(); {
	case tag == "!!null":
		return Value{Kind: Null, At: at}
	case tag == "!!bool":
		return NewBool(at, strings.EqualFold(n.Value, "true"))
	case (tag == "!!int" || tag == "!!float") && isJSONNumber(n.Value):
		return Value{Kind: Number, At: at, Text: n.Value}
	case d.dialect == TerraformYAML && (tag != "!!str" || n.Style == 0 && isOldBoolean(n.Value)):
		return Unread(at, words.Quote(n.Value), "is not a string for yamldecode()", "put it in quotes").Value()
	case at.Source == nil:
		return NewString(at, n.Value)
	case n.Style&(yaml.LiteralStyle|yaml.FoldedStyle) != 0:
		return Written(at, d.locate(n.Line+1, 1), n.Value, Plain)
	case n.Style&yaml.DoubleQuotedStyle != 0:
		return Written(at, at, n.Value, Escaped)
	}
	return Written(at, at, n.Value, Plain)
}
