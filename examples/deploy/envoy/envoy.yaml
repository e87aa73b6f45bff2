static_resources:
  listeners:
    - address:
        socket_address: {address: 127.0.0.1, port_value: 8080}
      filter_chains:
        - filters:
            - name: envoy.filters.network.http_connection_manager
              typed_config:
                "@type": type.googleapis.com/envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager
                stat_prefix: app
                # Otherwise Envoy believes the client's X-Forwarded-For and -Proto.
                use_remote_address: true
                common_http_protocol_options:
                  # CGI, WSGI and PHP applications read X_User as X-User.
                  headers_with_underscores_action: DROP_HEADER
                route_config:
                  virtual_hosts:
                    - name: app
                      domains: ["*"]
                      routes:
                        - match: {prefix: /}
                          route: {cluster: app}
                http_filters:
                  - name: envoy.filters.http.basic_auth
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.basic_auth.v3.BasicAuth
                      forward_username_header: x-user
                      users:
                        # For the example only: each password is the name.
                        inline_string: |
                          alice:{SHA}UisnajVr3zkBPfq+os1D4UHsyeg=
                          bob:{SHA}SBgazSKz7a68ikR4aKfffOYpkgo=
                  - name: envoy.filters.http.ext_authz
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthz
                      failure_mode_allow: false
                      allowed_headers:
                        patterns:
                          - exact: x-user
                          - exact: x-forwarded-for
                          - exact: x-forwarded-proto
                      http_service:
                        server_uri: {uri: "http://127.0.0.1:8181", cluster: verdict, timeout: 1s}
                        # Without the prefix, a client's /healthz would get the 200 that allows.
                        path_prefix: /check
                  - name: envoy.filters.http.router
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.router.v3.Router
  clusters:
    - name: app
      load_assignment:
        cluster_name: app
        endpoints:
          - lb_endpoints:
              - endpoint:
                  address:
                    socket_address: {address: 127.0.0.1, port_value: 9000}
    - name: verdict
      load_assignment:
        cluster_name: verdict
        endpoints:
          - lb_endpoints:
              - endpoint:
                  address:
                    socket_address: {address: 127.0.0.1, port_value: 8181}
