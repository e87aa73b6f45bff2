// Package dburl opens the database that a URL names, and keeps the URL's
// password out of every message.
package dburl

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net"
	"net/url"
	"regexp"
	"strings"
	"time"

	"github.com/go-sql-driver/mysql"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/verdict/verdict/policydb"
)

// connectTimeout bounds the first connection.
const connectTimeout = 15 * time.Second

var schemes = map[string]struct {
	engine policydb.Engine
	open   func(*url.URL) (*sql.DB, error)
}{
	"postgres":   {policydb.Postgres, openPostgres},
	"postgresql": {policydb.Postgres, openPostgres},
	"mysql":      {policydb.MySQL, openMySQL},
	"mariadb":    {policydb.MySQL, openMySQL},
}

// Open connects to a database.
func Open(ctx context.Context, text string) (*sql.DB, policydb.Engine, error) {
	u, err := parse(text)
	if err != nil {
		return nil, "", err
	}
	scheme := schemes[u.Scheme]
	db, err := scheme.open(u)
	if err != nil {
		return nil, "", err
	}
	ctx, cancel := context.WithTimeout(ctx, connectTimeout)
	defer cancel()
	if err := db.PingContext(ctx); err != nil {
		db.Close()
		if errors.Is(ctx.Err(), context.DeadlineExceeded) {
			err = fmt.Errorf("no answer in %v", connectTimeout)
		}
		return nil, "", fmt.Errorf("cannot connect: %w", err)
	}
	return db, scheme.engine, nil
}

// Is reports whether text starts as the URL of a database does.
func Is(text string) bool {
	scheme, rest, _ := strings.Cut(text, "://")
	_, known := schemes[strings.ToLower(scheme)]
	return known && rest != ""
}

// parse quotes no part of a URL that it refuses, since any part may be the password.
func parse(text string) (*url.URL, error) {
	text = strings.TrimSpace(text) // a secret from a file often ends in a line break
	_, rest, _ := strings.Cut(text, "://")
	if !Is(text) {
		return nil, errors.New("want a URL such as postgres://USER@HOST/DATABASE or mysql://USER@HOST/DATABASE, with any :PASSWORD after the user")
	}
	// A password with / ? or # would be cut there, and its pieces taken for the
	// host or the database.
	hostEnd := strings.IndexAny(rest+"/", "/?")
	u, err := url.Parse(text)
	if err == nil {
		_, err = url.ParseQuery(u.RawQuery)
	}
	if err != nil || strings.Contains(rest, "#") || strings.Contains(rest[hostEnd:], "@") {
		return nil, errors.New("the URL is malformed; in its user, password and parameters, write @ / ? # % as %40 %2F %3F %23 %25")
	}
	return u, nil
}

func openPostgres(u *url.URL) (*sql.DB, error) {
	config, err := pgx.ParseConfig(u.String())
	if err != nil {
		// The driver quotes the URL, in back quotes, before the cause.
		cause := err.Error()
		if i := strings.LastIndex(cause, "`: "); i >= 0 {
			cause = cause[i+len("`: "):]
		}
		return nil, errors.New(Redact(cause))
	}
	// Without it, one silent host would keep the driver from trying the next.
	config.ConnectTimeout = cmp.Or(config.ConnectTimeout, 5*time.Second)
	// The driver's own default names its statements, which a pooler such as PgBouncer
	// then mixes up between clients.
	if !u.Query().Has("default_query_exec_mode") {
		config.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	}
	return stdlib.OpenDB(*config), nil
}

func openMySQL(u *url.URL) (*sql.DB, error) {
	database := strings.TrimPrefix(u.Path, "/")
	if database == "" || u.Hostname() == "" {
		return nil, errors.New("the URL must name a host and a database, as in mysql://USER@HOST/DATABASE")
	}
	for name := range u.Query() {
		// The driver would send SET password = …, and it panics on "strict".
		if name = strings.ToLower(name); name == "user" || name == "password" || name == "strict" {
			return nil, fmt.Errorf("%q is not a parameter of a mysql:// URL; the user and the password go before the host", name)
		}
	}
	address := net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), "3306"))
	config, err := mysql.ParseDSN("tcp(" + address + ")/?" + strings.ReplaceAll(u.RawQuery, "/", "%2F"))
	if err != nil {
		return nil, err
	}
	config.User, config.DBName = u.User.Username(), database
	config.Passwd, _ = u.User.Password()
	config.Logger = &mysql.NopLogger{} // its faults are returned as well
	connector, err := mysql.NewConnector(config)
	if err != nil {
		return nil, err
	}
	return sql.OpenDB(connector), nil
}

var (
	passwordBeforeHost = regexp.MustCompile(`(?i)((?:postgres|postgresql|mysql|mariadb)://[^:/]*:).*@`)
	passwordParameter  = regexp.MustCompile(`(?i)([?&](?:ssl)?password=)[^&"\n]*`)
)

// Redact hides the password of any database URL in a message, such as one that
// quotes an argument which was given in the wrong place.
func Redact(message string) string {
	return passwordParameter.ReplaceAllString(passwordBeforeHost.ReplaceAllString(message, "${1}xxxxx@"), "${1}xxxxx")
}
