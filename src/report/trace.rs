//! `trace.csv` and `people.csv`: every robot's true pose, and every person's place, at every tick.

use std::io::{self, Write};

use super::Frame;
use super::csv::cell;
use crate::world::State;

pub(super) struct Trace<W: Write> {
    file: W,
    line: Vec<u8>,
}

impl<W: Write> Trace<W> {
    pub(super) fn of_robots(file: W) -> io::Result<Self> {
        Self::new(file, "t,robot,x,y,yaw,speed,yaw_rate")
    }

    pub(super) fn of_people(file: W) -> io::Result<Self> {
        Self::new(file, "t,person,x,y")
    }

    fn new(mut file: W, header: &str) -> io::Result<Self> {
        writeln!(file, "{header}")?;
        Ok(Self { file, line: Vec::new() })
    }

    pub(super) fn record_robots(&mut self, frame: &Frame) -> io::Result<()> {
        frame.robots.iter().try_for_each(|robot| {
            let State { position, yaw, velocity, yaw_rate } = robot.state;
            let columns = [(position.x, 6), (position.y, 6), (yaw, 6), (velocity.norm(), 3), (yaw_rate, 3)];
            self.write_row(frame.time, robot.name, &columns)
        })
    }

    pub(super) fn record_people(&mut self, frame: &Frame, names: &[String]) -> io::Result<()> {
        let mut people = names.iter().zip(&frame.surroundings.people);
        people.try_for_each(|(name, at)| self.write_row(frame.time, name, &[(at.x, 6), (at.y, 6)]))
    }

    /// Each of the `columns` is a value and its number of decimals.
    fn write_row(&mut self, time: f64, name: &str, columns: &[(f64, u32)]) -> io::Result<()> {
        self.line.clear();
        push_decimal(&mut self.line, time, 2);
        self.line.push(b',');
        self.line.extend_from_slice(cell(name).as_bytes());
        for &(value, decimals) in columns {
            self.line.push(b',');
            push_decimal(&mut self.line, value, decimals);
        }
        self.line.push(b'\n');
        self.file.write_all(&self.line)
    }

    pub(super) fn finish(mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// Through integers, which is several times faster than formatting a float to a precision.
fn push_decimal(line: &mut Vec<u8>, value: f64, decimals: u32) {
    let unit = 10_u64.pow(decimals);
    let scaled = (value.abs() * unit as f64).round();
    let written = if scaled < 1e18 {
        let (sign, digits) = (if value < 0.0 && scaled > 0.0 { "-" } else { "" }, scaled as u64);
        write!(line, "{sign}{}.{:0width$}", digits / unit, digits % unit, width = decimals as usize)
    } else {
        write!(line, "{value}")
    };
    debug_assert!(written.is_ok(), "a vector takes any write");
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_are_rounded_and_padded() {
        for (value, text) in [(-0.05, "-0.050"), (12.3456, "12.346"), (-0.0001, "0.000"), (0.9999, "1.000")] {
            let mut line = Vec::new();
            push_decimal(&mut line, value, 3);
            assert_eq!(line, text.as_bytes());
        }
    }
}
