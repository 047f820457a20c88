//! Every metric. A test keeps the table in `docs/operations.md` the same as this one.

use prometheus::{Histogram, HistogramOpts};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Counter,
    Gauge,
    Histogram,
}

pub struct Family {
    pub name: &'static str,
    pub kind: Kind,
    pub labels: &'static [&'static str],
    pub help: &'static str,
}

impl Family {
    /// From 4 microseconds to a quarter of a second.
    pub fn histogram(&self) -> prometheus::Result<Histogram> {
        let buckets = prometheus::exponential_buckets(4e-6, 4.0, 9)?;
        Histogram::with_opts(HistogramOpts::new(self.name, self.help).buckets(buckets))
    }
}

macro_rules! families {
    ($($family:ident $kind:ident $name:literal $labels:tt $help:literal)*) => {
        $(pub const $family: &Family =
            &Family { name: $name, kind: Kind::$kind, labels: &$labels, help: $help };)*

        pub const ALL: &[&Family] = &[$($family),*];
    };
}

families! {
    BUILD Gauge "lineid_build_info" ["version"]
        "Always 1."
    START_TIME Gauge "lineid_start_time_seconds" []
        "When the daemon started, in Unix time."
    READY Gauge "lineid_ready" []
        "1 while /readyz answers 200."

    LINK_STATE Gauge "lineid_link_state" ["link", "state"]
        "1 for the best state of any of the link's ASPs: down, inactive or active."
    LINK_ASPS Gauge "lineid_link_asps" ["link", "state"]
        "Associations, by the state of their ASP."
    LINK_AS_STATE Gauge "lineid_link_as_state" ["link", "state"]
        "1 for the state of the AS, where the peers send ASP Up: down, inactive, active or pending."
    LINK_BLOCKED Gauge "lineid_link_blocked" ["link"]
        "1 if an operator has blocked the link."
    LINK_QUEUE Gauge "lineid_link_queued_bytes" ["link"]
        "What waits to be sent, over all of the link's associations."
    LINK_MESSAGES Counter "lineid_link_messages_total" ["link", "direction", "type"]
        "M3UA and IUA messages."
    LINK_ERRORS Counter "lineid_link_errors_total" ["link", "direction", "code"]
        "M3UA and IUA Error messages."
    LINK_EVENTS Counter "lineid_link_events_total" ["link", "event"]
        "What happened to associations: up, down, connect_failed, refused, peer_silent or replaced."

    TRUNK_AVAILABLE Gauge "lineid_trunk_available" ["trunk"]
        "1 if a call can go to the far exchange."
    TRUNK_ROUTE Gauge "lineid_trunk_route_state" ["trunk", "state"]
        "1 for the state of the destination: unavailable, pending, restricted or available."
    TRUNK_CONGESTED Gauge "lineid_trunk_congested" ["trunk"]
        "1 while congestion has new calls refused."
    ISUP_MESSAGES Counter "lineid_isup_messages_total" ["trunk", "direction", "type"]
        "ISUP messages."

    CIRCUITS Gauge "lineid_circuits" ["trunk", "access", "state"]
        "The circuits or channels of accesses: busy, blocked, line_down, media_down, resetting, remotely_blocked or idle."
    DATA_LINKS Gauge "lineid_data_links" ["trunk", "access", "state"]
        "Accesses, by whether their data link is up or down."
    DSS1_MESSAGES Counter "lineid_dss1_messages_total" ["trunk", "access", "direction", "type"]
        "DSS1 messages."

    GROUP_CIRCUITS Gauge "lineid_circuit_group_circuits" ["trunk", "circuits", "state"]
        "The circuits of circuit groups: busy, blocked, media_down, resetting, remotely_blocked or idle."

    MEDIA_UP Gauge "lineid_media_up" ["media"]
        "1 while the media gateway answers."
    MEDIA_CONNECTIONS Gauge "lineid_media_connections" ["media"]
        "Connections that the media gateway holds for us. A call has two."
    MEDIA_ENDPOINTS Gauge "lineid_media_endpoints" ["media", "state"]
        "Endpoints that are in_service or out_of_service. Those of a silent media gateway are all out."
    MEDIA_EVENTS Counter "lineid_media_events_total" ["media", "event"]
        "What happened to media gateways: up, silent, endpoint_fault or tone_refused."
    MEDIA_RESTARTS Counter "lineid_media_restarts_total" ["media", "method"]
        "RSIP commands for our endpoints, by their restart method."
    MGCP_OPEN Gauge "lineid_mgcp_open_commands" ["media"]
        "MGCP commands that await their response."
    MGCP_COMMANDS Counter "lineid_mgcp_commands_total" ["media", "direction", "command"]
        "MGCP commands, without our repeats."
    MGCP_REPEATS Counter "lineid_mgcp_repeats_total" ["media", "command"]
        "MGCP commands that were sent again for want of a response."
    MGCP_UNANSWERED Counter "lineid_mgcp_unanswered_total" ["media", "command"]
        "MGCP commands that were given up after their last repeat."
    MGCP_RESPONSES Counter "lineid_mgcp_responses_total" ["media", "command", "code"]
        "Final responses to our MGCP commands. A code that has no name is counted by its first digit, as in 5xx."
    MGCP_DISCARDED Counter "lineid_mgcp_discarded_total" ["media", "reason"]
        "MGCP that went no further: malformed, unsent, or from a stranger, which has no media label."

    CALL_ATTEMPTS Counter "lineid_call_attempts_total" []
        "Calls that have come to any access, circuit group or relay."
    ACCESS_CALLS Counter "lineid_access_calls_total" ["trunk", "access", "direction", "outcome", "cause"]
        "Calls of accesses that have ended: answered, unanswered or refused, with the Q.850 cause."
    GROUP_CALLS Counter "lineid_circuit_group_calls_total" ["trunk", "circuits", "direction", "outcome", "cause"]
        "Calls of circuit groups that have ended. An incoming call came from the far exchange."
    ROUTE_CALLS Counter "lineid_route_calls_total" ["route", "outcome", "cause"]
        "Routed calls that have ended. The route is empty for a call to an access's own number, and for one that found none."
    ROUTE_OVERFLOWS Counter "lineid_route_overflows_total" ["route", "cause"]
        "Times that a call went on to the next choice of its route or hunt group."
    DEFLECTIONS Counter "lineid_deflections_total" ["access"]
        "Calls that were placed anew because the called user deflected or rerouted them."
    RELAY_CALLS Counter "lineid_relay_calls_total" ["trunk", "relay", "outcome", "cause"]
        "Calls that relays have passed or refused; those answered were passed too. The trunk is the relay's first."
    RELAY_TRUNK_CALLS Counter "lineid_relay_trunk_calls_total" ["trunk", "relay", "direction", "outcome"]
        "The same calls for each of a relay's two trunks. An incoming call came from the trunk's exchange."
    RELAY_RELEASES Counter "lineid_relay_releases_total" ["trunk", "relay", "direction", "cause"]
        "REL messages of relayed calls that were received or sent on the trunk, with the Q.850 cause."
    EMERGENCY_CALLS Counter "lineid_emergency_calls_total" ["trunk", "access", "relay", "outcome"]
        "Emergency calls that accesses, circuit groups and relays have passed or refused."
    RULES Counter "lineid_identity_rules_total" ["trunk", "access", "by", "party", "rule"]
        "Identity rules that fired, by an agreement or by a subscription."

    DISCARDED Counter "lineid_discarded_messages_total" ["link", "trunk", "access", "reason"]
        "Messages that went no further. The reason for a parse error is malformed."
    UNEXPECTED Counter "lineid_unexpected_messages_total" ["trunk", "access", "protocol"]
        "Messages that did not fit the state of their call."
    TIMERS Counter "lineid_timer_expiries_total" ["timer"]
        "Timers that ran out."
    ALARMS Counter "lineid_alarms_total" ["trunk", "access", "alarm"]
        "Faults that need the maintenance staff."

    WAITING Gauge "lineid_engine_queued_batches" []
        "Batches of received messages that wait for the engine."
    PROCESSING Histogram "lineid_processing_seconds" []
        "Time from taking a batch of messages to having queued all that it calls for."
    PAUSES Histogram "lineid_engine_pause_seconds" []
        "Time for which a reload, an order, a scrape, a probe or a sample kept the engine from messages."

    RELOADS Counter "lineid_reloads_total" ["outcome"]
        "Reloads that were applied or refused."
    LAST_RELOAD Gauge "lineid_last_reload_successful" []
        "0 from a refused reload until one is applied."
    RESTART_NEEDED Gauge "lineid_restart_needed" []
        "1 if a reload has changed a key that is read only at the start."
    BLOCKING_SAVED Gauge "lineid_blocking_saved" []
        "0 while the state file cannot be read or written."
    RECORDS Counter "lineid_records_total" ["outcome"]
        "Lines of the records that were written or lost."
    MALICIOUS_CALLS Counter "lineid_malicious_calls_total" ["outcome"]
        "Entries of the register of malicious calls that were written or lost."
    REGISTER_FAILING Gauge "lineid_register_failing" []
        "1 while entries wait because the register of malicious calls cannot be written."
    STORE_UP Gauge "lineid_recovery_store_up" []
        "0 while the store of answered calls fails or does not answer. This and the next four need `[recovery]`."
    KEPT_CALLS Gauge "lineid_recovery_kept_calls" []
        "The calls of this instance in the store, at the last write that worked."
    STORE_WRITES Counter "lineid_recovery_writes_total" ["outcome"]
        "Answers and ends of calls that were written, were late by taking over 100 ms, or failed and wait for the store. Those that another instance has refused count as fenced too."
    STORED_CALLS Counter "lineid_recovery_calls_total" ["outcome"]
        "Calls from the store that were restored or set_aside. A damaged file counts as one."
    UNCONFIRMED Gauge "lineid_recovery_unconfirmed" []
        "Channels and circuits whose restored call is still being audited."
    LOST_LOG_LINES Counter "lineid_lost_log_lines_total" []
        "Lines left out of the log because stderr was read too slowly."
    TRACES Gauge "lineid_traces" []
        "Traces that are running."
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_lists_every_metric_and_no_other() {
        let rows = ALL.iter().map(|family| {
            let kind = match family.kind {
                Kind::Counter => "counter",
                Kind::Gauge => "gauge",
                Kind::Histogram => "histogram",
            };
            let labels = family.labels.join(", ");
            format!(
                "| `{}` | {kind} | {labels} | {} |",
                family.name, family.help
            )
        });
        let expected = rows.collect::<Vec<_>>().join("\n");
        let manual = include_str!("../../../docs/operations.md").lines();
        let listed: Vec<_> = manual
            .filter(|line| line.starts_with("| `lineid_"))
            .collect();
        assert!(
            listed.join("\n") == expected,
            "the rows should be:\n{expected}"
        );
    }
}
