//! Mission files and maps, as people write, save and damage them.

mod commands;
mod damage;
mod manual;
mod maps;
#[path = "../common/sample.rs"]
mod sample;
mod schema;

use sample::{SAMPLE, YARD, assert_says, edited, parse};
