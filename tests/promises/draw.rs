//! Seeded missions: floors, zones, bodies, stops, meetings, rules and deadlines, on a table, in a lab and in a warehouse.

use std::fmt::Write;

use flockstep::mission::Mission;
use flockstep::world::{Map, Vec2};
use rand::seq::{IndexedRandom, index};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::zone::{Rule, Zone};

/// Cells along each side of a floor.
const CELLS: u32 = 80;

/// A mission's file, and the MovingAI map that it may name.
pub(crate) struct Case {
    pub text: String,
    pub map: String,
    pub zones: Vec<Zone>,
}

impl Case {
    /// With no radio from start to end, and sensors that see 15 m.
    pub(crate) fn in_a_blackout(self) -> Self {
        let (before, after) = self.text.split_once("sensing_range: ").unwrap();
        let after = after.split_once(", ").unwrap().1;
        Self { text: format!("{before}sensing_range: 15, faults: [{{kind: blackout}}], {after}"), ..self }
    }

    /// `None` if the file is refused as it is read.
    pub(crate) fn mission(&self) -> Option<Mission> {
        Mission::parse(&self.text, "mission.yaml", &|_| Ok(self.map.clone().into_bytes())).ok()
    }
}

struct Robot {
    radius: f64,
    start: Vec2,
    goal: Vec2,
    /// Seconds to cross the floor.
    crossing: f64,
    /// Seconds that its stops add, roughly.
    errands: f64,
}

struct Draw {
    rng: ChaCha8Rng,
    /// 1 for a robot of about 0.2 m radius.
    scale: f64,
    side: f64,
    noise: f64,
    map: Option<Map>,
    zones: Vec<Zone>,
    /// Whether robots have stops and yaws, or no goal, and meetings have places.
    has_errands: bool,
    /// The places of the stops so far, which later robots may share.
    stations: Vec<Vec2>,
    robots: Vec<Robot>,
    events: Vec<String>,
    text: String,
}

pub(crate) fn case(seed: u64) -> Case {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let scale = *[0.2, 1.0, 1.0, 1.0, 3.5].choose(&mut rng).unwrap();
    let side = scale * rng.random_range(6.0..10.0);
    let noise = sometimes(&mut rng, f64::min(0.05 * scale, 0.05));
    let ((map, zones, stations, robots, events, text), has_errands) = (Default::default(), rng.random_ratio(3, 5));
    let mut draw = Draw { rng, scale, side, noise, map, zones, has_errands, stations, robots, events, text };
    let map = draw.floor(seed);
    draw.text += "zones:\n";
    (0..*[0, 0, 0, 1, 2, 3].choose(&mut draw.rng).unwrap()).for_each(|_| draw.zone());
    let has_escort = draw.rng.random_ratio(1, 6);
    draw.text += "robots:\n";
    for number in 0..draw.rng.random_range(2..=5) {
        draw.robot(number, has_escort && number == 1);
    }
    let crossing = draw.robots.iter().map(|robot| robot.crossing).fold(0.0, f64::max);
    let meetings = draw.rng.random_range(0..=3);
    let horizon = (crossing * draw.rng.random_range(1.5..4.0) + 20.0) * f64::from(2 + meetings) / 2.0;
    let horizon = horizon + 2.0 * draw.robots.iter().map(|robot| robot.errands).fold(0.0, f64::max);
    writeln!(draw.text, "horizon: {horizon:.0}\nmeetings:").unwrap();
    if has_escort {
        draw.escort(horizon.round());
    }
    (0..meetings).for_each(|number| draw.meeting(number, horizon));
    draw.text += "timing:\n";
    (0..*[0, 0, 1, 1, 2].choose(&mut draw.rng).unwrap()).for_each(|_| draw.rule(crossing));
    draw.simulation(seed);
    Case { text: draw.text, map, zones: draw.zones }
}

/// Zero one time in two.
fn sometimes(rng: &mut ChaCha8Rng, most: f64) -> f64 {
    if rng.random() { rng.random_range(0.0..most) } else { 0.0 }
}

