package jsontree

// The codes of the faults that [Read] reports. They are stable. Reading a policy
// adds "too-large" and "over-quota" (the root package's read.go), and "envelope",
// "ambiguous-envelope", "empty-envelope" and "bad-url-encoding" (package envelope).
const (
	// Read goes on after these.
	CodeComment        = "comment"                // //, /* */ or #
	CodeTrailingComma  = "trailing-comma"         // before ] or }
	CodeFence          = "code-fence"             // Markdown's ``` or ~~~ around the document
	CodeNoBreakSpace   = "no-break-space"         // outside a string
	CodeInvisible      = "invisible-character"    // any other Unicode space, or one of no width
	CodeFullWidth      = "full-width-punctuation" // it goes on only after ：，｛｝［］＂
	CodeCurlyQuote     = "curly-quote"            // “ ” ‘ ’ in place of "; it goes on only if the string's end is certain
	CodeRepeatedMember = "repeated-member"        // the very same name twice in an object
	CodeSecondDocument = "second-document"        // another value after the first

	// Read stops at these.
	CodeEmpty       = "empty"             // no value at all
	CodeNotUTF8     = "not-utf8"          // a legacy encoding, UTF-32, or broken UTF-16
	CodeSingleQuote = "single-quote"      // ' in place of "
	CodeCutOff      = "cut-off"           // the text ends inside a value
	CodeYAML        = "yaml"              // the text is YAML
	CodeControl     = "control-character" // a raw tab, line break or the like in a string
	CodeEscape      = "bad-escape"        // an unknown escape, or half a surrogate pair
	CodeTooDeep     = "too-deep"          // nested beyond the limit
	CodeSyntax      = "syntax"            // anything else that is not JSON
)
