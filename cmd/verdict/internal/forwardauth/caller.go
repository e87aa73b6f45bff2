package forwardauth

import (
	"fmt"
	"net/http"
	"strings"

	"github.com/verdict/verdict/gateway"
)

// A caller says where the proxy puts the names of the client.
type caller struct {
	header, prefix            string
	groupsHeader, groupPrefix string
	anonymous                 bool // a request without the header is still judged
	joined                    bool // the proxy joins repeated headers with commas
}

func (c caller) names(r *http.Request) ([]string, error) {
	name, err := atMostOne(r.Header, c.header)
	switch {
	case err != nil:
		return nil, err
	case c.joined && strings.Contains(name, ","):
		return nil, fmt.Errorf("the %s header has a comma, so it may have been repeated", c.header)
	case name == "" && c.anonymous:
		return nil, nil
	case name == "":
		return nil, fmt.Errorf("%w: the check has no %s header", gateway.ErrNoCredentials, c.header)
	}
	groups, err := atMostOne(r.Header, c.groupsHeader)
	if err != nil {
		return nil, err
	}
	names := []string{c.prefix + name}
	for group := range strings.SplitSeq(groups, ",") {
		if group = strings.Trim(group, " \t"); group != "" {
			names = append(names, c.groupPrefix+group)
		}
	}
	return names, nil
}
