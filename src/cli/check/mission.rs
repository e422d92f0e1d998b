//! What `flockstep check` says of a mission on a floor.

use serde_json::{Value, json};

use super::Findings;
use crate::mission::Mission;

impl Findings {
    pub(super) fn add_mission(&mut self, mission: Mission) {
        if let Some(roadway) = &mission.road {
            return self.add_road_mission(&mission, roadway);
        }
        let planned = if mission.planning.is_some() { "planned" } else { "not planned" };
        self.lines.push(format!("mission: {planned}, over by {} s", mission.horizon));
        if let Some(map) = &mission.map {
            self.add_map(map);
        }
        let mut robots = Vec::new();
        for robot in &mission.robots {
            let (name, start, goal) = (&robot.name, robot.start.position, robot.goal);
            self.lines.push(format!(
                "robot {name}: from [{}, {}] to [{}, {}] between {} s and {} s; radius {} m, up to {} m/s",
                start.x,
                start.y,
                goal.x,
                goal.y,
                robot.depart_after,
                robot.arrive_by,
                robot.body.radius,
                robot.body.max_speed
            ));
            robots.push(json!({
                "name": name, "start": [start.x, start.y, robot.start.yaw], "goal": [goal.x, goal.y],
                "depart_after": robot.depart_after, "arrive_by": robot.arrive_by, "radius": robot.body.radius,
                "max_speed": robot.body.max_speed, "max_accel": robot.body.max_accel,
                "max_brake": robot.body.max_brake, "max_yaw_rate": robot.body.max_yaw_rate,
            }));
        }
        let (meetings, timing) = (self.list_meetings(&mission), self.list_rules(&mission));
        let about = json!({
            "horizon": mission.horizon, "planning": mission.planning.is_some(),
            "robots": robots, "meetings": meetings, "timing": timing,
        });
        self.json.insert("mission".into(), about);
        self.warnings = mission.warnings;
    }

    fn list_meetings(&mut self, mission: &Mission) -> Vec<Value> {
        let mut meetings = Vec::new();
        for meeting in &mission.meetings {
            let names: Vec<&str> = meeting.robots.iter().map(|&robot| mission.robots[robot].name.as_str()).collect();
            let sight = if meeting.line_of_sight { " and in sight" } else { "" };
            self.lines.push(format!(
                "meeting {}: {} within {} m{sight} for {} s between {} s and {} s",
                meeting.name,
                names.join(", "),
                meeting.within,
                meeting.duration,
                meeting.from,
                meeting.until
            ));
            meetings.push(json!({
                "name": meeting.name, "robots": names, "within": meeting.within, "from": meeting.from,
                "until": meeting.until, "duration": meeting.duration, "line_of_sight": meeting.line_of_sight,
            }));
        }
        meetings
    }

    fn list_rules(&mut self, mission: &Mission) -> Vec<Value> {
        let mut rules = Vec::new();
        for rule in &mission.timing {
            let (first, then) = (mission.event_name(rule.first), mission.event_name(rule.then));
            let most = if rule.max.is_finite() { format!("to {} s", rule.max) } else { "or more".to_string() };
            self.lines.push(format!("timing: {then} {} s {most} after {first}", rule.min));
            rules.push(json!({"first": first, "then": then, "min": rule.min, "max": rule.max}));
        }
        rules
    }
}
