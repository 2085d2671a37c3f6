# Rebound's settings, not a manifest. Put in the addresses of your own PostgreSQL, bucket and etcd.
postgres:
  hosts: [postgres-1.example.com, postgres-2.example.com]
  database: rebound
  user: rebound
  password-file: /run/rebound/postgres-password
  ca-file: /run/rebound/postgres-ca.pem
s3:
  # With no keys here, the identity of the service account is used.
  bucket: example-releases
  region: eu-central-1
etcd:
  # An etcd of Rebound's own: not the one behind Kubernetes, and not run by the keepers of the database.
  endpoints: [https://etcd-1.example.com:2379, https://etcd-2.example.com:2379, https://etcd-3.example.com:2379]
  ca-file: /run/rebound/etcd-ca.pem
  certificate-file: /run/rebound/etcd-client.pem
  key-file: /run/rebound/etcd-client.key
signer:
  key-file: /run/rebound/signing.key
