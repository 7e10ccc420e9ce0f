//! The things that are timed, each as one block's work on the same kind of buffers.

use std::hint::black_box;
use std::time::{Duration, Instant};

use rig::clap::Clap;
use rig::lv2::Lv2;
use rig::{Plugin, Process, RATE};

#[repr(align(4096))]
struct Pool([f32; 16 * STRIDE]);

/// Floats from one buffer to the next: aligned as hosts align them, and not a multiple of a page,
/// at which loads and stores would be mistaken for each other.
const STRIDE: usize = 4096 + 80;

pub struct Buffers {
    pub inputs: Vec<*mut f32>,
    pub outputs: Vec<*mut f32>,
    _pool: Box<Pool>,
}

impl Buffers {
    /// The input is noise times `scale`.
    pub fn new(channels: usize, scale: f32) -> Self {
        let mut pool = Box::new(Pool([0.0; 16 * STRIDE]));
        for (sample, noise) in pool.0.iter_mut().zip(&rig::signal::noise(1, 16 * STRIDE)[0]) {
            *sample = noise * scale;
        }
        let mut starts = pool.0.chunks_mut(STRIDE).map(<[f32]>::as_mut_ptr);
        let inputs = starts.by_ref().take(channels).collect();
        Self { inputs, outputs: starts.take(channels).collect(), _pool: pool }
    }
}

/// Processes this many blocks of this many frames.
pub type Subject = Box<dyn FnMut(usize, usize)>;

/// The balance of a block: 0.5, or the next of a slow zigzag.
fn balance(moving: bool, block: usize) -> f32 {
    if moving { (block % 256).abs_diff(128) as f32 / 80.0 - 0.8 } else { 0.5 }
}

pub fn memcpy() -> Subject {
    let buffers = Buffers::new(2, 1.0);
    Box::new(move |blocks, frames| {
        let Buffers { inputs, outputs, .. } = &buffers;
        for _ in 0..blocks {
            for (&input, &output) in inputs.iter().zip(outputs) {
                // SAFETY: the buffers are apart, and longer than any block.
                unsafe { black_box(output).copy_from_nonoverlapping(input, black_box(frames)) };
            }
        }
    })
}

/// An LV2 plugin, and the symbol of its balance control.
pub type Which = (&'static str, &'static str);

pub fn lv2((uri, symbol): Which, moving: bool, scale: f32, values: &[(&str, f32)]) -> Subject {
    let mut plugin = Lv2::new(uri, RATE);
    for &(symbol, value) in values {
        plugin.controls[plugin.info.index(symbol)] = value;
    }
    looped(plugin, symbol, moving, scale)
}

/// As in a host that keeps each control in a place of its own.
pub fn lv2_with_controls_apart() -> Subject {
    static MUTE: f32 = 0.0;
    let mut plugin = Lv2::new(rig::lv2::uri(2), RATE);
    // SAFETY: the port is an input, and the value is static.
    unsafe { plugin.connect(plugin.info.index("mute"), (&raw const MUTE).cast_mut().cast()) };
    looped(plugin, "balance", false, 1.0)
}

fn looped(mut plugin: Lv2, symbol: &str, moving: bool, scale: f32) -> Subject {
    plugin.activate();
    let (buffers, port) = (Buffers::new(plugin.channels(), scale), plugin.info.index(symbol));
    let positions: [f32; 256] = std::array::from_fn(|block| balance(moving, block));
    let mut played = 0;
    // SAFETY: the buffers are longer than any block, and live as long as the plugin.
    Box::new(move |blocks, frames| unsafe {
        let buffers = &buffers;
        plugin.connect_audio([&buffers.inputs, &buffers.outputs], 0);
        for block in played..played + blocks {
            if moving || block == 0 {
                plugin.controls[port] = positions[block % 256];
            }
            plugin.run_connected(frames);
        }
        played += blocks;
    })
}

pub fn clap(moving: bool) -> Subject {
    let (mut plugin, buffers) = (Clap::stereo(), Buffers::new(2, 1.0));
    Box::new(move |blocks, frames| {
        let buffers = &buffers;
        for block in 0..blocks {
            if moving || block == 0 {
                plugin.set_at(0, "balance", balance(moving, block));
            }
            // SAFETY: the buffers are longer than any block.
            unsafe { plugin.run_raw(&buffers.inputs, &buffers.outputs, frames) };
            if moving && block % 256 == 0 {
                plugin.main.idle();
            }
        }
    })
}

/// Each subject's nanoseconds for a block: its best of 500 turns of about 0.3 ms. They take turns so
/// that a slow spell of the machine falls on all alike.
pub fn time(subjects: &mut [&mut Subject], frames: usize) -> Vec<f64> {
    let turn = |subject: &mut Subject, blocks| {
        let start = Instant::now();
        subject(blocks, frames);
        start.elapsed()
    };
    let long_enough = |subject: &mut &mut Subject| {
        turn(subject, 256);
        (Duration::from_micros(300).div_duration_f64(turn(subject, 64) / 64) as usize).max(4)
    };
    let counts: Vec<usize> = subjects.iter_mut().map(long_enough).collect();
    let mut best = vec![f64::INFINITY; subjects.len()];
    for _ in 0..500 {
        for ((subject, &blocks), best) in subjects.iter_mut().zip(&counts).zip(&mut best) {
            *best = best.min(turn(subject, blocks).as_nanos() as f64 / blocks as f64);
        }
    }
    best
}
