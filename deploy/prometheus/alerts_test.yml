# promtool test rules alerts_test.yml
rule_files: [alerts.yml]
evaluation_interval: 1m
tests:
  - interval: 1m
    input_series:
      - { series: 'housetick_feed_next_due_timestamp_seconds{feed="hpi"}', values: 600x200 }
      - { series: 'housetick_feed_next_due_timestamp_seconds{feed="rates"}', values: 99999x200 }
    alert_rule_test:
      - { alertname: HousetickFeedOverdue, eval_time: 65m }
      - alertname: HousetickFeedOverdue
        eval_time: 75m
        exp_alerts:
          - exp_labels: { feed: hpi, severity: warning }
            exp_annotations: { summary: "The hpi feed is overdue.", runbook: "docs/runbook.md#feed-overdue" }

  - interval: 1m
    input_series:
      - { series: 'housetick_source_up{feed="hpi",source="ons"}', values: 1x9 0x100 }
    alert_rule_test:
      - { alertname: HousetickSourceFailing, eval_time: 65m }
      - alertname: HousetickSourceFailing
        eval_time: 75m
        exp_alerts:
          - exp_labels: { feed: hpi, source: ons, severity: warning }
            exp_annotations: { summary: "The source ons is failing.", runbook: "docs/runbook.md#source-failing" }

  - interval: 1m
    input_series:
      - { series: 'housetick_held_releases', values: 0x9 1x20 }
    alert_rule_test:
      - { alertname: HousetickReleaseHeld, eval_time: 12m }
      - alertname: HousetickReleaseHeld
        eval_time: 16m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: "A release is held.", runbook: "docs/runbook.md#release-held" }

  - interval: 1m
    input_series:
      - { series: 'housetick_held_changes', values: 0x9 1x20 }
    alert_rule_test:
      - { alertname: HousetickChangeHeld, eval_time: 12m }
      - alertname: HousetickChangeHeld
        eval_time: 16m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: "A book or other change is held.", runbook: "docs/runbook.md#change-held" }

  - interval: 1m
    input_series:
      - { series: 'up{job="housetick",component="clock",instance="a"}', values: 1x9 0x20 }
      - { series: 'up{job="housetick",component="nneg",instance="b"}', values: 1x9 stale }
      - { series: 'up{job="housetick",component="portfolio",instance="c"}', values: 0x30 }
      - { series: 'up{job="housetick",component="portfolio",instance="d"}', values: 1x30 }
    alert_rule_test:
      - { alertname: HousetickServiceDown, eval_time: 9m }
      - alertname: HousetickServiceDown
        eval_time: 13m
        exp_alerts:
          - exp_labels: { component: clock, severity: critical }
            exp_annotations: { summary: "No copy of clock is running.", runbook: "docs/runbook.md#service-down" }
          - exp_labels: { component: nneg, severity: critical }
            exp_annotations: { summary: "No copy of nneg is running.", runbook: "docs/runbook.md#service-down" }

  - interval: 1m
    input_series:
      - { series: 'housetick_kafka_up{instance="a"}', values: 0x20 }
      - { series: 'housetick_kafka_up{instance="b"}', values: 1x9 0x20 }
    alert_rule_test:
      - { alertname: HousetickKafkaAway, eval_time: 9m }
      - alertname: HousetickKafkaAway
        eval_time: 13m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations: { summary: "No service can reach Kafka.", runbook: "docs/runbook.md#kafka-away" }

  - interval: 1m
    input_series:
      - { series: 'housetick_results_behind_seconds{kind="nneg"}', values: 0+60x20 }
      - { series: 'housetick_results_behind_seconds{kind="portfolio"}', values: 1x20 }
    alert_rule_test:
      - { alertname: HousetickServiceBehind, eval_time: 5m }
      - alertname: HousetickServiceBehind
        eval_time: 7m
        exp_alerts:
          - exp_labels: { kind: nneg, severity: critical }
            exp_annotations: { summary: "The nneg service is behind the journal.", runbook: "docs/runbook.md#service-behind" }

  - interval: 1m
    input_series:
      - { series: 'housetick_dead_letters_waiting', values: 0x9 3x20 }
    alert_rule_test:
      - { alertname: HousetickDeadLetters, eval_time: 12m }
      - alertname: HousetickDeadLetters
        eval_time: 16m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: "Messages from other programs could not be used.", runbook: "docs/runbook.md#dead-letters" }

  - interval: 1m
    input_series:
      - { series: 'housetick_portfolio_unvalued_balance_gbp{portfolio="main"}', values: 5x19 20x40 }
      - { series: 'housetick_portfolio_balance_gbp{portfolio="main"}', values: 1000x60 }
    alert_rule_test:
      - { alertname: HousetickUnvaluedBalance, eval_time: 30m }
      - alertname: HousetickUnvaluedBalance
        eval_time: 40m
        exp_alerts:
          - exp_labels: { portfolio: main, severity: warning }
            exp_annotations: { summary: "Over 1% of main has no value.", runbook: "docs/runbook.md#unvalued-balance" }

  - interval: 1m
    input_series:
      - { series: 'housetick_limit_status{portfolio="main",limit="btl"}', values: 0x40 }
      - { series: 'housetick_limit_value_ratio{portfolio="main",limit="btl"}', values: 0x19 stale }
    alert_rule_test:
      - { alertname: HousetickLimitNotMeasured, eval_time: 30m }
      - alertname: HousetickLimitNotMeasured
        eval_time: 36m
        exp_alerts:
          - exp_labels: { portfolio: main, limit: btl, severity: warning }
            exp_annotations: { summary: "btl is not being measured on main.", runbook: "docs/runbook.md#limit-not-measured" }

  - interval: 1m
    input_series:
      - { series: 'housetick_limit_status{portfolio="main",limit="ltv"}', values: 0x4 1x4 2x4 }
    alert_rule_test:
      - { alertname: HousetickLimitAmber, eval_time: 11m }
      - alertname: HousetickLimitAmber
        eval_time: 6m
        exp_alerts:
          - exp_labels: { portfolio: main, limit: ltv, severity: warning }
            exp_annotations: { summary: "main is amber on ltv.", runbook: "docs/runbook.md#limit-breached" }

  - interval: 1m
    input_series:
      - { series: 'housetick_limit_status{portfolio="main",limit="ltv"}', values: 0x4 1x4 2x4 }
    alert_rule_test:
      - { alertname: HousetickLimitBreached, eval_time: 6m }
      - alertname: HousetickLimitBreached
        eval_time: 11m
        exp_alerts:
          - exp_labels: { portfolio: main, limit: ltv, severity: critical }
            exp_annotations: { summary: "main is red on ltv.", runbook: "docs/runbook.md#limit-breached" }

  - interval: 1m
    input_series:
      - { series: 'housetick_series_stale{feed="hpi",series="ukhpi/E12000007/all"}', values: 0x9 1x100 }
      - { series: 'housetick_series_stale{feed="rates",series="boe/IUMBV34"}', values: 0x110 }
    alert_rule_test:
      - { alertname: HousetickSeriesStale, eval_time: 65m }
      - alertname: HousetickSeriesStale
        eval_time: 75m
        exp_alerts:
          - exp_labels: { feed: hpi, series: ukhpi/E12000007/all, severity: warning }
            exp_annotations:
              summary: "Results rest on old figures: ukhpi/E12000007/all has missed its usual lag."
              runbook: "docs/runbook.md#series-stale"

  - interval: 1m
    input_series:
      - { series: 'housetick_failures{service="viability"}', values: 0x9 1x20 }
      - { series: 'housetick_failures{service="nneg"}', values: 0x30 }
    alert_rule_test:
      - { alertname: HousetickResultFailed, eval_time: 9m }
      - alertname: HousetickResultFailed
        eval_time: 12m
        exp_alerts:
          - exp_labels: { service: viability, severity: critical }
            exp_annotations:
              summary: "A book or definition has failed in viability, and has no result."
              runbook: "docs/runbook.md#result-failed"

  - interval: 1m
    input_series:
      - { series: 'housetick_service_healthy{service="clock"}', values: 1x9 0x20 }
      - { series: 'housetick_service_healthy{service="hpi"}', values: 1x30 }
    alert_rule_test:
      - { alertname: HousetickServiceUnhealthy, eval_time: 11m }
      - alertname: HousetickServiceUnhealthy
        eval_time: 13m
        exp_alerts:
          - exp_labels: { service: clock, severity: critical }
            exp_annotations:
              summary: "The clock service is silent, restarting or not ready."
              runbook: "docs/runbook.md#service-down"

  - interval: 1m
    input_series:
      - { series: 'housetick_backlog_seconds{topic="loan-changes"}', values: 0+60x20 }
      - { series: 'housetick_backlog_seconds{topic="submissions.hpi"}', values: 5x20 }
    alert_rule_test:
      - { alertname: HousetickMessagesWaiting, eval_time: 3m }
      - alertname: HousetickMessagesWaiting
        eval_time: 5m
        exp_alerts:
          - exp_labels: { topic: loan-changes, severity: critical }
            exp_annotations:
              summary: "Messages on loan-changes are not being taken."
              runbook: "docs/runbook.md#messages-waiting"
