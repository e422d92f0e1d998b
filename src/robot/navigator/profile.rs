//! The quickest motion along a line, from rest to rest, under limits on speed and acceleration.

/// A piece of the line with limits of its own.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stretch {
    pub(super) length: f64,
    pub(super) top_speed: f64,
    pub(super) accel: f64,
    pub(super) brake: f64,
    /// The greatest speed at its start.
    pub(super) entry_speed: f64,
    /// Seconds of standing at its start, if `entry_speed` is 0.
    pub(super) pause: f64,
}

/// Motion at a steady acceleration, from this place, time and speed on.
#[derive(Clone, Copy, Debug, Default)]
struct Phase {
    place: f64,
    time: f64,
    speed: f64,
    accel: f64,
}

/// A trapezoidal speed profile. Its last phase is the rest at the end.
#[derive(Clone, Debug)]
pub(super) struct Profile(Vec<Phase>);

impl Profile {
    pub(super) fn new(stretches: &[Stretch]) -> Self {
        let (mut phases, mut now) = (Vec::new(), Phase::default());
        for (stretch, ends) in stretches.iter().zip(junction_speeds(stretches).windows(2)) {
            let Stretch { length, accel, brake, .. } = *stretch;
            let [entry, exit] = [ends[0], ends[1]];
            let peak = (2.0 * accel * brake * length + brake * entry * entry + accel * exit * exit) / (accel + brake);
            let peak = peak.sqrt().min(stretch.top_speed).max(entry).max(exit);
            let [rising, falling] = [(peak - entry) / accel, (peak - exit) / brake];
            let cruising = (length - 0.5 * (rising * (peak + entry) + falling * (peak + exit))) / peak;
            let end = now.place + length;
            for (seconds, speed, accel) in
                [(stretch.pause, 0.0, 0.0), (rising, entry, accel), (cruising, peak, 0.0), (falling, peak, -brake)]
            {
                if seconds > 1e-12 {
                    phases.push(Phase { speed, accel, ..now });
                    now.place = (now.place + seconds * (speed + 0.5 * accel * seconds)).min(end);
                    now.time += seconds;
                }
            }
            now.place = end;
        }
        phases.push(now);
        Self(phases)
    }

    pub(super) fn duration(&self) -> f64 {
        self.0[self.0.len() - 1].time
    }

    /// When the motion first gets to `place`.
    pub(super) fn reaches(&self, place: f64) -> f64 {
        let next = self.0.partition_point(|phase| phase.place < place);
        let Some((phase, after)) = next.checked_sub(1).map(|last| self.0[last]).zip(self.0.get(next)) else {
            return if next == 0 { 0.0 } else { self.duration() };
        };
        let way = place - phase.place;
        let speed = (phase.speed * phase.speed + 2.0 * phase.accel * way).max(0.0).sqrt();
        (phase.time + 2.0 * way / (phase.speed + speed)).min(after.time)
    }

    /// The place and the speed at `time`.
    pub(super) fn at(&self, time: f64) -> (f64, f64) {
        let phase = self.0[self.0.partition_point(|phase| phase.time <= time).saturating_sub(1)];
        let seconds = (time - phase.time).clamp(0.0, self.duration());
        (phase.place + seconds * (phase.speed + 0.5 * phase.accel * seconds), phase.speed + phase.accel * seconds)
    }
}

/// The speed at the start of each stretch, and at the end of the last: a pass backwards to brake, one forwards to gain.
fn junction_speeds(stretches: &[Stretch]) -> Vec<f64> {
    let after = |speed: f64, rate: f64, length: f64| (speed * speed + 2.0 * rate * length).sqrt();
    let mut speeds = vec![0.0; stretches.len() + 1];
    for (index, stretch) in stretches.iter().enumerate().skip(1).rev() {
        let allowed = stretch.entry_speed.min(stretch.top_speed).min(stretches[index - 1].top_speed);
        speeds[index] = allowed.min(after(speeds[index + 1], stretch.brake, stretch.length));
    }
    for (index, stretch) in stretches.iter().enumerate() {
        speeds[index + 1] = speeds[index + 1].min(after(speeds[index], stretch.accel, stretch.length));
    }
    speeds
}

#[cfg(test)]
mod tests {
    use super::*;

    const FREE: Stretch =
        Stretch { length: 10.0, top_speed: 2.0, accel: 1.0, brake: 0.5, entry_speed: f64::INFINITY, pause: 0.0 };

    #[test]
    fn speeding_up_and_braking_each_cost_half_their_time() {
        // 2 s for the first 2 m, 4 s for the last 4 m, and 2 s for the 4 m between.
        let profile = Profile::new(&[Stretch { length: 1.0, ..FREE }, Stretch { length: 9.0, ..FREE }]);
        for (place, time) in [(0.5, 1.0), (2.0, 2.0), (6.0, 4.0), (9.0, 6.0), (10.0, 8.0)] {
            assert!((profile.reaches(place) - time).abs() < 1e-6 && (profile.at(time).0 - place).abs() < 1e-9);
        }
    }

    #[test]
    fn a_short_way_never_gets_to_top_speed() {
        // 1 m/s at the peak: 0.5 m in 1 s, then 1 m in 2 s.
        assert!((Profile::new(&[Stretch { length: 1.5, ..FREE }]).duration() - 3.0).abs() < 1e-9);
    }

    #[test]
    fn a_stop_is_reached_before_its_pause() {
        let profile = Profile::new(&[FREE, Stretch { entry_speed: 0.0, pause: 3.0, ..FREE }]);
        assert!((profile.reaches(10.0) - 8.0).abs() < 1e-6 && (profile.reaches(10.5) - 12.0).abs() < 1e-9);
    }
}
