//! Mutation fuzzing. `FUZZ_RUNS` and `FUZZ_SEED` make it longer and different.

use std::path::Path;

use flockstep::mission::Mission;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::maps::{ABOUT, pictures};
use crate::{SAMPLE, YARD};

const SPLINTERS: &str = "0|-1|1e308|1e-320|.inf|.nan|18446744073709551615|65536|~|[|]|{|}|[]|{}|,|: |- |? |&a |*a |<<: |!!set |'|\"|#|\n|\r|\t|---\n|>\n|é|\u{feff}|\0|ada|bob.depart|handover.start|false";
const ON_A_ROS_MAP: &str = "{map: floor, horizon: 9, robots: [{name: a, start: [1.75, 2.25], goal: [2.25, 2.25],
    model: omni, radius: 0.1, max_speed: 1, max_accel: 1}]}";

fn damaged(original: &[u8], random: &mut ChaCha8Rng) -> Vec<u8> {
    let splinters: Vec<&str> = SPLINTERS.split('|').collect();
    let mut bytes = original.to_vec();
    for _ in 0..random.random_range(1..4) {
        let at = random.random_range(0..=bytes.len());
        let word_end =
            at + bytes[at..].iter().take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'.').count();
        let splinter = splinters[random.random_range(0..splinters.len())].as_bytes();
        let (end, new) = match random.random_range(0..8) {
            0 => (at, splinter.to_vec()),
            1 => (bytes.len().min(at + random.random_range(0..40)), Vec::new()),
            2 => (at, original.iter().skip(random.random_range(0..original.len())).take(60).copied().collect()),
            3 | 4 => (bytes.len().min(at + 1), vec![random.random()]),
            _ => (word_end, splinter.to_vec()),
        };
        bytes.splice(at..end, new);
    }
    bytes
}

/// Without this, a damaged PNG would hardly ever get past its checksums.
fn mend_checksums(png: &mut [u8]) {
    let step = |crc: u32, _| crc >> 1 ^ (0xedb8_8320 * (crc & 1));
    let mut at = 8;
    while let Some(length) = png.get(at..at + 4).map(|four| u32::from_be_bytes(four.try_into().unwrap()) as usize) {
        let Some((covered, crc)) = png.get_mut(at + 4..at + 12 + length).map(|chunk| chunk.split_at_mut(length + 4))
        else {
            return;
        };
        crc.copy_from_slice(
            &(!covered.iter().fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), step))).to_be_bytes(),
        );
        at += length + 12;
    }
}

fn assert_sound(mission: &Mission) {
    for robot in mission.robots() {
        assert!(
            robot.depart_after <= robot.arrive_by && robot.arrive_by <= mission.horizon() && robot.body.max_speed > 0.0
        );
        for end in [robot.start.position, robot.goal] {
            assert!(mission.map().is_none_or(|map| map.clearance(end) >= robot.body.radius - 1e-9));
        }
    }
    for meeting in mission.meetings() {
        assert!((0.0..=meeting.until - meeting.from).contains(&meeting.duration) && meeting.until <= mission.horizon());
    }
    assert!(mission.rules().iter().all(|rule| rule.min.is_finite() && rule.min <= rule.max));
}

#[test]
fn damaged_files_give_a_sound_mission_or_a_one_line_error() {
    let setting = |name, usual| std::env::var(name).map_or(usual, |value| value.parse().unwrap());
    let (mut random, pictures) = (ChaCha8Rng::seed_from_u64(setting("FUZZ_SEED", 0)), pictures());
    let (runs, mut accepted) = (setting("FUZZ_RUNS", 5_000), 0);
    for _ in 0..runs {
        let picture = &pictures[random.random_range(0..pictures.len())][..];
        let mut files = match random.random() {
            true => vec![SAMPLE.as_bytes().to_vec(), YARD.into()],
            false => vec![ON_A_ROS_MAP.into(), ABOUT.into(), picture.to_vec()],
        };
        let victim = random.random_range(files.len() - 2..files.len());
        files[victim] = damaged(&files[victim], &mut random);
        if files[victim].starts_with(b"\x89PNG") {
            mend_checksums(&mut files[victim]);
        }
        let outcome = std::panic::catch_unwind(|| {
            let read = |path: &Path| Ok(files[if path.ends_with("i") { files.len() - 1 } else { 1 }].clone());
            match Mission::parse(&String::from_utf8_lossy(&files[0]), "m.yaml", &read) {
                Ok(mission) => assert_sound(&mission),
                Err(error) => {
                    assert_eq!(error.to_string().lines().count(), 1);
                    return false;
                }
            }
            true
        });
        accepted += u64::from(outcome.unwrap_or_else(|_| panic!("on b\"{}\"", files[victim].escape_ascii())));
    }
    assert!((runs / 50..runs / 2).contains(&accepted), "{accepted} accepted: the damage is too light or too heavy");
}
