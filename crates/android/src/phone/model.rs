//! A phone's state, and how events and time change it. Only [`Phone::new`] allocates.

use evenkeel_dsp::internal::streams::default_steps;
use evenkeel_dsp::volume::Step;

use super::curves::PhoneCurves;
use super::event::{Event, Key, Link, Options, Platform, Ringer};
use super::focus::Duck;
use super::ids::{Device, Stream};
use super::route::{Route, Routing, route};
use super::steps::Steps;

/// Music counts as playing for this long after it stops.
const MUSIC_LINGERS_SECONDS: f64 = 5.0;
/// Music is silenced this long after a ring or a call begins.
const FOCUS_LOSS_SECONDS: f64 = 0.1;
/// After this much music over the safe volume, the limit returns.
const LOUD_SECONDS: f64 = 20.0 * 3600.0;
const SAFE_WIRED_STEP: Step = Step(10);
const SAFE_USB_DB: f32 = -37.0;

pub struct Phone {
    pub options: Options,
    /// That of the options, unless the curves are a car's.
    pub platform: Platform,
    pub ringer: Ringer,
    /// A step past the safe volume was asked for, and the warning awaits an answer.
    pub is_warning: bool,
    pub(super) steps: Steps,
    pub(super) duck: Duck,
    /// By leader.
    pub(super) is_muted: Vec<bool>,
    pub(super) had_music_as_ring_began: bool,
    /// By stream.
    leaders: Vec<Stream>,
    players: Vec<u32>,
    /// Something else was playing as tts started.
    was_tts_refused: bool,
    sample_rate: f64,
    /// These count down, in frames.
    music_linger_frames: u64,
    frames_to_focus_loss: u64,
    /// Non-zero only once the safe-volume warning has been accepted.
    loud_music_frames_left: u64,
}

impl Phone {
    /// Every stream is at its highest step.
    pub fn new(curves: &PhoneCurves, options: Options, sample_rate: u32) -> Self {
        let mut phone = Self {
            options,
            platform: options.platform,
            leaders: (0..curves.streams.len()).map(Stream).collect(),
            was_tts_refused: false,
            ringer: Ringer::Normal,
            is_warning: false,
            steps: Steps::highest(curves),
            duck: Duck::new(sample_rate),
            is_muted: vec![false; curves.streams.len()],
            had_music_as_ring_began: false,
            players: vec![0; curves.streams.len()],
            sample_rate: sample_rate.into(),
            music_linger_frames: 0,
            frames_to_focus_loss: 0,
            loud_music_frames_left: 0,
        };
        phone.update_leaders(curves);
        phone
    }

    /// With Android's default steps, rescaled where a stream has another range.
    pub fn with_default_steps(curves: &PhoneCurves, options: Options, sample_rate: u32) -> Self {
        let mut phone = Self::new(curves, options, sample_rate);
        for (stream, step) in [
            (Stream::VOICE_CALL, 3),
            (Stream::RING, 5),
            (Stream::NOTIFICATION, 5),
            (Stream::ALARM, 6),
            (Stream::BLUETOOTH_SCO, 7),
            (Stream::MUSIC, 5),
        ] {
            let step = curves
                .range(stream)
                .step_at(default_steps(&curves.streams[stream.0]).index_of(Step(step)));
            (0..curves.devices.len())
                .for_each(|device| phone.set_step(stream, Device(device), step));
        }
        phone
    }

    pub fn step_on(&self, stream: Stream, device: Device) -> Step {
        self.steps.get(stream, device)
    }

    /// For setup before playback. [`Self::enforce_rules`] must follow.
    pub fn set_step(&mut self, stream: Stream, device: Device, step: Step) {
        self.steps.set(stream, device, step, &self.leaders);
    }

    /// Android's stream alias: the stream whose step this one follows outside a call, or itself.
    pub fn leader(&self, stream: Stream) -> Stream {
        self.leaders[stream.0]
    }

    pub(super) fn is_car(&self) -> bool {
        self.platform == Platform::Car
    }

    pub fn is_playing(&self, stream: Stream) -> bool {
        self.players[stream.0] > 0
    }

    pub(super) fn has_had_music(&self) -> bool {
        self.is_playing(Stream::MUSIC) || self.music_linger_frames > 0
    }

    fn is_ringing_or_in_call(&self) -> bool {
        self.is_playing(Stream::RING) || self.is_playing(Stream::VOICE_CALL)
    }

    /// A car has focus rules of its own, and leaves ducking to its amplifier.
    fn has_focus(&self) -> bool {
        self.options.has_focus && !self.is_car()
    }

