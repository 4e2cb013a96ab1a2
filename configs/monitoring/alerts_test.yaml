# promtool test rules alerts_test.yaml
# There is one sample a minute: "0x9" is ten samples of 0, "0+5x9" counts up by 5, and "stale" ends a series.
# test/alerts_test.go runs this, and wants for each alert a case that fires and one that stays silent.
rule_files: [alerts.yaml]
evaluation_interval: 1m
tests:
  - name: one node of two stays down, as does a job of something else
    interval: 1m
    input_series:
      - {series: 'up{job="twinscp", instance="a"}', values: 1 0x20}
      - {series: 'up{job="twinscp", instance="b"}', values: 1x20}
      - {series: 'up{job="other", instance="c"}', values: 0x20}
    alert_rule_test:
      - {eval_time: 2m, alertname: TwinscpNodeDown}
      - eval_time: 3m
        alertname: TwinscpNodeDown
        exp_alerts:
          - exp_labels: {severity: critical, job: twinscp, instance: a}
            exp_annotations:
              summary: "Node a does not answer Prometheus."
              description: &NodeDown >-
                Run `systemctl status twinscp` on the node, read its log, and start it. If it is running, Prometheus's
                Targets page gives the reason, such as a wrong token.
      - {eval_time: 10m, alertname: TwinscpNotScraped}

  - name: a node restarts
    interval: 1m
    input_series:
      - {series: 'up{job="twinscp", instance="a"}', values: 1 0 0 1x5}
    alert_rule_test:
      - {eval_time: 2m, alertname: TwinscpNodeDown}
      - {eval_time: 3m, alertname: TwinscpNodeDown}

  - name: the job of a second store is watched too
    interval: 1m
    input_series:
      - {series: 'up{job="twinscp-lab", instance="a"}', values: 0x5}
    alert_rule_test:
      - eval_time: 2m
        alertname: TwinscpNodeDown
        exp_alerts:
          - exp_labels: {severity: critical, job: twinscp-lab, instance: a}
            exp_annotations:
              summary: "Node a does not answer Prometheus."
              description: *NodeDown
      - {eval_time: 5m, alertname: TwinscpNotScraped}

  - name: the job has another name
    interval: 1m
    input_series:
      - {series: 'up{job="scp", instance="a"}', values: 1x10}
    alert_rule_test:
      - {eval_time: 4m, alertname: TwinscpNotScraped}
      - eval_time: 5m
        alertname: TwinscpNotScraped
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: "Prometheus scrapes no twinscp node, so it cannot tell when one is down."
              description: &NotScraped >-
                List the nodes in a scrape job whose name starts with "twinscp".

  - name: one link of two is cut, and later the other
    interval: 1m
    input_series:
      - {series: 'twinscp_link_active{job="twinscp", instance="a", link="stp-1"}', values: 1 0x20}
      - {series: 'twinscp_link_active{job="twinscp", instance="a", link="stp-2"}', values: 1x9 0x10}
      - {series: 'twinscp_link_active{job="twinscp", instance="b", link="stp-1"}', values: 1x20}
    alert_rule_test:
      - {eval_time: 5m, alertname: TwinscpLinkDown}
      - eval_time: 6m
        alertname: TwinscpLinkDown
        exp_alerts:
          - exp_labels: {severity: warning, job: twinscp, instance: a, link: stp-1}
            exp_annotations:
              summary: "Link stp-1 of node a is not active. Another link carries the calls."
              description: &LinkDown >-
                Run `twinscp doctor`, and look for m3ua_* faults in the node's log. If the link is meant to stand by,
                silence this alert for it.
      - {eval_time: 6m, alertname: TwinscpNoActiveLink}
      - {eval_time: 10m, alertname: TwinscpNoActiveLink}
      - eval_time: 11m
        alertname: TwinscpNoActiveLink
        exp_alerts:
          - exp_labels: {severity: critical, job: twinscp, instance: a}
            exp_annotations:
              summary: "Node a has no active link, so no switch can reach it."
              description: &NoActiveLink >-
                Run `twinscp doctor`, and look for m3ua_* faults in the node's log. A node that has just started also keeps
                its links down until it has read Redis.
      - {eval_time: 20m, alertname: TwinscpLinkDown}

  - name: both links are down for a moment
    interval: 1m
    input_series:
      - {series: 'twinscp_link_active{job="twinscp", instance="a", link="stp-1"}', values: 1 0 1x10}
      - {series: 'twinscp_link_active{job="twinscp", instance="a", link="stp-2"}', values: 1 0 0 0 1x10}
    alert_rule_test:
      - {eval_time: 1m, alertname: TwinscpNoActiveLink}
      - {eval_time: 2m, alertname: TwinscpNoActiveLink}
      - {eval_time: 3m, alertname: TwinscpLinkDown}
      - {eval_time: 7m, alertname: TwinscpLinkDown}

  - name: overload goes on
    interval: 1m
    input_series:
      - {series: 'twinscp_refusals_total{job="twinscp", instance="a", kind="call_overload"}', values: 0+100x10}
      - {series: 'twinscp_refusals_total{job="twinscp", instance="a", kind="messaging_overload"}', values: 0+100x10}
      - {series: 'twinscp_refusals_total{job="twinscp", instance="a", kind="sip_overload"}', values: 0+100x10}
      - {series: 'twinscp_refusals_total{job="twinscp", instance="a", kind="tcap_dialogue_limit"}', values: 0+100x10}
      - {series: 'twinscp_refusals_total{job="twinscp", instance="a", kind="m3ua_malformed"}', values: 0+100x10}
    alert_rule_test:
      - {eval_time: 5m, alertname: TwinscpOverloaded}
      - eval_time: 6m
        alertname: TwinscpOverloaded
        exp_alerts:
          - exp_labels: {severity: critical, job: twinscp, instance: a, kind: call_overload}
            exp_annotations:
              summary: "Node a is overloaded, and counts call_overload."
              description: &Overloaded >-
                Some calls ring only the main SIM, or requests about texts are refused. Add a node, or raise call.max_calls
                if twinscp_calls_in_progress has reached it.
          - exp_labels: {severity: critical, job: twinscp, instance: a, kind: messaging_overload}
            exp_annotations:
              summary: "Node a is overloaded, and counts messaging_overload."
              description: *Overloaded
          - exp_labels: {severity: critical, job: twinscp, instance: a, kind: sip_overload}
            exp_annotations:
              summary: "Node a is overloaded, and counts sip_overload."
              description: *Overloaded
          - exp_labels: {severity: critical, job: twinscp, instance: a, kind: tcap_dialogue_limit}
            exp_annotations:
              summary: "Node a is overloaded, and counts tcap_dialogue_limit."
              description: *Overloaded

  - name: one burst of overload, and a restart that resets its counter
    interval: 1m
    input_series:
      - {series: 'twinscp_refusals_total{job="twinscp", instance="a", kind="call_overload"}', values: 0 0 5000x10 0x10}
    alert_rule_test:
      - {eval_time: 2m, alertname: TwinscpOverloaded}
      - {eval_time: 4m, alertname: TwinscpOverloaded}
      - {eval_time: 7m, alertname: TwinscpOverloaded}
      - {eval_time: 13m, alertname: TwinscpOverloaded}
      - {eval_time: 18m, alertname: TwinscpOverloaded}

  - name: 2 calls in 100 fail on one node, and 2 in 1,000 on another
    interval: 1m
    input_series:
      - {series: 'twinscp_call_outcomes_total{job="twinscp", instance="a", kind="outgoing", outcome="failed"}', values: 0+20x20}
      - {series: 'twinscp_call_outcomes_total{job="twinscp", instance="a", kind="incoming", outcome="answered"}', values: 0+980x20}
      - {series: 'twinscp_call_outcomes_total{job="twinscp", instance="b", kind="incoming", outcome="failed"}', values: 0+2x20}
      - {series: 'twinscp_call_outcomes_total{job="twinscp", instance="b", kind="incoming", outcome="answered"}', values: 0+998x20}
    alert_rule_test:
      - {eval_time: 5m, alertname: TwinscpManyCallsFail}
      - eval_time: 10m
        alertname: TwinscpManyCallsFail
        exp_alerts:
          - exp_labels: {severity: critical, job: twinscp, instance: a}
            exp_annotations:
              summary: "2% of the calls on node a fail."
              description: &ManyCallsFail >-
                List them with `twinscp calls list --outcome failed`, and read the ladder of one with `twinscp calls show
                ID`.
      - {eval_time: 15m, alertname: TwinscpSomeCallsFail}
      - eval_time: 20m
        alertname: TwinscpSomeCallsFail
        exp_alerts:
          - exp_labels: {severity: warning, job: twinscp, instance: a}
            exp_annotations:
              summary: "Calls keep failing on node a: 2% of them."
              description: *ManyCallsFail
          - exp_labels: {severity: warning, job: twinscp, instance: b}
            exp_annotations:
              summary: "Calls keep failing on node b: 0.2% of them."
              description: *ManyCallsFail

  - name: a failure each minute at night wakes nobody
    interval: 1m
    input_series:
      - {series: 'twinscp_call_outcomes_total{job="twinscp", instance="a", kind="incoming", outcome="failed"}', values: 0+1x20}
      - {series: 'twinscp_call_outcomes_total{job="twinscp", instance="a", kind="incoming", outcome="answered"}', values: 0+3x20}
    alert_rule_test:
      - {eval_time: 20m, alertname: TwinscpManyCallsFail}
      - eval_time: 20m
        alertname: TwinscpSomeCallsFail
        exp_alerts:
          - exp_labels: {severity: warning, job: twinscp, instance: a}
            exp_annotations:
              summary: "Calls keep failing on node a: 25% of them."
              description: *ManyCallsFail

  - name: one call in 10,000 fails
    interval: 1m
    input_series:
      - {series: 'twinscp_call_outcomes_total{job="twinscp", instance="a", kind="incoming", outcome="failed"}', values: 0+10x20}
      - {series: 'twinscp_call_outcomes_total{job="twinscp", instance="a", kind="incoming", outcome="answered"}', values: 0+99990x20}
    alert_rule_test:
      - {eval_time: 20m, alertname: TwinscpManyCallsFail}
      - {eval_time: 20m, alertname: TwinscpSomeCallsFail}

  - name: one burst of failures, and a restart that resets the counters
    interval: 1m
    input_series:
      - {series: 'twinscp_call_outcomes_total{job="twinscp", instance="a", kind="incoming", outcome="failed"}', values: 0 0 500x17 0x20}
      - {series: 'twinscp_call_outcomes_total{job="twinscp", instance="a", kind="incoming", outcome="answered"}', values: 0+100x19 0+100x20}
    alert_rule_test:
      - {eval_time: 2m, alertname: TwinscpManyCallsFail}
      - {eval_time: 4m, alertname: TwinscpManyCallsFail}
      - {eval_time: 7m, alertname: TwinscpManyCallsFail}
      - {eval_time: 20m, alertname: TwinscpManyCallsFail}
      - {eval_time: 25m, alertname: TwinscpManyCallsFail}
      - {eval_time: 2m, alertname: TwinscpSomeCallsFail}
      - {eval_time: 11m, alertname: TwinscpSomeCallsFail}
      - {eval_time: 17m, alertname: TwinscpSomeCallsFail}
      - {eval_time: 20m, alertname: TwinscpSomeCallsFail}
      - {eval_time: 35m, alertname: TwinscpSomeCallsFail}

  - name: there are no calls
    interval: 1m
    input_series:
      - {series: 'twinscp_call_outcomes_total{job="twinscp", instance="a", kind="incoming", outcome="failed"}', values: 0x80}
      - {series: 'twinscp_call_outcomes_total{job="twinscp", instance="a", kind="incoming", outcome="answered"}', values: 0x80}
    alert_rule_test:
      - {eval_time: 80m, alertname: TwinscpManyCallsFail}
      - {eval_time: 80m, alertname: TwinscpSomeCallsFail}
      - {eval_time: 80m, alertname: TwinscpFewerCallsAnswered}

  - name: after a publication at 70 minutes, the share of answered calls falls from 70% to 10%
    interval: 1m
    input_series:
      - {series: 'twinscp_call_outcomes_total{job="twinscp", instance="a", kind="incoming", outcome="answered"}', values: 0+70x70 4910+10x90}
      - {series: 'twinscp_call_outcomes_total{job="twinscp", instance="a", kind="incoming", outcome="forwarded"}', values: 0+30x70 2190+90x90}
    alert_rule_test:
      - {eval_time: 70m, alertname: TwinscpFewerCallsAnswered}
      - {eval_time: 75m, alertname: TwinscpFewerCallsAnswered}
      - eval_time: 80m
        alertname: TwinscpFewerCallsAnswered
        exp_alerts:
          - exp_labels: {severity: warning, job: twinscp, kind: incoming}
            exp_annotations:
              summary: "Only 10% of incoming calls are answered, less than half the share of the hour before."
              description: &FewerCallsAnswered >-
                See with `twinscp audit` whether a table has just been published. If so, undo that with `twinscp rules
                rollback NAME`. If not, run `twinscp doctor`.
      - {eval_time: 150m, alertname: TwinscpFewerCallsAnswered}

  - name: the share of answered calls falls from 70% to 40%, and outgoing calls grow
    interval: 1m
    input_series:
      - {series: 'twinscp_call_outcomes_total{job="twinscp", instance="a", kind="incoming", outcome="answered"}', values: 0+70x70 4940+40x20}
      - {series: 'twinscp_call_outcomes_total{job="twinscp", instance="a", kind="incoming", outcome="forwarded"}', values: 0+30x70 2160+60x20}
      - {series: 'twinscp_call_outcomes_total{job="twinscp", instance="a", kind="outgoing", outcome="continued"}', values: 0x70 1000+1000x20}
    alert_rule_test:
      - {eval_time: 85m, alertname: TwinscpFewerCallsAnswered}

  - name: a bad table is rolled back after three minutes
    interval: 1m
    input_series:
      - {series: 'twinscp_call_outcomes_total{job="twinscp", instance="a", kind="incoming", outcome="answered"}', values: 0+70x70 4900x2 4970+70x20}
      - {series: 'twinscp_call_outcomes_total{job="twinscp", instance="a", kind="incoming", outcome="forwarded"}', values: 0+30x70 2200+100x2 2430+30x20}
    alert_rule_test:
      - {eval_time: 73m, alertname: TwinscpFewerCallsAnswered}
      - {eval_time: 75m, alertname: TwinscpFewerCallsAnswered}
      - {eval_time: 80m, alertname: TwinscpFewerCallsAnswered}

  - name: a node restarts, and then gets a third of the calls
    interval: 1m
    input_series:
      - {series: 'twinscp_call_outcomes_total{job="twinscp", instance="a", kind="incoming", outcome="answered"}', values: 0+90x70 0+30x20}
      - {series: 'twinscp_call_outcomes_total{job="twinscp", instance="a", kind="incoming", outcome="forwarded"}', values: 0+30x70 0+10x20}
    alert_rule_test:
      - {eval_time: 72m, alertname: TwinscpFewerCallsAnswered}
      - {eval_time: 80m, alertname: TwinscpFewerCallsAnswered}
      - {eval_time: 85m, alertname: TwinscpFewerCallsAnswered}

  - name: the calls are too few to tell, now or in the hour before
    interval: 1m
    input_series:
      - {series: 'twinscp_call_outcomes_total{job="twinscp", instance="a", kind="incoming", outcome="answered"}', values: 0+70x70 4900x20}
      - {series: 'twinscp_call_outcomes_total{job="twinscp", instance="a", kind="incoming", outcome="forwarded"}', values: 0+30x70 2105+5x20}
      - {series: 'twinscp_call_outcomes_total{job="twinscp-lab", instance="a", kind="incoming", outcome="answered"}', values: 0+1x70 70x20}
      - {series: 'twinscp_call_outcomes_total{job="twinscp-lab", instance="a", kind="incoming", outcome="forwarded"}', values: 0x70 12+12x20}
    alert_rule_test:
      - {eval_time: 83m, alertname: TwinscpFewerCallsAnswered}

  - name: Redis stays away for one node, and fails over for another
    interval: 1m
    input_series:
      - {series: 'twinscp_store_up{job="twinscp", instance="a"}', values: 1 0x10}
      - {series: 'twinscp_store_writable{job="twinscp", instance="a"}', values: 1 0x10}
      - {series: 'twinscp_store_up{job="twinscp", instance="b"}', values: 1 1 1 0 1x10}
      - {series: 'twinscp_store_writable{job="twinscp", instance="b"}', values: 1 1 1 0 0 1x10}
    alert_rule_test:
      - {eval_time: 2m, alertname: TwinscpStoreAway}
      - eval_time: 3m
        alertname: TwinscpStoreAway
        exp_alerts:
          - exp_labels: {severity: critical, job: twinscp, instance: a}
            exp_annotations:
              summary: "Node a cannot reach Redis. Calls go on, but changes are refused."
              description: &StoreAway >-
                Bring Redis back. Restart no node meanwhile, because it would wait for Redis with its links down.
      - {eval_time: 4m, alertname: TwinscpStoreRefusesChanges}
      - {eval_time: 10m, alertname: TwinscpStoreRefusesChanges}

  - name: Redis is full
    interval: 1m
    input_series:
      - {series: 'twinscp_store_up{job="twinscp", instance="a"}', values: 1x10}
      - {series: 'twinscp_store_writable{job="twinscp", instance="a"}', values: 1 0x10}
    alert_rule_test:
      - {eval_time: 2m, alertname: TwinscpStoreRefusesChanges}
      - eval_time: 3m
        alertname: TwinscpStoreRefusesChanges
        exp_alerts:
          - exp_labels: {severity: critical, job: twinscp, instance: a}
            exp_annotations:
              summary: "Redis refuses writes or has been emptied, so node a refuses subscribers' changes."
              description: &StoreRefusesChanges >-
                `twinscp doctor` says which it is, and gives the cure. If Redis was emptied, restart no node before you have
                restored or exported the data.
      - {eval_time: 10m, alertname: TwinscpStoreAway}

  - name: a master comes back empty
    interval: 1m
    input_series:
      - {series: 'twinscp_refusals_total{job="twinscp", instance="a", kind="store_profiles_lost"}', values: 0x69 1x69}
      - {series: 'process_start_time_seconds{job="twinscp", instance="a"}', values: 0x139}
    alert_rule_test:
      - {eval_time: 69m, alertname: TwinscpProfilesLost}
      - eval_time: 70m
        alertname: TwinscpProfilesLost
        exp_alerts:
          - exp_labels: {severity: warning, job: twinscp, instance: a, kind: store_profiles_lost}
            exp_annotations:
              summary: "Node a found that a master of the Redis cluster came back empty."
              description: &ProfilesLost >-
                Its profiles are read again without your help. Find out why it was empty, and check its appendonly setting.
      - {eval_time: 135m, alertname: TwinscpProfilesLost}

  - name: a restart resets the counter of an old loss, and another fault grows
    interval: 1m
    input_series:
      - {series: 'twinscp_refusals_total{job="twinscp", instance="a", kind="store_profiles_lost"}', values: 1x69 0x10}
      - {series: 'twinscp_refusals_total{job="twinscp", instance="a", kind="store_away"}', values: 0+1x80}
      - {series: 'process_start_time_seconds{job="twinscp", instance="a"}', values: -86400x69 4200x10}
    alert_rule_test:
      - {eval_time: 69m, alertname: TwinscpProfilesLost}
      - {eval_time: 71m, alertname: TwinscpProfilesLost}
      - {eval_time: 80m, alertname: TwinscpProfilesLost}

  - name: a node finds the loss before its first scrape
    interval: 1m
    input_series:
      - {series: 'twinscp_refusals_total{job="twinscp", instance="a", kind="store_profiles_lost"}', values: 1x70}
      - {series: 'process_start_time_seconds{job="twinscp", instance="a"}', values: 0x70}
    alert_rule_test:
      - eval_time: 1m
        alertname: TwinscpProfilesLost
        exp_alerts:
          - exp_labels: {severity: warning, job: twinscp, instance: a, kind: store_profiles_lost}
            exp_annotations:
              summary: "Node a found that a master of the Redis cluster came back empty."
              description: *ProfilesLost
      - {eval_time: 61m, alertname: TwinscpProfilesLost}

  - name: an import stops half-way, and both nodes say so
    interval: 1m
    input_series:
      - {series: 'twinscp_unfinished_imports{job="twinscp", instance="a"}', values: 0 1x10}
      - {series: 'twinscp_unfinished_imports{job="twinscp", instance="b"}', values: 0 1x10}
    alert_rule_test:
      - {eval_time: 5m, alertname: TwinscpImportUnfinished}
      - eval_time: 6m
        alertname: TwinscpImportUnfinished
        exp_alerts:
          - exp_labels: {severity: warning, job: twinscp}
            exp_annotations:
              summary: "An import of subscribers has stopped half-way."
              description: &ImportUnfinished >-
                Import its file again, which writes only what is missing. `twinscp doctor` says who began it, and when.

  - name: an import runs, stops, and is repeated at once, and its first copies wait
    interval: 1m
    input_series:
      - {series: 'twinscp_unfinished_imports{job="twinscp", instance="a"}', values: 0x9 1 1 1 0x20}
      - {series: 'twinscp_sync_bulk_backlog{job="twinscp", instance="a"}', values: 0+30000x30}
      - {series: 'twinscp_sync_lag_seconds{job="twinscp", instance="a"}', values: 0x30}
    alert_rule_test:
      - {eval_time: 9m, alertname: TwinscpImportUnfinished}
      - {eval_time: 12m, alertname: TwinscpImportUnfinished}
      - {eval_time: 15m, alertname: TwinscpImportUnfinished}
      - {eval_time: 30m, alertname: TwinscpSyncLags}

  - name: a restore stops half-way, and both nodes say so
    interval: 1m
    input_series:
      - {series: 'twinscp_unfinished_restore{job="twinscp", instance="a"}', values: 0 1x20}
      - {series: 'twinscp_unfinished_restore{job="twinscp", instance="b"}', values: 0 1x20}
    alert_rule_test:
      - {eval_time: 15m, alertname: TwinscpRestoreUnfinished}
      - eval_time: 16m
        alertname: TwinscpRestoreUnfinished
        exp_alerts:
          - exp_labels: {severity: critical, job: twinscp}
            exp_annotations:
              summary: "A restore has not finished, so changes of groups and tables are refused."
              description: &RestoreUnfinished >-
                Unless it is still running, restore the same file again with `twinscp restore FILE`. Restart no node until
                it has finished, because that node would load half of the data.

  - name: a restore runs for ten minutes, and puts the stuck groups back
    interval: 1m
    input_series:
      - {series: 'twinscp_unfinished_restore{job="twinscp", instance="a"}', values: 0 1x9 0x70}
      - {series: 'twinscp_sync_stuck_groups{job="twinscp", instance="a"}', values: 7 0x9 7x70}
    alert_rule_test:
      - {eval_time: 10m, alertname: TwinscpRestoreUnfinished}
      - {eval_time: 16m, alertname: TwinscpRestoreUnfinished}
      - {eval_time: 30m, alertname: TwinscpMoreGroupsStuck}
      - {eval_time: 69m, alertname: TwinscpMoreGroupsStuck}
      - {eval_time: 75m, alertname: TwinscpMoreGroupsStuck}

  - name: the HLR is silent
    interval: 1m
    input_series:
      - {series: 'twinscp_sync_lag_seconds{job="twinscp", instance="a"}', values: 0+60x10}
      - {series: 'twinscp_sync_lag_seconds{job="twinscp", instance="b"}', values: 0+60x10}
    alert_rule_test:
      - {eval_time: 7m, alertname: TwinscpSyncLags}
      - eval_time: 10m
        alertname: TwinscpSyncLags
        exp_alerts:
          - exp_labels: {severity: warning, job: twinscp}
            exp_annotations:
              summary: "A subscriber's change has waited for 10m 0s to reach every SIM."
              description: &SyncLags >-
                Look at the HLR: `twinscp doctor` says whether it answers. twinscp tries the write again until it does.

  - name: the HLR is silent for four minutes, and then only slow
    interval: 1m
    input_series:
      - {series: 'twinscp_sync_lag_seconds{job="twinscp", instance="a"}', values: 0+60x4 30x20}
    alert_rule_test:
      - {eval_time: 4m, alertname: TwinscpSyncLags}
      - {eval_time: 8m, alertname: TwinscpSyncLags}
      - {eval_time: 20m, alertname: TwinscpSyncLags}

  - name: three more groups get stuck
    interval: 1m
    input_series:
      - {series: 'twinscp_sync_stuck_groups{job="twinscp", instance="a"}', values: 7x9 10x70}
      - {series: 'twinscp_sync_stuck_groups{job="twinscp", instance="b"}', values: 7x9 10x70}
      - {series: 'twinscp_unfinished_restore{job="twinscp", instance="a"}', values: 0x80}
    alert_rule_test:
      - {eval_time: 24m, alertname: TwinscpMoreGroupsStuck}
      - eval_time: 25m
        alertname: TwinscpMoreGroupsStuck
        exp_alerts:
          - exp_labels: {severity: warning, job: twinscp}
            exp_annotations:
              summary: "The number of stuck groups has grown by 3 within an hour."
              description: &MoreGroupsStuck >-
                Find them with `twinscp subscribers list --stuck`. A group's page in the console names the write that the
                HLR refused, or in main-sim mode the stray forwarding.
      - {eval_time: 75m, alertname: TwinscpMoreGroupsStuck}

  - name: as many groups stay stuck through a restart, beside a node without an HLR that reports none
    interval: 1m
    input_series:
      - {series: 'twinscp_sync_stuck_groups{job="twinscp", instance="a"}', values: 7x9 stale _ 7x30}
      - {series: 'twinscp_sync_stuck_groups{job="twinscp", instance="b"}', values: 0x40}
    alert_rule_test:
      - {eval_time: 20m, alertname: TwinscpMoreGroupsStuck}
      - {eval_time: 40m, alertname: TwinscpMoreGroupsStuck}

  - name: a group is stuck for ten minutes
    interval: 1m
    input_series:
      - {series: 'twinscp_sync_stuck_groups{job="twinscp", instance="a"}', values: 0 1x9 0x20}
    alert_rule_test:
      - {eval_time: 10m, alertname: TwinscpMoreGroupsStuck}
      - {eval_time: 16m, alertname: TwinscpMoreGroupsStuck}
