//! Lasers, localisers, people and boxes in the built-in simulator.

use serde_json::{Value, json};

use crate::harness::{IN_TWO_ROOMS, ROVERS, Run};

/// Alone, it takes 16.1 s.
const EASTWARDS: &str = "robots: [{name: ada, start: [0, 0, 0], goal: [8, 0]}]";
/// It stands at the origin for 20 s.
const WAITING: &str = "planning: false\nrobots: [{name: ada, start: [0, 0, 0], goal: [1, 0], depart_after: 20}]";
const WITH_AND_WITHOUT_A_PLAN: [&str; 2] = ["planning: true", "planning: false"];

fn run(fleet: &str, simulation: &str) -> Run {
    Run::of("run", &format!("{ROVERS}horizon: 60\n{fleet}\nsimulation: {{{simulation}}}"))
}

/// A person's place in each tick, from `people.csv`.
fn walk_of(run: &Run, person: &str) -> Vec<[f64; 2]> {
    let bytes = run.bytes("people.csv");
    assert!(bytes.starts_with(b"t,person,x,y\n"));
    let rows = csv::Reader::from_reader(&bytes[..]).into_records().map(Result::unwrap);
    rows.filter(|row| &row[1] == person).map(|row| [2, 3].map(|column| row[column].parse().unwrap())).collect()
}

fn at(walk: &[[f64; 2]], time: f64) -> [f64; 2] {
    walk[(time * 20.0).round() as usize]
}

fn least_gap(run: &Run, to: &str) -> Value {
    run.json("summary.json")["least_gaps"][to].clone()
}

fn metres(run: &Run, to: &str) -> f64 {
    least_gap(run, to)["metres"].as_f64().unwrap()
}

#[test]
fn people_set_off_wait_and_repeat_as_they_are_told() {
    let people = "people: [
  {name: '=pat', path: [[5, 5], desk], speed: 2, from: 1, wait: 0.5, repeat: 2},
  {path: [[0, 9], [1.2, 9]], repeat: true},
  {path: [desk]}]";
    let run = run(&format!("places: {{desk: [8, 9]}}\n{WAITING}"), people).exits(0);
    // A leg of 5 m takes 2.5 s: there from 1 s, back from 4 s, and there again from 7 s.
    let pat = walk_of(&run, "'=pat");
    let expected = [[5.0, 5.0], [6.2, 6.6], [8.0, 9.0], [6.8, 7.4], [5.0, 5.0], [6.2, 6.6], [8.0, 9.0]];
    assert_eq!([1.0, 2.0, 4.0, 5.0, 7.0, 8.0, 15.0].map(|time| at(&pat, time)), expected);
    assert_eq!([18.0, 19.0, 19.25].map(|time| at(&walk_of(&run, "person2"), time)[0]), [0.0, 1.2, 0.9]);
    assert!(walk_of(&run, "person3").iter().all(|&place| place == [8.0, 9.0]));

    // The run waits for the robot, and not for the person who never stops. The trace has the robot alone.
    assert!((22.0..24.0).contains(&run.json("summary.json")["duration"].as_f64().unwrap()));
    assert_eq!(String::from_utf8(run.bytes("trace.csv")).unwrap().lines().count(), 1 + pat.len());
}

#[test]
fn a_person_who_walks_into_a_standing_robot_is_reported_and_breaks_nothing() {
    let run = run(WAITING, "people: [{name: pat, path: [[-3, 0], [4, 0]], speed: 1, radius: 0.33}]").exits(0);
    // Their centres are 0.5 m apart after 2.5 s.
    let contacts = &run.json("summary.json")["contacts_with_people"];
    assert_eq!(*contacts, json!([{"time": 2.5, "robot": "ada", "person": "pat", "speed": 0.0}]));
    assert!(run.stdout.contains("kept    no robot drives into a person: pat walked into ada at 2.5 s"));
    let pat = walk_of(&run, "pat");
    assert_eq!([3.5, 12.0].map(|time| at(&pat, time)), [[-0.5, 0.0], [4.0, 0.0]]);
    assert!(pat.iter().all(|[x, y]| x.hypot(*y) > 0.5 - 1e-5));
}

