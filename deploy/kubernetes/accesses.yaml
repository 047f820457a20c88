# An instance with an access and its standby, which share their answered calls through Redis.
# To install them:
#
# 1. Push the image to your registry. Put its name and your configuration in this file.
# 2. Load the sctp module on two nodes, and label them lineid/accesses=true. Do not use the nodes of
#    lineid.yaml, which needs the same ports. Redis runs on a third node.
# 3. Make each node an ASP of an application server in override mode: port 2905 on the STP, and
#    port 9900 on the signalling gateway.
# 4. Put the addresses of the two nodes in the NetworkPolicy at the end of this file.
# 5. Create the password of Redis:
#      kubectl create secret generic lineid-redis --from-literal=password=$(openssl rand -hex 24)
# 6. Apply this file in a namespace that allows hostNetwork. The baseline Pod Security level does not.
#
# A changed ConfigMap takes effect with `kubectl rollout restart deployment/lineid-accesses`.
apiVersion: v1
kind: ConfigMap
metadata:
  name: lineid-accesses
data:
  lineid.toml: |
    [network]
    country_code = "44"

    [log]
    format = "json"

    [link.stp]
    protocol = "m3ua"
    connect = "192.0.2.10:2905"
    routing_context = 301
    traffic_mode = "override"
    standby = true
    withdraw = true

    [link.gateway]
    protocol = "iua"
    connect = "192.0.2.20:9900"
    standby = true

    [trunk.home]
    links = ["stp"]
    local_point_code = 301
    remote_point_code = 100

    [access.head-office]
    link = "gateway"
    interface = 1
    trunk = "home"
    first_cic = 1
    default_number = "020 7946 0100"
    numbers = "020 7946 01xx"
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: lineid-accesses
spec:
  replicas: 2
  minReadySeconds: 10
  strategy:
    # A new pod needs the ports of the old one on its node.
    rollingUpdate: {maxSurge: 0, maxUnavailable: 1}
  selector:
    matchLabels: &labels
      app.kubernetes.io/name: lineid-accesses
  template:
    metadata:
      labels: *labels
    spec:
      # The STP sees the node's address without NAT. The host port keeps the pods on different nodes.
      hostNetwork: true
      dnsPolicy: ClusterFirstWithHostNet
      nodeSelector:
        lineid/accesses: "true"
      automountServiceAccountToken: false
      enableServiceLinks: false
      # This must be at least 15 s longer than stop.drain.
      terminationGracePeriodSeconds: 40
      securityContext:
        runAsNonRoot: true
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: lineid
          image: registry.example/lineid:0.2.0
          env:
            # With IPv6, write [$(NODE_IP)] below.
            - name: NODE_IP
              valueFrom:
                fieldRef: {fieldPath: status.hostIP}
            - name: LINEID_LINK__STP__BIND
              value: $(NODE_IP):2905
            - name: LINEID_LINK__GATEWAY__BIND
              value: $(NODE_IP):9900
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: {name: lineid-redis, key: password}
            - name: LINEID_RECOVERY__STORE
              value: redis://:$(REDIS_PASSWORD)@lineid-redis:6379/0
            - name: LINEID_HTTP__LISTEN
              value: $(NODE_IP):9729
          ports:
            - {name: http, containerPort: 9729, hostPort: 9729}
          # Do not use /readyz here, because a restart does not repair a failed STP.
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 10
            timeoutSeconds: 6
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
          # There is no CPU limit, because throttling delays signalling.
          resources:
            requests: {cpu: 250m, memory: 128Mi}
            limits: {memory: 512Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: config, mountPath: /etc/lineid, readOnly: true}
            - {name: run, mountPath: /run/lineid}
            - {name: state, mountPath: /var/lib/lineid}
      volumes:
        - {name: config, configMap: {name: lineid-accesses}}
        - {name: run, emptyDir: {}}
        - {name: state, emptyDir: {}}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: lineid-accesses
spec:
  maxUnavailable: 1
  # A replica without its links carries nothing, and must not hold up the draining of a node.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: lineid-accesses
---
# Prometheus finds the pods through this Service. No signalling passes through it.
apiVersion: v1
kind: Service
metadata:
  name: lineid-accesses
  labels:
    app.kubernetes.io/name: lineid-accesses
spec:
  clusterIP: None
  # A replica that has lost its links is the one that most needs to be scraped.
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: lineid-accesses
  ports:
    - {name: http, port: 9729, targetPort: http}
---
# Redis needs no disk. After it restarts, the working instance writes the calls and the blocking again.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: lineid-redis
spec:
  replicas: 1
  # If two Redis pods ran at once, the instances could use different ones.
  strategy: {type: Recreate}
  selector:
    matchLabels: &redis
      app.kubernetes.io/name: lineid-redis
  template:
    metadata:
      labels: *redis
    spec:
      # Redis avoids the nodes of lineid, so that one failure cannot lose an instance and its calls.
      affinity:
        nodeAffinity:
          requiredDuringSchedulingIgnoredDuringExecution:
            nodeSelectorTerms:
              - matchExpressions: [{key: lineid/accesses, operator: DoesNotExist}]
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: redis
          image: docker.io/library/redis:7.0.15
          args: [redis-server, --save, "", --requirepass, $(REDIS_PASSWORD)]
          env:
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: {name: lineid-redis, key: password}
          ports:
            - {name: redis, containerPort: 6379}
          readinessProbe:
            tcpSocket: {port: redis}
            periodSeconds: 2
          resources:
            requests: {cpu: 100m, memory: 64Mi}
            limits: {memory: 512Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
---
apiVersion: v1
kind: Service
metadata:
  name: lineid-redis
spec:
  selector:
    app.kubernetes.io/name: lineid-redis
  ports:
    - {name: redis, port: 6379, targetPort: redis}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: lineid-redis
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: lineid-redis
  ingress:
    # A pod on its node's network is known by address, so these are the two nodes.
    - from:
        - ipBlock: {cidr: 192.0.2.1/32}
        - ipBlock: {cidr: 192.0.2.2/32}
      ports:
        - {port: 6379}
