# A starter policy: CI releases, developers may roll back, and production needs a second person.
#
#   rebound token create alice        (and bob, carol, dave)
#   rebound policy check policy.yaml
#   rebound policy apply policy.yaml -m "First policy"

groups:
  leads: [token:alice, token:bob, token:carol]
  developers: [leads, token:dave]
  ci:
    issuer: https://gitlab.com
    project_path: shop/app
    ref_protected: true

# Nothing is allowed unless it stands here. Any right in a scope includes reading it.
allow:
  - name: releases
    who: ci
    to: [seal, snapshot, deploy, rollback]
    in: shop/*

  - name: developers
    who: developers
    to: rollback
    in: shop/*

  - name: leads
    who: leads
    to: [all, audit, policy]
    in: '*'

  - name: scheduled-retention
    who: server
    to: prune
    in: '*'

# Every rule that applies must be met, whoever is allowed.
require:
  - name: production-rollback
    for: rollback
    in: shop/production
    approvals: 1 of leads
    reason: 'INC-\d+'
    snapshots-only: true
    max-age: 90d
    rate: 3 per hour
    break-glass: leads

  - name: production-history
    for: prune
    in: shop/production
    keep: 10

  - name: four-eyes
    for: policy
    approvals: 1 of leads
