//! Whole missions through the command line: plan, commit and drive.

mod early;
mod errands;
mod experiments;
mod files;
mod harness;
mod hosting;
mod meetings;
mod mishaps;
mod negotiation;
mod orders;
mod promises;
mod repairs;
mod roads;
mod setbacks;
mod surroundings;
mod untidy;
mod zones;
