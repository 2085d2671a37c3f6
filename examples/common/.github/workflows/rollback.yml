name: Roll back

on:
  workflow_dispatch:
    inputs:
      tag:
        description: The release to return to. Leave it empty for the last good one.
      reason:
        description: Why, for the audit log.
        required: true

jobs:
  rollback:
    uses: ./.github/workflows/rebound-rollback.yml
    permissions:
      contents: read
      id-token: write
    with:
      tag: ${{ inputs.tag }}
      reason: ${{ inputs.reason }}
      command: rebound-release/deploy
      url: ${{ vars.REBOUND_DOWNLOAD_URL }}
      sha256: ${{ vars.REBOUND_DOWNLOAD_SHA256 }}
