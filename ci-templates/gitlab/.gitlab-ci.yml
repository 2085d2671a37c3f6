# For a project that holds this folder: publishes each tag to the CI/CD Catalog.
release:
  image: registry.gitlab.com/gitlab-org/cli:latest
  script: echo "Releasing $CI_COMMIT_TAG"
  release:
    tag_name: $CI_COMMIT_TAG
    description: Rebound $CI_COMMIT_TAG
  rules:
    - if: $CI_COMMIT_TAG