impl Draw {
    /// Open ground, a hall, two rooms with a door, pillars, or aisles.
    fn floor(&mut self, seed: u64) -> String {
        let layout = self.rng.random_range(0..5);
        if layout == 0 {
            return String::new();
        }
        let (door, wall) = (self.rng.random_range(0.7..1.6) * self.scale / self.side, self.rng.random_range(0.3..0.7));
        let pillars: Vec<Vec2> = (0..7).map(|_| Vec2::new(self.rng.random(), self.rng.random())).collect();
        let is_free = |x: f64, y: f64| match layout {
            1 => true,
            2 => (x - wall).abs() > 0.02 || (y - 0.5).abs() < door / 2.0,
            3 => pillars.iter().all(|pillar| (pillar - Vec2::new(x, y)).amax() > 0.05),
            _ => (x - 0.5).abs() > 0.3 || (4.0 * y).fract() < 0.8 || y > 0.9,
        };
        let centre = |index: u32| (f64::from(index) + 0.5) / f64::from(CELLS);
        let row = |y| (0..CELLS).map(move |x| if is_free(centre(x), centre(y)) { '.' } else { '@' }).chain(['\n']);
        let cells: String = (0..CELLS).flat_map(row).collect();
        let resolution = self.side / f64::from(CELLS);
        self.map = Map::from_drawing(&cells.replace('@', "#"), resolution);
        writeln!(self.text, "map: {seed}.map\nmap_resolution: {resolution}").unwrap();
        format!("type octile\nheight {CELLS}\nwidth {CELLS}\nmap\n{cells}")
    }

    fn zone(&mut self) {
        let centre = Vec2::new(self.rng.random(), self.rng.random()) * self.side;
        let half_sides = Vec2::from_fn(|_, _| self.side * self.rng.random_range(0.03..0.2));
        let (yaw, speed) = (self.rng.random_range(-3.1..3.1), self.scale.powf(0.7) * self.rng.random_range(0.1..0.5));
        let rule = *[Rule::KeepOut, Rule::MaxSpeed(speed), Rule::OneWay(yaw)].choose(&mut self.rng).unwrap();
        let robot = self.rng.random_ratio(1, 4).then(|| self.rng.random_range(0..2));
        let zone = Zone { centre, half_sides, yaw, rule, robot };
        writeln!(self.text, "  - {zone}").unwrap();
        self.zones.push(zone);
    }

    /// Metres that a robot of this `radius` needs round a place.
    fn room(&self, radius: f64) -> f64 {
        radius + 0.05 * self.scale + 2.0 * self.noise
    }

    /// A point with this much `room` to the walls and the keep-out zones.
    fn free_point(&mut self, room: f64) -> Vec2 {
        loop {
            let point = Vec2::new(self.rng.random(), self.rng.random()) * self.side;
            let point = (point * 1e3).map(f64::round) / 1e3;
            if self.map.as_ref().is_none_or(|map| map.clearance(point) > room)
                && self.zones.iter().all(|zone| zone.rule != Rule::KeepOut || zone.distance(point) > room)
            {
                return point;
            }
        }
    }

    /// A free place, at the same `end` of its errand as the others; `beside` the first robot's if asked.
    fn place(&mut self, radius: f64, end: fn(&Robot) -> Vec2, beside: bool) -> Vec2 {
        let room = self.room(radius);
        loop {
            let point = self.free_point(room);
            if self.robots.iter().all(|other| (end(other) - point).norm() > other.radius + room + 2.0 * self.noise)
                && (!beside || (end(&self.robots[0]) - point).norm() < 1.5 * self.scale)
            {
                return point;
            }
        }
    }

