//! The streams and device categories that every Android has.

use super::{Step, StepRange};

/// In the order of the `stream` parameter's choices.
pub const STREAMS: [&str; 12] = [
    "voice_call",
    "system",
    "ring",
    "music",
    "alarm",
    "notification",
    "bluetooth_sco",
    "enforced_audible",
    "dtmf",
    "tts",
    "accessibility",
    "assistant",
];

/// In the order of the `device` parameter's choices.
pub const DEVICES: [&str; 5] = ["headset", "speaker", "earpiece", "ext_media", "hearing_aid"];

/// The steps that a stream has unless a volume group says otherwise.
pub fn default_steps(stream: &str) -> StepRange {
    let (min, max) = match stream {
        "voice_call" => (1, 5),
        "system" | "ring" | "notification" | "enforced_audible" => (0, 7),
        "alarm" => (1, 7),
        "accessibility" => (1, 15),
        _ => (0, 15),
    };
    StepRange::new(Step(min), Step(max))
}
