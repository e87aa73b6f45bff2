package server

import (
	"net"
	"net/http"
	"sync"
	"time"
)

// newcomers are the connections that have not yet sent the headers of a request.
// [http.Server.Shutdown] waits five seconds for a silent one, which clients keep
// as a spare, and drops unanswered one whose headers were on their way.
type newcomers struct{ conns sync.Map }

// track is for [http.Server.ConnState].
func (n *newcomers) track(conn net.Conn, state http.ConnState) {
	if state == http.StateNew {
		n.conns.Store(conn, nil)
	} else {
		n.conns.Delete(conn)
	}
}

// dismiss gives the newcomers a moment to send a request, and closes those that
// do not. No more may arrive.
func (n *newcomers) dismiss() {
	const pause = 10 * time.Millisecond
	for deadline := time.Now().Add(newcomerGrace); n.remain() && time.Now().Before(deadline); {
		time.Sleep(pause)
	}
	for conn := range n.conns.Range {
		_ = conn.(net.Conn).Close() // it may have closed meanwhile
	}
	// net/http reports a request just before it checks for a shutdown.
	time.Sleep(pause)
}

func (n *newcomers) remain() bool {
	for range n.conns.Range {
		return true
	}
	return false
}
