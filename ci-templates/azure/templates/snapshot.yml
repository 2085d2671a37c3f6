# Gives what is live a name.
parameters:
  - { name: tag, type: string }
  - { name: objects, type: string, default: "" }
  - { name: reason, type: string, default: "" }
  - { name: scope, type: string, default: "" }
  - { name: url, type: string, default: "" }
  - { name: sha256, type: string, default: "" }
  - { name: name, type: string, default: rebound_snapshot }

steps:
  - template: step.yml
    parameters:
      operation: snapshot
      ${{ insert }}: ${{ parameters }}
