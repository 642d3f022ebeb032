# Deployments for a Prefect server of your own. `loadbook serve` registers the same three by itself.
#
# Start the worker first, since it makes the work pool, and leave it running. Then, from this file's folder, deploy:
#
#   prefect worker start --pool loadbook --type process --install-policy never
#   LOADBOOK_PROJECT=/srv/forecast prefect --no-prompt deploy --all
#
# The worker needs loadbook installed, and the project's folder at that path. Set the time zone below to yours.
# docs/scaling.md has the server's settings, without which a restart in mid-run blocks every later run.
name: loadbook

pull: []

definitions:
  deployment: &deployment
    parameters:
      project: "{{ $LOADBOOK_PROJECT }}"
    work_pool:
      name: loadbook
    concurrency_limit:
      limit: 1
      collision_strategy: ENQUEUE
  schedule: &schedule
    timezone: America/Los_Angeles

deployments:
  - <<: *deployment
    name: monthly-validation
    description: Compares the month's new bills with the signed forecast.
    entrypoint: loadbook.flows.entrypoints.validation
    schedules:
      - {<<: *schedule, slug: monthly-validation, cron: "0 6 10 * *"}

  - <<: *deployment
    name: annual-forecast
    description: Drafts the forecast for signature, once September's bills are in.
    entrypoint: loadbook.flows.entrypoints.forecast
    schedules:
      - {<<: *schedule, slug: annual-forecast, cron: "0 6 15 10 *"}

  - <<: *deployment
    name: spring-forecast
    description: Drafts the spring update for summer planning.
    entrypoint: loadbook.flows.entrypoints.forecast
    schedules:
      - {<<: *schedule, slug: spring-forecast, cron: "0 6 15 4 *"}
