use flockstep::world::Cell::{self, Free, Occupied, Unknown};
use flockstep::world::{FileError, Map, Vec2};
use image::{DynamicImage, GrayImage, ImageFormat};

use crate::{YARD, assert_says};

pub(crate) const ABOUT: &str =
    "image: i\nresolution: 0.5\norigin: [1, 2, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n";
/// Top row first. 89 and 206 are the last greys on their sides of 0.65 and 0.196.
const GREYS: [u8; 6] = [0, 89, 90, 205, 206, 254];
/// Bottom row first.
const CELLS: [Cell; 6] = [Unknown, Free, Free, Occupied, Occupied, Unknown];

fn load(about: &str, image: &[u8]) -> Result<Map, FileError> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("floor"), about).unwrap();
    std::fs::write(folder.path().join("i"), image).unwrap();
    Map::load(&folder.path().join("floor"))
}

fn encoded(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

fn binary_pgm(header: &str) -> Vec<u8> {
    [header.as_bytes(), &GREYS].concat()
}

fn palette_png(alpha: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 3, 2);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_depth(png::BitDepth::Four);
    encoder.set_palette(GREYS.map(|grey| [grey; 3]).concat());
    encoder.set_trns(alpha);
    encoder.write_header().unwrap().write_image_data(&[0x01, 0x20, 0x34, 0x50]).unwrap();
    bytes
}

/// A grey PNG whose header says `size`, around scanlines that are stored without compression.
fn raw_png(size: [u32; 2], interlaced: bool, scanlines: &[u8]) -> Vec<u8> {
    let mut info = png::Info::with_size(size[0], size[1]);
    info.interlaced = interlaced;
    let (low, high) = scanlines.iter().fold((1, 0), |(a, b), &byte| (a + u16::from(byte), b + a + u16::from(byte)));
    let length = scanlines.len() as u8;
    let zlib = [&[0x78, 1, 1, length, 0, !length, 255], scanlines, &high.to_be_bytes(), &low.to_be_bytes()].concat();
    let mut bytes = Vec::new();
    let mut writer = png::Encoder::with_info(&mut bytes, info).unwrap().write_header().unwrap();
    writer.write_chunk(png::chunk::IDAT, &zlib).unwrap();
    drop(writer);
    bytes
}

/// One picture in every format.
pub(crate) fn pictures() -> Vec<Vec<u8>> {
    let grey = DynamicImage::from(GrayImage::from_raw(3, 2, GREYS.to_vec()).unwrap());
    let text = "P2\n# made by\n3 2 # a saver\n255\n0 89 90 # top\n205 206\n254";
    vec![
        binary_pgm("P5 3 2 255\n"),
        binary_pgm("P5\r\n# CREATOR: caf\u{e9}\r\n3 2\r\n255\r\n"),
        [b"P5\n3 2\n65535\n", &GREYS.map(|grey| [grey; 2]).concat()[..], b"\n"].concat(),
        [b"P6\n3 2\n255\n", &GREYS.map(|grey| [grey; 3]).concat()[..]].concat(),
        text.into(),
        format!("\u{feff}{text}").into(),
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        "P2 3 2 1000 0 349 351 803 805 1000".into(),
        palette_png(&[255]),
        // Adam7's passes 1, 4, 6 and 7.
        raw_png([3, 2], true, &[0, 0, 0, 90, 0, 89, 0, 205, 206, 254]),
        encoded(grey.to_luma16(), ImageFormat::Png),
        encoded(grey.to_luma_alpha8(), ImageFormat::Png),
        encoded(grey.to_rgb8(), ImageFormat::Png),
        encoded(grey.to_rgba16(), ImageFormat::Png),
        encoded(grey.to_luma8(), ImageFormat::Bmp),
        encoded(grey.to_rgb8(), ImageFormat::Bmp),
        encoded(grey.to_rgba8(), ImageFormat::Bmp),
    ]
}

#[test]
fn every_image_format_gives_the_same_cells() {
    for (index, picture) in pictures().iter().enumerate() {
        let map = load(ABOUT, picture).unwrap_or_else(|error| panic!("picture {index}: {error}"));
        assert_eq!((map.width(), map.cells()), (3, &CELLS[..]), "picture {index}");
        assert_eq!(map.to_metres(Vec2::new(3.0, 2.0)), Vec2::new(2.5, 3.0));
    }
}

#[test]
fn negate_and_the_modes_follow_nav2() {
    let cells = |old, new, image: &[u8]| load(&ABOUT.replace(old, new), image).unwrap().cells().to_vec();
    let pgm = binary_pgm("P5 3 2 255\n");
    for negate in ["negate: 1", "negate: true", "negate: 'True'"] {
        assert_eq!(cells("negate: 0", negate, &pgm), [Occupied, Occupied, Occupied, Free, Unknown, Unknown]);
    }
    for same in ["negate: false", "negate: 0\nmode: trinary", "negate: 0\nmode: Scale", "negate: 0\nsaved_by: me"] {
        assert_eq!(cells("negate: 0", same, &pgm), CELLS);
    }
    let percent = b"P2 6 1 255 19 20 64 65 100 101";
    for raw in ["negate: 0\nmode: raw", "negate: 1\nmode: raw"] {
        assert_eq!(cells("negate: 0", raw, percent), [Free, Unknown, Unknown, Occupied, Occupied, Unknown]);
    }
    assert_eq!(cells("0.196", "0.25", b"P2 2 1 100 75 35"), [Free, Occupied], "a threshold itself counts");
}

