resources: [cronjob.yaml]
configMapGenerator:
  - name: stock-report
    files: [settings.sql, migrations/1-schema.sql, migrations/2-items.sql, report.sql]
