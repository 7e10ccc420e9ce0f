//! Hours of random automation, block sizes, sample rates, state loads and curve swaps.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::command::heap_in_use;
use crate::params::{PARAMS, V1_PARAM_COUNT};
use crate::reference::music_curve;
use crate::signal::{assert_close, max_sample_delta, ones};
use crate::{Audio, Format, MAX_BLOCK, Plugin, RATE};

const RATES: [f64; 7] = [8000.0, 22_050.0, 44_100.0, 48_000.0, 96_000.0, 192_000.0, 384_000.0];
const RAMP_INDEX: usize = 14;
const BANDS_INDEX: usize = 21;

#[derive(Clone)]
struct Patch {
    values: [f32; PARAMS.len()],
    document: Value,
}

impl Patch {
    /// Whether it uses only gains with linear ramps.
    fn is_gain_only(&self) -> bool {
        PARAMS
            .iter()
            .zip(self.values)
            .skip(V1_PARAM_COUNT)
            .all(|(param, value)| value == param.default)
    }

    fn set_values(&self, plugin: &mut dyn Plugin) {
        PARAMS.iter().zip(self.values).for_each(|(param, value)| plugin.set_at(0, param.id, value));
    }
}

/// One instance, which lives through the whole soak. Its input is all ones, so its output is its gain.
struct Player {
    format: Format,
    plugin: Box<dyn Plugin>,
    rate: f64,
    patch: Patch,
    saved: (Vec<u8>, Patch),
    /// Each channel's last sample, unless the next one may jump.
    last: Option<[f32; 8]>,
    /// Whether the patch has been gain-only since the output last settled.
    is_gain_only: bool,
    buffers: [Audio; 2],
    seconds: f64,
}

impl Player {
    fn new(format: Format, channels: usize) -> Self {
        let mut plugin = format.open(channels, RATE);
        let patch = Patch {
            values: PARAMS.each_ref().map(|param| param.default),
            document: json!({ "format": 1 }),
        };
        let (saved, buffers) =
            ((plugin.save(), patch.clone()), [(); 2].map(|()| ones(channels, MAX_BLOCK)));
        Self {
            format,
            plugin,
            rate: RATE,
            patch,
            saved,
            last: None,
            is_gain_only: true,
            buffers,
            seconds: 0.0,
        }
    }

    fn ramp_frames(&self) -> usize {
        (f64::from(self.patch.values[RAMP_INDEX]) * self.rate / 1000.0).round() as usize
    }

    /// A burst of random changes, then none until every ramp must have finished.
    fn episode(&mut self, random: &mut Rng) {
        if random.u8(0..20) == 0 {
            self.rate = RATES[random.usize(..RATES.len())];
            self.last = None;
            self.plugin.restart_at(self.rate);
            self.plugin.load_document(&self.patch.document);
            self.patch.set_values(&mut *self.plugin);
            self.block(1);
        }
        let param_count = if random.bool() { V1_PARAM_COUNT } else { PARAMS.len() };
        for _ in 0..random.usize(1..100) {
            let frames = block_size(random);
            self.act_as_main_thread(random);
            let mut frame = 0;
            for _ in 0..random.usize(0..4) {
                let index = random.usize(..param_count);
                // The ramp's length stays for a block, so that one limit holds for it.
                if index != RAMP_INDEX || frame == 0 {
                    frame = if index == RAMP_INDEX { 0 } else { random.usize(frame..frames) };
                    self.patch.values[index] = PARAMS[index].random(random);
                    self.plugin.set_at(frame, PARAMS[index].id, self.patch.values[index]);
                    // The next change may undo it within the block.
                    self.is_gain_only &= self.patch.is_gain_only();
                }
            }
            self.block(frames);
        }
        if random.bool() {
            for (param, value) in PARAMS.iter().zip(&mut self.patch.values).skip(V1_PARAM_COUNT) {
                *value = param.default;
                self.plugin.set_at(0, param.id, param.default);
            }
        }
        // A change of delay or bands may wait for the one before it, and then has to ring out.
        let settling = (0.2 * self.rate) as usize;
        let ramps =
            if self.is_gain_only { self.ramp_frames() } else { 2 * self.ramp_frames() + settling };
        let mut quiet = ramps + 1 + random.usize(..self.rate as usize);
        while quiet > 0 {
            quiet -= self.block(block_size(random).min(quiet));
        }
        let mut fresh = Format::Lv2.open(self.plugin.channels(), self.rate);
        fresh.load_document(&self.patch.document);
        self.patch.set_values(&mut *fresh);
        fresh.run(&ones(self.plugin.channels(), if self.is_gain_only { 1 } else { settling }));
        let (target, last) = (fresh.gains(), self.last.unwrap());
        // A filter's rounding error depends on its history.
        assert_close(&last[..target.len()], &target, self.patch.values[BANDS_INDEX] * 1e-3);
        self.is_gain_only = self.patch.is_gain_only();
    }

