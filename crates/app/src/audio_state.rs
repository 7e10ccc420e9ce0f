//! The audio state that the app's threads share.

use std::time::{Duration, Instant};

use evenkeel_desktop::Downstream;
use evenkeel_dsp::dsp::{Layout, Processor};
use evenkeel_dsp::internal::ProcessorExt;
use evenkeel_dsp::volume::{Decibels, Gain};
use evenkeel_editor::{Edit, Host};
use evenkeel_engine::params::{Id, Values};
use evenkeel_engine::state::Curves;
use evenkeel_engine::{Change, Pace, RiseLimiter, Shared};
use parking_lot::Mutex;

use super::null_waker::NullDeviceWaker;
use super::phone::player::Remote;
use super::test_sound::PlayerHandle;
use super::timing::Timing;

/// How long a change may take to reach the service, by way of the settings file.
const SERVICE_LATENCY: Duration = Duration::from_millis(400);

#[derive(Default)]
pub(super) struct AudioState {
    pub shared: Shared,
    /// For the phone's last stage: balance and the rest, but not the step of the Volume view.
    pub phone_stage: Shared,
    sound: Mutex<Sound>,
    pub timing: Timing,
    /// The test sound or looped file, which is mixed in before the processor.
    pub test_sound: Mutex<PlayerHandle>,
    /// The listening test's sounds, which are mixed in after the processor.
    pub trials: Mutex<PlayerHandle>,
    pub phone: Mutex<Option<Remote>>,
    pub null_device: NullDeviceWaker,
}

/// The app's settings, and how much of them its own engines play.
#[derive(Default)]
struct Sound {
    values: Values,
    /// What the desktop service does to the app's sound, and the app therefore leaves out.
    downstream: Downstream,
    /// The app's part stays at this level until this time. The guard cannot do that: it does not
    /// see the service, whose part of the same change comes later and may be a fall or a rise too.
    hold: Option<(Decibels, Instant)>,
}

/// Of the louder side, with mute left out.
fn level(values: &Values, curves: &Curves) -> Decibels {
    let settings = curves.settings(&values.with(Id::Mute, 0.0));
    Processor::new(Layout::Stereo, 8_000.0).peak_gain(&settings).decibels()
}

impl Sound {
    /// The levels of the app's part and of the service's.
    fn levels(&self, curves: &Curves) -> [Decibels; 2] {
        let own = self.downstream.remainders(&self.values);
        let has_step = !own.is_on(Id::FixedVolume);
        let rest = if has_step { self.values.with(Id::FixedVolume, 1.0) } else { self.values };
        [level(&own, curves), level(&rest, curves)]
    }

    /// Holds the app's part if the service's has moved too since it had these levels.
    fn hold_for_service(&mut self, [own, service]: [Decibels; 2], curves: &Curves) {
        let new_service = self.levels(curves)[1];
        if self.downstream.is_processed() && new_service != service {
            let wait = SERVICE_LATENCY + RiseLimiter::time_to_rest(service, new_service);
            let (held, until) = self.hold.unwrap_or((own, Instant::now()));
            self.hold = Some((Decibels(held.0.min(own.0)), until.max(Instant::now() + wait)));
        }
    }
}

impl AudioState {
    /// As of one moment.
    pub fn values_and_curves(&self) -> (Values, Curves) {
        let sound = self.sound.lock();
        (sound.values, self.shared.curves())
    }

    /// Makes the change that `choose` gives for the present values, with no edit in between.
    pub fn change_with(&self, choose: impl FnOnce(&Values) -> Change) {
        let mut sound = self.sound.lock();
        let (change, old_curves) = (choose(&sound.values), self.shared.curves());
        let old_levels = sound.levels(&old_curves);
        change.apply_to(&mut sound.values);
        if change.pace == Pace::Gentle {
            sound.hold_for_service(old_levels, change.curves.as_ref().unwrap_or(&old_curves));
        }
        self.hand_over(&sound, change.curves, change.pace);
    }

    /// Call it often: it also ends a hold whose time is over.
    pub fn set_downstream(&self, downstream: Downstream) {
        let mut sound = self.sound.lock();
        let has_ended = sound.hold.take_if(|hold| hold.1 <= Instant::now()).is_some();
        if std::mem::replace(&mut sound.downstream, downstream) != downstream || has_ended {
            self.hand_over(&sound, None, Pace::Gentle);
        }
    }

    fn hand_over(&self, sound: &Sound, curves: Option<Curves>, pace: Pace) {
        let own = sound.downstream.remainders(&sound.values);
        let without_step = own.with(Id::FixedVolume, 1.0);
        self.phone_stage.change(&Change::whole(&without_step, curves.clone(), pace));
        let attenuation = sound.hold.map_or(Gain::UNITY, |(held, _)| {
            let wanted = level(&own, curves.as_ref().unwrap_or(&self.shared.curves()));
            Decibels((held.0 - wanted.0).min(0.0)).gain()
        });
        let own = own.with(Id::MasterVolume, own[Id::MasterVolume] * attenuation.0);
        self.shared.change(&Change::whole(&own, curves, pace));
    }
}

impl Host for AudioState {
    fn shared(&self) -> &Shared {
        &self.shared
    }

    fn values(&self) -> Values {
        self.sound.lock().values
    }

    fn change(&self, change: &Change) {
        self.change_with(|_| change.clone());
    }

    fn send(&self, _: Edit) {}
}
