package policydb

import (
	"context"
	"database/sql"
	"database/sql/driver"
)

// The errors of MySQL and MariaDB, by number, since their words follow the server's language.
const (
	mysqlRowChanged    = "Error 1020" // under MariaDB's snapshot isolation
	mysqlDuplicate     = "Error 1062" // what a write may meet once its transaction is lost
	mysqlDenied        = "Error 1142"
	mysqlNoTable       = "Error 1146"
	mysqlDeadlock      = "Error 1213" // also a conflict between Galera's nodes
	mysqlReadOnly      = "Error 1290"
	mysqlNoSavepoint   = "Error 1305"
	mysqlInTransaction = "Error 1568"
	mysqlStatementLog  = "Error 1665"
	mysqlReadOnlyTx    = "Error 1792"
)

// A mysqlSession is a connection for one transaction.
//
// When another node's write wins, Galera sometimes rolls a transaction back without an
// error, and goes on with its next statements as if it had never begun. So a write turns
// autocommit off, which keeps those from being committed one by one. It also starts with
// a savepoint, and commits only if that is still there at its end.
type mysqlSession struct {
	*sql.Conn
	hadAutocommit bool // and must have it again
}

func (s *mysqlSession) begin(ctx context.Context, opts sql.TxOptions, writes bool) (*sql.Tx, error) {
	if writes {
		if err := s.QueryRowContext(ctx, "SELECT @@autocommit LIMIT 1").Scan(&s.hadAutocommit); err != nil {
			return nil, err
		}
		if _, err := s.ExecContext(ctx, "SET autocommit = 0"); err != nil {
			return nil, err
		}
	}
	tx, err := s.BeginTx(ctx, &opts)
	if !mentions(err, mysqlInTransaction) {
		return tx, err
	}
	// Without autocommit, any query of the pool's other users leaves a transaction open,
	// and the isolation cannot be set until that ends. BEGIN would commit it too.
	if _, err := s.ExecContext(ctx, "COMMIT AND NO CHAIN"); err != nil {
		return nil, err
	}
	return s.BeginTx(ctx, &opts)
}

// release gives the connection back as it was, or else closes it.
func (s *mysqlSession) release(ctx context.Context) {
	defer s.Close()
	if !s.hadAutocommit {
		return
	}
	// Turning autocommit on commits, so nothing may be left of a rollback that failed.
	_, err := s.ExecContext(ctx, "ROLLBACK AND NO CHAIN")
	if err == nil {
		_, err = s.ExecContext(ctx, "SET autocommit = 1")
	}
	if err != nil {
		_ = s.Raw(func(any) error { return driver.ErrBadConn })
	}
}

func (c *conn) markTransaction() error {
	if !c.grammar.savepoints {
		return nil
	}
	return c.exec("SAVEPOINT verdict_write")
}

// checkTransaction fails unless the transaction is the one that was marked.
func (c *conn) checkTransaction() error {
	if !c.grammar.savepoints {
		return nil
	}
	return c.exec("RELEASE SAVEPOINT verdict_write")
}
