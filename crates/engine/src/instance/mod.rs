//! The audio thread's half of an instance, the same under every wrapper.
//!
//! The sound changes in two ways. The host gives single values, which take the ramp time. All else
//! is a [`Change`], which comes through [`Shared`] and is taken whole.

mod bank;
mod change;
mod channels;
mod echoes;
mod guard;
mod process;
mod shared;
mod status;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, Release};

use evenkeel_dsp::dsp::Processor;
use evenkeel_dsp::internal::{ProcessorExt, SettingsExt};
use evenkeel_dsp::volume::{Decibels, Gain};

use self::change::{Handover, Serial};
use self::echoes::Echoes;
use self::guard::Guard;
use self::shared::Clock;
use self::status::Status;
use crate::analysis::Tap;
use crate::params::{COUNT, Id, Level, PARAMS, Values};
pub use change::{Change, Pace};
pub use channels::{Channels, MAX_CHANNELS};
pub use shared::{ChangeListener, Shared};

/// Who holds the values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hosting {
    /// The host does, in ports. An edit that it does not send back is taken back.
    Ports,
    /// The plugin does, and the host sends events.
    Events,
    /// The app does. Its sounds have pauses of their own, which end no rise.
    Standalone,
}

/// Turns values and curves into sound. Only [`Engine::new`] allocates or locks.
pub struct Engine {
    processor: Processor,
    channels: Channels,
    sample_rate: f64,
    hosting: Hosting,
    /// The bits of the ports as they were last read, to tell cheaply whether any has changed.
    port_bits: [u32; COUNT],
    /// The values as the host has them, which may be behind ours.
    host_values: Values,
    /// The values in force, with modulation.
    played: Values,
    level: Level,
    stream_gain: Gain,
    /// `played` has changed since the processor was set, and whether that moves the step.
    is_dirty: bool,
    is_level_dirty: bool,
    is_offline: bool,
    changes: triple_buffer::Output<Handover>,
    taken: Serial,
    /// There is a guard, or echoes are awaited.
    is_settling: bool,
    guard: Option<Guard>,
    echoes: Echoes,
    status: Arc<Status>,
    clock: Clock,
    tap: Tap,
}

impl Engine {
    /// Takes the place of any earlier engine of this instance, and carries on with its values.
    pub fn new(shared: &Shared, channels: Channels, sample_rate: f64, hosting: Hosting) -> Self {
        let (changes, tap) = shared.connect(channels, sample_rate);
        let (values, taken) = (shared.values(), changes.output_buffer().serial);
        let played = shared.modulated(&values);
        let mut engine = Self {
            processor: Processor::new(channels, sample_rate),
            channels,
            sample_rate,
            hosting,
            port_bits: [f32::NAN.to_bits(); COUNT],
            host_values: values,
            played,
            level: changes.output_buffer().bank.level(&played),
            stream_gain: Gain::ZERO,
            is_dirty: true,
            is_level_dirty: true,
            is_offline: false,
            changes,
            taken,
            is_settling: false,
            guard: None,
            echoes: Echoes::new(sample_rate, taken),
            status: shared.status.clone(),
            clock: shared.clock.clone(),
            tap,
        };
        engine.take_host_values();
        engine.status.taken.store(taken, Release);
        engine.reset();
        engine
    }

    /// For [`Hosting::Ports`], before each block. `read` returns a port's value by its index in
    /// [`PARAMS`], and `convert` turns one that has changed into the parameter's. Returns whether
    /// the sound may have changed.
    #[inline]
    pub fn read_ports(
        &mut self,
        read: impl Fn(usize) -> f32,
        convert: impl Fn(Id, f32) -> f32,
    ) -> bool {
        let has_changed = |index: usize| read(index).to_bits() != self.port_bits[index];
        let mut changed =
            (0..COUNT).fold(0, |mask, index| mask | u32::from(has_changed(index)) << index);
        if changed == 0 && !self.changes.updated() {
            return false;
        }
        self.take_change();
        while changed != 0 {
            let index = changed.trailing_zeros() as usize;
            changed &= changed - 1;
            let (id, port) = (PARAMS[index].id, read(index));
            self.port_bits[index] = port.to_bits();
            self.set_from_host(id, convert(id, port));
        }
        self.update();
        true
    }

    /// Takes the latest change, if there is one. Call it before a block's values from the host.
    #[inline]
    pub fn take_change(&mut self) {
        if self.changes.updated() {
            self.take_handover();
        }
    }

    #[cold]
    fn take_handover(&mut self) {
        self.update();
        let (old_level, old_values) = (self.unmuted_level(), self.played);
        self.changes.update();
        let Handover { serial, bank_serial, edits, last_gentle, last_load, made_at, .. } =
            *self.changes.output_buffer();
        let taken = std::mem::replace(&mut self.taken, serial);
        if last_load > taken {
            self.guard = None;
            self.echoes.give_up(last_load);
            self.take_host_values();
        }
        for (param, (edit_serial, value)) in PARAMS.iter().zip(edits) {
            // A load has replaced any edit before it.
            if edit_serial > taken && edit_serial >= last_load {
                self.assign(param.id, value);
                if self.hosting != Hosting::Ports {
                    self.host_values.set(param.id, value);
                }
            }
        }
        self.status.taken.store(serial, Release);
        if last_gentle > taken.max(last_load) {
            self.guard_rise(old_level, &old_values, bank_serial > taken, made_at);
        }
        if serial > last_load && self.hosting != Hosting::Standalone {
            self.echoes.wait();
        }
        self.is_dirty = true;
        self.is_level_dirty = true;
        self.set_processor();
        self.is_settling = self.guard.is_some() || self.echoes.are_awaited();
    }

