//! The grids of Sturtevant's MovingAI benchmarks.

use std::path::Path;

use super::check_size;
use crate::world::text::{decode, quoted};
use crate::world::{Cell, FileError, Map, Pose};

/// Bytes up to which a file is decoded without a look at its header.
const SMALL: usize = 1 << 20;
const MAX_GRID_BYTES: u64 = 200 << 20;

pub(super) fn is_grid(bytes: &[u8], path: &Path) -> bool {
    let opening: Vec<u8> = bytes.iter().take(64).copied().filter(u8::is_ascii_graphic).collect();
    opening.starts_with(b"typeoctile") || path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("map"))
}

pub(super) fn parse(bytes: &[u8], path: &Path, resolution: f64) -> Result<Map, FileError> {
    let error = |line, message: String| FileError::new(path.display(), line, message);
    // A large file must look right before memory is spent on decoding it.
    if bytes.len() > SMALL {
        let opening = decode(&bytes[..256]).map_err(|flaw| error(None, flaw.to_string()))?;
        let (width, height) = header(&mut lines(&opening), path)?;
        if (bytes.len() - SMALL) as u64 > ((width + 8) * height * 2).min(MAX_GRID_BYTES) {
            return Err(error(None, format!("is too long for a grid of {width} x {height} cells")));
        }
    }
    let text = decode(bytes).map_err(|flaw| error(None, flaw.to_string()))?;
    let mut lines = lines(&text);
    let (width, height) = header(&mut lines, path)?;
    let (width, height) = (width as usize, height as usize);

    let mut cells = Vec::with_capacity(text.len().min(width * height));
    for (line, row) in lines {
        if cells.len() == width * height {
            return Err(error(Some(line), format!("more rows than the `height` of {height}")));
        }
        if let Some(odd) = row.chars().find(|letter| !matches!(letter, '.' | 'G' | 'S' | '@' | 'O' | 'T' | 'W')) {
            return Err(error(Some(line), format!("`{odd}` is no terrain; . G S are free and @ O T W block")));
        }
        if row.len() != width {
            return Err(error(Some(line), format!("this row has {} cells, but `width` is {width}", row.len())));
        }
        let cell = |letter| if matches!(letter, b'.' | b'G' | b'S') { Cell::Free } else { Cell::Occupied };
        cells.extend(row.bytes().rev().map(cell));
    }
    if cells.len() < width * height {
        return Err(error(None, format!("has {} rows, but `height` is {height}", cells.len() / width)));
    }
    // The file starts at the top, and each row went in backwards.
    cells.reverse();
    Map::new(width, cells, resolution, Pose::default()).ok_or_else(|| error(None, "has no valid scale".into()))
}

/// The lines that are not blank, with their numbers.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty())
}

/// Width and height, within the limits.
fn header<'a>(lines: &mut impl Iterator<Item = (usize, &'a str)>, path: &Path) -> Result<(u64, u64), FileError> {
    let error = |line, message: String| FileError::new(path.display(), line, message);
    let (mut width, mut height) = (None, None);
    for (number, line) in lines {
        let (key, value) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        match (key.to_ascii_lowercase().as_str(), value.trim().parse().ok(), width.zip(height)) {
            ("type", ..) => {}
            ("width", Some(cells), _) if width.is_none() => width = Some(cells),
            ("height", Some(cells), _) if height.is_none() => height = Some(cells),
            ("map", _, Some(size)) => {
                return check_size(size.0, size.1).map(|()| size).map_err(|flaw| error(None, flaw));
            }
            _ => return Err(error(Some(number), format!("{} is out of place; {HEADER}", quoted(line)))),
        }
    }
    Err(error(None, format!("has no grid; {HEADER}")))
}

const HEADER: &str = "a MovingAI map starts with the lines `type octile`, `height N`, `width N` and `map`";
