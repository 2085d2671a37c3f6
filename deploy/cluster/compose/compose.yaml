# Three replicas and their parts on one machine, to try a cluster out. Whoever controls this machine controls both the
# database and etcd, so it protects no more than an embedded store does. See docs/cluster.md.
#
#   ./prepare && docker compose run --rm init && docker compose up --detach
name: rebound

x-replica: &replica
  build:
    context: ../../..
    dockerfile: deploy/Dockerfile
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  volumes:
    - trust-root:/etc/rebound:ro
    - ./cluster.yaml:/etc/cluster/cluster.yaml:ro
  secrets: [admin-token, postgres-password, s3-access-key, s3-secret-key, signing.key, ca.pem, rebound.pem, rebound.key]
  networks: [default, storage, anchor]
  depends_on:
    postgres: {condition: service_healthy}
    etcd: {condition: service_healthy}
    s3: {condition: service_started}

services:
  replica-1:
    <<: *replica
    ports: ["127.0.0.1:7401:7400"]
  replica-2:
    <<: *replica
    ports: ["127.0.0.1:7402:7400"]
  replica-3:
    <<: *replica
    ports: ["127.0.0.1:7403:7400"]

  # Never part of "up": a new store would hide the loss of the old one.
  init:
    <<: *replica
    profiles: [setup]
    restart: "no"
    volumes:
      - trust-root:/etc/rebound
      - ./cluster.yaml:/etc/cluster/cluster.yaml:ro
      - ./serve.yaml:/etc/cluster/serve.yaml:ro
    command:
      - sh
      - -ec
      - |
        rebound-server cluster init --settings /etc/cluster/cluster.yaml
        cat /etc/cluster/serve.yaml >> /etc/rebound/rebound.yaml

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: rebound
      POSTGRES_PASSWORD_FILE: /run/secrets/postgres-password
    secrets: [postgres-password]
    volumes: ["postgres:/var/lib/postgresql/data"]
    networks: [storage]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=rebound]
      interval: 2s
      retries: 30

  # Each folder in /data is a bucket.
  s3:
    image: versity/versitygw:v1.0.18
    restart: unless-stopped
    command: [posix, /data]
    env_file: secrets/s3.env
    volumes: ["bucket:/data/releases"]
    networks: [storage]

  etcd:
    image: quay.io/coreos/etcd:v3.5.21
    restart: unless-stopped
    command:
      - etcd
      - --data-dir=/var/lib/etcd
      - --listen-client-urls=https://0.0.0.0:2379
      - --advertise-client-urls=https://etcd:2379
      - --cert-file=/run/secrets/etcd.pem
      - --key-file=/run/secrets/etcd.key
      - --trusted-ca-file=/run/secrets/ca.pem
      - --client-cert-auth
      - --auto-compaction-retention=1h
    secrets: [ca.pem, etcd.pem, etcd.key]
    volumes: ["etcd:/var/lib/etcd"]
    networks: [anchor]
    healthcheck:
      test:
        - CMD
        - etcdctl
        - --endpoints=https://127.0.0.1:2379
        - --cacert=/run/secrets/ca.pem
        - --cert=/run/secrets/etcd.pem
        - --key=/run/secrets/etcd.key
        - endpoint
        - health
      interval: 2s
      retries: 30

networks:
  storage: {internal: true}
  anchor: {internal: true}

volumes:
  trust-root:
  postgres:
  bucket:
  etcd:

secrets:
  admin-token: {file: secrets/admin-token}
  postgres-password: {file: secrets/postgres-password}
  s3-access-key: {file: secrets/s3-access-key}
  s3-secret-key: {file: secrets/s3-secret-key}
  signing.key: {file: secrets/signing.key}
  ca.pem: {file: secrets/ca.pem}
  rebound.pem: {file: secrets/rebound.pem}
  rebound.key: {file: secrets/rebound.key}
  etcd.pem: {file: secrets/etcd.pem}
  etcd.key: {file: secrets/etcd.key}
