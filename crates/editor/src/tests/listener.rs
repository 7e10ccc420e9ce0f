//! A host that takes the editor's edits in each format's way, and an ear at its output.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use evenkeel_dsp::volume::Gain;

use super::*;

/// Every band fits under half of it.
pub const RATE: usize = 20_000;
pub const BLOCK_SECONDS: f32 = 0.005;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    /// The host owns the values, and writes each edit to its port when it likes.
    Lv2,
    /// The host sends each edit back as an event, when it likes.
    Vst3,
    /// Nothing comes back.
    Clap,
}

pub const FORMATS: [Format; 3] = [Format::Lv2, Format::Vst3, Format::Clap];

pub struct Listener {
    pub(super) rig: Rig,
    pub format: Format,
    pub random: fastrand::Rng,
    /// The input, which is constant.
    pub input: f32,
    ports: Values,
    /// Edits that the host has yet to deliver, oldest first.
    late: Vec<(Id, f32)>,
    clock_ms: Arc<AtomicU64>,
}

impl Listener {
    pub fn new(format: Format, seed: u64, view: &str) -> Self {
        let clock_ms = Arc::new(AtomicU64::new(0));
        let clock = clock_ms.clone();
        let shared = Shared::with_clock(move || Duration::from_millis(clock.load(Relaxed)));
        let hosting = if format == Format::Lv2 { Hosting::Ports } else { Hosting::Events };
        let engine = Engine::new(&shared, Layout::Stereo.into(), RATE as f64, hosting);
        let (rig, random) = (Rig::around(shared, engine, view), fastrand::Rng::with_seed(seed));
        Self {
            rig,
            format,
            random,
            input: 1.0,
            ports: Values::default(),
            late: Vec::new(),
            clock_ms,
        }
    }

    /// Starts at step 3 of 15, which is −40 dB.
    pub fn at_step_3(format: Format, view: &str) -> Self {
        let mut listener = Self::new(format, 1, view);
        listener.automate(&[(Id::VolumeSteps, 0.0), (Id::VolumeIndex, 20.0)]);
        listener.listen(0.1);
        listener
    }

    /// The host's own values.
    pub fn automate(&mut self, values: &[(Id, f32)]) {
        self.rig.engine.take_change();
        for &(id, value) in values {
            self.rig.host.values.lock().set(id, value);
            self.deliver(id, value);
        }
        self.rig.rest();
    }

    fn deliver(&mut self, id: Id, value: f32) {
        match self.format {
            Format::Lv2 => self.ports.set(id, value),
            _ => self.rig.engine.set_from_host(id, value),
        }
    }

    /// The host never delivers what it has been sent so far.
    pub fn drop_edits(&mut self) {
        self.rig.host.edits.lock().clear();
    }

    /// Time passes with no block.
    pub fn stop(&mut self, seconds: f32) {
        self.clock_ms.fetch_add((seconds * 1000.0) as u64, Relaxed);
    }

    /// Delivers some edits, in any order but each parameter's own, and returns each side's peak.
    pub fn block(&mut self) -> [f32; 2] {
        let edits = std::mem::take(&mut *self.rig.host.edits.lock());
        let sets = edits.into_iter().filter(|_| self.format != Format::Clap);
        self.late.extend(sets.filter_map(|edit| match edit {
            Edit::Set(id, value) => Some((id, value)),
            _ => None,
        }));
        self.rig.engine.take_change();
        while !self.late.is_empty() && self.random.usize(..40) < 4 + self.late.len().min(20) {
            let chosen = self.late[self.random.usize(..self.late.len())].0;
            let (id, value) =
                self.late.remove(self.late.iter().position(|edit| edit.0 == chosen).unwrap());
            self.deliver(id, value);
        }
        let ports = self.ports;
        match self.format {
            Format::Lv2 => {
                _ = self.rig.engine.read_ports(|index| ports[PARAMS[index].id], |_, value| value)
            }
            _ => self.rig.engine.update(),
        }
        let mut sides = [[self.input; RATE / 200]; 2];
        self.rig.engine.process_in_place(&mut sides.each_mut().map(|side| &mut side[..]));
        self.clock_ms.fetch_add(5, Relaxed);
        sides.map(|side| side.iter().fold(0.0, |peak, x| x.abs().max(peak)) / self.input.max(1e-9))
    }

    /// The louder side's peak in each block, in dB.
    pub fn listen(&mut self, seconds: f32) -> Vec<f32> {
        let blocks = 0..(seconds / BLOCK_SECONDS).round() as usize;
        blocks
            .map(|_| self.block())
            .map(|[left, right]| Gain(left.max(right)).decibels().0)
            .collect()
    }

    /// In dB, once a ramp of the usual length is over.
    pub fn level(&mut self) -> f32 {
        self.listen(0.03).pop().unwrap()
    }

    /// The level rises from and to these, as fast as the rule allows and no faster.
    #[track_caller]
    pub fn assert_gentle(&mut self, from: f32, to: f32) {
        let heard = self.listen((to - from) / 15.0 + 0.2);
        for (block, level) in heard.iter().enumerate() {
            let allowed = (from + 10.0 + 15.0 * BLOCK_SECONDS * (block + 1) as f32).min(to);
            let least = if block < 5 { f32::NEG_INFINITY } else { allowed - 0.8 };
            let message = format!("{:?}: {level} dB in block {block}, not {allowed}", self.format);
            assert!((least..=allowed + 0.05).contains(level), "{message}");
        }
        assert!((heard[heard.len() - 1] - to).abs() < 0.05);
    }

    #[track_caller]
    pub fn assert_stays_at(&mut self, level: f32) {
        let heard = self.listen(1.5);
        let stray = heard.iter().find(|heard| (*heard - level).abs() > 0.05 && **heard != level);
        assert_eq!(stray, None, "{:?} left {level} dB", self.format);
    }

    pub fn add_preset(&self, name: &str, json: &str) {
        let folder = self.rig.folder.path().join("presets");
        std::fs::create_dir_all(&folder).unwrap();
        std::fs::write(folder.join(format!("{name}.json")), json).unwrap();
    }

    pub fn load_preset(&mut self, name: &str) {
        self.rig.click("Presets");
        self.rig.ui.get_by_role_and_label(egui::Role::Button, name).click();
        self.rig.rest();
    }
}

/// A preset whose music on the speaker runs straight between these levels, at this volume index.
pub fn preset_of([low, high]: [i32; 2], index: u8, more: &str) -> String {
    format!(
        r#"{{"format": 1, "params": {{"volume_index": {index}, "volume_steps": 100 {more}}}, "curves": {{"table": [
        {{"stream": "music", "device": "speaker", "min_step": 0, "max_step": 15, "points": [[0, {low}], [100, {high}]]}}]}}}}"#
    )
}
