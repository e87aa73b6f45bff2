package dburl

import (
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/dbtest"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

// prepare is Open without the connection.
func prepare(text string) error {
	u, err := parse(text)
	if err != nil {
		return err
	}
	db, err := schemes[u.Scheme].open(u)
	if err == nil {
		db.Close()
	}
	return err
}

func TestAWrongURLIsRefusedWithoutItsPassword(t *testing.T) {
	for text, cause := range map[string]string{
		"host=h password=hunter2":                          "want a URL",
		"u:hunter2@tcp(h)/d":                               "want a URL",
		"sqlite://u:hunter2@h/d":                           "want a URL",
		"postgres://":                                      "want a URL",
		"postgres://u:hunter2/x@h/d":                       "%2F",
		"postgres://u:1234/hunter2@h/d":                    "%2F",
		"postgres://u:1234?hunter2@h/d":                    "%3F",
		"mysql://u:1234#hunter2@h/d":                       "%23",
		"mysql://u:%hunter2@h/d":                           "%25",
		"mysql://u:hunter2":                                "malformed",
		"postgres://h/d?password=%hunter2":                 "malformed",
		"postgres://u:hunter2@h/d?sslmode=maybe":           "sslmode is invalid",
		"postgres://h/d?password=hunter2&sslmode=maybe":    "sslmode is invalid",
		"postgres://h/d?password=`:+hunter2&sslmode=maybe": "sslmode is invalid",
		"postgres://u:hunter2@h:99999/d":                   "invalid port",
		"mysql://u:hunter2@h":                              "a host and a database",
		"mysql://h/d?password=hunter2":                     "not a parameter",
		"mysql://u:hunter2@h/d?strict=true":                "not a parameter",
		"mysql://u:hunter2@h/d?tls=maybe":                  "maybe",
	} {
		if err := prepare(text); assert.ErrorContains(t, err, cause, text) {
			assert.NotContains(t, err.Error(), "hunter2", text)
			assert.Equal(t, err.Error(), Redact(err.Error()), "the advice stays whole")
		}
	}
}

func TestAnyPasswordCanBeWrittenInAURL(t *testing.T) {
	const password = "p@:/?#% (é)&"
	for engine, grant := range map[dbtest.Engine]string{
		dbtest.Postgres: "ALTER USER verdict PASSWORD '" + password + "'",
		dbtest.MySQL:    "SET PASSWORD = '" + password + "'",
		dbtest.MariaDB:  "SET PASSWORD = PASSWORD('" + password + "')",
	} {
		t.Run(string(engine), func(t *testing.T) {
			server := dbtest.Start(t, engine).New(t)
			_, err := server.Exec(grant)
			require.NoError(t, err)
			u, err := url.Parse(server.URL)
			require.NoError(t, err)
			u.User = url.UserPassword(dbtest.User, password)

			db, got, err := Open(t.Context(), u.String()+"\n")
			require.NoError(t, err)
			defer db.Close()
			assert.EqualValues(t, server.Engine, got)
		})
	}
}

func TestRedact(t *testing.T) {
	assert.Equal(t, `unknown command "MySQL://u:xxxxx@h/d"`, Redact(`unknown command "MySQL://u:a b/c@d@h/d"`))
	assert.Equal(t, "postgres://h/d?password=xxxxx&sslpassword=xxxxx", Redact("postgres://h/d?password=a&sslpassword=b"))
	assert.Equal(t, "https://h:8181/a@b", Redact("https://h:8181/a@b"))
}

func FuzzAURLNeverPanicsOrShowsItsPassword(f *testing.F) {
	f.Add("postgres", "", "", "127.0.0.1/d?sslmode=x")
	f.Add("mysql", "12/", "@", "127.0.0.1:3306/d?tls=true&timeout=x")
	f.Fuzz(func(t *testing.T, scheme, before, after, rest string) {
		// These would make the driver read files.
		for _, word := range []string{"hunter2", "file", "cert", "key", "service"} {
			if text, _ := url.QueryUnescape(scheme + before + after + rest); strings.Contains(text, word) {
				t.Skip()
			}
		}
		if _, known := schemes[scheme]; !known {
			t.Skip()
		}
		if err := prepare(scheme + "://u:" + before + "hunter2" + after + "@" + rest); err != nil {
			assert.NotContains(t, err.Error(), "hunter2")
		}
	})
}
