# A reusable workflow that rolls back and deploys. GitHub looks for it in .github/workflows, of the calling repository
# or of a shared one. The caller grants `contents: read` and `id-token: write`.
name: Rebound rollback

on:
  workflow_call:
    inputs:
      tag:
        description: The release to return to. By default, the last good one.
        type: string
      reason:
        description: Why, for the audit log.
        type: string
      command:
        description: The shell command that deploys the restored release.
        type: string
      to:
        description: The folder to restore to. By default, rebound-release.
        type: string
      environment:
        description: The GitHub environment, whose reviewers and rules apply.
        type: string
        default: production
      scope:
        description: The scope. By default, the one in rebound.yaml.
        type: string
      dry-run:
        description: Whether to show what would change, and change nothing.
        type: boolean
        default: false
      break-glass:
        description: Whether to set aside the policy's conditions, which the policy must allow this job.
        type: boolean
        default: false
      runs-on:
        description: The runner's label.
        type: string
        default: ubuntu-latest
      audience:
        description: The audience of the OIDC token. By default, rebound.
        type: string
      url:
        description: Where to download a release archive of rebound. By default, rebound comes from the PATH.
        type: string
      sha256:
        description: The SHA-256 of that archive.
        type: string
    secrets:
      deploy-secret:
        description: A credential that the command reads from DEPLOY_SECRET. Rebound itself needs none.
        required: false
    outputs:
      tag:
        description: The tag that was rolled back to.
        value: ${{ jobs.rollback.outputs.tag }}
      root:
        description: The sealed root, as sha256:HEX.
        value: ${{ jobs.rollback.outputs.root }}

jobs:
  rollback:
    runs-on: ${{ inputs.runs-on }}
    environment: ${{ inputs.environment }}
    concurrency: rebound-${{ inputs.environment }}
    permissions:
      contents: read
      id-token: write
    outputs:
      tag: ${{ steps.rebound.outputs.tag }}
      root: ${{ steps.rebound.outputs.root }}
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - id: rebound
        shell: sh
        run: |
          (
            set -eu
            fail() { echo "rebound: $1" >&2; exit 2; }
            url=${REBOUND_INPUT_URL:-${REBOUND_DOWNLOAD_URL:-}}
            if [ -n "$url" ]; then
              pinned=$(printf %s "${REBOUND_INPUT_SHA256:-${REBOUND_DOWNLOAD_SHA256:-}}" | tr -d '[:space:]' | tr A-F a-f)
              [ -n "$pinned" ] || fail "A download needs its checksum. Set the input sha256 from the release's SHA256SUMS."
              tools=$(mktemp -d)
              trap 'rm -rf "$tools"' EXIT
              if command -v curl > /dev/null; then
                curl --fail --silent --show-error --location --retry 3 --output "$tools/archive" --url "$url"
              else
                wget -q -O "$tools/archive" -- "$url"
              fi || fail "The download failed. Check the input url, and that the image has curl or wget."
              found=$({ sha256sum 2> /dev/null || shasum -a 256; } < "$tools/archive" | cut -c 1-64)
              [ "$found" = "${pinned#sha256:}" ] || fail "The download's SHA-256 is $found, not the pinned one. Nothing was run."
              tar -xzf "$tools/archive" -C "$tools" || fail "The download is not a .tar.gz archive."
              [ -x "$tools/rebound" ] || fail "The archive has no program named rebound at its top."
              PATH=$tools:$PATH
            fi
            command -v rebound > /dev/null || fail "It is not on the PATH. Add it to the image, or set the inputs url and sha256."
            rebound ci
          )
        env:
          REBOUND_INPUT_OPERATION: rollback
          REBOUND_INPUT_TAG: ${{ inputs.tag }}
          REBOUND_INPUT_REASON: ${{ inputs.reason }}
          REBOUND_INPUT_COMMAND: ${{ inputs.command }}
          REBOUND_INPUT_TO: ${{ inputs.to }}
          REBOUND_INPUT_SCOPE: ${{ inputs.scope }}
          REBOUND_INPUT_DRY_RUN: ${{ inputs.dry-run }}
          REBOUND_INPUT_BREAK_GLASS: ${{ inputs.break-glass }}
          REBOUND_INPUT_AUDIENCE: ${{ inputs.audience }}
          REBOUND_INPUT_URL: ${{ inputs.url }}
          REBOUND_INPUT_SHA256: ${{ inputs.sha256 }}
          # GitHub records the deployment of a job with an environment.
          REBOUND_INPUT_ENVIRONMENT: none
          DEPLOY_SECRET: ${{ secrets.deploy-secret }}
