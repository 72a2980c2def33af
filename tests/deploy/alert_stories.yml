# Input for `promtool test rules`.
rule_files: [../../deploy/alerts.yml]
tests:
  - name: a healthy connector on a network with single-homed sites is silent
    interval: 1m
    input_series:
      - { series: 'up{job="offconn"}', values: 1x30 }
      - { series: 'offconn_server_up{server="kafka"}', values: 1x30 }
      - { series: offconn_watermark_age_seconds, values: 8x30 }
      - { series: 'offconn_lag_records{partition="0"}', values: 0x24 50000x3 0 0 }
      - { series: offconn_rejected_total, values: 5x30 }
      - { series: 'offconn_network_stale{network="eu"}', values: 0x30 }
      - { series: 'offconn_held_seconds{partition="0"}', values: 0x10 1x20 }
      - { series: offconn_gaps_total, values: 1x30 }
      - { series: process_start_time_seconds, values: 0x30 }
      - { series: 'offconn_doubts{network="eu", kind="unread"}', values: 1x10 0x20 }
      - { series: 'offconn_clock_skew_seconds{network="eu", device="ams"}', values: -2x30 }
      - { series: 'offconn_pairs{network="eu", kind="edge", level="0"}', values: 0x30 }
      - { series: 'offconn_pairs{network="eu", kind="vertex", level="1"}', values: 4x30 }
    promql_expr_test:
      - { expr: ALERTS, eval_time: 28m, exp_samples: [] }

  - name: every fault is noticed
    interval: 1m
    input_series:
      - { series: 'up{job="offconn"}', values: 1x10 0x20 }
      - { series: 'offconn_server_up{server="neo4j"}', values: 1x10 0x20 }
      - { series: offconn_watermark_age_seconds, values: 8+60x30 }
      - { series: 'offconn_lag_records{partition="0"}', values: 0+2000x30 }
      - { series: offconn_rejected_total, values: 0x20 1x10 }
      - { series: 'offconn_network_stale{network="eu"}', values: 0x20 1x10 }
      - { series: 'offconn_held_seconds{partition="0"}', values: 0+60x30 }
      - { series: offconn_gaps_total, values: 0x20 1x10 }
      - { series: 'offconn_doubts{network="eu", kind="unread"}', values: 0x20 1x10 }
      - { series: 'offconn_clock_skew_seconds{network="eu", device="ams"}', values: -600x30 }
      - { series: offconn_unknown_events_total, values: 0x20 1x10 }
      - { series: offconn_late_events_total, values: 0x20 1x10 }
      - { series: 'offconn_pairs{network="eu", kind="edge", level="0"}', values: 0x20 1x10 }
      - { series: 'offconn_pairs{network="eu", kind="vertex", level="1"}', values: 4x20 5x10 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 28m
        exp_samples:
          - { labels: '{alertname="OffconnDown"}', value: 1 }
          - { labels: '{alertname="OffconnServerUnreachable"}', value: 1 }
          - { labels: '{alertname="OffconnVerdictsStale"}', value: 1 }
          - { labels: '{alertname="OffconnNetworkStale"}', value: 1 }
          - { labels: '{alertname="OffconnTransactionOpen"}', value: 1 }
          - { labels: '{alertname="OffconnGap"}', value: 1 }
          - { labels: '{alertname="OffconnDoubts"}', value: 1 }
          - { labels: '{alertname="OffconnClockSkew"}', value: 1 }
          - { labels: '{alertname="OffconnFallingBehind"}', value: 1 }
          - { labels: '{alertname="OffconnRecordsRejected"}', value: 1 }
          - { labels: '{alertname="OffconnUnknownPorts"}', value: 1 }
          - { labels: '{alertname="OffconnLateEvents"}', value: 1 }
          - { labels: '{alertname="PairsCutOff"}', value: 1 }
          - { labels: '{alertname="RedundancyLost"}', value: 1 }

  - name: a gap that is found at the start is noticed
    interval: 1m
    input_series:
      - { series: 'up{job="offconn"}', values: 1x5 }
      - { series: offconn_gaps_total, values: 1x5 }
      - { series: process_start_time_seconds, values: 0x5 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 3m
        exp_samples: [{ labels: '{alertname="OffconnGap"}', value: 1 }]
