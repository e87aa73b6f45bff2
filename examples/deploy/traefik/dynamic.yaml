# For Traefik's file provider.
http:
  routers:
    app:
      rule: PathPrefix(`/`)
      middlewares: [login, verdict]
      service: app
  middlewares:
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
        # If true, a client could name the method and the path that are judged.
        trustForwardHeader: false
        authRequestHeaders: [X-User]
  services:
    app:
      loadBalancer:
        servers:
          - url: http://127.0.0.1:9000