    /// Puts the guard on what has changed since these values played at this level.
    fn guard_rise(
        &mut self,
        mut old_level: Decibels,
        old_values: &Values,
        has_new_curves: bool,
        made_at: std::time::Duration,
    ) {
        if self.is_offline || !self.processor.has_started() {
            return;
        }
        let is_muted = |values: &Values| values.is_on(Id::Mute) && !values.is_on(Id::Bypass);
        let only_unmutes = old_values.with(Id::Mute, 0.0) == self.played && !has_new_curves;
        // Unmute returns at once. Any other way out of mute is a rise from silence.
        if is_muted(old_values) && !is_muted(&self.played) && !only_unmutes {
            self.guard = None;
            old_level = Decibels::SILENCE;
        }
        let levels = [old_level, self.unmuted_level()];
        let guard = self.guard.get_or_insert_with(|| Guard::new(old_level, self.sample_rate));
        guard.hold(levels, made_at);
    }

    /// The level of the louder side.
    fn unmuted_level(&self) -> Decibels {
        let (bank, values) = (&self.changes.output_buffer().bank, self.played.with(Id::Mute, 0.0));
        let settings = bank.settings(&values, bank.level(&values).decibels.gain());
        self.processor.peak_gain(&settings).decibels()
    }

    /// A value from the host. It is heard after [`Self::update`].
    #[inline]
    pub fn set_from_host(&mut self, id: Id, value: f32) {
        let Some(value) = id.param().accept(value) else { return };
        self.host_values.put(id, value);
        if self.is_settling {
            if self.echoes.receive(self.changes.output_buffer(), id, value) {
                return;
            }
            // The host's bypass must give its input back, in the ramp time.
            if id == Id::Bypass && value > 0.0 && !self.played.is_on(id) {
                self.guard = None;
            }
        }
        self.assign(id, value);
    }

    /// Whether this is an edit of ours that the host may still send back.
    pub fn is_echo(&self, id: Id, value: f32) -> bool {
        self.echoes.find(self.changes.output_buffer(), id, value).is_some()
    }

    /// An offset from the host, which is played and never stored.
    pub fn modulate(&mut self, id: Id, offset: f32) {
        if offset.is_finite() {
            self.status.modulation[id as usize].store(offset, Relaxed);
            self.assign(id, self.status.values[id as usize].load(Relaxed));
        }
    }

    /// `value` is one that the parameter can take.
    #[inline]
    fn assign(&mut self, id: Id, value: f32) {
        self.status.values[id as usize].store(value, Relaxed);
        match self.status.modulation[id as usize].load(Relaxed) {
            0.0 => self.played.put(id, value),
            offset => self.played.set(id, id.param().modulated(value, offset)),
        }
        self.is_dirty = true;
        self.is_level_dirty |= Values::affects_level(id);
    }

    fn take_host_values(&mut self) {
        PARAMS.iter().for_each(|param| self.assign(param.id, self.host_values[param.id]));
    }

    /// Starts the ramps to any values that the host has given.
    #[inline]
    pub fn update(&mut self) {
        if self.is_dirty {
            self.set_processor();
        }
    }

    fn set_processor(&mut self) {
        let bank = &self.changes.output_buffer().bank;
        if std::mem::take(&mut self.is_level_dirty) {
            self.level = bank.level(&self.played);
            self.stream_gain = self.level.decibels.gain();
        }
        let mut settings = bank.settings(&self.played, self.stream_gain);
        if self.is_offline {
            settings.bypass |= self.played.is_on(Id::MonitorOnly);
        }
        if let Some(level) = self.guard.is_some().then(|| self.unmuted_level()) {
            let attenuate = |guard: &mut Guard| guard.attenuation(level, settings.ramp_ms);
            let gain = self.guard.as_mut().map_or(Gain::UNITY, attenuate);
            settings.set_attenuation(gain);
        }
        self.processor.set(&settings);
        if std::mem::take(&mut self.is_dirty) {
            self.status.report_news();
        }
    }

    /// Whether the host is rendering offline. Call it before a block's values from the host.
    #[inline]
    pub fn set_offline(&mut self, is_offline: bool) {
        if is_offline != self.is_offline {
            self.switch_mode(is_offline);
        }
    }

    #[cold]
    fn switch_mode(&mut self, is_offline: bool) {
        self.is_offline = is_offline;
        self.take_change();
        // A render neither fades in nor starts with what the user was hearing.
        if self.is_settling || self.played.is_on(Id::MonitorOnly) {
            self.reset();
        }
    }

    /// Ends all that is under way, so that the next sample is at its target.
    pub fn reset(&mut self) {
        self.processor.reset();
        self.take_change();
        self.guard = None;
        if self.echoes.are_awaited() && !self.status.has_unsent_edits.load(Relaxed) {
            self.echoes.give_up(self.taken);
            self.take_host_values();
        }
        self.set_processor();
        self.status.holding_at.store(0, Relaxed);
    }

    /// Whether a host that owns the values has yet to be given some edits.
    pub fn is_ahead_of_host(&self) -> bool {
        self.echoes.are_awaited()
    }

    #[inline]
    pub fn level(&self) -> Level {
        self.level
    }

    #[inline]
    pub fn channels(&self) -> &Channels {
        &self.channels
    }
}
