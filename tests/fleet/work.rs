//! Trips and meetings that are ordered while a fleet runs.

use flockstep::mission::{Cause, MeetingRequest, Mission, OrderFailure};
use flockstep::robot::supervisor::{ClientOrder, Placement, Request};
use flockstep::robot::{Appointment, OrderNews, Ticket};
use flockstep::world::Vec2;

use crate::floor::Floor;
use crate::laser::on_seeds;
use crate::scenario::Scenario;

const IDLE: &str =
    "robots: [{name: ada, start: [1, 1, 0]}, {name: bob, start: [11, 1, 3]}, {name: cy, start: [6, 5, 0]}]";

/// A fleet under way in a hall of 12 m by 6 m, with a pillar of 1 m at (6, 3) and a closed room in the corner (0, 6).
fn fleet(seed: u64, keys: &str) -> Floor {
    let is_free = |x: f64, y: f64| (x - 6.0).abs().max((y - 3.0).abs()) > 0.5 && (x.max(6.0 - y) - 1.1).abs() > 0.1;
    fleet_on(is_free, seed, keys)
}

fn fleet_on(is_free: impl Fn(f64, f64) -> bool, seed: u64, keys: &str) -> Floor {
    let grid = Scenario::default().on_floor([12.0, 6.0], is_free).grid.unwrap();
    let text = format!(
        "map: hall.map\nmap_resolution: 0.1\nhorizon: 90\nplaces: {{dock: [9, 4]}}\n{keys}
defaults: {{model: diff_drive, radius: 0.2, max_speed: 0.5, max_accel: 1, max_yaw_rate: 2}}"
    );
    let mission = Mission::parse(&text, "hall.yaml", &|_| Ok(grid.clone().into_bytes())).unwrap();
    let mut floor = Floor::new(&mission, false, seed);
    (floor.radio.loss, floor.noise) = (0.05, 0.01);
    (0..floor.robots.len()).for_each(|robot| floor.start(robot));
    while (0..floor.robots.len()).any(|robot| !["arrived", "driving"].contains(&floor.status(robot).as_str())) {
        assert!(floor.time() < 30.0, "{}", floor.status(0));
        floor.run(0.05);
    }
    floor.run(1.0);
    floor
}

fn meeting(robots: &[&str], place: &str, within: f64, deadline: Option<f64>) -> ClientOrder {
    let request =
        MeetingRequest { robots: Vec::new(), within, duration: 4.0, deadline, at: None, line_of_sight: false };
    ClientOrder::Meeting {
        robots: robots.iter().map(|&name| name.into()).collect(),
        place: place.into(),
        at: Vec::new(),
        request,
    }
}

impl Floor {
    /// The robot's next news, which must come within 90 s and be of this order.
    #[track_caller]
    fn next_news(&mut self, robot: usize, ticket: Ticket) -> OrderNews {
        for _ in 0..1800 {
            let news = &mut self.robots[robot].computer.as_mut().unwrap().node.out.order_news;
            if !news.is_empty() {
                assert_eq!(news[0].0, ticket, "{news:?}");
                assert!(self.verdict.least_gap > 0.0);
                return news.remove(0).1;
            }
            self.run(0.05);
        }
        panic!("no news: {} at {:?}", self.status(robot), self.position(robot))
    }

    #[track_caller]
    fn refusal(&mut self, robot: usize, order: ClientOrder) -> OrderFailure {
        let ticket = self.order(robot, order);
        match self.next_news(robot, ticket) {
            OrderNews::Refused(failure) => failure,
            other => panic!("{other:?}"),
        }
    }

    #[track_caller]
    fn appointment(&mut self, robot: usize, ticket: Ticket) -> Appointment {
        match self.next_news(robot, ticket) {
            OrderNews::Committed(appointment) => appointment,
            other => panic!("{other:?}"),
        }
    }

