//! One LV2 instance, divided by threading class.

use std::cell::UnsafeCell;
use std::ffi::c_void;
use std::ptr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use atomic_float::AtomicF32;
use evenkeel_dsp::dsp::Layout;
use evenkeel_engine::lv2::ports::{self, Port};
use evenkeel_engine::params::{COUNT, Id, Level, PARAMS, Values};
use evenkeel_engine::{Engine, Shared};
use lv2_sys::{LV2_ATOM__String, LV2_Handle, LV2_URID};

use super::audio::AudioPorts;
use super::c_api::c_uri;
use super::copies::Inbox;
use super::features::Features;
use super::notify::Notifier;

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

#[derive(Clone, Copy)]
pub(super) struct StateKeys {
    pub state: LV2_URID,
    pub string: LV2_URID,
}

pub(super) struct AudioSide {
    layout: Layout,
    engine: Engine,
    values: Arc<[AtomicF32; COUNT]>,
    /// Never null: an unconnected port points to its default.
    controls: [*const f32; COUNT],
    /// The `step` and `step_db` ports, and what they show.
    meters: [*mut f32; 2],
    readings: [f32; 2],
    notifier: Notifier,
    inbox: Inbox,
    audio: AudioPorts,
}

fn default_value(id: Id) -> &'static f32 {
    static ENABLED: f32 = 1.0;
    if id == Id::Bypass { &ENABLED } else { &id.param().default }
}

impl Instance {
    pub fn new(layout: Layout, sample_rate: f64, features: &Features) -> Self {
        let shared = Arc::new(Shared::default());
        let edited = Arc::new(AtomicBool::new(false));
        let engine = Engine::new(&shared, layout, sample_rate);
        let values = Arc::new(PARAMS.each_ref().map(|param| AtomicF32::new(param.default)));
        let mut audio = AudioSide {
            layout,
            values: values.clone(),
            readings: readings(engine.level()),
            engine,
            controls: PARAMS.each_ref().map(|param| ptr::from_ref(default_value(param.id))),
            meters: [ptr::null_mut(); 2],
            notifier: Notifier::new(features, edited.clone()),
            inbox: Inbox::new(features, &shared),
            audio: AudioPorts::new(layout),
        };
        audio.activate();
        Self {
            shared,
            state_keys: features
                .urid(ports::STATE_KEY)
                .zip(features.urid(c_uri(LV2_ATOM__String)))
                .map(|(state, string)| StateKeys { state, string }),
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
    #[inline]
    pub unsafe fn from_handle<'a>(handle: LV2_Handle) -> &'a Self {
        // SAFETY: as the caller promises.
        unsafe { &*handle.cast::<Self>() }
    }

    /// # Safety
    ///
    /// As [`Self::from_handle`], and the call is of the audio or instantiation class, of which
    /// LV2 allows one at a time.
    #[inline]
    pub unsafe fn audio<'a>(handle: LV2_Handle) -> &'a mut AudioSide {
        // SAFETY: as the caller promises.
        unsafe { &mut *Self::from_handle(handle).audio.get() }
    }
}

impl AudioSide {
    pub fn connect(&mut self, port: u32, data: *mut c_void) {
        match Port::at(self.layout, port) {
            Some(Port::Control(id)) if data.is_null() => {
                self.controls[id as usize] = default_value(id)
            }
            Some(Port::Control(id)) => self.controls[id as usize] = data.cast(),
            Some(Port::Step) => self.meters[0] = data.cast(),
            Some(Port::StepDb) => self.meters[1] = data.cast(),
            Some(Port::Notify) => self.notifier.connect(data),
            Some(Port::Audio(number)) => self.audio.connect(number, data.cast()),
            Some(Port::Editor) => self.inbox.connect(data),
            None => {}
        }
    }

    /// Resets the engine, and its parameters too: a NaN on a port then means the default, and not
    /// a value from before the activation.
    pub fn activate(&mut self) {
        self.engine
            .update_params(|index| *default_value(PARAMS[index].id), converter(&self.values));
        self.readings = readings(self.engine.level());
        self.engine.reset();
    }

    /// Inputs are read before any output is written, since a host may give them the same memory.
    ///
    /// # Safety
    ///
    /// Every connected port points to a buffer of its type, and audio ports to `frames` samples.
    #[inline]
    pub unsafe fn run<const INPUTS: usize, const OUTPUTS: usize>(&mut self, frames: usize) {
        // SAFETY: as the caller promises.
        unsafe {
            if self.engine.update_params(|index| *self.controls[index], converter(&self.values)) {
                self.readings = readings(self.engine.level());
            }
            self.inbox.read();
            self.audio.process::<INPUTS, OUTPUTS>(&mut self.engine, frames);
            for (port, reading) in self.meters.into_iter().zip(self.readings) {
                if !port.is_null() {
                    *port = reading;
                }
            }
            self.notifier.write();
        }
    }
}

/// From a port's value to the parameter's, which it also keeps for an editor.
#[inline]
fn converter(values: &[AtomicF32; COUNT]) -> impl Fn(Id, f32) -> f32 {
    |id, raw| {
        let value = ports::translate(id, raw);
        values[id as usize].store(value, Ordering::Relaxed);
        value
    }
}

fn readings(level: Level) -> [f32; 2] {
    [level.step.0.into(), level.decibels.0.max(ports::SILENCE_DB)]
}
