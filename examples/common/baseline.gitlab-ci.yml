# The same pipeline without Rebound. A rollback is an old pipeline's manual job, which trusts that pipeline's artifacts.
build:
  stage: build
  script: ci/build
  artifacts:
    paths: [release/]

deploy:
  stage: deploy
  environment: production
  resource_group: production
  script: release/deploy

rollback:
  extends: deploy
  when: manual