    /// The order's last news, and the longest span for which the first two robots were `within` so many metres till then.
    #[track_caller]
    fn ending(&mut self, robot: usize, ticket: Ticket, within: f64) -> (OrderNews, f64) {
        let (mut together, mut longest) = (0.0, 0.0_f64);
        for _ in 0..3000 {
            self.run(0.05);
            together = if (self.position(0) - self.position(1)).norm() <= within { together + 0.05 } else { 0.0 };
            longest = longest.max(together);
            let news = &mut self.robots[robot].computer.as_mut().unwrap().node.out.order_news;
            if let Some(place) = news.iter().position(|news| news.0 == ticket && news.1.is_last()) {
                assert!(self.verdict.least_gap > 0.0);
                return (news.remove(place).1, longest);
            }
        }
        panic!("no end: {} at {:?}", self.status(robot), self.position(robot))
    }

    fn is_at(&self, robot: usize, place: [f64; 2]) -> bool {
        (self.position(robot) - Vec2::from(place)).norm() <= 0.15
    }

    fn mission_time(&self, robot: usize) -> f64 {
        let node = self.node(robot).unwrap();
        node.tick_due() - node.instance().unwrap().robot.epoch().unwrap()
    }

    fn plans(&self) -> Vec<u32> {
        self.robots.iter().map(|robot| robot.plans).collect()
    }
}

fn to(frame: &str, x: f64, y: f64) -> ClientOrder {
    ClientOrder::Poses(vec![(frame.into(), Placement::on_the_floor(x, y, 0.0))])
}

#[test]
fn a_trip_is_planned_by_its_robot_alone_and_made_in_order_long_after_the_horizon_with_a_plan_or_none() {
    for planning in [true, false] {
        let mut floor = fleet(0, &format!("planning: {planning}\n{IDLE}"));
        floor.run(100.0);
        let (plans, trip) = (floor.plans(), floor.send_to(0, &[[4.0, 4.0, 0.0], [8.0, 3.0, 0.0], [2.0, 1.0, 2.0]]));
        assert_eq!(floor.next_news(0, trip), OrderNews::Accepted);
        for (visited, place) in [(1, [4.0, 4.0]), (2, [8.0, 3.0])] {
            while floor.node(0).unwrap().trip_progress().unwrap().visited < visited {
                floor.run(0.05);
            }
            assert!(floor.is_at(0, place));
        }
        assert_eq!(floor.next_news(0, trip), OrderNews::Done);
        assert!(floor.is_at(0, [2.0, 1.0]) && (floor.robots[0].base.truth.yaw - 2.0).cos() > 0.1_f64.cos());
        assert_eq!(floor.plans()[1..], plans[1..]);
        let again = floor.send_to(0, &[[2.0, 1.0, 2.0]]);
        assert_eq!([(); 2].map(|()| floor.next_news(0, again)), [OrderNews::Accepted, OrderNews::Done]);
    }
}

#[test]
fn a_newer_trip_replaces_the_last_and_a_cancelled_robot_stops_even_with_the_radio_off() {
    for planning in [true, false] {
        let mut floor = fleet(0, &format!("planning: {planning}\n{IDLE}"));
        let first = floor.send_to(0, &[[9.0, 1.0, 0.0]]);
        assert_eq!(floor.next_news(0, first), OrderNews::Accepted);
        floor.run(3.0);
        let second = floor.send_to(0, &[[3.0, 5.0, 0.0]]);
        assert!(matches!(floor.next_news(0, first), OrderNews::Failed(OrderFailure { cause: Cause::Replaced, .. })));
        assert_eq!(floor.next_news(0, second), OrderNews::Accepted);
        floor.run(3.0);
        floor.radio.cut = vec![[0, 1], [0, 2], [1, 0], [2, 0]];
        let place = floor.position(0);
        floor.ask(0, Request::CancelOrder(second)).unwrap();
        assert_eq!(floor.next_news(0, second), OrderNews::Cancelled);
        floor.run(3.0);
        floor.radio.cut.clear();
        floor.run(10.0);
        // It brakes from 0.5 m/s at 1 m/s², after at most 0.2 s.
        assert!((floor.position(0) - place).norm() < 0.25 && floor.status(0) == "arrived");
    }
}

