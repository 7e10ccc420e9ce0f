//! Where a stream plays, as Android 14's default engine and `AudioPolicyManager` decide it.
//!
//! Each stream asks for devices, and so lands on one of the mixers. A mixer has a single route, which
//! the most urgent of its streams picks for them all.

use super::curves::PhoneCurves;
use super::event::{Link, Options};
use super::ids::{Device, Stream};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    Only(Device),
    /// The speaker and another device together.
    WithSpeaker(Device),
    /// A Bluetooth headset's link for calls (SCO).
    CallLink(Device),
    /// A car's bus, whatever else plays.
    Bus(Device),
}

impl Route {
    fn with_speaker(device: Device) -> Self {
        if device == Device::SPEAKER { Self::Only(device) } else { Self::WithSpeaker(device) }
    }

    /// The device whose step and curve apply.
    pub fn volume_device(self) -> Device {
        match self {
            Self::WithSpeaker(_) => Device::SPEAKER,
            Self::Only(device) | Self::CallLink(device) | Self::Bus(device) => device,
        }
    }

    /// Such as `speaker+headset`, or the address of a car's bus.
    pub fn name(self, stream: Stream, curves: &PhoneCurves) -> String {
        match self {
            Self::Only(device) => curves.devices[device.0].clone(),
            Self::WithSpeaker(device) => format!("speaker+{}", curves.devices[device.0]),
            Self::CallLink(device) => format!("{}_sco", curves.devices[device.0]),
            Self::Bus(device) => curves.bus(stream).unwrap_or(&curves.devices[device.0]).to_owned(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Routing {
    pub requested: Route,
    pub route: Route,
    /// The stream that picked the route.
    pub picked_by: Stream,
    pub shares_mixer_with_shutter: bool,
}

/// What Android calls an output: one mixer thread.
#[derive(Clone, Copy, PartialEq)]
enum MixerThread {
    /// The speaker's, which also feeds all that has no thread of its own.
    Primary,
    OfDevice,
    /// Feeds both of the others.
    Duplicating,
}

/// The route that `stream` has, or would have if it started now.
pub(super) fn route(
    stream: Stream,
    options: Options,
    is_playing: impl Fn(Stream) -> bool,
    curves: &PhoneCurves,
) -> Routing {
    let request = |stream| requested_route(stream, options, &is_playing, curves);
    let thread = |stream| mixer_thread(request(stream), options.link, curves);
    let shares_mixer = |&other: &Stream| is_playing(other) && thread(other) == thread(stream);
    let others = (0..curves.streams.len()).map(Stream).filter(shares_mixer);
    let picked_by = others.fold(stream, |first, other| {
        std::cmp::min_by_key(first, other, |&stream| route_priority(stream, options.forces_shutter))
    });
    Routing {
        requested: request(stream),
        route: request(picked_by),
        picked_by,
        shares_mixer_with_shutter: options.forces_shutter
            && shares_mixer(&Stream::ENFORCED_AUDIBLE),
    }
}

fn requested_route(
    stream: Stream,
    options: Options,
    is_playing: impl Fn(Stream) -> bool,
    curves: &PhoneCurves,
) -> Route {
    let output = if options.device == Device::EARPIECE { Device::SPEAKER } else { options.device };
    let call = match options.device {
        Device::EXT_MEDIA => Route::Only(Device::EARPIECE),
        device if curves.is_headset(device) && options.link.is_bluetooth() => {
            Route::CallLink(device)
        }
        device => Route::Only(device),
    };
    let is_in_call = stream == Stream::VOICE_CALL || is_playing(Stream::VOICE_CALL);
    let is_alert = match stream {
        Stream::ACCESSIBILITY => is_playing(Stream::RING) || is_playing(Stream::ALARM),
        _ => matches!(stream, Stream::RING | Stream::ALARM),
    };
    // The call link takes the place of a Bluetooth headset's music link, for the shutter too.
    let is_on_call_link = is_in_call && matches!(call, Route::CallLink(_));
    match stream {
        Stream::TTS => Route::Only(Device::SPEAKER),
        Stream::ENFORCED_AUDIBLE if options.forces_shutter && !is_on_call_link => {
            Route::with_speaker(output)
        }
        _ if is_in_call => call,
        _ if is_alert && output == Device::EXT_MEDIA => Route::Only(Device::SPEAKER),
        _ if is_alert => Route::with_speaker(output),
        _ => Route::Only(output),
    }
}

fn mixer_thread(route: Route, link: Link, curves: &PhoneCurves) -> MixerThread {
    let has_own = |device| {
        device == Device::HEARING_AID || (curves.is_headset(device) && link != Link::Wired)
    };
    match route {
        Route::Only(device) if has_own(device) => MixerThread::OfDevice,
        Route::WithSpeaker(device) if has_own(device) => MixerThread::Duplicating,
        _ => MixerThread::Primary,
    }
}

/// The stream with the lowest value picks the route. A vendor's stream counts as music.
fn route_priority(stream: Stream, forces_shutter: bool) -> u8 {
    match stream {
        Stream::VOICE_CALL => 0,
        Stream::RING => 1,
        Stream::ALARM => 2,
        Stream::ENFORCED_AUDIBLE if forces_shutter => 3,
        Stream::ACCESSIBILITY => 4,
        Stream::NOTIFICATION => 5,
        Stream::ASSISTANT => 7,
        Stream::SYSTEM | Stream::ENFORCED_AUDIBLE => 8,
        Stream::DTMF => 9,
        Stream::TTS => 10,
        _ => 6,
    }
}
