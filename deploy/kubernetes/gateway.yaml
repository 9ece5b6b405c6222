# Sluice as a tier of its own: stateless replicas, scaled on CPU.
apiVersion: v1
kind: ConfigMap
metadata:
  name: sluice
data:
  gateway.yaml: |
    version: 1
    listen: 0.0.0.0:8080
    admin: 0.0.0.0:9464
    # Calls keep arriving until every node has heard that the pod is going.
    shutdown: { delay: 5s, timeout: 50s }
    backends:
      erp:
        http: { url: "${ERP_URL}" }
    services:
      orders:
        path: /orders
        routes:
          "*": { request: v1-to-v2.xsl, backend: erp }
  v1-to-v2.xsl: |
    <xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:from="urn:example:orders:v1">
      <xsl:template match="@* | node()">
        <xsl:copy><xsl:apply-templates select="@* | node()"/></xsl:copy>
      </xsl:template>
      <xsl:template match="from:*">
        <xsl:element name="{local-name()}" namespace="urn:example:orders:v2">
          <xsl:apply-templates select="@* | node()"/>
        </xsl:element>
      </xsl:template>
    </xsl:stylesheet>
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: sluice
spec:
  selector:
    matchLabels: { app: sluice }
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  template:
    metadata:
      labels: { app: sluice }
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9464"
    spec:
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 60
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app: sluice }
      containers:
        - name: sluice
          image: sluice:0.1.0 # build it from the Dockerfile, and name your own registry here
          args: [serve, --config, /etc/sluice/gateway.yaml]
          ports:
            - { name: soap, containerPort: 8080 }
            - { name: admin, containerPort: 9464 }
          startupProbe:
            httpGet: { path: /healthz, port: admin }
            periodSeconds: 1
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /healthz, port: admin }
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: admin }
            periodSeconds: 2
            timeoutSeconds: 2
          resources:
            requests: { cpu: 500m, memory: 160Mi }
            limits: { memory: 1Gi }
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
            seccompProfile: { type: RuntimeDefault }
          volumeMounts:
            # No subPath: Kubernetes updates only a whole mount, and the gateway then reloads it.
            - { name: sluice-config, mountPath: /etc/sluice, readOnly: true }
            - { name: sluice-temp, mountPath: /tmp }
          env:
            - { name: ERP_URL, value: "http://erp/orders" }
          envFrom:
            # Passwords for ${NAME} in the config.
            - secretRef: { name: sluice, optional: true }
      volumes:
        - name: sluice-config
          configMap: { name: sluice }
        - name: sluice-temp
          emptyDir: { sizeLimit: 4Gi }
---
apiVersion: v1
kind: Service
metadata:
  name: sluice
spec:
  selector: { app: sluice }
  ports:
    - { name: soap, port: 80, targetPort: soap }
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: sluice
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: sluice }
  minReplicas: 2
  maxReplicas: 10
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: 80 }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: sluice
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app: sluice }