#[test]
fn without_a_laser_a_robot_drives_into_a_person_and_a_box_and_breaks_both_promises() {
    let world = "laser: false, people: [{name: pat, path: [[3, 0]]}], boxes: [{name: crate, at: [6, 0.4], size: 0.6}]";
    let run = run(EASTWARDS, world).exits(1);
    assert_eq!(run.broken(), ["no robot drives into a person", "no robot touches a box"]);
    assert!(run.stdout.contains("BROKEN  no robot touches a box: the least gap was -0.070 m (ada and crate"));
    assert!(run.stdout.contains("moving towards them at 0.50 m/s"), "{}", run.stdout);
    let contacts = &run.json("summary.json")["contacts_with_people"];
    assert!(contacts[1].is_null() && (contacts[0]["speed"].as_f64().unwrap() - 0.5).abs() < 1e-6);
}

#[test]
fn a_box_is_there_from_its_time_until_its_end_and_turns_with_its_yaw() {
    // The first covers y from 1 to 3. The second would be nearer to the robot's goal, but is gone by then.
    let boxes =
        "boxes: [{at: [-0.1, 2], size: [2, 0.2], yaw: 1.5707963, from: 3}, {at: [1.5, 0], size: 0.5, until: 9}]";
    let run = run(WAITING, boxes).exits(0);
    let gap = least_gap(&run, "to_boxes");
    assert!((metres(&run, "to_boxes") - 0.83).abs() < 1e-6 && gap["name"] == "box1" && gap["time"] == 3.0, "{gap}");
    assert!(!run.folder.path().join("out/people.csv").exists());
}

#[test]
fn a_box_waits_until_the_robot_has_left_its_place() {
    let run = run(WAITING, "boxes: [{at: [0, 0], size: 0.4, from: 1}]").exits(0);
    let time = least_gap(&run, "to_boxes")["time"].as_f64().unwrap();
    assert!(time > run.tracks().departure("ada") && metres(&run, "to_boxes") > 0.0);
}

#[test]
fn a_robot_lets_a_person_cross() {
    // Both would be at [4, 0] after 8.3 s.
    let pat = "people: [{name: pat, path: [[4, -4], [4, 4]], from: 5}]";
    for planning in WITH_AND_WITHOUT_A_PLAN {
        let run = run(&format!("{planning}\n{EASTWARDS}"), pat).exits(0);
        let (tracks, walk) = (run.tracks(), walk_of(&run, "pat"));
        let gaps = tracks.motion("ada").zip(walk).map(|((a, _), b)| (a[0] - b[0]).hypot(a[1] - b[1]) - 0.17 - 0.25);
        let gap = gaps.fold(f64::INFINITY, f64::min);
        assert!(gap > 0.3 && (gap - metres(&run, "to_people")).abs() < 1e-5, "{gap}");
        assert!(tracks.arrival("ada", [8.0, 0.0]) < 22.0);
    }
    run(EASTWARDS, &format!("laser: false, {pat}")).exits(1);
}

#[test]
fn a_robot_passes_a_box_that_half_blocks_a_corridor() {
    for planning in WITH_AND_WITHOUT_A_PLAN {
        // The corridor is 10 m by 2 m, and the box fills its southern half at x = 5.
        let folder = tempfile::tempdir().unwrap();
        let map =
            format!("type octile\nheight 4\nwidth 10\nmap\n{}", "@@@@@@@@@@\n..........\n..........\n@@@@@@@@@@\n");
        let mission = format!(
            "{ROVERS}{planning}\nmap: corridor.map\nhorizon: 60\nrobots: [{{name: ada, start: [1, 1.6], goal: [9, 1.6]}}]
simulation: {{boxes: [{{at: [5, 1.5], size: [0.6, 1]}}]}}"
        );
        std::fs::write(folder.path().join("corridor.map"), map).unwrap();
        std::fs::write(folder.path().join("mission.yaml"), mission).unwrap();
        let tracks = Run::in_folder(folder, &["run", "mission.yaml", "--out", "out"]).exits(0).tracks();
        assert!(tracks.motion("ada").all(|([x, y], _)| (x - 5.0).abs() > 0.3 || y > 2.17));
        assert!(tracks.arrival("ada", [9.0, 1.6]) < 25.0);
    }
}

