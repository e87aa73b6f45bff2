package main

import (
	"crypto/md5"
	"crypto/rand"
	"encoding/hex"
	"encoding/xml"
	"errors"
	"fmt"
	"hash/crc64"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/verdict/verdict/objectstore"
)

// A disk keeps each object in a file whose name is its key in hexadecimal. So two keys
// never share a file, whatever the file system makes of "..", "//" or letter case.
//
// It takes every name from the call that was judged, and none from the request.
type disk struct {
	objectstore.Endpoint
	dir string
}

func (d disk) file(key string) string { return filepath.Join(d.dir, hex.EncodeToString([]byte(key))) }

// partFile has the key in it, so that an upload cannot be finished under another.
func (d disk) partFile(call *objectstore.Call, number string) string {
	return fmt.Sprintf("%s.%x.%x", d.file(call.Key), call.Param("uploadId"), number)
}

var (
	errNoKey   = refusal(http.StatusNotFound, "NoSuchKey", "There is no such object or part.")
	errLongKey = refusal(http.StatusBadRequest, "KeyTooLongError", "No file can have so long a name.")
	errBadXML  = refusal(http.StatusBadRequest, "MalformedXML", "The list of parts cannot be read.")
	errNotHere = refusal(http.StatusNotImplemented, "NotImplemented", "This is only an example.")
)

func refusal(status int, code, message string) error {
	return &objectstore.Error{Status: status, Code: code, Message: message}
}

func (d disk) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	call, _ := objectstore.FromContext(r.Context())
	switch err := d.serve(w, r, call); {
	case errors.Is(err, fs.ErrNotExist):
		d.WriteError(w, r, errNoKey)
	case errors.Is(err, syscall.ENAMETOOLONG):
		d.WriteError(w, r, errLongKey)
	case err != nil:
		d.WriteError(w, r, err)
	}
}

func (d disk) serve(w http.ResponseWriter, r *http.Request, call *objectstore.Call) error {
	for _, need := range call.Needs {
		if need.Version != "" { // it was judged as a version, so the object must not stand in for it
			return errNotHere
		}
	}
	if call.Param("delimiter") != "" || strings.Contains(r.Header.Get("Content-Encoding"), "aws-chunked") {
		return errNotHere
	}
	switch call.Name {
	case "GetObject", "HeadObject":
		return d.get(w, r, call.Key)
	case "PutObject":
		return d.write(w, d.file(call.Key), r.Body)
	case "CopyObject":
		return d.join(w, "CopyObjectResult", call.Key, d.file(call.Source.Key))
	case "DeleteObject":
		return d.remove(w, call.Key)
	case "DeleteObjects", "DeleteMultipleObjects":
		return d.removeAll(w, call.Objects)
	case "ListObjects", "ListObjectsV2":
		return d.list(w, call.Param("prefix"))
	case "CreateMultipartUpload", "InitiateMultipartUpload":
		return answer(w, "InitiateMultipartUploadResult", newUpload{call.Key, rand.Text()[:12]})
	case "UploadPart":
		return d.write(w, d.partFile(call, call.Param("partNumber")), r.Body)
	case "CompleteMultipartUpload":
		return d.complete(w, r, call)
	}
	return errNotHere
}

func answer(w http.ResponseWriter, root string, body any) error {
	w.Header().Set("Content-Type", "application/xml")
	return xml.NewEncoder(w).EncodeElement(body, xml.StartElement{Name: xml.Name{Local: root}})
}

func (d disk) get(w http.ResponseWriter, r *http.Request, key string) error {
	f, err := os.Open(d.file(key))
	if err != nil {
		return err
	}
	defer f.Close()
	w.Header().Set("Content-Type", "application/octet-stream")
	http.ServeContent(w, r, "", time.Time{}, f)
	return nil
}

// write puts a file in place once it is whole, and sets the digests that the SDKs check.
func (d disk) write(w http.ResponseWriter, name string, data io.Reader) error {
	f, err := os.CreateTemp(d.dir, "new")
	if err != nil {
		return err
	}
	defer os.Remove(f.Name())
	etag, crc := md5.New(), crc64.New(crc64.MakeTable(crc64.ECMA))
	_, err = io.Copy(io.MultiWriter(f, etag, crc), data)
	if err := errors.Join(err, f.Close()); err != nil {
		return err
	}
	w.Header().Set("ETag", fmt.Sprintf(`"%x"`, etag.Sum(nil)))
	w.Header().Set("X-"+string(d.Store)+"-Hash-Crc64ecma", fmt.Sprint(crc.Sum64()))
	return os.Rename(f.Name(), name)
}

// join makes an object of some files.
func (d disk) join(w http.ResponseWriter, result, key string, files ...string) error {
	var parts []io.Reader
	for _, name := range files {
		f, err := os.Open(name)
		if err != nil {
			return err
		}
		defer f.Close()
		parts = append(parts, f)
	}
	if err := d.write(w, d.file(key), io.MultiReader(parts...)); err != nil {
		return err
	}
	return answer(w, result, struct{ ETag string }{w.Header().Get("ETag")})
}

func (d disk) complete(w http.ResponseWriter, r *http.Request, call *objectstore.Call) error {
	var upload struct {
		Numbers []string `xml:"Part>PartNumber"`
	}
	if xml.NewDecoder(io.LimitReader(r.Body, 1<<20)).Decode(&upload) != nil {
		return errBadXML
	}
	var parts []string
	for _, number := range upload.Numbers {
		parts = append(parts, d.partFile(call, number))
	}
	if err := d.join(w, "CompleteMultipartUploadResult", call.Key, parts...); err != nil {
		return err
	}
	for _, part := range parts {
		_ = os.Remove(part) // one that stays is only litter
	}
	return nil
}

type newUpload struct {
	Key string
	ID  string `xml:"UploadId"`
}

type entry struct{ Key string }

func (d disk) list(w http.ResponseWriter, prefix string) error {
	files, err := os.ReadDir(d.dir)
	if err != nil {
		return err
	}
	var result struct{ Contents []entry }
	for _, f := range files {
		if key, err := hex.DecodeString(f.Name()); err == nil && strings.HasPrefix(string(key), prefix) {
			result.Contents = append(result.Contents, entry{string(key)})
		}
	}
	return answer(w, "ListBucketResult", result)
}

func (d disk) unlink(key string) error {
	if err := os.Remove(d.file(key)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

func (d disk) remove(w http.ResponseWriter, key string) error {
	err := d.unlink(key)
	if err == nil {
		w.WriteHeader(http.StatusNoContent)
	}
	return err
}

func (d disk) removeAll(w http.ResponseWriter, objects []objectstore.Object) error {
	var result struct{ Deleted []entry }
	for _, o := range objects {
		if err := d.unlink(o.Key); err != nil {
			return err
		}
		result.Deleted = append(result.Deleted, entry{o.Key})
	}
	return answer(w, "DeleteResult", result)
}
