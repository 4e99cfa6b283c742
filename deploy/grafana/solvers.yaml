# `make generate` turns this into dashboards/solvers.json. A row's panels share its width equally.
title: Aerovia solvers
description: How soon do plans come, how good are they, and what goes wrong?
variables:
  kind: label_values(aerovia_jobs_submitted_total, kind)
rows:
  In the time shown:
    - title: Jobs submitted
      type: stat
      about: New jobs accepted.
      queries:
        submitted: round(sum(increase(aerovia_jobs_submitted_total{kind=~"$kind"}[$__range])))
    - title: Proven optimal
      type: stat
      about: Of the jobs that ran their course with a plan, the share proven within the gap asked for.
      unit: percentunit
      queries:
        optimal: >-
          sum(increase(aerovia_jobs_ended_total{kind=~"$kind", outcome="optimal"}[$__range]))
          / sum(increase(aerovia_jobs_ended_total{kind=~"$kind", outcome=~"optimal|feasible"}[$__range]))
    - title: Out of time with no plan
      type: stat
      about: Their time limit was too short to find a plan, or to rule one out.
      colours: {green: null, orange: 1}
      queries:
        unknown: round(sum(increase(aerovia_jobs_ended_total{kind=~"$kind", outcome="unknown"}[$__range])))
    - title: Failed jobs
      type: stat
      about: The solver or its worker failed on every try.
      colours: {green: null, red: 1}
      queries:
        failed: round(sum(increase(aerovia_jobs_ended_total{kind=~"$kind", outcome="failed"}[$__range])))
    - title: Retries
      type: stat
      about: Attempts made again, not counting jobs that a stopping worker handed back.
      colours: {green: null, orange: 1}
      queries:
        retries: >-
          round(sum(increase(aerovia_job_retries_total{kind=~"$kind", reason!="handed_back"}[$__range])))
          or vector(0)
    - title: Failed checks
      type: stat
      about: Plans and bounds that the independent checker refused. Any at all is a bug.
      colours: {green: null, red: 1}
      queries:
        failed: round(sum(increase(aerovia_failed_checks_total{kind=~"$kind"}[$__range]))) or vector(0)

  Speed:
    - title: Waiting time
      about: From submission to the first start, with the start of a worker that was scaled to zero.
      unit: s
      spread: aerovia_job_wait_seconds
    - title: Time to a first plan
      about: Solving time until a plan passed its check.
      unit: s
      spread: aerovia_job_first_plan_seconds
    - title: Solving time
      about: Of ended jobs, over all their attempts.
      unit: s
      spread: aerovia_job_solve_seconds

  Plans:
    - title: Outcomes
      about: Jobs ended a minute.
      unit: opm
      stacked: true
      queries:
        "{{outcome}}": 60 * sum by (outcome) (rate(aerovia_jobs_ended_total{kind=~"$kind"}[$window]))
    - title: Final gap
      about: How far from its proven bound the last plan was. Geo has no gap.
      unit: percentunit
      spread: aerovia_job_final_gap_ratio
    - title: Incumbents
      about: Better plans stored a minute.
      unit: opm
      stacked: true
      queries:
        "{{kind}}": 60 * sum by (kind) (rate(aerovia_incumbents_total{kind=~"$kind"}[$window]))

  Trouble:
    - title: Retries by reason
      about: In each window. handed_back is routine when workers are scaled down or replaced.
      stacked: true
      queries:
        "{{reason}}": sum by (reason) (increase(aerovia_job_retries_total{kind=~"$kind"}[$window]))
    - title: Failed checks by kind
      about: In each window. Such a plan never reaches a caller.
      stacked: true
      queries:
        "{{kind}}": sum by (kind) (increase(aerovia_failed_checks_total{kind=~"$kind"}[$window]))

  Memory:
    - title: Solver memory
      about: The largest solver of each worker.
      unit: bytes
      queries:
        "{{worker}}": max by (worker) (aerovia_solver_memory_bytes)
    - title: Share of the memory limit
      about: At 100% the solver is killed, and its job tried again.
      unit: percentunit
      queries:
        "{{worker}}": max by (worker) (aerovia_solver_memory_bytes / aerovia_solver_memory_limit_bytes)
