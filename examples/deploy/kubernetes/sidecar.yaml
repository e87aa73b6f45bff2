# nginx asks a verdict sidecar about each request, and passes it on to the
# application. Replace the images "verdict" and "your-application", and create the
# users: kubectl create secret generic app-users --from-file=htpasswd
apiVersion: v1
kind: ConfigMap
metadata:
  name: app-policies
data:
  attachments.json: |
    {"readers.json": ["user/alice", "user/bob"]}
  readers.json: |
    {
      "Version": "2012-10-17",
      "Statement": [
        {
          "Effect": "Allow",
          "Action": "docs:Read",
          "Resource": "docs/*"
        }
      ]
    }
---
# Apart from the policies, because every JSON file beside them is loaded as one.
# Neither verdict nor nginx notices a change to these files. After one, run:
# kubectl rollout restart deployment/app
apiVersion: v1
kind: ConfigMap
metadata:
  name: app-gateway
data:
  routes.json: |
    {
      "proxy": "nginx",
      "trustedProxies": ["127.0.0.1"],
      "caller": {"header": "X-User", "prefix": "user/"},
      "routes": [{"pattern": "GET /docs/{id}", "action": "docs:Read", "resource": "docs/{id}"}]
    }
  default.conf: |
    # Put your ingress or load balancer in both places, or its address is judged in
    # place of the client's. List no block that other pods' addresses are in.
    set_real_ip_from 127.0.0.2;
    real_ip_header X-Forwarded-For;
    geo $realip_remote_addr $from_balancer {
        127.0.0.2 1;
    }
    map $from_balancer $client_scheme {
        1 $http_x_forwarded_proto;
        default $scheme;
    }

    server {
        listen 8080;
        auth_basic "app";
        auth_basic_user_file /etc/nginx/users/htpasswd;
        auth_request /_verdict;

        location / {
            proxy_pass http://127.0.0.1:9000;
            proxy_set_header X-User $remote_user;
        }

        location = /_verdict {
            internal;
            proxy_pass http://127.0.0.1:8181/check;
            proxy_pass_request_body off;
            proxy_pass_request_headers off;
            proxy_set_header Content-Length "";
            proxy_set_header X-Original-Method $request_method;
            proxy_set_header X-Original-URI $request_uri;
            proxy_set_header X-Forwarded-Host $host;
            proxy_set_header X-Forwarded-For $remote_addr;
            proxy_set_header X-Forwarded-Proto $client_scheme;
            proxy_set_header X-User $remote_user;
        }
    }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: app
spec:
  replicas: 2
  selector:
    matchLabels: {app: app}
  template:
    metadata:
      labels: {app: app}
    spec:
      initContainers:
        # A sidecar of this kind (Kubernetes 1.29 or later) starts before nginx and stops after it.
        - name: verdict
          image: verdict
          restartPolicy: Always
          # The kubelet probes the pod's address. Without a token AuthZEN is then off,
          # and checks are taken from trustedProxies alone.
          args: [serve, --policies=/etc/verdict/policies, --routes=/etc/verdict/gateway/routes.json, "--listen=:8181"]
          ports:
            - {name: verdict, containerPort: 8181}
          startupProbe:
            httpGet: {path: /readyz, port: 8181}
            periodSeconds: 1
            failureThreshold: 30
          readinessProbe:
            httpGet: {path: /readyz, port: 8181}
          livenessProbe:
            httpGet: {path: /healthz, port: 8181}
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          volumeMounts:
            # The policies reload by themselves, but never from a subPath mount.
            - {name: policies, mountPath: /etc/verdict/policies, readOnly: true}
            # The routes are read only at the start, and on SIGHUP.
            - {name: gateway, mountPath: /etc/verdict/gateway, readOnly: true}
      containers:
        - name: nginx
          image: nginx:stable
          ports:
            - {name: http, containerPort: 8080}
          volumeMounts:
            - {name: gateway, mountPath: /etc/nginx/conf.d, readOnly: true}
            - {name: users, mountPath: /etc/nginx/users, readOnly: true}
        # It must listen on 127.0.0.1:9000 alone, or other pods can go around nginx.
        - name: application
          image: your-application
      volumes:
        - {name: policies, configMap: {name: app-policies}}
        - {name: gateway, configMap: {name: app-gateway}}
        - {name: users, secret: {secretName: app-users}}
