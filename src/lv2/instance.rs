//! One LV2 instance, divided by threading class.

use std::cell::UnsafeCell;
use std::ffi::c_void;
use std::ptr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use atomic_float::AtomicF32;
use lv2_sys::LV2_Handle;

use super::audio::AudioPorts;
use super::features::Features;
use super::notify::Notifier;
use super::ports;
use super::run::Run;
use super::state::StateKeys;
use crate::dsp::Layout;
use crate::engine::{Engine, Shared};
use crate::params::{COUNT, Id, Level, PARAMS, Values};

/// `save` and the editor may run during `run`, so they see only the fields outside the cell.
pub(super) struct Instance {
    pub shared: Arc<Shared>,
    pub state_keys: Option<StateKeys>,
    /// Set by the editor when it changes the state, and cleared once the host has been told.
    pub edited: Arc<AtomicBool>,
    /// The values of the last run, for an editor whose host sends it only changes.
    values: Arc<[AtomicF32; COUNT]>,
    audio: UnsafeCell<AudioSide>,
}

pub(super) struct AudioSide {
    pub run: Run,
    engine: Engine,
    values: Arc<[AtomicF32; COUNT]>,
    /// Never null: an unconnected port points to its default.
    controls: [*const f32; COUNT],
    /// The host has put them side by side, so they can be compared at one go.
    controls_in_a_row: bool,
    /// The bits that the controls held in the last run.
    seen: [u32; COUNT],
    /// The `step` and `step_db` ports, and what they show.
    meters: [*mut f32; 2],
    readings: [f32; 2],
    notifier: Notifier,
    audio: AudioPorts,
}

fn unconnected(id: Id) -> &'static f32 {
    static ENABLED: f32 = 1.0;
    if id == Id::Bypass { &ENABLED } else { &id.param().default }
}

impl Instance {
    pub fn new(layout: Layout, sample_rate: f64, features: &Features, run: Run) -> Self {
        let shared = Arc::new(Shared::default());
        let edited = Arc::new(AtomicBool::new(false));
        let engine = Engine::new(&shared, layout, sample_rate);
        let values = Arc::new(PARAMS.each_ref().map(|param| AtomicF32::new(param.default)));
        let audio = AudioSide {
            run,
            values: values.clone(),
            readings: readings(engine.level()),
            engine,
            controls: PARAMS.each_ref().map(|param| ptr::from_ref(unconnected(param.id))),
            controls_in_a_row: false,
            seen: PARAMS.each_ref().map(|param| unconnected(param.id).to_bits()),
            meters: [ptr::null_mut(); 2],
            notifier: Notifier::new(features, edited.clone()),
            audio: AudioPorts::new(layout.speakers().len()),
        };
        Self {
            shared,
            state_keys: StateKeys::new(features),
            edited,
            values,
            audio: UnsafeCell::new(audio),
        }
    }

    pub fn values(&self) -> Values {
        Values::from_raw(self.values.each_ref().map(|value| value.load(Ordering::Relaxed)))
    }

    /// # Safety
    ///
    /// `handle` came from `instantiate`, and outlives the result.
    #[inline(always)]
    pub unsafe fn from_handle<'a>(handle: LV2_Handle) -> &'a Self {
        // SAFETY: as the caller promises.
        unsafe { &*handle.cast::<Self>() }
    }

    /// # Safety
    ///
    /// As [`Self::from_handle`], and the call is of the audio or instantiation class, of which
    /// LV2 allows one at a time.
    #[inline(always)]
    pub unsafe fn audio<'a>(handle: LV2_Handle) -> &'a mut AudioSide {
        // SAFETY: as the caller promises.
        unsafe { &mut *Self::from_handle(handle).audio.get() }
    }
}

impl AudioSide {
    pub fn connect(&mut self, port: u32, data: *mut c_void) {
        match port {
            ports::STEP => self.meters[0] = data.cast(),
            ports::STEP_DB => self.meters[1] = data.cast(),
            ports::NOTIFY => self.notifier.connect(data),
            ports::FIRST_AUDIO.. => {
                self.audio.connect((port - ports::FIRST_AUDIO) as usize, data.cast())
            }
            control => {
                let id = PARAMS[control as usize].id;
                self.controls[id as usize] =
                    if data.is_null() { unconnected(id) } else { data.cast() };
                self.controls_in_a_row =
                    self.controls.windows(2).all(|pair| pair[0].wrapping_add(1) == pair[1]);
            }
        }
    }

    pub fn activate(&mut self) {
        self.engine.start_over();
        self.audio.wake();
    }

    /// Gives whether nothing has changed, in which case the block is done. It cannot panic.
    ///
    /// # Safety
    ///
    /// As for [`Run`].
    #[inline(always)]
    pub unsafe fn run_unchanged<const CHANNELS: usize>(&mut self, frames: usize) -> bool {
        // SAFETY: as the caller promises.
        unsafe {
            let as_seen = |(port, seen): (&*const f32, &u32)| (**port).to_bits() == *seen;
            let unchanged = if self.controls_in_a_row {
                *self.controls[0].cast::<[u32; COUNT]>() == self.seen
            } else {
                self.controls.iter().zip(&self.seen).all(as_seen)
            };
            unchanged
                && !self.engine.needs_attention()
                && self.audio.repeat_gains::<CHANNELS>(frames)
        }
    }

    /// # Safety
    ///
    /// As for [`Run`].
    #[inline(always)]
    pub unsafe fn write_reports(&mut self) {
        // SAFETY: as the caller promises.
        unsafe {
            for (port, reading) in self.meters.into_iter().zip(self.readings) {
                if !port.is_null() {
                    *port = reading;
                }
            }
            self.notifier.write();
        }
    }

    #[inline(always)]
    pub fn is_overheard(&self) -> bool {
        self.engine.is_overheard()
    }

    /// # Safety
    ///
    /// [`Self::run_unchanged`] has just done these frames.
    pub unsafe fn overhear<const CHANNELS: usize>(&mut self, frames: usize) {
        // SAFETY: as the caller promises.
        self.engine.overhear(&unsafe { self.audio.outputs::<CHANNELS>(frames) });
    }

    /// # Safety
    ///
    /// As for [`Run`].
    #[inline(always)]
    pub unsafe fn run_engine<const CHANNELS: usize>(&mut self, frames: usize) {
        // SAFETY: every control port points to a float.
        let mut raw = self.controls.map(|port| unsafe { *port });
        self.seen = raw.map(f32::to_bits);
        raw[Id::Bypass as usize] = ports::translate(Id::Bypass, raw[Id::Bypass as usize]);
        self.engine.follow(raw);
        for (param, value) in PARAMS.iter().zip(&*self.values) {
            value.store(self.engine.values()[param.id], Ordering::Relaxed);
        }
        self.readings = readings(self.engine.level());
        // SAFETY: as the caller promises.
        unsafe { self.audio.process::<CHANNELS>(&mut self.engine, frames) };
    }
}

fn readings(level: Level) -> [f32; 2] {
    [level.step.0.into(), level.decibels.0.max(ports::SILENCE_DB)]
}
