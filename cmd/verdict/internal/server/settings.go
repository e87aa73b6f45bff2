package server

import (
	"crypto/subtle"
	"crypto/tls"
	"fmt"
	"net/http"
	"os"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/forwardauth"
	"github.com/verdict/verdict/gateway"
	"github.com/verdict/verdict/internal/source"
)

// settings is what the files of a Config hold. It is replaced whole.
type settings struct {
	check       http.Handler // nil without a routes file
	token       []byte       // nil without a token file
	certificate tls.Certificate
}

func (s *Server) loadSettings() (err error) {
	c, next := s.config, new(settings)
	if c.Routes != "" {
		data, err := readFile(c.Reader, c.Routes)
		if err != nil {
			return fmt.Errorf("--routes: %w", err)
		}
		newCheck := forwardauth.New
		if c.choosesSets() {
			newCheck = forwardauth.NewForSets
		}
		if next.check, err = newCheck(c.Routes, data, s.judging()); err != nil {
			return err
		}
	}
	if c.Token != "" {
		if next.token, err = readToken(c.Token); err != nil {
			return fmt.Errorf("--token-file: %w", err)
		}
	}
	if c.TLSCert != "" {
		if next.certificate, err = readKeyPair(c.TLSCert, c.TLSKey); err != nil {
			return fmt.Errorf("--tls-cert and --tls-key: %w", err)
		}
	}
	s.settings.Store(next)
	return nil
}

// judging says how forward auth judges a request.
func (s *Server) judging() gateway.Config {
	c := gateway.Config{
		EvaluatorFor: s.liveFor,
		ReportOnly:   s.config.ReportOnly,
		OnDecision:   s.recorder(apiForwardAuth),
		OnWarning:    func(p verdict.Problem) { s.config.Log.Warn("a route may not do what was meant", "problem", p.Error()) },
	}
	if s.config.Shadow != "" {
		c.ShadowFor = func(*http.Request, verdict.Request) (verdict.Evaluator, error) { return s.candidate(), nil }
	}
	return c
}

func readFile(r source.Reader, path string) ([]byte, error) {
	in, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	f := r.Read(path, in)
	if f.Err != nil {
		return nil, fmt.Errorf("%s: %s", path, f.Err.Message)
	}
	return f.Data, nil
}

// secrets reads tokens, certificates and keys, whatever the flags say of policies.
var secrets = source.Reader{MaxSize: 1 << 20}

func readKeyPair(certPath, keyPath string) (tls.Certificate, error) {
	chain, err := readFile(secrets, certPath)
	if err != nil {
		return tls.Certificate{}, err
	}
	key, err := readFile(secrets, keyPath)
	if err != nil {
		return tls.Certificate{}, err
	}
	return tls.X509KeyPair(chain, key)
}

func readToken(path string) ([]byte, error) {
	data, err := readFile(secrets, path)
	if err != nil {
		return nil, err
	}
	token := strings.TrimSpace(string(data))
	if token == "" || strings.ContainsFunc(token, func(c rune) bool { return c <= ' ' || c > '~' }) {
		return nil, fmt.Errorf("%s must hold one word of printable ASCII", path)
	}
	return []byte(token), nil
}

// admits reports whether r has the token, if one is needed.
func (s *settings) admits(r *http.Request) bool {
	if s.token == nil {
		return true
	}
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	return strings.EqualFold(scheme, "Bearer") && subtle.ConstantTimeCompare([]byte(strings.TrimLeft(token, " ")), s.token) == 1
}