    pub(super) fn has_music_lost_focus(&self) -> bool {
        self.has_focus() && self.is_ringing_or_in_call() && self.frames_to_focus_loss == 0
    }

    pub(super) fn routing(&self, stream: Stream, curves: &PhoneCurves) -> Routing {
        if self.is_car() {
            let bus = Route::Bus(self.options.device);
            return Routing {
                requested: bus,
                route: bus,
                picked_by: stream,
                shares_mixer_with_shutter: false,
            };
        }
        route(stream, self.options, |stream| self.is_playing(stream), curves)
    }

    /// A phone plays tts, which is for beacons, only if it starts in silence.
    pub(super) fn refuses_tts(&self) -> bool {
        let is_busy = self.players.iter().any(|&count| count > 0);
        !self.is_car() && if self.is_playing(Stream::TTS) { self.was_tts_refused } else { is_busy }
    }

    /// The stream that the volume keys move.
    pub fn volume_key_stream(&self) -> Stream {
        let playing = [Stream::VOICE_CALL, Stream::RING, Stream::NOTIFICATION]
            .into_iter()
            .find(|&stream| self.is_playing(stream));
        self.leader(playing.unwrap_or(Stream::MUSIC))
    }

    fn frames(&self, seconds: f64) -> u64 {
        (seconds * self.sample_rate).round() as u64
    }

    pub fn handle(&mut self, event: Event, curves: &PhoneCurves) {
        let was_safe = self.exceeded_safe_step(curves).is_none();
        match event {
            Event::Start(stream) => self.start(stream),
            Event::Stop(stream) if self.is_playing(stream) => {
                self.players[stream.0] -= 1;
                if stream == Stream::MUSIC {
                    self.music_linger_frames = self.frames(MUSIC_LINGERS_SECONDS);
                }
            }
            Event::Stop(_) => {}
            Event::Key(key) => self.press(key, curves),
            Event::Step(stream, step) => {
                self.set_step(stream, self.routing(stream, curves).route.volume_device(), step);
                if stream == Stream::RING && step > Step(0) && self.ringer == Ringer::Vibrate {
                    self.set_ringer(Ringer::Normal);
                }
            }
            Event::Ringer(ringer) => self.set_ringer(ringer),
            Event::Options(options) => {
                self.options = options;
                self.is_warning = false;
            }
        }
        let was_asked = matches!(event, Event::Key(_) | Event::Step(..));
        self.is_warning |= was_asked
            && was_safe
            && self.loud_music_frames_left == 0
            && self.exceeded_safe_step(curves).is_some();
        self.enforce_rules(curves);
    }

    fn start(&mut self, stream: Stream) {
        if !self.is_ringing_or_in_call() {
            self.frames_to_focus_loss = self.frames(FOCUS_LOSS_SECONDS)
                * u64::from(matches!(stream, Stream::RING | Stream::VOICE_CALL));
        }
        match stream {
            _ if self.is_playing(stream) => {}
            Stream::RING => self.had_music_as_ring_began = self.has_had_music(),
            Stream::MUSIC => self.duck.snap_to_target(),
            Stream::TTS => self.was_tts_refused = self.refuses_tts(),
            _ => {}
        }
        self.players[stream.0] += 1;
    }

    /// For a change of platform, or of the curves' volume groups.
    fn update_leaders(&mut self, curves: &PhoneCurves) {
        self.platform = if curves.has_bus_gains { Platform::Car } else { self.options.platform };
        let (platform, streams) = (self.platform, 0..self.leaders.len());
        let leader = |stream| curves.leader(Stream(stream), platform);
        if streams.clone().all(|stream| self.leaders[stream] == leader(stream)) {
            return;
        }
        // What was muted stays so, under its new leader.
        for stream in streams.clone() {
            self.is_muted[stream] = self.is_muted[self.leaders[stream].0];
        }
        for stream in streams {
            self.leaders[stream] = leader(stream);
            self.is_muted[leader(stream).0] |= self.is_muted[stream];
        }
        self.steps.update_followers(&self.leaders, |_, _| true);
    }

    /// Ring at step 0 means vibrate. Outside a call a ring always has the speaker's step.
    fn is_ring_at_zero(&self) -> bool {
        self.platform.has_ringer_modes() && self.step_on(Stream::RING, Device::SPEAKER) == Step(0)
    }

    fn set_ringer(&mut self, ringer: Ringer) {
        self.ringer = ringer;
        if ringer == Ringer::Normal && self.is_ring_at_zero() {
            self.set_step(Stream::RING, Device::SPEAKER, Step(1));
        }
    }

