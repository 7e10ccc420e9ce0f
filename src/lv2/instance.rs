//! One LV2 instance, divided by threading class.

use std::cell::UnsafeCell;
use std::ffi::c_void;
use std::ptr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use lv2_sys::LV2_Handle;

use super::audio::AudioPorts;
use super::features::Features;
use super::notify::Notifier;
use super::ports;
use super::state::StateKeys;
use crate::dsp::Layout;
use crate::engine::{Engine, Shared};
use crate::params::{COUNT, Id, PARAMS};

/// `save` and the editor may run during `run`, so they see only the fields outside the cell.
pub(super) struct Instance {
    pub shared: Arc<Shared>,
    pub state_keys: Option<StateKeys>,
    /// Set by the editor when it changes the state, and cleared once the host has been told.
    pub edited: Arc<AtomicBool>,
    audio: UnsafeCell<AudioSide>,
}

pub(super) struct AudioSide {
    engine: Engine,
    /// Never null: an unconnected port points to its default.
    controls: [*const f32; COUNT],
    step: *mut f32,
    step_db: *mut f32,
    notifier: Notifier,
    audio: AudioPorts,
}

fn unconnected(id: Id) -> *const f32 {
    static ENABLED: f32 = 1.0;
    if id == Id::Bypass { &ENABLED } else { &id.param().default }
}

impl Instance {
    pub fn new(layout: Layout, sample_rate: f64, features: &Features) -> Self {
        let shared = Arc::new(Shared::default());
        let edited = Arc::new(AtomicBool::new(false));
        let audio = AudioSide {
            engine: Engine::new(&shared, layout, sample_rate),
            controls: PARAMS.each_ref().map(|param| unconnected(param.id)),
            step: ptr::null_mut(),
            step_db: ptr::null_mut(),
            notifier: Notifier::new(features, edited.clone()),
            audio: AudioPorts::new(layout.speakers().len()),
        };
        Self { shared, state_keys: StateKeys::new(features), edited, audio: UnsafeCell::new(audio) }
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
            ports::STEP => self.step = data.cast(),
            ports::STEP_DB => self.step_db = data.cast(),
            ports::NOTIFY => self.notifier.connect(data),
            ports::FIRST_AUDIO.. => {
                self.audio.connect((port - ports::FIRST_AUDIO) as usize, data.cast())
            }
            control => {
                let id = PARAMS[control as usize].id;
                self.controls[id as usize] =
                    if data.is_null() { unconnected(id) } else { data.cast() };
            }
        }
    }

    pub fn activate(&mut self) {
        self.engine.reset();
    }

    /// # Safety
    ///
    /// Every connected port points to a buffer of its type, and audio ports to `frames` samples.
    #[inline(always)]
    pub unsafe fn run<const CHANNELS: usize>(&mut self, frames: usize) {
        // SAFETY: as the caller promises. Inputs are read before any output is written, since
        // a host may give them the same memory.
        unsafe {
            let mut raw = self.controls.map(|port| *port);
            raw[Id::Bypass as usize] = ports::translate(Id::Bypass, raw[Id::Bypass as usize]);
            self.engine.follow(raw);
            self.audio.process::<CHANNELS>(&mut self.engine, frames);

            let level = self.engine.level();
            if let Some(step) = self.step.as_mut() {
                *step = level.step.0.into();
            }
            if let Some(step_db) = self.step_db.as_mut() {
                *step_db = level.decibels.0.max(ports::SILENCE_DB);
            }
            self.notifier.write();
        }
    }
}