fn shut_door(planning: &str, until: &str) -> Run {
    let fleet = format!("{IN_TWO_ROOMS}{planning}\nrobots: [{{name: ada, start: [2, 3, 0], goal: [8, 3]}}]");
    run(&fleet, &format!("boxes: [{{at: [5.25, 3], size: [0.5, 1], until: {until}}}]"))
}

#[test]
fn where_a_box_shuts_the_only_door_the_run_says_so() {
    for planning in WITH_AND_WITHOUT_A_PLAN {
        let run = shut_door(planning, "null").exits(1);
        assert_eq!(run.broken(), ["ada is at its goal by 60 s"]);
        assert_eq!(run.json("summary.json")["duration"], 60.0);
        let (_, place) = run.stdout.split_once("not on the map blocks the way at (").expect(&run.stdout);
        let place: Vec<f64> = place.split([',', ')']).take(2).map(|number| number.trim().parse().unwrap()).collect();
        assert!((place[0] - 5.0).abs() <= 0.2 && (place[1] - 3.0).abs() <= 0.5, "{place:?}");
    }
}

#[test]
fn a_robot_goes_on_once_the_door_is_free_again() {
    for planning in WITH_AND_WITHOUT_A_PLAN {
        assert!((30.0..45.0).contains(&shut_door(planning, "25").exits(0).tracks().arrival("ada", [8.0, 3.0])));
    }
}

#[test]
fn a_robot_with_a_localiser_ends_as_far_from_its_goal_as_its_pose_is_off() {
    let miss = |world: &str| {
        let ([x, y], _) = run(EASTWARDS, world).exits(0).tracks().motion("ada").last().unwrap();
        (x - 8.0).hypot(y)
    };
    // It stops within 0.005 m of where it believes its goal, and a quarter of its position error of 0.062 m on top.
    assert!(miss("localiser: false") < 0.006);
    let misses = [0, 1, 2, 3, 4, 5, 6, 7].map(|seed| miss(&format!("localiser: true, seed: {seed}")));
    assert!(misses.iter().all(|&miss| miss < 0.084) && misses.iter().any(|&miss| miss > 0.025), "{misses:?}");
}

#[test]
fn a_robot_that_has_come_to_rest_at_its_goal_does_not_chase_its_settling_pose() {
    // The other robot keeps the run going.
    let fleet = "robots: [{name: ada, start: [0, 0, 0], goal: [1.4, 0]}, {name: bob, start: [0, 3, 0], goal: [6, 3]}]";
    let worlds = ["localiser: {error: 0, yaw_error: 0.12, drift: 0}", "localiser: true, position_noise: 0.01"];
    for world in (0..32).flat_map(|seed| worlds.map(|world| format!("{world}, seed: {seed}"))) {
        let run = run(fleet, &world).exits(0);
        let places: Vec<[f64; 2]> = run.tracks().motion("ada").map(|(place, _)| place).collect();
        let at_rest = places.windows(10).position(|same| same[0][0] > 1.0 && same[0] == same[9]).unwrap();
        assert_eq!(places[at_rest], places[places.len() - 1], "{world}");
    }
}

#[test]
fn a_robot_whose_localiser_doubts_too_much_stands_and_the_run_says_why() {
    let run = run(EASTWARDS, "localiser: {deviation: 0.7}").exits(1);
    assert!(run.stdout.contains("it ended 8.00 m away; its pose is too doubtful"), "{}", run.stdout);
}

