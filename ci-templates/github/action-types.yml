# The types of the Action's inputs and outputs, in the format of github-actions-typing.
inputs:
  operation: { type: enum, allowed-values: [seal, deploy, snapshot, rollback, prune, audit, restore, verify] }
  folder: { type: string }
  objects: { type: string }
  refs: { type: string }
  exclude: { type: string }
  exact: { type: boolean }
  digest-only: { type: boolean }
  tag: { type: string }
  reason: { type: string }
  to: { type: string }
  command: { type: string }
  keep: { type: integer }
  older-than: { type: string }
  revoke: { type: boolean }
  report: { type: string }
  dry-run: { type: boolean }
  expect: { type: integer }
  wait: { type: string }
  break-glass: { type: boolean }
  scope: { type: string }
  config: { type: string }
  environment: { type: string }
  audience: { type: string }
  url: { type: string }
  sha256: { type: string }
  github-token: { type: string }
outputs:
  changed: { type: boolean }
  sequence: { type: integer }
  counter: { type: integer }
  root: { type: string }
  transaction: { type: integer }
  scope: { type: string }
  tag: { type: string }
  objects: { type: string }
  release: { type: integer }
  repeated: { type: boolean }
  deployed: { type: boolean }
  request: { type: string }
  error: { type: string }
