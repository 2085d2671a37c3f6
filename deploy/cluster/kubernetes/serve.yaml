serve:
  urls: https://0.0.0.0:7400
  admin-token-file: /run/rebound/admin-token
  tls:
    certificate: /run/tls/tls.crt
    key: /run/tls/tls.key
