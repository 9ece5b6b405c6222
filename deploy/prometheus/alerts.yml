groups:
  - name: sluice
    rules:
      - alert: SluiceDown
        expr: up{job="sluice"} == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} does not answer scrapes."

      - alert: SluiceErrors
        expr: >-
          sum by (service, route) (rate(sluice_requests_total{outcome="error"}[5m]))
          / sum by (service, route) (rate(sluice_requests_total[5m])) > 0.05
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $value | humanizePercentage }} of calls to {{ $labels.service }}/{{ $labels.route }} fail in the gateway or its back end."
          description: sluice_faults_total gives the code, and the log gives the cause.

      - alert: SluiceOutcomeUnknown
        expr: sum by (service, route) (increase(sluice_faults_total{code="OutcomeUnknown"}[15m])) > 0
        labels: { severity: critical }
        annotations:
          summary: "A call to {{ $labels.service }}/{{ $labels.route }} may or may not have been committed."
          description: Find its request id in the log, and check the database.

      - alert: SluiceSlow
        expr: >-
          histogram_quantile(0.99, sum by (service, route, le) (rate(sluice_request_duration_seconds_bucket[5m]))) > 5
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "One call in a hundred to {{ $labels.service }}/{{ $labels.route }} takes over {{ $value | humanizeDuration }}."
          description: sluice_phase_duration_seconds shows whether the time goes to the back end.

      - alert: SluiceBackendDown
        expr: sluice_backend_up == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} cannot reach the back end {{ $labels.backend }}."

      - alert: SluiceReloadRefused
        expr: sluice_config_current == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} refused its files and runs an older config."
          description: It would not start again as things stand. The log names the file and line.

      - alert: SluiceOverloaded
        expr: sum by (instance) (rate(sluice_faults_total{code="Overloaded"}[5m])) > 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} is turning callers away."

      - alert: SluiceNearCapacity
        expr: >-
          sluice_exchanges_in_flight / sluice_exchanges_limit > 0.8
          or sluice_retained_bytes / sluice_retained_limit_bytes > 0.8
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} is at {{ $value | humanizePercentage }} of its cap on exchanges or on held bytes."

      - alert: SluiceEventLoopStalled
        expr: sluice_nodejs_eventloop_lag_p99_seconds > 0.25
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} is short of CPU. Add workers or replicas."