#[test]
fn a_bad_order_is_refused_with_its_cause_and_the_trip_that_is_under_way_goes_on() {
    let mut floor = fleet(0, IDLE);
    let trip = floor.send_to(0, &[[9.0, 2.0, 0.0]]);
    assert_eq!(floor.next_news(0, trip), OrderNews::Accepted);
    let plans = floor.plans();
    for (order, cause, words) in [
        (to("map", 6.0, 3.0), Cause::Occupied, "ada does not fit at (6.00, 3.00)"),
        (to("map", 13.0, 3.0), Cause::OffTheMap, "(13.00, 3.00) is"),
        (to("mars", 2.0, 2.0), Cause::Frame, "mars"),
        (to("map", f64::NAN, 2.0), Cause::Invalid, "NaN"),
        (ClientOrder::Poses(Vec::new()), Cause::Invalid, "1 to 500 places"),
        (to("map", 0.5, 5.5), Cause::NoPlan, "ada"),
        (meeting(&["ada", "bop"], "", 1.0, None), Cause::Invalid, "bob"),
        (meeting(&["ada", "bob"], "duck", 1.0, None), Cause::Invalid, "dock"),
        (meeting(&["ada", "ada"], "", 1.0, None), Cause::Invalid, "each named once"),
        (meeting(&["bob", "cy"], "", 1.0, None), Cause::Invalid, "ada is not in the meeting"),
        (meeting(&["ada", "bob"], "", f64::NAN, None), Cause::Invalid, "0.400 m"),
        (meeting(&["ada", "bob"], "", 0.42, None), Cause::NoPlan, "cannot be sure"),
        (meeting(&["ada", "bob"], "", 1.0, Some(8.0)), Cause::NoPlan, "meeting ada+bob#"),
    ] {
        let failure = floor.refusal(0, order);
        assert!(failure.cause == cause && failure.reason.contains(words), "{failure:?}");
    }
    assert_eq!((floor.next_news(0, trip), floor.plans()), (OrderNews::Done, plans));
    assert!(floor.is_at(0, [9.0, 2.0]) && floor.is_at(1, [11.0, 1.0]));
}

#[test]
fn a_meeting_is_held_at_the_place_and_in_the_window_that_its_client_was_told() {
    on_seeds(|seed| {
        for (place, within) in [("", 1.0), ("dock", 1.0), ("", 9.0), ("", 20.0)] {
            let mut floor = fleet(seed, IDLE);
            let (plans, ticket) = (floor.plans(), floor.order(1, meeting(&["ada", "bob"], place, within, Some(60.0))));
            let Appointment { place: told, window } = floor.appointment(1, ticket);
            let (news, together) = floor.ending(1, ticket, within);
            assert!(news == OrderNews::Done && together >= 3.5, "{news:?} {together} {within}");
            assert!((window[0]..window[1] + 0.2).contains(&floor.mission_time(1)), "{window:?}");
            assert!((0.5 * (floor.position(0) + floor.position(1)) - told).norm() < 0.15);
            assert!(place.is_empty() || (told - Vec2::new(9.0, 4.0)).norm() < 1.0);
            assert_eq!(floor.plans()[2], plans[2]);
        }
    });
}

#[test]
fn an_order_is_refused_if_it_would_break_a_promise_and_taken_once_that_is_kept() {
    let robots = "robots: [{name: ada, start: [1, 1, 0], goal: [9, 1], arrive_by: 30}, {name: bob, start: [2, 4, 0]}]";
    let mut floor = fleet(0, robots);
    assert!(floor.refusal(0, to("map", 3.0, 3.0)).reason.contains("ada's promise to reach its goal"));
    let mut far = meeting(&["ada", "bob"], "", 1.0, None);
    if let ClientOrder::Meeting { at, .. } = &mut far {
        *at = vec![4.0, 5.5];
    }
    let reason = floor.refusal(1, far.clone()).reason;
    assert!(reason.contains("ada's deadline"), "{reason}");
    floor.run(30.0 - floor.mission_time(0));
    assert!(floor.is_at(0, [9.0, 1.0]));
    assert!(floor.refusal(1, to("map", 9.0, 1.0)).reason.contains("ada"));
    let ticket = floor.order(1, far);
    assert_eq!(floor.ending(1, ticket, 1.0).0, OrderNews::Done);
}

