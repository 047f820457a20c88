//! New calls are refused with cause 42 past a rate or in congestion, and urgent calls last.

use super::*;

fn priority(cic: u16) -> String {
    iam(cic).replace("0a 00", "0b 00")
}

/// To 112.
fn emergency(cic: u16) -> String {
    on(cic, "01 00 20 01 0a 00 02 00 04 83 10 11 02")
}

/// Offers a call from `core` and clears it. Each must be either passed or refused.
fn passes(rig: &mut Rig, initial_address: &str) -> bool {
    rig.isup("core", initial_address);
    let is_passed = rig.take(&Queue::Trunk("far".into())).is_some();
    if is_passed {
        rig.relays("far", "core", &release(1, 16));
        rig.relays("core", "far", &rlc(1));
    } else {
        rig.expect_isup("core", &release(1, 42));
        rig.isup("core", &rlc(1));
    }
    rig.expect_nothing();
    is_passed
}

/// How many of these calls pass in each second, if they come at 100 a second.
fn passed_each_second(rig: &mut Rig, seconds: usize, call: &str) -> Vec<usize> {
    let mut offer = |_: &u8| {
        rig.wait(0.01);
        passes(rig, call)
    };
    (0..seconds)
        .map(|_| (0..100).filter(&mut offer).count())
        .collect()
}

#[test]
fn at_ten_times_the_rate_of_either_trunk_the_rate_holds_and_every_call_has_an_answer() {
    for trunk in ["trunk.core", "trunk.far"] {
        let mut rig = Rig::in_service(&with(TRANSIT, trunk, "max_call_rate = 10"));
        // The first second also has the burst of one second.
        let passed = passed_each_second(&mut rig, 20, &iam(1));
        assert!((19..=20).contains(&passed[0]), "{passed:?}");
        assert_eq!(passed[1..], [10; 19]);
        assert_eq!(rig.discards(), [""; 0]);
        rig.finish();
    }
}

#[test]
fn urgent_calls_get_through_an_overload_but_are_not_unlimited() {
    for urgent in [priority(1), emergency(1)] {
        let mut rig = Rig::in_service(&with(TRANSIT, "trunk.far", "max_call_rate = 10"));
        for _ in 0..10 {
            passed_each_second(&mut rig, 1, &iam(1));
            assert!((0..5).all(|_| passes(&mut rig, &urgent)));
            assert!(!passes(&mut rig, &iam(1)));
        }
        assert_eq!(passed_each_second(&mut rig, 3, &urgent)[1..], [10; 2]);
    }
}

#[test]
fn a_relay_judges_a_call_in_overlap_by_the_sam_that_decides() {
    let mut rig = Rig::in_service(TRANSIT);
    rig.say("partner", SCON, &congestion(200, 1));
    let to_11 = |cic| on(cic, "01 00 20 01 0a 00 02 00 03 02 10 11");
    rig.relays("core", "far", &to_11(1));
    rig.relays("core", "far", "01 00 02 02 00 02 80 02");

    rig.relays("core", "far", &to_11(2));
    rig.isup("core", "02 00 02 02 00 02 80 03");
    for trunk in ["core", "far"] {
        rig.expect_isup(trunk, &release(2, 42));
        rig.isup(trunk, &rlc(2));
    }
    rig.sent.clear();
    assert!(passes(&mut rig, &emergency(1)));
}

#[test]
fn a_call_that_one_trunk_refuses_costs_the_other_nothing() {
    let config = with(TRANSIT, "trunk.core", "max_call_rate = 2");
    let mut rig = Rig::in_service(&config);
    rig.set_backlog("partner", true);
    assert!((0..10).all(|_| !passes(&mut rig, &iam(1))));
    rig.set_backlog("partner", false);
    assert_eq!(
        [(); 3].map(|()| passes(&mut rig, &iam(1))),
        [true, true, false]
    );
}

