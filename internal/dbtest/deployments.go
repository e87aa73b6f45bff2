package dbtest

import (
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

// Standby starts a PostgreSQL server that follows s by streaming replication.
func (s *Server) Standby(t testing.TB) *Server {
	t.Helper()
	standby := newServer(t, Postgres, kinds[Postgres])
	t.Cleanup(standby.remove)
	require.NoError(t, standby.run(s.postgresTool("pg_basebackup"), "-D", standby.path("data"),
		"-d", postgresURL(s.Addr, "postgres"), "--write-recovery-conf", "--checkpoint=fast", "--no-sync"))
	require.NoError(t, standby.launch(true))
	return standby
}

// Promote makes a standby a primary.
func (s *Server) Promote(t testing.TB) {
	t.Helper()
	require.NoError(t, s.exec("SELECT pg_promote()"))
}

const poolerConfig = `[databases]
* = host=127.0.0.1 port=%s
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %s
unix_socket_dir =
auth_type = scram-sha-256
auth_file = users.txt
pool_mode = transaction
default_pool_size = 2
`

// Pooled starts PgBouncer, in transaction mode, before the shared PostgreSQL. Its clients
// share two connections to a database.
func Pooled(t testing.TB) *Database {
	t.Helper()
	k := kinds[Postgres]
	k.find = func() (string, error) { return findProgram("pgbouncer", "/usr/sbin/pgbouncer") }
	k.args = func(*Server) []string { return []string{"pgbouncer.ini"} }
	k.quit = syscall.SIGKILL
	pooler := newServer(t, Postgres, k)
	t.Cleanup(pooler.remove)

	behind := sharedServer(t, Postgres)
	pooler.Addr = mustFreeAddr(t)
	require.NoError(t, pooler.writeFile("users.txt", fmt.Sprintf("%q %q\n", User, Password)))
	require.NoError(t, pooler.writeFile("pgbouncer.ini", fmt.Sprintf(poolerConfig, behind.port(), pooler.port())))
	require.NoError(t, pooler.launch(false))
	return pooler.Connect(t, behind.createDatabase(t))
}

const galeraLibrary = "/usr/lib/galera/libgalera_smm.so"

// Galera starts a cluster of three MariaDB servers, each of which takes writes. One at
// a time may be killed and restarted.
func Galera(t testing.TB) []*Server {
	t.Helper()
	if _, err := os.Stat(galeraLibrary); err != nil {
		missing(t, "Galera", err)
	}
	peers := []string{mustFreeAddr(t), mustFreeAddr(t), mustFreeAddr(t)}
	var nodes []*Server
	for _, own := range peers {
		args := []string{
			"--wsrep-on=ON", "--wsrep-provider=" + galeraLibrary, "--binlog-format=ROW", "--innodb-autoinc-lock-mode=2",
			"--wsrep-cluster-address=gcomm://" + strings.Join(peers, ","), "--wsrep-node-address=" + own,
			"--wsrep-sst-method=rsync", "--wsrep-sst-receive-address=" + mustFreeAddr(t),
			fmt.Sprintf("--wsrep-provider-options=gmcast.listen_addr=tcp://%s;ist.recv_addr=%s;gcache.size=16M",
				own, mustFreeAddr(t)),
		}
		k := kinds[MariaDB]
		k.ready = "SELECT 1 FROM mysql.global_priv" // a node that has not joined refuses to read a table
		k.args = func(s *Server) []string {
			if nodes == nil {
				return append(append(servingArgs(s), args...), "--wsrep-new-cluster")
			}
			return append(listeningArgs(s), args...)
		}
		node := newServer(t, MariaDB, k)
		t.Cleanup(node.remove)
		require.NoError(t, installMariaDB(node))
		require.NoError(t, node.launch(true))
		nodes = append(nodes, node)
	}
	return nodes
}

func mustFreeAddr(t testing.TB) string {
	t.Helper()
	addr, err := freeAddr()
	require.NoError(t, err)
	return addr
}