    fn robot(&mut self, number: usize, beside: bool) {
        let radius = self.scale * self.rng.random_range(0.1..0.3);
        let start = self.place(radius, |robot| robot.start, beside);
        let stays = !beside && self.rng.random_ratio(1, 10);
        let goal = if stays { start } else { self.place(radius, |robot| robot.goal, beside) };
        let speed = self.scale.powf(0.7) * 10_f64.powf(self.rng.random_range(-0.9..0.2));
        let model = ["omni", "diff_drive"].choose(&mut self.rng).unwrap();
        let [yaw, accel, brake, yaw_rate] =
            [-3.1..3.1, 0.3..3.0, 0.3..3.0, 0.5..3.0].map(|range| self.rng.random_range::<f64, _>(range));
        let depart_after = if self.rng.random_ratio(1, 6) { self.rng.random_range(0.0..10.0) } else { 0.0 };
        write!(
            self.text,
            "  - {{name: r{number}, model: {model}, radius: {radius:.3}, max_speed: {speed:.3}, max_accel: {accel:.2}, \
             max_brake: {brake:.2}, max_yaw_rate: {yaw_rate:.2}, start: [{}, {}, {yaw:.2}], \
             depart_after: {depart_after:.1}",
            start.x, start.y
        )
        .unwrap();
        let drive = |metres: f64| metres / speed + speed / accel;
        let (last, errands) = self.stops(number, [start, goal], |metres| drive(metres) + 3.0 / yaw_rate);
        let trip = errands + drive((goal - last).norm());
        let has_goal = !(self.has_errands && self.rng.random_ratio(1, 5));
        self.events.push(format!("r{number}.depart"));
        if has_goal {
            let pose = self.pose(goal);
            write!(self.text, ", goal: {pose}").unwrap();
            self.events.push(format!("r{number}.arrive"));
        }
        if has_goal && self.rng.random_ratio(1, 6) {
            let seconds = depart_after + trip * self.rng.random_range(1.2..4.0) + self.rng.random_range(0.0..20.0);
            write!(self.text, ", arrive_by: {seconds:.1}").unwrap();
        }
        self.text += "}\n";
        self.robots.push(Robot { radius, start, goal, crossing: drive(self.side), errands });
    }

    /// A place, with a yaw or without.
    fn pose(&mut self, at: Vec2) -> String {
        let yaw = (self.has_errands && self.rng.random()).then(|| format!(", {:.2}", self.rng.random_range(-3.1..3.1)));
        format!("[{}, {}{}]", at.x, at.y, yaw.unwrap_or_default())
    }

    /// Up to three stops: at new places, at those of other stops, or at the `ends` of the robot's own errand. Returns
    /// the last place, and roughly when the robot leaves that if it takes the seconds of `drive` for so many metres.
    fn stops(&mut self, robot: usize, ends: [Vec2; 2], drive: impl Fn(f64) -> f64) -> (Vec2, f64) {
        let count = if self.has_errands { self.rng.random_range(0..=3) } else { 0 };
        let rounds = if count > 0 && self.rng.random_ratio(1, 5) { 2 } else { 1 };
        let (mut last, mut time, mut stops) = (ends[0], 0.0, Vec::new());
        for number in 0..count {
            let at = match (self.rng.random_range(0..10), self.stations.choose(&mut self.rng)) {
                (0, _) => ends[self.rng.random_range(0..2)],
                (1..=3, Some(&station)) => station,
                _ => {
                    let station = self.free_point(self.room(0.3 * self.scale));
                    self.stations.push(station);
                    station
                }
            };
            let wait = if self.rng.random_ratio(1, 4) { 0.0 } else { self.rng.random_range(0.5..12.0) };
            time += drive((at - last).norm());
            let from = time * self.rng.random_range(1.5..2.5) + 5.0;
            let (window, start) = match self.rng.random_range(0..12) {
                0 if rounds == 1 => (format!(", from: {from:.2}, until: {:.2}", from + wait + 0.01), from),
                1 if rounds == 1 => (format!(", from: {from:.2}, until: {:.2}", 1.2 * from + wait), from),
                2 if rounds == 1 => (format!(", until: {:.2}", from + wait), time),
                3 => (format!(", from: {from:.2}"), from),
                _ => (String::new(), time),
            };
            (last, time) = (at, start + wait);
            stops.push(format!("{{name: s{number}, at: {}, wait: {wait:.2}{window}}}", self.pose(at)));
            self.events.extend(["start", "end"].map(|event| format!("r{robot}.s{number}.{event}")));
        }
        if count > 0 {
            write!(self.text, ", stops: [{}], repeat: {rounds}", stops.join(", ")).unwrap();
        }
        (last, time * f64::from(rounds))
    }

