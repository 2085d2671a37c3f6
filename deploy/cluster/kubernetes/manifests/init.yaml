# Makes an empty store and prints its rebound.yaml, which holds no secret. Run it once.
apiVersion: batch/v1
kind: Job
metadata:
  name: rebound-init
spec:
  backoffLimit: 0
  template:
    spec:
      serviceAccountName: rebound
      restartPolicy: Never
      securityContext:
        runAsNonRoot: true
        fsGroup: 1654
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: init
          image: registry.example.com/rebound-server:0.1.0
          command:
            - sh
            - -ec
            - |
              cp /etc/rebound/cluster.yaml /tmp
              rebound-server cluster init --config /tmp > /tmp/log 2>&1 || { cat /tmp/log; exit 1; }
              cat /tmp/rebound.yaml
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: settings, mountPath: /etc/rebound, readOnly: true}
            - {name: secrets, mountPath: /run/rebound, readOnly: true}
            - {name: scratch, mountPath: /tmp}
      volumes:
        - {name: settings, configMap: {name: rebound}}
        - {name: secrets, secret: {secretName: rebound, defaultMode: 0440}}
        - {name: scratch, emptyDir: {}}