#[test]
fn a_later_trip_does_not_push_a_meeting_out_of_its_window() {
    on_seeds(|seed| {
        let mut floor = fleet(seed, IDLE);
        let ticket = floor.order(0, meeting(&["ada", "bob"], "dock", 1.0, None));
        let window = floor.appointment(0, ticket).window;
        floor.run(1.0);
        let trip = floor.send_to(1, &[[1.0, 3.0, 0.0]]);
        assert_eq!(floor.next_news(1, trip), OrderNews::Accepted);
        let (news, together) = floor.ending(0, ticket, 1.0);
        assert!(news == OrderNews::Done && together >= 3.9 && floor.mission_time(0) < window[1] + 0.2);
        assert_eq!(floor.next_news(1, trip), OrderNews::Done);
    });
}

#[test]
fn orders_that_are_given_at_once_on_different_robots_are_all_carried_out() {
    on_seeds(|seed| {
        let mut floor = fleet(seed, IDLE);
        floor.radio.loss = 0.2;
        let meetings = [(0, ["ada", "bob"]), (1, ["bob", "cy"]), (2, ["cy", "ada"])];
        let tickets = meetings.map(|(robot, names)| floor.order(robot, meeting(&names, "", 1.0, None)));
        assert_eq!([0, 1, 2].map(|robot| floor.ending(robot, tickets[robot], 1.0).0), [const { OrderNews::Done }; 3]);
        let tickets = [0, 1, 2].map(|robot| floor.send_to(robot, &[[9.0, 4.0, 0.0]]));
        assert_eq!([0, 1, 2].map(|robot| floor.ending(robot, tickets[robot], 1.0).0), [const { OrderNews::Done }; 3]);
    });
}

#[test]
fn a_cancelled_meeting_stops_both_robots_and_one_with_a_silent_or_paused_robot_is_refused() {
    let mut floor = fleet(0, IDLE);
    let ticket = floor.order(0, meeting(&["ada", "bob"], "", 1.0, None));
    floor.appointment(0, ticket);
    floor.run(2.0);
    floor.ask(0, Request::CancelOrder(ticket)).unwrap();
    assert_eq!(floor.next_news(0, ticket), OrderNews::Cancelled);
    floor.run(20.0);
    assert!((floor.position(0) - floor.position(1)).norm() > 6.0 && floor.status(1) == "arrived");

    floor.ask(1, Request::Pause { is_fleet: false, is_paused: true }).unwrap();
    floor.run(1.0);
    assert_eq!(floor.refusal(0, meeting(&["ada", "bob"], "", 1.0, None)).reason, "bob is paused or released");
    floor.shut_down(2);
    assert_eq!(floor.refusal(0, meeting(&["ada", "cy"], "", 1.0, None)), Cause::NoAnswer.because("no answer from cy"));
}

#[test]
fn a_robot_that_restarts_keeps_its_meeting_and_goes_back_to_no_goal_that_an_order_had_replaced() {
    on_seeds(|seed| {
        let mut floor = fleet(seed, &IDLE.replace("[11, 1, 3]", "[11, 1, 3], goal: [11, 5]"));
        let trip = floor.send_to(1, &[[10.0, 1.0, 0.0]]);
        assert_eq!(floor.ending(1, trip, 1.0).0, OrderNews::Done);
        let ticket = floor.order(0, meeting(&["ada", "bob"], "", 1.0, None));
        floor.appointment(0, ticket);
        floor.run(3.0);
        floor.kill(1);
        floor.run(2.0);
        floor.start(1);
        let (news, together) = floor.ending(0, ticket, 1.0);
        assert!(news == OrderNews::Done && together >= 3.9, "{news:?}");
        let place = floor.position(1);
        floor.run(10.0);
        assert!(floor.is_at(1, place.into()));
    });
}

