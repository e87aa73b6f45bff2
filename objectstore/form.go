package objectstore

import (
	"io"
	"mime"
	"mime/multipart"
	"strings"

	"github.com/verdict/verdict/internal/value"
)

const maxFormBytes = 64 << 10 // before the file

func badForm(format string, args ...any) *Error {
	return badRequest("MalformedPOSTRequest", format, args...)
}

// readForm reads the fields of a browser's upload, up to its file. They give the key, and
// take the place of headers. A field named "bucket" changes nothing.
func (r *reader) readForm() error {
	contentType, _, _ := r.input.Get("Content-Type", "Content-Type")
	kind, parameters, err := mime.ParseMediaType(contentType)
	if err != nil || kind != "multipart/form-data" {
		return badForm("a POST to a bucket must have one Content-Type, multipart/form-data")
	}
	fields, filename := map[string]string{}, ""
	err = peek(r.request, maxFormBytes, func(body io.Reader) error {
		filename, err = readFields(multipart.NewReader(body, parameters["boundary"]), fields)
		return err
	})
	if err != nil {
		return err
	}
	if err := r.spellAsHeaders(fields); err != nil {
		return err
	}
	r.input.Form = fields
	r.Key = strings.ReplaceAll(fields["key"], "${filename}", filename)
	if r.Key == "" {
		return invalid(`a form must have a field "key" before its file`)
	}
	return r.checkKey(r.Key)
}

// readFields returns the base name of the file.
func readFields(form *multipart.Reader, into map[string]string) (string, error) {
	for {
		part, err := form.NextRawPart()
		if err != nil {
			return "", badForm(`the form cannot be read up to a field "file"`)
		}
		const disposition = "Content-Disposition"
		kind, parameters, err := mime.ParseMediaType(part.Header.Get(disposition))
		if err != nil || kind != "form-data" || len(part.Header[disposition]) > 1 {
			return "", badForm("each part must have one %s, form-data", disposition)
		}
		name, path := value.Lower(parameters["name"]), parameters["filename"]
		if name == "file" {
			if len(path) > maxKeyBytes {
				return "", badForm("a file's name may have %d bytes", maxKeyBytes)
			}
			return path[strings.LastIndexAny(path, `/\`)+1:], nil
		}
		if _, repeated := into[name]; repeated {
			return "", invalid("the form has the field %.200q twice", name)
		}
		text, err := io.ReadAll(part)
		if err != nil || !plainEncodings[value.Lower(part.Header.Get("Content-Transfer-Encoding"))] {
			return "", badForm("the field %.200q is encoded, or cannot be read", name)
		}
		into[name] = string(text)
	}
}

var plainEncodings = map[string]bool{"": true, "7bit": true, "8bit": true, "binary": true}

// spellAsHeaders gives "acl" and "tagging" the names and the form that their headers have.
func (r *reader) spellAsHeaders(fields map[string]string) error {
	for name := range fields {
		if r.isOtherStores(name) || name == "pic-operations" || name == r.copySourceParam {
			return invalid("a form may not have the field %.200q", name)
		}
	}
	for _, alias := range [][2]string{{"acl", r.formACL}, {"tagging", r.HeaderPrefix + "tagging"}} {
		name, header := alias[0], alias[1]
		text, given := fields[name]
		if !given {
			continue
		}
		if _, both := fields[header]; both {
			return invalid("the form has both %q and %q; want one", name, header)
		}
		if name == "tagging" {
			root, err := parseXML([]byte(text), "Tagging")
			if err != nil {
				return err
			}
			tags, err := taggingOf(root)
			if err != nil {
				return err
			}
			text = tags.Encode()
		}
		fields[header] = text
	}
	return nil
}