    /// The first two robots stay together from time 0, for a while or to the end.
    fn escort(&mut self, horizon: f64) {
        let [a, b] = [0, 1].map(|robot| &self.robots[robot]);
        let apart = (a.start - b.start).norm().max((a.goal - b.goal).norm()) + 2.0 * self.noise;
        let within = apart * self.rng.random_range(1.05..2.0);
        let until = if self.rng.random() { horizon } else { horizon * self.rng.random_range(0.1..0.8) };
        writeln!(self.text, "  - {{name: escort, robots: [r0, r1], within: {within:.3}, from: 0, until: {until:.1}}}")
            .unwrap();
    }

    fn meeting(&mut self, number: u32, horizon: f64) {
        let size = self.robots.len().min(*[2, 2, 2, 3, 3, 4].choose(&mut self.rng).unwrap());
        let members = index::sample(&mut self.rng, self.robots.len(), size).into_vec();
        let mut radii: Vec<f64> = members.iter().map(|&robot| self.robots[robot].radius).collect();
        radii.sort_by(|a, b| b.total_cmp(a));
        let least = (radii[0] + radii[1] + 6.0 * self.noise) * [1.0, 1.2, 1.6][size - 2];
        let within = least * self.rng.random_range(1.15..3.0);
        let duration = if self.rng.random_ratio(1, 6) { 0.0 } else { self.rng.random_range(0.5..15.0) };
        let from = (horizon - duration) * self.rng.random_range(0.1..0.8);
        let times = match self.rng.random_range(0..4) {
            0 => format!("from: {from:.2}, until: {:.2}", from + duration),
            1 => format!("duration: {duration:.2}, from: {from:.2}, until: {:.2}", from + duration + 0.1 * horizon),
            _ => format!("duration: {duration:.2}"),
        };
        let names: Vec<String> = members.iter().map(|robot| format!("r{robot}")).collect();
        let (names, sight) = (names.join(", "), self.rng.random_ratio(1, 3));
        let at = (self.has_errands && self.rng.random_ratio(1, 3)).then(|| self.free_point(self.room(radii[0])));
        let at = at.map_or(String::new(), |at| format!(", at: [{}, {}]", at.x, at.y));
        writeln!(
            self.text,
            "  - {{name: m{number}, robots: [{names}], within: {within:.3}, {times}, line_of_sight: {sight}{at}}}"
        )
        .unwrap();
        self.events.extend(["start", "end"].map(|event| format!("m{number}.{event}")));
    }

    fn rule(&mut self, crossing: f64) {
        let events: Vec<&String> = self.events.sample(&mut self.rng, 2).collect();
        let min = sometimes(&mut self.rng, 10.0);
        write!(self.text, "  - {{first: {}, then: {}, min: {min:.1}", events[0], events[1]).unwrap();
        if self.rng.random() {
            write!(self.text, ", max: {:.1}", min + crossing * self.rng.random_range(0.02..1.5)).unwrap();
        }
        self.text += "}\n";
    }

    fn simulation(&mut self, seed: u64) {
        let [lag, skew, sensing, loss, delay] =
            [0.3, 2.0, 8.0 * self.scale, 0.1, 0.02].map(|most| sometimes(&mut self.rng, most));
        // Sensors that see less far than a robot needs to stop would cap its speed.
        let sensing = if sensing > 0.0 { sensing + self.side } else { 0.0 };
        writeln!(
            self.text,
            "simulation: {{seed: {seed}, position_noise: {:.4}, actuator_lag: {lag:.3}, clock_skew: {skew:.3}, \
             sensing_range: {sensing:.2}, network: {{loss: {loss:.3}, delay: {delay:.4}}}}}",
            self.noise
        )
        .unwrap();
    }
}
