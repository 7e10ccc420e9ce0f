//! The things that are timed, each as one block's work on the same kind of buffers.

use std::cell::Cell;
use std::hint::black_box;
use std::path::Path;
use std::time::{Duration, Instant};

use rig::clap::Clap;
use rig::lv2::{Kind, Lv2};
use rig::{Plugin, Process, RATE};

#[repr(align(4096))]
struct Pool([f32; 16 * STRIDE]);

/// Floats from one buffer to the next: aligned as hosts align them, and not a multiple of a page,
/// which would cause 4K aliasing.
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
                // SAFETY: the buffers do not overlap, and are longer than any block.
                unsafe { black_box(output).copy_from_nonoverlapping(input, black_box(frames)) };
            }
        }
    })
}

/// An LV2 plugin, and what the host does with it.
#[derive(Clone, Copy)]
pub struct Lv2Case {
    pub uri: &'static str,
    /// The symbol of its balance control.
    pub balance: &'static str,
    pub moving: bool,
    pub in_place: bool,
    /// Scales the noise that it is given.
    pub input_level: f32,
    pub values: &'static [(&'static str, f32)],
}

impl Lv2Case {
    pub const fn of(uri: &'static str, balance: &'static str) -> Self {
        Self { uri, balance, moving: false, in_place: false, input_level: 1.0, values: &[] }
    }
}

/// Hosts built on lilv keep each control's value in a structure of its own, apart from the others.
#[repr(align(64))]
struct ControlPort(Cell<f32>);

/// Connects every port. `binary` overrides the installed one.
pub fn lv2(case: Lv2Case, binary: Option<&Path>) -> Subject {
    let mut plugin = match binary {
        Some(binary) => Lv2::from_binary(binary, case.uri, RATE),
        None => Lv2::new(case.uri, RATE),
    };
    let info = plugin.info.clone();
    let controls: Vec<_> =
        info.ports.iter().map(|port| ControlPort(port.range[2].into())).collect();
    for index in [true, false].into_iter().flat_map(|input| info.indices(Kind::Control, input)) {
        // SAFETY: the port takes a float, which lives as long as the plugin.
        unsafe { plugin.connect(index, controls[index].0.as_ptr().cast()) };
    }
    for &(symbol, value) in case.values {
        controls[info.index(symbol)].0.set(value);
    }
    let port = info.index(case.balance);
    controls[port].0.set(balance(false, 0));
    plugin.activate();

    let buffers = Buffers::new(plugin.channels(), case.input_level);
    let positions: [f32; 256] = std::array::from_fn(|block| balance(case.moving, block));
    let mut played = 0;
    // SAFETY: the buffers are longer than any block, and live as long as the plugin.
    Box::new(move |blocks, frames| unsafe {
        let Buffers { inputs, outputs, .. } = &buffers;
        plugin.connect_audio([inputs, if case.in_place { inputs } else { outputs }], 0);
        for block in played..played + blocks {
            if case.moving {
                controls[port].0.set(positions[block % 256]);
            }
            plugin.run_connected(frames);
        }
        played += blocks;
    })
}

pub fn clap(moving: bool, file: &Path) -> Subject {
    let mut plugin = Clap::from_file(file, [2, 2], RATE);
    plugin.activate();
    let buffers = Buffers::new(2, 1.0);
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

/// Each subject's nanoseconds for a block: its best of 500 rounds of about 0.3 ms. The rounds are
/// interleaved, so that load on the machine affects all alike.
pub fn time(subjects: &mut [&mut Subject], frames: usize) -> Vec<f64> {
    let round = |subject: &mut Subject, blocks| {
        let start = Instant::now();
        subject(blocks, frames);
        start.elapsed()
    };
    let blocks_per_round = |subject: &mut &mut Subject| {
        round(subject, 256);
        // One try could be interrupted, and the rounds would then be too short to warm the caches.
        let block = (0..5).map(|_| round(subject, 16) / 16).min().unwrap();
        (Duration::from_micros(300).div_duration_f64(block) as usize).max(4)
    };
    let counts: Vec<usize> = subjects.iter_mut().map(blocks_per_round).collect();
    let mut best = vec![f64::INFINITY; subjects.len()];
    for _ in 0..500 {
        for ((subject, &blocks), best) in subjects.iter_mut().zip(&counts).zip(&mut best) {
            *best = best.min(round(subject, blocks).as_nanos() as f64 / blocks as f64);
        }
    }
    best
}
