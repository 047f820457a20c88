# promtool test rules deploy/prometheus/alerts.test.yml
# Each test lists all that fires, so its healthy series also show that nothing else does.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: an instance stops answering, and then there is none
    interval: 1m
    input_series:
      - {series: 'up{job="lineid-north", instance="a"}', values: 1 0 0 stale}
      - {series: 'up{job="other", instance="b"}', values: 0x10}
    alert_rule_test:
      - {eval_time: 1m, alertname: LineidDown, exp_alerts: []}
      - eval_time: 2m
        alertname: LineidDown
        exp_alerts:
          - exp_labels: {severity: critical, job: lineid-north, instance: a}
            exp_annotations: {summary: a does not answer}
      - {eval_time: 7m, alertname: LineidAbsent, exp_alerts: []}
    promql_expr_test:
      - eval_time: 8m
        expr: &firing count by (alertname, instance, link, trunk, access, circuits, media) (ALERTS{alertstate="firing"})
        exp_samples:
          - {labels: '{alertname="LineidAbsent"}', value: 1}

  - name: what one replica has is not lost
    interval: 1m
    input_series:
      - {series: 'up{job="lineid"}', values: 1x10}
      - {series: 'lineid_trunk_available{instance="a", trunk="served"}', values: 1x10}
      - {series: 'lineid_trunk_available{instance="b", trunk="served"}', values: 0x10}
      - {series: 'lineid_trunk_available{instance="a", trunk="lost"}', values: 0x10}
      - {series: 'lineid_trunk_available{instance="b", trunk="lost"}', values: 0x10}
      - {series: 'lineid_data_links{instance="a", access="served", state="down"}', values: 0x10}
      - {series: 'lineid_data_links{instance="a", access="served", state="up"}', values: 1x10}
      - {series: 'lineid_data_links{instance="b", access="served", state="down"}', values: 1x10}
      - {series: 'lineid_data_links{instance="a", access="lost", state="down"}', values: 1x10}
      - {series: 'lineid_data_links{instance="b", access="lost", state="down"}', values: 1x10}
    promql_expr_test:
      - eval_time: 10m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="LineidTrunkUnavailable", trunk="lost"}', value: 1}
          - {labels: '{alertname="LineidAccessDown", access="lost"}', value: 1}

  - name: a link that is blocked, stands by or fails once is no fault
    interval: 1m
    input_series:
      - {series: 'up{job="lineid"}', values: 1x15}
      - {series: 'lineid_link_state{link="failed", state="down"}', values: 1x15}
      - {series: 'lineid_link_blocked{link="failed"}', values: 0x15}
      - {series: 'lineid_link_state{link="blocked", state="down"}', values: 1x15}
      - {series: 'lineid_link_blocked{link="blocked"}', values: 1x15}
      - {series: 'lineid_link_state{link="standby", state="down"}', values: 0x15}
      - {series: 'lineid_link_state{link="standby", state="inactive"}', values: 1x15}
      - {series: 'lineid_link_events_total{link="flapping", event="down"}', values: 1+1x15}
      - {series: 'lineid_link_events_total{link="once", event="down"}', values: 1x7 2x7}
    promql_expr_test:
      - eval_time: 15m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="LineidLinkDown", link="failed"}', value: 1}
          - {labels: '{alertname="LineidLinkFlapping", link="flapping"}', value: 1}

  - name: the first alarm of its kind counts, and an old one does not
    interval: 1m
    input_series:
      - {series: 'up{job="lineid"}', values: 1x30}
      - {series: 'lineid_alarms_total{access="first", alarm="reset_unanswered"}', values: _x25 1x5}
      - {series: 'lineid_alarms_total{access="again", alarm="reset_unanswered"}', values: 1x25 2x4}
      - {series: 'lineid_alarms_total{access="old", alarm="reset_unanswered"}', values: 1x30}
      - {series: 'lineid_alarms_total{access="first", alarm="internal_fault"}', values: _x25 1x5}
      - {series: 'lineid_alarms_total{access="again", alarm="internal_fault"}', values: 1x25 2x4}
      - {series: 'lineid_alarms_total{access="old", alarm="internal_fault"}', values: 1x30}
    promql_expr_test:
      - eval_time: 30m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="LineidCircuitAlarm", access="first"}', value: 1}
          - {labels: '{alertname="LineidCircuitAlarm", access="again"}', value: 1}
          - {labels: '{alertname="LineidInternalFault", access="first"}', value: 1}
          - {labels: '{alertname="LineidInternalFault", access="again"}', value: 1}

  - name: one refused emergency call is enough
    interval: 1m
    input_series:
      - {series: 'up{job="lineid"}', values: 1x30}
      - {series: 'lineid_emergency_calls_total{access="first", outcome="refused"}', values: _x25 1x5}
      - {series: 'lineid_emergency_calls_total{access="old", outcome="refused"}', values: 1x30}
      - {series: 'lineid_emergency_calls_total{access="well", outcome="passed"}', values: 0+1x30}
    promql_expr_test:
      - eval_time: 30m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="LineidEmergencyCallRefused", access="first"}', value: 1}

  - name: a silent media gateway raises one alert, and not one for its endpoints too
    interval: 1m
    input_series:
      - {series: 'up{job="lineid"}', values: 1x10}
      - {series: 'lineid_media_up{instance="a", media="silent"}', values: 0x10}
      - {series: 'lineid_media_endpoints{instance="a", media="silent", state="out_of_service"}', values: 60x10}
      - {series: 'lineid_media_up{instance="a", media="faulty"}', values: 1x10}
      - {series: 'lineid_media_endpoints{instance="a", media="faulty", state="out_of_service"}', values: 2x10}
      - {series: 'lineid_media_up{instance="a", media="well"}', values: 1x10}
      - {series: 'lineid_media_up{instance="b", media="well"}', values: 0x10}
      - {series: 'lineid_media_endpoints{instance="a", media="well", state="out_of_service"}', values: 0x8 60 60}
      - {series: 'lineid_media_endpoints{instance="a", media="well", state="in_service"}', values: 60x10}
    promql_expr_test:
      - eval_time: 10m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="LineidMediaSilent", media="silent"}', value: 1}
          - {labels: '{alertname="LineidEndpointsOutOfService", instance="a", media="faulty"}', value: 1}

  - name: a refused connection counts, and a refused tone or deletion does not
    interval: 1m
    input_series:
      - {series: 'up{job="lineid"}', values: 1x30}
      - {series: 'lineid_mgcp_responses_total{media="first", command="CRCX", code="5xx"}', values: _x25 1x5}
      - {series: 'lineid_mgcp_responses_total{media="again", command="MDCX", code="403"}', values: 1x25 2x4}
      - {series: 'lineid_mgcp_responses_total{media="old", command="CRCX", code="403"}', values: 1x30}
      - {series: 'lineid_mgcp_responses_total{media="well", command="CRCX", code="200"}', values: 0+9x30}
      - {series: 'lineid_mgcp_responses_total{media="well", command="RQNT", code="518"}', values: 0+1x30}
      - {series: 'lineid_mgcp_responses_total{media="well", command="DLCX", code="515"}', values: 0+1x30}
    promql_expr_test:
      - eval_time: 30m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="LineidConnectionsRefused", media="first"}', value: 1}
          - {labels: '{alertname="LineidConnectionsRefused", media="again"}', value: 1}

  - name: a circuit group that an operator has blocked, or that one replica has, is not lost
    interval: 1m
    input_series:
      - {series: 'up{job="lineid"}', values: 1x15}
      - {series: 'lineid_circuit_group_circuits{instance="a", circuits="lost", state="idle"}', values: 0x15}
      - {series: 'lineid_circuit_group_circuits{instance="a", circuits="lost", state="blocked"}', values: 1x15}
      - {series: 'lineid_circuit_group_circuits{instance="a", circuits="lost", state="remotely_blocked"}', values: 29x15}
      - {series: 'lineid_circuit_group_circuits{instance="a", circuits="blocked", state="idle"}', values: 0x15}
      - {series: 'lineid_circuit_group_circuits{instance="a", circuits="blocked", state="blocked"}', values: 30x15}
      - {series: 'lineid_circuit_group_circuits{instance="b", circuits="blocked", state="resetting"}', values: 30x15}
      - {series: 'lineid_circuit_group_circuits{instance="a", circuits="served", state="idle"}', values: 1x15}
      - {series: 'lineid_circuit_group_circuits{instance="a", circuits="served", state="busy"}', values: 29x15}
      - {series: 'lineid_circuit_group_circuits{instance="b", circuits="served", state="idle"}', values: 0x15}
      - {series: 'lineid_circuit_group_circuits{instance="b", circuits="served", state="resetting"}', values: 30x15}
      - {series: 'lineid_circuit_group_circuits{instance="a", circuits="full", state="idle"}', values: 0x15}
      - {series: 'lineid_circuit_group_circuits{instance="a", circuits="full", state="busy"}', values: 30x15}
    promql_expr_test:
      - eval_time: 15m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="LineidCircuitGroupUnavailable", circuits="lost"}', value: 1}
          - {labels: '{alertname="LineidCircuitGroupFull", circuits="full"}', value: 1}

  - name: overload
    interval: 1m
    input_series:
      - {series: 'up{job="lineid"}', values: 1x20}
      - {series: 'lineid_trunk_congested{trunk="lasting"}', values: 0x15 1x4}
      - {series: 'lineid_trunk_congested{trunk="brief"}', values: 0x19 1}
      - {series: 'lineid_discarded_messages_total{instance="ill", reason="no_route"}', values: 0+60x20}
      - {series: 'lineid_discarded_messages_total{instance="well", reason="no_route"}', values: 0+1x20}
      - {series: 'lineid_processing_seconds_bucket{instance="ill", le="0.016384"}', values: 0+90x20}
      - {series: 'lineid_processing_seconds_bucket{instance="ill", le="0.065536"}', values: 0+100x20}
      - {series: 'lineid_processing_seconds_bucket{instance="ill", le="+Inf"}', values: 0+100x20}
      - {series: 'lineid_processing_seconds_bucket{instance="well", le="0.016384"}', values: 0+999x20}
      - {series: 'lineid_processing_seconds_bucket{instance="well", le="0.065536"}', values: 0+1000x20}
      - {series: 'lineid_processing_seconds_bucket{instance="well", le="+Inf"}', values: 0+1000x20}
    promql_expr_test:
      - eval_time: 20m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="LineidTrunkCongested", trunk="lasting"}', value: 1}
          - {labels: '{alertname="LineidDiscardingMessages", instance="ill"}', value: 1}
          - {labels: '{alertname="LineidSlow", instance="ill"}', value: 1}

  - name: the state of the process
    interval: 1m
    input_series:
      - {series: 'up{job="lineid"}', values: 1x60}
      - {series: 'lineid_ready{instance="ill"}', values: 0x60}
      - {series: 'lineid_ready{instance="well"}', values: 1x59 0}
      - {series: 'lineid_start_time_seconds{instance="ill"}', values: 0x57 1 2 3}
      - {series: 'lineid_start_time_seconds{instance="well"}', values: 0x59 1}
      - {series: 'lineid_last_reload_successful{instance="ill"}', values: 0x60}
      - {series: 'lineid_last_reload_successful{instance="well"}', values: 1x60}
      - {series: 'lineid_restart_needed{instance="ill"}', values: 1x60}
      - {series: 'lineid_restart_needed{instance="well"}', values: 0x60}
      - {series: 'lineid_blocking_saved{instance="ill"}', values: 0x60}
      - {series: 'lineid_blocking_saved{instance="well"}', values: 1x60}
      - {series: 'lineid_records_total{instance="ill", outcome="lost"}', values: 0x59 1}
      - {series: 'lineid_records_total{instance="well", outcome="lost"}', values: 0x60}
      - {series: 'lineid_records_total{instance="well", outcome="written"}', values: 0+9x60}
      - {series: 'lineid_register_failing{instance="ill"}', values: 0x55 1x4}
      - {series: 'lineid_register_failing{instance="well"}', values: 0x59 1}
    promql_expr_test:
      - eval_time: 60m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="LineidNotReady", instance="ill"}', value: 1}
          - {labels: '{alertname="LineidRestarting", instance="ill"}', value: 1}
          - {labels: '{alertname="LineidReloadRefused", instance="ill"}', value: 1}
          - {labels: '{alertname="LineidRestartNeeded", instance="ill"}', value: 1}
          - {labels: '{alertname="LineidBlockingNotSaved", instance="ill"}', value: 1}
          - {labels: '{alertname="LineidRecordsLost", instance="ill"}', value: 1}
          - {labels: '{alertname="LineidRegisterFailing", instance="ill"}', value: 1}

  - name: the store of answered calls
    interval: 1m
    input_series:
      - {series: 'up{job="lineid"}', values: 1x30}
      - {series: 'lineid_recovery_store_up{instance="ill"}', values: 0x30}
      - {series: 'lineid_recovery_store_up{instance="well"}', values: 1x29 0}
      - {series: 'lineid_alarms_total{instance="well", alarm="store_failed"}', values: 0x29 1}
      - {series: 'lineid_recovery_writes_total{instance="ill", outcome="written"}', values: 0+90x30}
      - {series: 'lineid_recovery_writes_total{instance="ill", outcome="late"}', values: 0+10x30}
      - {series: 'lineid_recovery_writes_total{instance="ill", outcome="fenced"}', values: 0+1x30}
      - {series: 'lineid_recovery_writes_total{instance="well", outcome="written"}', values: 0+999x30}
      - {series: 'lineid_recovery_writes_total{instance="well", outcome="late"}', values: 0+1x30}
      - {series: 'lineid_recovery_writes_total{instance="well", outcome="fenced"}', values: 0x27 2 2 2}
      - {series: 'lineid_recovery_calls_total{instance="ill", outcome="set_aside"}', values: 0x29 3}
      - {series: 'lineid_recovery_calls_total{instance="new", outcome="set_aside"}', values: _x28 3 3 3}
      - {series: 'lineid_start_time_seconds{instance="new"}', values: _x28 1670 1670 1670}
      - {series: 'lineid_recovery_calls_total{instance="well", outcome="set_aside"}', values: 3x30}
      - {series: 'lineid_recovery_calls_total{instance="well", outcome="restored"}', values: 0x29 500}
      - {series: 'lineid_start_time_seconds{instance="well"}', values: 0x30}
    promql_expr_test:
      - eval_time: 30m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="LineidStoreDown", instance="ill"}', value: 1}
          - {labels: '{alertname="LineidStoreSlow", instance="ill"}', value: 1}
          - {labels: '{alertname="LineidStoreFenced", instance="ill"}', value: 1}
          - {labels: '{alertname="LineidCallsSetAside", instance="ill"}', value: 1}
          - {labels: '{alertname="LineidCallsSetAside", instance="new"}', value: 1}
