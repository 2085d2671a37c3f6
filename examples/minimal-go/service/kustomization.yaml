resources: [deployment.yaml, service.yaml]
configMapGenerator:
  - name: greeter
    envs: [settings.env]
