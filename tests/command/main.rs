//! The built command.
#![cfg(target_os = "linux")]

mod cars;
mod curve_files;
mod curve_limits;
mod curve_patches;
mod devices;
mod export;
mod ffmpeg_fallback;
mod hard_sounds;
mod hearing;
mod misreads;
mod mix;
mod render;
mod settings;
mod settings_damage;
mod sound_formats;
mod sound_matrix;
mod step_tables;
