//! The figures of Android's stock volume curves.

use super::streams::{DEVICES, STREAMS};
use super::{Curve, Point};

type Points = &'static [(u16, i32)];

const FULL: Points = &[(0, 0), (100, 0)];
const SILENT: Points = &[(0, -9600), (100, -9600)];
const CALL: Points = &[(0, -4200), (33, -2800), (66, -1400), (100, 0)];
const CALL_LOUD: Points = &[(0, -2400), (33, -1600), (66, -800), (100, 0)];
const SYSTEM: Points = &[(1, -2400), (33, -1800), (66, -1200), (100, -600)];
const SYSTEM_SOFT: Points = &[(1, -3000), (33, -2600), (66, -2200), (100, -1800)];
const MEDIA: Points = &[(1, -5800), (20, -4000), (60, -1700), (100, 0)];
const ALERT: Points = &[(1, -4950), (33, -3350), (66, -1700), (100, 0)];
const ALERT_LOUD: Points = &[(1, -2970), (33, -2010), (66, -1020), (100, 0)];
const EXTERNAL: Points = &[(1, -5800), (20, -4000), (60, -2100), (100, -1000)];
const AID: Points = &[(1, -12700), (20, -8000), (60, -4000), (100, 0)];

// The same shapes from index 0, so that the lowest step still sounds.
const MEDIA_0: Points = &[(0, -5800), (20, -4000), (60, -1700), (100, 0)];
const ALERT_0: Points = &[(0, -4950), (33, -3350), (66, -1700), (100, 0)];
const ALERT_LOUD_0: Points = &[(0, -2970), (33, -2010), (66, -1020), (100, 0)];
const EXTERNAL_0: Points = &[(0, -5800), (20, -4000), (60, -2100), (100, -1000)];
const AID_0: Points = &[(0, -12700), (20, -8000), (60, -4000), (100, 0)];

/// Streams that Android uses inside itself. They have curves, but no volume keys.
pub const INTERNAL_STREAMS: [&str; 2] = ["rerouting", "patch"];

/// A stream's curves, in the order of [`DEVICES`].
fn row(stream: &str) -> [Points; 5] {
    match stream {
        "voice_call" => [CALL, CALL_LOUD, CALL_LOUD, MEDIA, AID_0],
        "system" | "enforced_audible" | "dtmf" => [SYSTEM_SOFT, SYSTEM, SYSTEM, EXTERNAL, AID],
        "ring" => [ALERT, ALERT_LOUD, ALERT, EXTERNAL, AID],
        "music" | "assistant" => [MEDIA, MEDIA, MEDIA, MEDIA, AID],
        "alarm" => [ALERT_0, ALERT_LOUD_0, ALERT_0, EXTERNAL_0, AID_0],
        "notification" => [ALERT, ALERT_LOUD, ALERT, EXTERNAL, ALERT],
        "bluetooth_sco" => [CALL, CALL_LOUD, CALL, MEDIA, AID],
        "tts" => [SILENT, FULL, SILENT, SILENT, SILENT],
        "accessibility" => [MEDIA_0, MEDIA_0, MEDIA_0, MEDIA_0, AID_0],
        _ => [FULL; 5],
    }
}

fn curve(points: Points) -> Curve {
    Curve::new(points.iter().map(|&(index, level)| Point::new(index, level)))
        .expect("the built-in curves are within the limits")
}

/// Each with its stream and its device.
pub(super) fn curves() -> impl Iterator<Item = (&'static str, &'static str, Curve)> {
    STREAMS.into_iter().chain(INTERNAL_STREAMS).flat_map(|stream| {
        DEVICES
            .into_iter()
            .zip(row(stream))
            .map(move |(device, points)| (stream, device, curve(points)))
    })
}

/// The curve that stock Android keeps under a `<reference>` name, given in lower case.
pub fn reference(name: &str) -> Option<Curve> {
    let points: Points = match name.strip_suffix("_volume_curve")? {
        "full_scale" => FULL,
        "silent" => SILENT,
        "default_system" => SYSTEM,
        "default_media" | "default_device_category_speaker" => MEDIA,
        "default_device_category_headset" | "default_device_category_earpiece" => ALERT,
        "default_device_category_speaker_system" => {
            &[(1, -4680), (42, -2070), (85, -540), (100, 0)]
        }
        "default_device_category_ext_media" => EXTERNAL,
        "default_hearing_aid" => AID,
        "default_non_mutable" | "default_non_mutable_speaker" => MEDIA_0,
        "default_non_mutable_headset" | "default_non_mutable_earpiece" => ALERT_0,
        "default_non_mutable_ext" => EXTERNAL_0,
        "default_non_mutable_hearing_aid" => AID_0,
        _ => return None,
    };
    Some(curve(points))
}
