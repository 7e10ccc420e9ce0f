//! One LV2 instance, divided by threading class.

use std::cell::UnsafeCell;
use std::ffi::c_void;
use std::ptr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use evenkeel_dsp::dsp::Layout;
use evenkeel_engine::lv2::ports::{self, Port};
use evenkeel_engine::params::{COUNT, Id, Level, PARAMS};
use evenkeel_engine::{Engine, Hosting, Shared};
use lv2_sys::{LV2_ATOM__String, LV2_Handle, LV2_URID};
use parking_lot::Mutex;

use super::c_api::c_uri;
use super::copies::Inbox;
use super::features::Features;
use super::inline_display::{Picture, QueueDraw};
use super::notify::Notifier;
use crate::audio_ports::AudioPorts;

/// `save` and the editor may run during `run`, so they see only the fields outside the cell.
pub(super) struct Instance {
    pub layout: Layout,
    pub shared: Arc<Shared>,
    pub state_keys: Option<StateKeys>,
    /// Set by the editor when it changes the state, and cleared once the host has been told.
    pub edited: Arc<AtomicBool>,
    pub picture: Mutex<Option<Picture>>,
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
    /// Never null: an unconnected port points to its default.
    controls: [*const f32; COUNT],
    freewheel: *const f32,
    /// The `step` and `step_db` ports.
    meters: [*mut f32; 2],
    queue_draw: Option<QueueDraw>,
    notifier: Notifier,
    inbox: Inbox,
    audio: AudioPorts,
}

static OFF: f32 = 0.0;

fn default_value(id: Id) -> &'static f32 {
    static ENABLED: f32 = 1.0;
    if id == Id::Bypass { &ENABLED } else { &id.param().default }
}

impl Instance {
    pub fn new(layout: Layout, sample_rate: f64, features: &Features) -> Self {
        let shared = Arc::new(Shared::default());
        let edited = Arc::new(AtomicBool::new(false));
        let audio = AudioSide {
            layout,
            engine: Engine::new(&shared, layout.into(), sample_rate, Hosting::Ports),
            freewheel: &OFF,
            queue_draw: QueueDraw::of(features),
            controls: PARAMS.each_ref().map(|param| ptr::from_ref(default_value(param.id))),
            meters: [ptr::null_mut(); 2],
            notifier: Notifier::new(features, edited.clone()),
            inbox: Inbox::new(features, &shared),
            audio: AudioPorts::default(),
        };
        Self {
            layout,
            shared,
            state_keys: features
                .urid(ports::STATE_KEY)
                .zip(features.urid(c_uri(LV2_ATOM__String)))
                .map(|(state, string)| StateKeys { state, string }),
            edited,
            picture: None.into(),
            audio: UnsafeCell::new(audio),
        }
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
            Some(Port::Freewheel) if data.is_null() => self.freewheel = &OFF,
            Some(Port::Freewheel) => self.freewheel = data.cast(),
            None => {}
        }
    }

    /// Resets the engine, and its parameters too: a NaN on a port then means the default, and not
    /// a value from before the activation.
    pub fn activate(&mut self) {
        self.engine.reset();
        if !self.engine.is_ahead_of_host() {
            self.engine.read_ports(|index| *default_value(PARAMS[index].id), ports::translate);
        }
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
            self.engine.set_offline(*self.freewheel > 0.0);
            if self.engine.read_ports(|index| *self.controls[index], ports::translate) {
                self.queue_draw.into_iter().for_each(QueueDraw::call);
            }
            self.inbox.read();
            self.audio.process::<OUTPUTS>(&mut self.engine, [INPUTS, OUTPUTS], 0..frames);
            for (port, reading) in self.meters.into_iter().zip(readings(self.engine.level())) {
                if !port.is_null() {
                    *port = reading;
                }
            }
            self.notifier.write();
        }
    }
}

#[inline]
fn readings(level: Level) -> [f32; 2] {
    [level.step.0.into(), level.decibels.0.max(ports::SILENCE_DB)]
}
