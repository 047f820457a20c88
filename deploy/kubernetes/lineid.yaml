# Two instances of a relay, which share the load behind an STP. To install them:
#
# 1. Push the image to your registry. Put its name and your configuration in this file.
# 2. Load the sctp module on two nodes, and label them lineid/signalling=true.
# 3. On the STP, make port 2905 of each node an ASP of one application server in load-share mode.
# 4. Apply this file in a namespace that allows hostNetwork. The baseline Pod Security level does not.
#
# A changed ConfigMap takes effect with `kubectl rollout restart deployment/lineid`.
# The blocking is kept in an emptyDir, so a new pod starts with nothing blocked.
apiVersion: v1
kind: ConfigMap
metadata:
  name: lineid
data:
  lineid.toml: |
    [network]
    country_code = "44"

    [log]
    format = "json"

    [link.stp]
    protocol = "m3ua"
    connect = "192.0.2.10:2905"
    routing_context = 300
    traffic_mode = "loadshare"

    [trunk.home]
    links = ["stp"]
    local_point_code = 300
    remote_point_code = 100

    [trunk.partner]
    links = ["stp"]
    local_point_code = 300
    remote_point_code = 400
    agreement = "partner"

    [agreement.partner]
    boundary = "international"

    [relay.abroad]
    between = ["home", "partner"]
    cics = "1-15, 17-31"
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: lineid
spec:
  replicas: 2
  minReadySeconds: 10
  strategy:
    # A new pod needs the ports of the old one on its node.
    rollingUpdate: {maxSurge: 0, maxUnavailable: 1}
  selector:
    matchLabels: &labels
      app.kubernetes.io/name: lineid
  template:
    metadata:
      labels: *labels
    spec:
      # The STP sees the node's address without NAT. The host port keeps the pods on different nodes.
      hostNetwork: true
      nodeSelector:
        lineid/signalling: "true"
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
        - {name: config, configMap: {name: lineid}}
        - {name: run, emptyDir: {}}
        - {name: state, emptyDir: {}}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: lineid
spec:
  maxUnavailable: 1
  # A replica without its links carries nothing, and must not hold up the draining of a node.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: lineid
---
# Prometheus finds the pods through this Service. No signalling passes through it.
apiVersion: v1
kind: Service
metadata:
  name: lineid
  labels:
    app.kubernetes.io/name: lineid
spec:
  clusterIP: None
  # A replica that has lost its links is the one that most needs to be scraped.
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: lineid
  ports:
    - {name: http, port: 9729, targetPort: http}
