# Prunes a tag, or all but the newest good releases.
parameters:
  - { name: tag, type: string, default: "" }
  - { name: keep, type: string, default: "" }
  - { name: olderThan, type: string, default: "" }
  - { name: reason, type: string, default: "" }
  - { name: scope, type: string, default: "" }
  - { name: url, type: string, default: "" }
  - { name: sha256, type: string, default: "" }
  - { name: name, type: string, default: rebound_prune }

steps:
  - template: step.yml
    parameters:
      operation: prune
      ${{ insert }}: ${{ parameters }}
