# Prometheus alert rules for twinscp. docs/monitoring.md says how to load them, and what to do for each.
# The scrape job's name must start with "twinscp". Give each store a job of its own, and scrape at least once a minute.
#
# A counter's window is shorter than its rule's `for`, so that one short burst has left the window before the alert can fire.
groups:
  - name: twinscp-nodes
    rules:
      - alert: TwinscpNodeDown
        expr: up{job=~"twinscp.*"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "Node {{ $labels.instance }} does not answer Prometheus."
          description: >-
            Run `systemctl status twinscp` on the node, read its log, and start it. If it is running, Prometheus's Targets
            page gives the reason, such as a wrong token.

      # Without this, a job with another name would leave TwinscpNodeDown silent for ever.
      - alert: TwinscpNotScraped
        expr: absent(up{job=~"twinscp.*"})
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Prometheus scrapes no twinscp node, so it cannot tell when one is down."
          description: List the nodes in a scrape job whose name starts with "twinscp".

      - alert: TwinscpNoActiveLink
        expr: max without (link) (twinscp_link_active) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Node {{ $labels.instance }} has no active link, so no switch can reach it."
          description: >-
            Run `twinscp doctor`, and look for m3ua_* faults in the node's log. A node that has just started also keeps
            its links down until it has read Redis.

      - alert: TwinscpLinkDown
        expr: twinscp_link_active == 0 and ignoring (link) max without (link) (twinscp_link_active) == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Link {{ $labels.link }} of node {{ $labels.instance }} is not active. Another link carries the calls."
          description: >-
            Run `twinscp doctor`, and look for m3ua_* faults in the node's log. If the link is meant to stand by, silence
            this alert for it.

      - alert: TwinscpOverloaded
        expr: increase(twinscp_refusals_total{kind=~"call_overload|sip_overload|messaging_overload|tcap_dialogue_limit"}[3m]) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "Node {{ $labels.instance }} is overloaded, and counts {{ $labels.kind }}."
          description: >-
            Some calls ring only the main SIM, or requests about texts are refused. Add a node, or raise call.max_calls if
            twinscp_calls_in_progress has reached it.

  - name: twinscp-calls
    rules:
      - alert: TwinscpManyCallsFail
        expr: |
          sum without (kind, outcome) (increase(twinscp_call_outcomes_total{outcome="failed"}[3m]))
            / sum without (kind, outcome) (increase(twinscp_call_outcomes_total[3m])) >= 0.01
          and sum without (kind, outcome) (increase(twinscp_call_outcomes_total{outcome="failed"}[3m])) >= 5
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value | humanizePercentage }} of the calls on node {{ $labels.instance }} fail."
          description: &failed-calls >-
            List them with `twinscp calls list --outcome failed`, and read the ladder of one with `twinscp calls show ID`.

      - alert: TwinscpSomeCallsFail
        expr: |
          sum without (kind, outcome) (increase(twinscp_call_outcomes_total{outcome="failed"}[10m]))
            / sum without (kind, outcome) (increase(twinscp_call_outcomes_total[10m])) >= 0.001
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Calls keep failing on node {{ $labels.instance }}: {{ $value | humanizePercentage }} of them."
          description: *failed-calls

      # A bad table makes no call fail: it forwards or releases calls that a SIM would have answered. So this compares the
      # share of answered calls in the last 5 minutes with that in the hour before, if each had enough calls to tell.
      - alert: TwinscpFewerCallsAnswered
        expr: |
          sum without (instance, outcome) (increase(twinscp_call_outcomes_total{kind="incoming", outcome="answered"}[5m]))
            / sum without (instance, outcome) (increase(twinscp_call_outcomes_total{kind="incoming"}[5m]))
          < 0.5 * sum without (instance, outcome) (increase(twinscp_call_outcomes_total{kind="incoming", outcome="answered"}[1h] offset 5m))
            / sum without (instance, outcome) (increase(twinscp_call_outcomes_total{kind="incoming"}[1h] offset 5m))
          and sum without (instance, outcome) (increase(twinscp_call_outcomes_total{kind="incoming"}[5m])) >= 50
          and sum without (instance, outcome) (increase(twinscp_call_outcomes_total{kind="incoming"}[1h] offset 5m)) >= 200
        for: 6m
        labels: {severity: warning}
        annotations:
          summary: "Only {{ $value | humanizePercentage }} of incoming calls are answered, less than half the share of the hour before."
          description: >-
            See with `twinscp audit` whether a table has just been published. If so, undo that with `twinscp rules rollback NAME`.
            If not, run `twinscp doctor`.

  # Every node reports the same imports, restore and sync work, so those rules drop the instance and fire once.
  - name: twinscp-store
    rules:
      - alert: TwinscpStoreAway
        expr: twinscp_store_up == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "Node {{ $labels.instance }} cannot reach Redis. Calls go on, but changes are refused."
          description: Bring Redis back. Restart no node meanwhile, because it would wait for Redis with its links down.

      - alert: TwinscpStoreRefusesChanges
        expr: twinscp_store_writable == 0 and twinscp_store_up == 1
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "Redis refuses writes or has been emptied, so node {{ $labels.instance }} refuses subscribers' changes."
          description: >-
            `twinscp doctor` says which it is, and gives the cure. If Redis was emptied, restart no node before you have
            restored or exported the data.

      # One event is enough, so this does not wait. A node may find the loss as it starts, before its first scrape, and
      # increase() cannot see that: the second half does.
      - alert: TwinscpProfilesLost
        expr: |
          increase(twinscp_refusals_total{kind="store_profiles_lost"}[1h]) > 0
          or (twinscp_refusals_total{kind="store_profiles_lost"} > 0 and on (job, instance) time() - process_start_time_seconds < 3600)
        for: 0m
        labels: {severity: warning}
        annotations:
          summary: "Node {{ $labels.instance }} found that a master of the Redis cluster came back empty."
          description: >-
            Its profiles are read again without your help. Find out why it was empty, and check its appendonly setting.

      # The metric does not count an import that is still running.
      - alert: TwinscpImportUnfinished
        expr: max without (instance) (twinscp_unfinished_imports) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "An import of subscribers has stopped half-way."
          description: Import its file again, which writes only what is missing. `twinscp doctor` says who began it, and when.

      # The metric is also 1 while a restore is running, so `for` must be longer than your restores take.
      - alert: TwinscpRestoreUnfinished
        expr: max without (instance) (twinscp_unfinished_restore) == 1
        for: 15m
        labels: {severity: critical}
        annotations:
          summary: "A restore has not finished, so changes of groups and tables are refused."
          description: >-
            Unless it is still running, restore the same file again with `twinscp restore FILE`. Restart no node until it has
            finished, because that node would load half of the data.

      - alert: TwinscpSyncLags
        expr: max without (instance) (twinscp_sync_lag_seconds) > 120
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "A subscriber's change has waited for {{ $value | humanizeDuration }} to reach every SIM."
          description: >-
            Look at the HLR: `twinscp doctor` says whether it answers. twinscp tries the write again until it does.

      # A large network always has some stuck groups, so only growth counts. A restore removes them and puts them back.
      - alert: TwinscpMoreGroupsStuck
        expr: |
          max without (instance) (twinscp_sync_stuck_groups - min_over_time(twinscp_sync_stuck_groups[1h])) > 0
          unless max without (instance) (max_over_time(twinscp_unfinished_restore[1h])) == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "The number of stuck groups has grown by {{ $value }} within an hour."
          description: >-
            Find them with `twinscp subscribers list --stuck`. A group's page in the console names the write that the HLR
            refused, or in main-sim mode the stray forwarding.
