apiVersion: apps/v1
kind: Deployment
metadata:
  name: rebound
spec:
  replicas: 3
  selector:
    matchLabels: {app.kubernetes.io/name: rebound}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    metadata:
      labels: {app.kubernetes.io/name: rebound}
    spec:
      serviceAccountName: rebound
      # The service's own variables would begin with REBOUND_, like Rebound's.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 1654
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: DoNotSchedule
          labelSelector:
            matchLabels: {app.kubernetes.io/name: rebound}
        - maxSkew: 1
          topologyKey: topology.kubernetes.io/zone
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: rebound}
      containers:
        - name: server
          image: registry.example.com/rebound-server:0.1.0
          ports:
            - {name: https, containerPort: 7400}
          # Readiness needs PostgreSQL and etcd. Liveness does not, since a restart would not bring them back.
          readinessProbe:
            httpGet: {path: /readyz, port: https, scheme: HTTPS}
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 2
          livenessProbe:
            httpGet: {path: /healthz, port: https, scheme: HTTPS}
            initialDelaySeconds: 15
            timeoutSeconds: 5
          lifecycle:
            # Serves on until the service has stopped sending it callers.
            preStop:
              exec: {command: [sleep, "5"]}
          resources:
            requests: {cpu: 500m, memory: 512Mi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: settings, mountPath: /etc/rebound, readOnly: true}
            - {name: secrets, mountPath: /run/rebound, readOnly: true}
            - {name: tls, mountPath: /run/tls, readOnly: true}
            - {name: scratch, mountPath: /tmp}
      volumes:
        - {name: settings, configMap: {name: rebound}}
        - {name: secrets, secret: {secretName: rebound, defaultMode: 0440}}
        - {name: tls, secret: {secretName: rebound-tls, defaultMode: 0440}}
        - {name: scratch, emptyDir: {}}
---
apiVersion: v1
kind: Service
metadata:
  name: rebound
spec:
  selector: {app.kubernetes.io/name: rebound}
  ports:
    - {name: https, port: 443, targetPort: https}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: rebound
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: rebound}
