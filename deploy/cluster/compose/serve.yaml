serve:
  urls: https://0.0.0.0:7400
  admin-token-file: /run/secrets/admin-token
  tls:
    certificate: /run/secrets/rebound.pem
    key: /run/secrets/rebound.key