#[test]
fn a_pixel_that_is_not_opaque_is_unknown_and_a_colour_counts_by_its_mean() {
    let map = load(ABOUT, &palette_png(&[254, 255, 255, 255, 255, 0])).unwrap();
    assert_eq!(map.cells(), [Unknown, Free, Unknown, Unknown, Occupied, Unknown]);
    let map = load(ABOUT, b"P3 3 1 255 0 255 0  255 255 0  255 255 200\n").unwrap();
    assert_eq!(map.cells(), [Occupied, Unknown, Free]);
}

#[test]
fn thresholds_that_free_the_unexplored_grey_get_a_warning() {
    let warnings = |about: &str, image: &[u8]| {
        let text = "{map: floor, horizon: 9, robots: [{name: a, start: [1.75, 2.25], goal: [1.75, 2.25],
            model: omni, radius: 0.1, max_speed: 1, max_accel: 1}]}";
        let files = |path: &std::path::Path| Ok(if path.ends_with("i") { image.to_vec() } else { about.into() });
        flockstep::mission::Mission::parse(text, "m", &files).unwrap().warnings().to_vec()
    };
    let (pgm, lax) = (binary_pgm("P5 3 2 255\n"), ABOUT.replace("0.196", "0.25"));
    assert_says(
        &warnings(&lax, &pgm)[0],
        "floor:6: free_thresh: 0.25 makes the 1 pixels of unexplored grey (205) free",
    );
    assert!(warnings(ABOUT, &pgm).is_empty());
    assert!(warnings(&lax, b"P2 3 1 255 0 254 0").is_empty());
    assert_says(&warnings(&format!("{ABOUT}mod: raw"), &pgm)[0], "floor:7: mod: unknown key; did you mean `mode`?");
}

#[test]
fn an_image_that_lies_about_its_size_is_refused() {
    let mut bmp = encoded(GrayImage::new(3, 2), ImageFormat::Bmp);
    bmp[18..26].copy_from_slice(&[12_000_u32.to_le_bytes(); 2].concat());
    for (image, message) in [
        (binary_pgm("P5 12000 12000 255\n"), "fewer pixels than the 12000 x 12000"),
        (binary_pgm("P6 12000 12000 255\n"), "fewer pixels than the 12000 x 12000"),
        (binary_pgm("P5 2 2 255\n"), "more pixels than the 2 x 2"),
        (binary_pgm("P5 3 2 100\n"), "a pixel above its white, 100"),
        (binary_pgm("P5 99999999999 99999999999 255\n"), "the limit is 150000000"),
        (binary_pgm("P5 0 2 255\n"), "has no cells"),
        ("P2 2 2 255 100 100 100".into(), "fewer pixels"),
        ("P2 2 1 255 100 100 100".into(), "more pixels"),
        (raw_png([12_000, 12_000], false, &[0; 4]), "fewer pixels than the 12000 x 12000"),
        (raw_png([3, 3], false, &[0; 4]), "is damaged or cut short"),
        (raw_png([60_000, 60_000], false, &[0; 4]), "the limit is 150000000"),
        (bmp, "fewer pixels than the 12000 x 12000"),
        (b"\xff\xd8\xff\xe0".into(), "is a Jpeg image; save it as PNG"),
    ] {
        assert_says(load(ABOUT, &image).unwrap_err(), message);
    }
}

#[test]
fn a_mistake_in_a_maps_yaml_is_named_by_line_and_key() {
    for (old, new, message) in [
        ("resolution", "resoltion", "floor:2: resoltion: unknown key; did you mean `resolution`?"),
        ("0.5", "0,5", "floor:2: resolution: has a decimal comma"),
        ("2, 0]", "2, -nan]", "floor:3: origin: expected a number of radians"),
        ("0.196", "0.7", "floor:6: free_thresh: 0.7 is above `occupied_thresh`"),
        ("0.65", "65", "floor:5: occupied_thresh: expected a number from 0 to 1"),
        ("image: i", "image: gone.pgm", "gone.pgm cannot be read"),
    ] {
        assert_says(load(&ABOUT.replace(old, new), &pictures()[0]).unwrap_err(), message);
    }
}

#[test]
fn a_moving_ai_grid_has_its_first_row_on_top() {
    let map = load(YARD, b"").unwrap();
    let blocked = (0..24).filter(|&index| map.cells()[index] == Occupied);
    assert!(blocked.map(|index| (index % 6, index / 6)).eq([(3, 1), (0, 3)]));
    for (old, new, message) in [
        ("...T..", "...T.", "floor:7: this row has 5 cells, but `width` is 6"),
        ("...T..", "...é..", "floor:7: `é` is no terrain"),
        ("height 4", "height 5", "has 4 rows, but `height` is 5"),
        ("height 4", "height 3", "floor:8: more rows than the `height` of 3"),
        ("height 4", "height 99999999999", "the limit is 150000000"),
        ("width 6\n", "", "floor:3: `map` is out of place"),
    ] {
        assert_says(load(&YARD.replace(old, new), b"").unwrap_err(), message);
    }
}
