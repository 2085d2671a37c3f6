postgres:
  hosts: postgres
  database: rebound
  user: rebound
  password-file: /run/secrets/postgres-password
  tls: false
s3:
  endpoint: http://s3:7070
  bucket: releases
  access-key-file: /run/secrets/s3-access-key
  secret-key-file: /run/secrets/s3-secret-key
etcd:
  endpoints: https://etcd:2379
  ca-file: /run/secrets/ca.pem
  certificate-file: /run/secrets/rebound.pem
  key-file: /run/secrets/rebound.key
signer:
  key-file: /run/secrets/signing.key
