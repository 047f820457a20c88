# docs/runbook.md says what to do about each alert.
#
# Put the instances of a pair in one job whose name starts with lineid. A trunk or an access counts
# as lost only when no instance of the job has it, so a standby raises no alert.
#
# A counter appears at its first event, and increase() does not see that event.
# The terms `x unless x offset` detect it.
groups:
  - name: lineid
    rules:
      - alert: LineidDown
        expr: up{job=~"lineid.*"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer"

      - alert: LineidAbsent
        expr: absent(up{job=~"lineid.*"})
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Prometheus has no target for lineid

      - alert: LineidTrunkUnavailable
        expr: max by (job, trunk) (lineid_trunk_available) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "No call can be sent on trunk {{ $labels.trunk }}"

      - alert: LineidMediaSilent
        expr: max by (job, media) (lineid_media_up) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Media gateway {{ $labels.media }} does not answer, so no call can use its endpoints"

      - alert: LineidCircuitGroupUnavailable
        expr: |
          max by (job, circuits) (lineid_circuit_group_circuits{state=~"idle|busy"}) == 0
          unless min by (job, circuits) (sum by (job, instance, circuits) (lineid_circuit_group_circuits{state!="blocked"})) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "Circuit group {{ $labels.circuits }} has no circuit in service, and no operator has blocked the whole group"

      - alert: LineidEmergencyCallRefused
        expr: |
          increase(lineid_emergency_calls_total{outcome="refused"}[15m]) > 0
          or (lineid_emergency_calls_total{outcome="refused"} unless lineid_emergency_calls_total offset 15m)
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has refused an emergency call; its log gives the cause"

      - alert: LineidInternalFault
        expr: |
          increase(lineid_alarms_total{alarm="internal_fault"}[15m]) > 0
          or (lineid_alarms_total{alarm="internal_fault"} unless lineid_alarms_total offset 15m)
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has caught a defect of its own; keep its log"

      - alert: LineidNotReady
        expr: lineid_ready == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "No relay, access or circuit group of {{ $labels.instance }} has the links that it needs"

      - alert: LineidRestarting
        expr: changes(lineid_start_time_seconds[15m]) > 2
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps restarting"

      - alert: LineidLinkDown
        expr: lineid_link_state{state="down"} == 1 unless ignoring (state) lineid_link_blocked == 1
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "Link {{ $labels.link }} is down, and no operator has blocked it"

      - alert: LineidLinkFlapping
        expr: increase(lineid_link_events_total{event="down"}[15m]) > 4
        labels: {severity: warning}
        annotations:
          summary: "Link {{ $labels.link }} keeps losing its association"

      - alert: LineidTrunkCongested
        expr: avg_over_time(lineid_trunk_congested[5m]) > 0.5
        labels: {severity: warning}
        annotations:
          summary: "Trunk {{ $labels.trunk }} is congested, so new calls are refused"

      # An idle basic rate access may release its data link. Exclude such accesses with access!~"...".
      - alert: LineidAccessDown
        expr: min by (job, trunk, access) (lineid_data_links{state="down"}) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "An access{{ with $labels.trunk }} on trunk {{ . }}{{ end }} has no data link"

      - alert: LineidCircuitAlarm
        expr: |
          increase(lineid_alarms_total{alarm!~"internal_fault|store_failed"}[15m]) > 0
          or (lineid_alarms_total{alarm!~"internal_fault|store_failed"} unless lineid_alarms_total offset 15m)
        labels: {severity: warning}
        annotations:
          summary: "A {{ with $labels.trunk }}circuit on trunk {{ . }}{{ else }}channel{{ end }} needs attention: {{ $labels.alarm }}"

      - alert: LineidCircuitGroupFull
        expr: |
          max by (job, circuits) (lineid_circuit_group_circuits{state="idle"}) == 0
          and max by (job, circuits) (lineid_circuit_group_circuits{state="busy"}) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Circuit group {{ $labels.circuits }} has no idle circuit, so its calls overflow or are refused"

      # Only the instance that has the calls learns of a faulty endpoint, so each instance is judged alone.
      - alert: LineidEndpointsOutOfService
        expr: lineid_media_endpoints{state="out_of_service"} > 0 unless ignoring (state) lineid_media_up == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Media gateway {{ $labels.media }} has {{ $value }} endpoints out of service"

      - alert: LineidConnectionsRefused
        expr: |
          increase(lineid_mgcp_responses_total{command=~"CRCX|MDCX", code=~"[3-9].*"}[15m]) > 0
          or (lineid_mgcp_responses_total{command=~"CRCX|MDCX", code=~"[3-9].*"} unless lineid_mgcp_responses_total offset 15m)
        labels: {severity: warning}
        annotations:
          summary: "Media gateway {{ $labels.media }} has refused {{ $labels.command }} with code {{ $labels.code }}"

      - alert: LineidDiscardingMessages
        expr: sum by (job, instance, reason) (rate(lineid_discarded_messages_total[5m])) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} discards messages: {{ $labels.reason }}"

      - alert: LineidSlow
        expr: histogram_quantile(0.99, rate(lineid_processing_seconds_bucket[5m])) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} processes messages slowly; it may lack processor time"

      - alert: LineidReloadRefused
        expr: lineid_last_reload_successful == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has refused its configuration, and may not start with it"

      - alert: LineidRestartNeeded
        expr: lineid_restart_needed == 1
        for: 1h
        labels: {severity: info}
        annotations:
          summary: "A change to {{ $labels.instance }} waits for a restart"

      - alert: LineidBlockingNotSaved
        expr: lineid_blocking_saved == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "A restart of {{ $labels.instance }} would forget what is blocked"

      - alert: LineidRecordsLost
        expr: increase(lineid_records_total{outcome="lost"}[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} loses records; its disk is full or slow"

      - alert: LineidRegisterFailing
        expr: lineid_register_failing == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot write its register of malicious calls; a restart would lose the entries that wait"

      - alert: LineidStoreDown
        expr: lineid_recovery_store_up == 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot use its store, so a restart or a failover would drop calls"

      - alert: LineidStoreSlow
        expr: |
          sum by (job, instance) (rate(lineid_recovery_writes_total{outcome="late"}[5m]))
          / sum by (job, instance) (rate(lineid_recovery_writes_total[5m])) > 0.01
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} takes over 100 ms to store answered calls"

      # A failover may cause a few fenced writes. If they continue, both instances act as the working one.
      - alert: LineidStoreFenced
        expr: increase(lineid_recovery_writes_total{outcome="fenced"}[5m]) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} carries calls, but another instance has claimed them in the store"

      # These calls may be counted at the start, before the first scrape.
      - alert: LineidCallsSetAside
        expr: |
          increase(lineid_recovery_calls_total{outcome="set_aside"}[15m]) > 0
          or (lineid_recovery_calls_total{outcome="set_aside"} > 0 and ignoring (outcome) time() - lineid_start_time_seconds < 900)
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} could not restore some stored calls; its log says why"