    fn press(&mut self, key: Key, curves: &PhoneCurves) {
        let stream = self.volume_key_stream();
        let (device, range) =
            (self.routing(stream, curves).requested.volume_device(), curves.range(stream));
        let step = self.step_on(stream, device);
        let moves_ringer = stream == Stream::RING && self.platform.has_ringer_modes();
        if key == Key::Up || (key == Key::Down && self.platform == Platform::Television) {
            self.is_muted[stream.0] = false;
        }
        match (key, moves_ringer.then_some(self.ringer)) {
            (Key::Confirm, _) => {
                self.is_warning = false;
                self.loud_music_frames_left = self.frames(LOUD_SECONDS);
            }
            (Key::Mute, _) => self.is_muted[stream.0] ^= true,
            (Key::Down, Some(Ringer::Normal)) if step <= Step(1) => self.ringer = Ringer::Vibrate,
            (Key::Up, Some(Ringer::Vibrate)) => self.set_ringer(Ringer::Normal),
            (_, Some(Ringer::Vibrate | Ringer::Silent)) => {}
            (Key::Up, _) => self.set_step(stream, device, Step(step.0 + 1).min(range.max())),
            (Key::Down, _) => self.set_step(
                stream,
                device,
                Step(step.0.saturating_sub(1)).max(range.min()).min(step),
            ),
        }
    }

    /// Music's highest safe step, where there is one.
    fn safe_step(&self, curves: &PhoneCurves) -> Option<Step> {
        let (Options { device, link, has_safe_volume, .. }, range) =
            (self.options, curves.range(Stream::MUSIC));
        let is_safe = |&step: &Step| {
            curves.level(Stream::MUSIC, device, step, Stream::MUSIC).0 <= SAFE_USB_DB
        };
        match link {
            _ if !(has_safe_volume && curves.is_headset(device)) || self.is_car() => None,
            Link::Wired => Some(SAFE_WIRED_STEP).filter(|&safe| safe < range.max()),
            Link::Usb | Link::BluetoothHeadphones => {
                range.iter().take_while(is_safe).last().or(Some(Step(0)))
            }
            Link::Bluetooth => None,
        }
    }

    /// The safe step, if music is above it.
    fn exceeded_safe_step(&self, curves: &PhoneCurves) -> Option<Step> {
        self.safe_step(curves)
            .filter(|&safe| self.step_on(Stream::MUSIC, self.options.device) > safe)
    }

    pub(super) fn is_at_safe_limit(&self, curves: &PhoneCurves) -> bool {
        self.loud_music_frames_left == 0
            && self.safe_step(curves) == Some(self.step_on(Stream::MUSIC, self.options.device))
    }

    /// Brings the steps, the ringer, the safe volume and ducking into line after any change, also of the curves.
    pub fn enforce_rules(&mut self, curves: &PhoneCurves) {
        self.steps.rescale_to(curves);
        self.update_leaders(curves);
        if self.ringer == Ringer::Normal && self.is_ring_at_zero() {
            self.ringer = Ringer::Vibrate;
        }
        if let Some(safe) =
            self.exceeded_safe_step(curves).filter(|_| self.loud_music_frames_left == 0)
        {
            self.set_step(Stream::MUSIC, self.options.device, safe);
        }
        // A phone does not play a muted notification, so that takes no focus.
        let ducks = |&stream: &Stream| {
            self.has_focus() && self.is_playing(stream) && self.mute_rule(stream).is_none()
        };
        self.duck.set_ducker([Stream::NOTIFICATION, Stream::ASSISTANT].into_iter().find(ducks));
    }

    fn is_music_loud(&self, curves: &PhoneCurves) -> bool {
        self.is_playing(Stream::MUSIC) && self.exceeded_safe_step(curves).is_some()
    }

    /// The frames until time alone may change a level.
    pub fn steady_frames(&self, curves: &PhoneCurves) -> u64 {
        let timers = [
            self.music_linger_frames,
            self.frames_to_focus_loss,
            self.loud_music_frames_left * u64::from(self.is_music_loud(curves)),
        ];
        timers.into_iter().filter(|&frames| frames > 0).min().unwrap_or(u64::MAX)
    }

    /// Advances by at most [`Self::steady_frames`]. Returns whether a timer expired.
    pub fn advance(&mut self, frames: u64, curves: &PhoneCurves) -> bool {
        let is_due = frames == self.steady_frames(curves);
        self.loud_music_frames_left -= frames * u64::from(self.is_music_loud(curves));
        self.music_linger_frames = self.music_linger_frames.saturating_sub(frames);
        self.frames_to_focus_loss = self.frames_to_focus_loss.saturating_sub(frames);
        self.duck.advance(frames);
        if is_due {
            self.enforce_rules(curves);
        }
        is_due
    }
}
