# Prometheus alert rules. They expect the scrape job to be named offconn.
groups:
  # While one of these fires, Neo4j may show a network as safer than it is.
  - name: offconn-connector
    rules:
      - alert: OffconnDown
        expr: up{job="offconn"} == 0 or absent(up{job="offconn"})
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: offconn is not running, so verdicts are not being updated.
      - alert: OffconnServerUnreachable
        expr: offconn_server_up == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: offconn cannot reach {{ $labels.server }} and is waiting for it.
      - alert: OffconnVerdictsStale
        expr: offconn_watermark_age_seconds > 300
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: Verdicts trail the clock by more than five minutes.
      - alert: OffconnNetworkStale
        expr: offconn_network_stale == 1
        labels: { severity: critical }
        annotations:
          summary: Nothing has been heard of {{ $labels.network }} for too long, so its verdicts may be wrong.
      - alert: OffconnTransactionOpen
        expr: offconn_held_seconds > 60
        labels: { severity: warning }
        annotations:
          summary: A producer's open transaction keeps {{ $labels.partition }} from being read.
      - alert: OffconnGap
        # The second half catches a gap that was found before the first scrape.
        expr: >-
          increase(offconn_gaps_total[15m]) > 0
          or (offconn_gaps_total > 0 and time() - process_start_time_seconds < 900)
        labels: { severity: warning }
        annotations:
          summary: Events may be missing; offconn status says when and why.
      - alert: OffconnDoubts
        expr: offconn_doubts > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.network }} has doubts of kind {{ $labels.kind }}; offconn status lists them."
      - alert: OffconnClockSkew
        expr: count by (job, instance, network) (abs(offconn_clock_skew_seconds) > 30)
        for: 5m
        labels: { severity: info }
        annotations:
          summary: "{{ $value }} devices in {{ $labels.network }} have a wrong clock."
      - alert: OffconnFallingBehind
        expr: sum without (partition) (min_over_time(offconn_lag_records[10m])) > 10000
        labels: { severity: warning }
        annotations:
          summary: More than 10,000 records have been waiting for ten minutes.
      - alert: OffconnRecordsRejected
        expr: increase(offconn_rejected_total[15m]) > 0
        labels: { severity: warning }
        annotations:
          summary: Records were set aside; the dead-letter topic says why.
      - alert: OffconnUnknownPorts
        expr: increase(offconn_unknown_events_total[15m]) > 0
        labels: { severity: warning }
        annotations:
          summary: Events name ports or devices that the inventory lacks; a failure may be going unseen.
      - alert: OffconnLateEvents
        expr: increase(offconn_late_events_total[15m]) > 0
        labels: { severity: info }
        annotations:
          summary: Events arrived late, so verdicts were wrong for a while; check the senders' clocks.

  - name: offconn-network
    rules:
      - alert: PairsCutOff
        expr: offconn_pairs{kind="edge", level="0"} > 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $value }} watched pairs in {{ $labels.network }} have no path."
      - alert: RedundancyLost
        # Pairs that are always single-homed would otherwise keep this firing.
        expr: >-
          offconn_pairs{kind="vertex", level="1"}
          > min_over_time(offconn_pairs{kind="vertex", level="1"}[1d])
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: More pairs in {{ $labels.network }} are one failure from being cut off than earlier today.
