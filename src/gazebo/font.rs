//! Capitals and digits made of boxes, since SDF has no text.

use super::boxes;
use crate::world::{Map, Vec2};

/// A longer text is cut off.
const MOST_LETTERS: usize = 24;
const LETTERS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";
const ROWS: [&str; 5] = [
    ".#. ##. ### ##. ### ### #### #.# ### ..# #.# #.. #...# #..# ### ### ###. ### ### ### #.# #.# #...# #.# #.# ### .#. .#. ##. ##. #.# ### #.. ### ### ###",
    "#.# #.# #.. #.# #.. #.. #... #.# .#. ..# #.# #.. ##.## ##.# #.# #.# #.#. #.# #.. .#. #.# #.# #...# #.# #.# ..# #.# ##. ..# ..# #.# #.. #.. ..# #.# #.#",
    "### ##. #.. #.# ##. ##. #.## ### .#. ..# ##. #.. #.#.# #.## #.# ### #.#. ##. ### .#. #.# #.# #.#.# .#. .#. .#. #.# .#. .#. .#. ### ##. ### .#. ### ###",
    "#.# #.# #.. #.# #.. #.. #..# #.# .#. #.# #.# #.. #...# #..# #.# #.. #.#. #.# ..# .#. #.# #.# ##.## #.# .#. #.. #.# .#. #.. ..# ..# ..# #.# .#. #.# ..#",
    "#.# ##. ### ##. ### #.. #### #.# ### ### #.# ### #...# #..# ### #.. #### #.# ### .#. ### .#. #...# #.# .#. ### .#. ### ### ##. ..# ##. ### .#. ### ..#",
];

/// The centre and size of each box of a line of this `height`, which is centred on the origin. A character that the
/// font lacks is a space.
pub(super) fn strokes(text: &str, height: f64) -> Vec<[Vec2; 2]> {
    let row_of = |row: &'static str| {
        let glyph = |letter: char| LETTERS.find(letter.to_ascii_uppercase()).and_then(|nth| row.split(' ').nth(nth));
        text.chars().take(MOST_LETTERS).map(|letter| glyph(letter).unwrap_or(".")).collect::<Vec<_>>().join(".")
    };
    let dot = height / ROWS.len() as f64;
    let Some(line) = Map::from_drawing(&ROWS.map(row_of).join(" "), dot) else { return Vec::new() };
    let corner = |column: usize, row: usize| Vec2::new(column as f64, row as f64) * dot;
    let middle = corner(line.width(), line.height()) / 2.0;
    let stroke = |[x, y]: boxes::Rectangle| {
        let (low, high) = (corner(x.start, y.start), corner(x.end, y.end));
        [(low + high) / 2.0 - middle, high - low]
    };
    boxes::cover(&line, usize::MAX).unwrap_or_default().into_iter().map(stroke).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_l_is_a_stem_and_a_foot() {
        let [stem, foot] = [[[-1.0, 0.0], [1.0, 5.0]], [[0.5, -2.0], [2.0, 1.0]]].map(|it| it.map(Vec2::from));
        assert_eq!(strokes("l", 5.0), [stem, foot]);
    }

    #[test]
    fn no_two_letters_are_alike_and_an_unknown_one_is_blank() {
        let glyphs: Vec<_> = LETTERS.chars().chain(['甲']).map(|letter| strokes(&letter.to_string(), 5.0)).collect();
        assert!(glyphs.iter().enumerate().all(|(nth, glyph)| !glyphs[..nth].contains(glyph)));
        assert_eq!((&glyphs[LETTERS.len()], strokes("", 5.0)), (&Vec::new(), Vec::new()));
    }
}
