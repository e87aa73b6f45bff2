# The routes and middlewares, which traefik.yaml loads.
http:
  routers:
    # For the public route: no login, and so no name.
    ping:
      rule: Path(`/ping`)
      priority: 2
      middlewares: [scrub, verdict]
      service: app
    app:
      rule: PathPrefix(`/`)
      priority: 1
      middlewares: [scrub, login, verdict]
      service: app
  middlewares:
    # Must come first. An empty value removes a header.
    scrub:
      headers:
        customRequestHeaders:
          # A balancer passes these on from the client, who could then choose
          # the method, path and host that are judged.
          X-Forwarded-Method: ""
          X-Forwarded-Uri: ""
          X-Forwarded-Host: ""
          X-User: ""
          # CGI, WSGI and PHP applications may read any of these as X-User.
          X_User: ""
          X.User: ""
          X!User: ""
          X#User: ""
          X$User: ""
          X%User: ""
          X&User: ""
          X'User: ""
          X*User: ""
          X+User: ""
          X^User: ""
          X`User: ""
          X|User: ""
          X~User: ""
    login:
      basicAuth:
        # For the example only: each password is the name.
        users:
          - "alice:$2b$10$CHf84z/8kUQX4zHy7YNGbeSrj9U0lQuacGQoMK0aMCBMGblOQfL5G"
          - "bob:$2b$10$UlOvk9HSQN5TRB0/VuVzfuTFIXKeUw9plCLR.dKIYCZ10x3IKGt6G"
        headerField: X-User
    verdict:
      forwardAuth:
        address: http://127.0.0.1:8181/check
        # Otherwise the balancer's address is judged in place of the client's.
        # This is safe only after "scrub".
        trustForwardHeader: true
  services:
    app:
      loadBalancer:
        servers:
          - url: http://127.0.0.1:9000