#[test]
fn congestion_on_either_side_stops_ordinary_calls_and_nothing_else() {
    let causes: [fn(&mut Rig, bool); 3] = [
        |rig, is_on| rig.say("partner", SCON, &congestion(200, is_on.into())),
        |rig, is_on| rig.set_backlog("partner", is_on),
        |rig, is_on| rig.set_backlog("stp", is_on),
    ];
    for congest in causes {
        let mut rig = Rig::in_service(TRANSIT);
        rig.relays("core", "far", &iam(2));
        congest(&mut rig, true);
        assert!(!passes(&mut rig, &iam(1)));
        assert!(passes(&mut rig, &priority(1)) && passes(&mut rig, &emergency(1)));
        rig.relays("far", "core", "02 00 09 00");
        rig.relays("core", "far", &release(2, 16));
        congest(&mut rig, false);
        assert!(passes(&mut rig, &iam(1)));
        rig.finish();
    }
}

#[test]
fn a_peer_that_stops_reading_harms_only_its_own_calls() {
    let partner = r#"
        [link.partner]
        protocol = "m3ua"
        connect = ["127.0.0.1:2906"]
        [trunk.far]
        links = ["partner"]
        local_point_code = 400
        remote_point_code = 200
        [relay.transit]
        between = ["core", "far"]
        cics = "101"
    "#;
    let mut rig = Rig::in_service(&format!("{ACCESS}{partner}"));
    rig.set_backlog("partner", true);
    rig.isup("core", &iam(1));
    rig.expect_dss1("acme", "08 02 00 01 05 ..");
    rig.set_backlog("partner", false);
    rig.set_backlog("gateway", true);
    rig.isup("core", &iam(2));
    rig.expect_isup("core", "02 00 0c 02 00 02 ?? aa");
    rig.relays("core", "far", &iam(101));
}

fn call_from_user(rig: &mut Rig, channel: u8, called: &str) {
    let length = called.len() + 1;
    rig.dss1(
        "acme",
        &format!(r#"08 02 00 {channel:02x} 05 04 03 80 90 a3 18 03 a9 83 8{channel:x} 70 {length:02x} 81 "{called}" a1"#),
    );
}

#[test]
fn an_access_has_one_rate_for_both_directions_and_shares_that_of_its_trunk() {
    for section in ["access.acme", "trunk.core"] {
        let mut rig = Rig::in_service(&with(ACCESS, section, "max_call_rate = 2"));
        rig.answer_call();
        rig.isup("core", &iam(2));
        rig.expect_dss1("acme", "08 02 00 ?? 05 ..");
        rig.isup("core", &iam(3));
        rig.expect_isup("core", "03 00 0c 02 00 02 ?? aa");
        call_from_user(&mut rig, 4, "01632960001");
        rig.expect_dss1("acme", "08 02 80 04 5a 08 02 82 aa");

        call_from_user(&mut rig, 6, "999");
        rig.expect_isup("core", "06 00 01 ..");
        rig.dss1("acme", "08 02 00 01 45 08 02 80 90");
        rig.expect_isup("core", "01 00 0c 02 00 02 80 90");
        rig.wait(1.0);
        call_from_user(&mut rig, 8, "01632960001");
        rig.expect_isup("core", "08 00 01 ..");
    }
}

#[test]
fn a_congested_exchange_gets_only_the_urgent_calls_of_an_access() {
    let mut rig = Rig::in_service(ACCESS);
    rig.say("stp", SCON, &affected(100));
    call_from_user(&mut rig, 2, "01632960001");
    rig.expect_dss1("acme", "08 02 80 02 5a 08 02 82 aa");
    call_from_user(&mut rig, 4, "112");
    rig.expect_isup("core", "04 00 01 ..");

    let mut rig = Rig::in_service(&with(ACCESS, "access.acme", "priority = true"));
    rig.set_backlog("stp", true);
    call_from_user(&mut rig, 2, "01632960001");
    rig.expect_isup("core", "02 00 01 00 20 01 0b ..");
}

#[test]
fn an_exchange_that_stops_reading_can_offer_an_access_no_ordinary_call() {
    let mut rig = Rig::in_service(ACCESS);
    rig.set_backlog("stp", true);
    rig.isup("core", &iam(1));
    rig.expect_isup("core", "01 00 0c 02 00 02 ?? aa");
}
