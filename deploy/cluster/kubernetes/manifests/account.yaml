# Give this account access to the bucket, in the way of your cloud.
apiVersion: v1
kind: ServiceAccount
metadata:
  name: rebound
automountServiceAccountToken: false
