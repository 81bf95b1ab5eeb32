# Deploys every flow to a process work pool named epirelief:
#
#   prefect worker start --pool epirelief --type process      # creates the pool
#   EPIRELIEF_WORKSPACE=/full/path/to/workspace prefect --no-prompt deploy --all
#
# `epirelief serve WORKSPACE` does the same from this file, with the workspace's own schedule and time zone.
name: epirelief

# The worker imports the flows from its own environment, so there is nothing to build or pull.
build: null
push: null
pull: []

definitions:
  deployment: &deployment
    name: default
    tags: [epirelief]
    work_pool: { name: epirelief }
    concurrency_limit: { limit: 1, collision_strategy: ENQUEUE }
    parameters:
      workspace: "{{ $EPIRELIEF_WORKSPACE }}"

deployments:
  - <<: *deployment
    entrypoint: flows.definitions.daily
    schedules:
      - { slug: daily, cron: "0 6 * * *", timezone: UTC }
  - { <<: *deployment, entrypoint: flows.definitions.redispatch }
  - { <<: *deployment, entrypoint: flows.definitions.ingest }
  - { <<: *deployment, entrypoint: flows.definitions.routes }
  - { <<: *deployment, entrypoint: flows.definitions.scenarios }
  - { <<: *deployment, entrypoint: flows.definitions.backfill }
  - { <<: *deployment, entrypoint: flows.definitions.backtest }
  - { <<: *deployment, entrypoint: flows.definitions.replay }
  - { <<: *deployment, entrypoint: flows.definitions.approve }
  - { <<: *deployment, entrypoint: flows.definitions.change }
  - { <<: *deployment, entrypoint: flows.definitions.reject }
  - { <<: *deployment, entrypoint: flows.definitions.receive }
  - { <<: *deployment, entrypoint: flows.definitions.count }
  - { <<: *deployment, entrypoint: flows.definitions.use }
  - { <<: *deployment, entrypoint: flows.definitions.undo }
  - { <<: *deployment, entrypoint: flows.definitions.rollback }