#[test]
fn a_trip_that_gets_nowhere_is_given_up_with_what_is_in_the_way_and_a_new_mission_ends_all_orders() {
    let mut floor = fleet(0, IDLE);
    let trip = floor.send_to(0, &[[9.0, 1.0, 0.0]]);
    assert_eq!(floor.next_news(0, trip), OrderNews::Accepted);
    let block = floor.send_to(1, &[[9.0, 1.4, 0.0]]);
    assert_eq!(floor.ending(1, block, 1.0).0, OrderNews::Done);
    floor.ask(1, Request::Pause { is_fleet: false, is_paused: true }).unwrap();
    let (OrderNews::Failed(failure), _) = floor.ending(0, trip, 1.0) else { panic!() };
    assert!(failure.cause == Cause::NoProgress && failure.reason.contains("bob"), "{failure:?}");

    let trip = floor.send_to(0, &[[2.0, 2.0, 0.0]]);
    assert_eq!(floor.next_news(0, trip), OrderNews::Accepted);
    floor.ask(2, Request::Cancel).unwrap();
    assert_eq!(floor.next_news(0, trip), OrderNews::Failed(Cause::Replaced.because("the mission is cancelled")));
}

#[test]
fn a_robot_does_not_wait_beside_its_goal_for_one_that_is_due_there_much_later() {
    let (ada, bob) = ("{name: ada, start: [2, 4, 0]}", "{name: bob, start: [11, 1, 3], max_speed: 0.15}");
    for (roster, [quick, slow]) in [([ada, bob], [0, 1]), ([bob, ada], [1, 0])] {
        // Ada is ordered first, and is under way or turning on her place when Bob is; or she is ordered second.
        for (orders, pause) in [([quick, slow], 1.0), ([quick, slow], 3.0), ([slow, quick], 1.0)] {
            let mut floor = fleet(0, &format!("robots: [{}]", roster.join(", ")));
            let mut tickets = [None; 2];
            for (robot, pause) in orders.into_iter().zip([pause, 0.0]) {
                let ticket = floor.send_to(robot, &[if robot == quick { [3.2, 4.0, 3.0] } else { [3.0, 4.0, 0.0] }]);
                assert_eq!(floor.next_news(robot, ticket), OrderNews::Accepted);
                floor.run(pause);
                tickets[robot] = Some(ticket);
            }
            let given = floor.time();
            assert_eq!(floor.next_news(quick, tickets[quick].unwrap()), OrderNews::Done);
            // Bob needs a minute for his 8.5 m.
            assert!(floor.time() - given < 10.0, "{} s, {roster:?} {orders:?}", floor.time() - given);
            floor.run(30.0);
            assert_eq!(floor.next_news(slow, tickets[slow].unwrap()), OrderNews::Done);
        }
    }
}

#[test]
fn a_trip_is_not_given_up_while_the_robot_waits_for_its_turn_in_a_lane() {
    let is_free = |x: f64, y: f64| !(2.0..10.0).contains(&x) || (y - 3.0).abs() < 0.4;
    // The second place is on Ada's trip too, so the two plan together.
    for place in [[1.0, 5.0], [1.0, 1.0]] {
        let robots = "robots: [{name: ada, start: [1, 2, 0]}, {name: bob, start: [9.5, 3, 3.14], max_speed: 0.08}]";
        let mut floor = fleet_on(is_free, 0, robots);
        let slow = floor.order(1, to("map", place[0], place[1]));
        assert_eq!(floor.next_news(1, slow), OrderNews::Accepted);
        floor.run(10.0);
        let trip = floor.send_to(0, &[[1.0, 1.0, 0.0], [11.0, 3.0, 0.0]]);
        assert_eq!(floor.next_news(0, trip), OrderNews::Accepted);
        // Bob needs 84 s for the rest of the lane.
        floor.run(75.0);
        assert!(floor.position(0).x < 2.0, "{:?}", floor.position(0));
        assert_eq!(floor.next_news(0, trip), OrderNews::Done);
        assert_eq!(floor.next_news(1, slow), OrderNews::Done);
    }
}
