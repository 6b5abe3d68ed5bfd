groups:
  - name: housetick
    rules:
      - alert: HousetickFeedOverdue
        expr: max by (feed) (housetick_feed_next_due_timestamp_seconds) < time()
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: "The {{ $labels.feed }} feed is overdue."
          runbook: docs/runbook.md#feed-overdue

      - alert: HousetickSeriesStale
        expr: max by (feed, series) (housetick_series_stale) == 1
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: "Results rest on old figures: {{ $labels.series }} has missed its usual lag."
          runbook: docs/runbook.md#series-stale

      - alert: HousetickResultFailed
        expr: max by (service) (housetick_failures) > 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "A book or definition has failed in {{ $labels.service }}, and has no result."
          runbook: docs/runbook.md#result-failed

      - alert: HousetickServiceUnhealthy
        expr: max by (service) (housetick_service_healthy) == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "The {{ $labels.service }} service is silent, restarting or not ready."
          runbook: docs/runbook.md#service-down

      - alert: HousetickMessagesWaiting
        expr: max by (topic) (housetick_backlog_seconds) > 60
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "Messages on {{ $labels.topic }} are not being taken."
          runbook: docs/runbook.md#messages-waiting

      - alert: HousetickSourceFailing
        expr: min by (feed, source) (housetick_source_up) == 0
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: "The source {{ $labels.source }} is failing."
          runbook: docs/runbook.md#source-failing

      - alert: HousetickReleaseHeld
        expr: max(housetick_held_releases) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "A release is held."
          runbook: docs/runbook.md#release-held

      - alert: HousetickChangeHeld
        expr: max(housetick_held_changes) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "A book or other change is held."
          runbook: docs/runbook.md#change-held

      - alert: HousetickServiceDown
        expr: |
          max by (component) (up{job="housetick"}) == 0
          or
          (max by (component) (max_over_time(up{job="housetick"}[1d])) unless max by (component) (up{job="housetick"}))
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "No copy of {{ $labels.component }} is running."
          runbook: docs/runbook.md#service-down

      - alert: HousetickKafkaAway
        expr: max(housetick_kafka_up) == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "No service can reach Kafka."
          runbook: docs/runbook.md#kafka-away

      - alert: HousetickServiceBehind
        expr: min by (kind) (housetick_results_behind_seconds) > 120
        for: 3m
        labels: { severity: critical }
        annotations:
          summary: "The {{ $labels.kind }} service is behind the journal."
          runbook: docs/runbook.md#service-behind

      - alert: HousetickDeadLetters
        expr: max(housetick_dead_letters_waiting) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "Messages from other programs could not be used."
          runbook: docs/runbook.md#dead-letters

      - alert: HousetickUnvaluedBalance
        expr: max by (portfolio) (housetick_portfolio_unvalued_balance_gbp / housetick_portfolio_balance_gbp) > 0.01
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "Over 1% of {{ $labels.portfolio }} has no value."
          runbook: docs/runbook.md#unvalued-balance

      - alert: HousetickLimitNotMeasured
        expr: max by (portfolio, limit) (housetick_limit_status) unless max by (portfolio, limit) (housetick_limit_value_ratio)
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.limit }} is not being measured on {{ $labels.portfolio }}."
          runbook: docs/runbook.md#limit-not-measured

      - alert: HousetickLimitAmber
        expr: max by (portfolio, limit) (housetick_limit_status) == 1
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.portfolio }} is amber on {{ $labels.limit }}."
          runbook: docs/runbook.md#limit-breached

      - alert: HousetickLimitBreached
        expr: max by (portfolio, limit) (housetick_limit_status) == 2
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.portfolio }} is red on {{ $labels.limit }}."
          runbook: docs/runbook.md#limit-breached
