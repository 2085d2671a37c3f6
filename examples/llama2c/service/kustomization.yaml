resources: [cronjob.yaml]
configMapGenerator:
  - name: storyteller
    envs: [settings.env]
