//! What routed calls add to the metrics.

use super::{ALLOWED, CONFIG, Site};

fn await_all(site: &Site, expected: &[(&str, u32)]) {
    for (series, value) in expected {
        (site.daemon).await_metric(&format!("lineid_{}", series.replace('\'', "\"")), *value);
    }
}

#[test]
fn a_call_counts_once_at_each_end_and_once_for_its_route() {
    let site = Site::start();
    site.daemon.ctl("block circuits east");
    site.call_out(62);
    await_all(
        &site,
        &[
            (
                "circuit_group_circuits{circuits='east',state='blocked',trunk='home'}",
                4,
            ),
            (
                "circuit_group_circuits{circuits='west',state='busy',trunk='home'}",
                1,
            ),
            (
                "circuit_group_circuits{circuits='west',state='idle',trunk='home'}",
                3,
            ),
            ("media_up{media='mgw'}", 1),
            ("media_connections{media='mgw'}", 2),
            ("media_endpoints{media='mgw',state='in_service'}", 68),
            (
                "mgcp_commands_total{command='CRCX',direction='sent',media='mgw'}",
                2,
            ),
            (
                "mgcp_responses_total{code='200',command='CRCX',media='mgw'}",
                2,
            ),
            ("route_overflows_total{cause='34',route='rest'}", 1),
        ],
    );
    site.hang_up(62);
    site.call_the_shop(ALLOWED);
    await_all(
        &site,
        &[
            ("call_attempts_total", 2),
            (
                "access_calls_total{access='office',cause='16',direction='outgoing',outcome='answered',trunk=''}",
                2,
            ),
            (
                "access_calls_total{access='shop',cause='16',direction='incoming',outcome='answered',trunk=''}",
                1,
            ),
            (
                "circuit_group_calls_total{cause='16',circuits='west',direction='outgoing',outcome='answered',trunk='home'}",
                1,
            ),
            (
                "route_calls_total{cause='16',outcome='answered',route='rest'}",
                1,
            ),
            (
                "route_calls_total{cause='16',outcome='answered',route=''}",
                1,
            ),
            ("media_connections{media='mgw'}", 0),
        ],
    );
}

#[test]
fn a_circuit_group_counts_its_calls_and_its_trunk_the_alarms() {
    let site = Site::start();
    site.home
        .send("3e00 01 00 2001 0a 00 02 00 07 0310 0297642000");
    site.shop.expect("08 02 0001 05");
    site.shop.send("08 02 8001 5a 08 02 8095");
    site.home.expect("3e00 0c");
    // UCIC.
    site.home.send("0400 2e");
    await_all(
        &site,
        &[
            ("call_attempts_total", 1),
            (
                "circuit_group_calls_total{cause='21',circuits='west',direction='incoming',outcome='unanswered',trunk='home'}",
                1,
            ),
            (
                "alarms_total{access='',alarm='unequipped_at_far_end',trunk='home'}",
                1,
            ),
        ],
    );
}

#[test]
fn a_code_without_a_name_makes_no_series_of_its_own() {
    let site = Site::start();
    site.mgw.state().refusal = Some(587);
    site.dial(ALLOWED, "02079460200");
    site.mgw.send("nonsense\r\n");
    await_all(
        &site,
        &[
            (
                "mgcp_responses_total{code='5xx',command='CRCX',media='mgw'}",
                1,
            ),
            ("mgcp_discarded_total{media='mgw',reason='malformed'}", 1),
        ],
    );
}

#[test]
fn more_than_200_routed_accesses_are_summed() {
    let access = |n| {
        format!(
            "access.a{n} = {{ link = 'idle', interface = {n}, line = 'bri', media = 'mgw', \
             endpoint = 'a{n}/{{n}}@mgw', default_number = '0113 496 0{n}' }}\n"
        )
    };
    let idle = "link.idle = { protocol = 'iua', transport = 'tcp', listen = '127.0.0.1:0' }\n";
    let site = Site::with(&format!(
        "{CONFIG}{idle}{}",
        (100..300).map(access).collect::<String>()
    ));
    site.call_the_shop(ALLOWED);
    site.daemon.reload(&site.config);
    await_all(
        &site,
        &[
            (
                "dss1_messages_total{access='',direction='sent',trunk='',type='SETUP'}",
                1,
            ),
            (
                "access_calls_total{access='',cause='16',direction='incoming',outcome='answered',trunk=''}",
                1,
            ),
            ("data_links{access='',state='down',trunk=''}", 200),
        ],
    );
    assert!(!site.daemon.get("/metrics").contains("office"));
}
