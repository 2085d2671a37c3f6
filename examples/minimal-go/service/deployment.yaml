apiVersion: apps/v1
kind: Deployment
metadata:
  name: greeter
spec:
  replicas: 2
  selector:
    matchLabels: { app: greeter }
  template:
    metadata:
      labels: { app: greeter }
    spec:
      containers:
        - name: greeter
          image: greeter
          args: [":8080"]
          envFrom:
            - configMapRef: { name: greeter }
          readinessProbe:
            httpGet: { port: 8080 }