    /// What a host's main thread does between two blocks.
    fn act_as_main_thread(&mut self, random: &mut Rng) {
        match random.u8(0..40) {
            0 => {
                let points: Vec<_> = (0..random.usize(1..102))
                    .map(|_| [random.i32(0..=100), random.i32(-9000..=0)])
                    .collect();
                self.patch.document = music_curve(&points, [random.u16(0..2), random.u16(2..50)]);
                self.plugin.load_document(&self.patch.document);
            }
            1 => self.saved = (self.plugin.save(), self.patch.clone()),
            2 => {
                assert!(self.plugin.load(&self.saved.0));
                self.patch = self.saved.1.clone();
                self.is_gain_only &= self.patch.is_gain_only();
                if self.format == Format::Lv2 {
                    self.patch.set_values(&mut *self.plugin);
                }
            }
            _ => {}
        }
    }

    fn block(&mut self, frames: usize) -> usize {
        // No gain here is over 1, so none has further than that to go.
        self.is_gain_only &= self.patch.is_gain_only();
        let limit =
            if self.is_gain_only { 1.0 / self.ramp_frames().max(1) as f32 + 1e-6 } else { 4.0 };
        let [input, output] = &mut self.buffers;
        self.plugin.run_into(input, output, 0..frames);
        let mut last = [0.0; 8];
        for (channel, samples) in output.iter().map(|channel| &channel[..frames]).enumerate() {
            let before = self.last.map_or(samples[0], |last| last[channel]);
            // A NaN or an infinity fails this too.
            let within = |a: f32, b: f32| (a - b).abs() <= limit;
            let is_smooth = samples
                .iter()
                .zip(&samples[1..])
                .fold(within(before, samples[0]), |all, (&a, &b)| all & within(a, b));
            assert!(
                is_smooth,
                "{:?} moves by {} where {limit} is allowed, at {} Hz with {:?}",
                self.format,
                max_sample_delta(&[&[before], samples].concat()),
                self.rate,
                self.patch.values
            );
            last[channel] = samples[frames - 1];
        }
        self.last = Some(last);
        self.seconds += frames as f64 / self.rate;
        frames
    }
}

fn block_size(random: &mut Rng) -> usize {
    let power = 1 << random.u8(0..=13);
    if random.bool() { power } else { random.usize(1..=power) }
}

/// Stops the busy threads, also after a panic.
struct StopOnDrop<'a>(&'a AtomicBool);

impl Drop for StopOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Plays this much audio, shared among every format and layout, while every core is busy.
pub fn long_play(seconds: f64) -> String {
    let is_over = AtomicBool::new(false);
    std::thread::scope(|scope| {
        let _stop = StopOnDrop(&is_over);
        for _ in 0..std::thread::available_parallelism().unwrap().get() {
            scope.spawn(|| {
                while !is_over.load(Ordering::Relaxed) {
                    std::hint::spin_loop()
                }
            });
        }
        let (mut random, start) = (Rng::with_seed(6), Instant::now());
        let each = |format: Format| {
            format.channel_counts().iter().map(move |&channels| Player::new(format, channels))
        };
        let mut players: Vec<Player> = Format::ALL.into_iter().flat_map(each).collect();
        let (mut played, mut episodes, mut heap_early) = (0.0, 0, None);
        while played < seconds {
            players.iter_mut().for_each(|player| player.episode(&mut random));
            played = players.iter().map(|player| player.seconds).sum();
            episodes += players.len();
            if played > seconds / 4.0 {
                heap_early.get_or_insert_with(heap_in_use);
            }
        }
        let (early, late) = (heap_early.unwrap() / 1024, heap_in_use() / 1024);
        // The tables in use differ in size from moment to moment.
        assert!(late < early + 512, "the heap grew from {early} to {late} KiB");
        format!(
            "{:.2} hours of audio in {:.0} s: every sample finite, every straight ramp within its slope, {episodes} targets met, heap {early} then {late} KiB",
            played / 3600.0,
            start.elapsed().as_secs_f64(),
        )
    })
}
