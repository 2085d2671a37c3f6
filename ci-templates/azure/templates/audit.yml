# Checks the whole history, and publishes the report as a pipeline artifact.
parameters:
  - { name: scope, type: string, default: "" }
  - { name: url, type: string, default: "" }
  - { name: sha256, type: string, default: "" }

steps:
  - template: step.yml
    parameters:
      operation: audit
      name: rebound_audit
      report: $(Agent.TempDirectory)/rebound-report.html
      ${{ insert }}: ${{ parameters }}
  - publish: $(Agent.TempDirectory)/rebound-report.html
    artifact: rebound-report-$(System.JobName)-$(System.JobAttempt)
