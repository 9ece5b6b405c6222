# Sluice beside a service, in its pod: clients call the gateway, and it calls the service over loopback.
apiVersion: v1
kind: ConfigMap
metadata:
  name: orders-sluice
data:
  gateway.yaml: |
    version: 1
    listen: 0.0.0.0:8080
    admin: 0.0.0.0:9464
    shutdown: { delay: 5s, timeout: 20s }
    backends:
      orders:
        http: { url: "http://127.0.0.1:9000/orders" }
    services:
      orders:
        path: /orders
        routes:
          "*": { request: v1-to-v2.xsl, backend: orders }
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
  name: orders
spec:
  selector:
    matchLabels: { app: orders }
  template:
    metadata:
      labels: { app: orders }
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9464"
    spec:
      terminationGracePeriodSeconds: 45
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
            requests: { cpu: 100m, memory: 160Mi }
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
        - name: orders
          image: orders:1.0.0 # your service, listening on 127.0.0.1:9000
          lifecycle:
            # The gateway is in front, so the service must outlast its drain. This needs Kubernetes 1.30.
            preStop:
              sleep: { seconds: 25 }
      volumes:
        - name: sluice-config
          configMap: { name: orders-sluice }
        - name: sluice-temp
          emptyDir: { sizeLimit: 4Gi }
---
apiVersion: v1
kind: Service
metadata:
  name: orders
spec:
  selector: { app: orders }
  ports:
    - { name: soap, port: 80, targetPort: soap }