#[test]
fn a_pose_that_jumps_misleads_the_robot_until_it_jumps_back() {
    let jump =
        |until| format!("faults: [{{kind: pose_jump, robots: [ada], offset: [0, 0.3], from: 4, until: {until}}}]");
    assert!(run(EASTWARDS, &jump("null")).exits(1).tracks().ends_on("ada", &[8.0, -0.3]));
    let fleet = format!("planning: false\n{EASTWARDS}");
    let tracks = run(&fleet, &jump("30")).exits(0).tracks();
    assert!(!tracks.stays("ada", &[8.0, -0.3], 5.0).is_empty() && tracks.arrival("ada", [8.0, 0.0]) > 30.0);
}

#[test]
fn the_corridor_demo_keeps_its_promises_and_repeats_byte_for_byte() {
    let demo = || Run::in_folder(tempfile::tempdir().unwrap(), &["demo", "corridor", "--out", "out"]).exits(0);
    let (first, second) = (demo(), demo());
    for file in ["trace.csv", "people.csv", "report.html", "run.mcap"] {
        assert!(first.bytes(file) == second.bytes(file), "{file}");
    }
    assert!(metres(&first, "to_people") < 1.0 && metres(&first, "to_boxes") < 1.0);
}

#[test]
fn a_fleet_that_runs_on_several_threads_drives_as_on_one() {
    let robot =
        |k: u32| format!("- {{name: r{k}, start: [{x}, {y}], goal: [{x}.5, {y}]}}\n", x = k % 15 * 2, y = k / 15 * 2);
    let mission = format!(
        "{ROVERS}horizon: 2\nplanning: false\nrobots:\n{}simulation:
  {{localiser: true, laser: {{rays: 90}}, people: [{{path: [[1, 1], [9, 1]]}}], boxes: [{{at: [5, 5], size: 1}}]}}",
        (0..210).map(robot).collect::<String>()
    );
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("mission.yaml"), mission).unwrap();
    let [one, three] = ["1", "3"].map(|threads| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_flockstep"));
        command.args(["run", "mission.yaml", "--skip", "mcap,report", "--out", threads]).current_dir(&folder);
        command.env("RAYON_NUM_THREADS", threads).output().unwrap();
        std::fs::read(folder.path().join(threads).join("trace.csv")).unwrap()
    });
    assert!(one == three);
}

/// Omnidirectional rovers with localisers, which pass the door without a plan.
fn at_the_door(robots: &str, simulation: &str) -> Run {
    let defaults = ROVERS.replace("diff_drive", "omni");
    let fleet = format!("{IN_TWO_ROOMS}{defaults}horizon: 120\nplanning: false\nrobots: [{robots}]");
    Run::of("run", &format!("{fleet}\nsimulation: {{localiser: true, {simulation}}}"))
}

#[test]
fn a_robot_stands_in_time_for_a_person_who_steps_round_another_robot() {
    let robots = "{name: r0, start: [1, 3, 2.97], goal: [9.5, 1]}, {name: r1, start: [9.5, 2, -0.18], goal: [1, 3]},
  {name: r2, start: [1, 5, -1.73], goal: [9.5, 5]}";
    let world = "seed: 352, boxes: [{at: [7.5, 1.28], size: [0.73, 0.37], yaw: 2.64}], people: [
  {path: [[6.73, 5.27], [6, 3], [4.5, 3], [3.43, 1.07]], from: 11.5, speed: 1.39},
  {path: [[2.12, 3.85], [4.5, 3], [6, 3], [8.43, 3.81]], from: 6.14, speed: 0.75}]";
    at_the_door(robots, world).exits(0);
}

#[test]
fn a_robot_gets_through_the_door_once_the_people_have_gone() {
    let robots = "{name: r0, start: [1, 1, -2.51], goal: [9.5, 3]}, {name: r1, start: [9.5, 3, 1.93], goal: [1, 2]}";
    let world = "seed: 396, boxes: [{at: [7.5, 4.41], size: [0.6, 0.56], yaw: 1.07, from: 10.02}], people: [
  {path: [[7.33, 5.35], [6, 3], [4.5, 3], [3.22, 5.11]], from: 2.4, speed: 0.98},
  {path: [[6.56, 3.22], [6, 3], [4.5, 3], [3.69, 0.81]], from: 9.32, speed: 1.28}]";
    at_the_door(robots, world).exits(0);
}
