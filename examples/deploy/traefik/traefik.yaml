# The static configuration. From this folder: traefik --configFile=traefik.yaml
global:
  checkNewVersion: false
  sendAnonymousUsage: false
entryPoints:
  web:
    address: 127.0.0.1:8080
    forwardedHeaders:
      # Your load balancer. List it in routes.json too. Traefik drops the
      # X-Forwarded headers of every other peer.
      trustedIPs: [127.0.0.2]
providers:
  file:
    filename: dynamic.yaml
