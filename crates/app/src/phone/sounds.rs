//! A sound for each stream.

use std::f32::consts::TAU;

use evenkeel_android::phone::Stream;

use crate::loop_player::Frames;
use crate::noise;

/// -18 dBFS, so that even a top step is safe.
const PEAK: f32 = 0.125;

/// Whether it plays once, where the others go on until they are stopped.
pub(super) fn is_short(stream: Stream) -> bool {
    matches!(
        stream,
        Stream::SYSTEM
            | Stream::NOTIFICATION
            | Stream::ENFORCED_AUDIBLE
            | Stream::DTMF
            | Stream::ASSISTANT
    )
}

pub(super) fn of(stream: Stream, sample_rate: u32) -> Frames {
    let render = |seconds: f32, sound: &dyn Fn(f32) -> f32| -> Vec<f32> {
        (0..(seconds * sample_rate as f32) as usize)
            .map(|frame| sound(frame as f32 / sample_rate as f32))
            .collect()
    };
    let samples = match stream {
        Stream::MUSIC => render(8.0, &music),
        Stream::RING => render(3.0, &|t| {
            gate(t, 1.8) * gate(t % 0.1, 0.1) * tone(t, if t % 0.2 < 0.1 { 1320.0 } else { 990.0 })
        }),
        Stream::ALARM => render(1.0, &|t| gate(t, 0.6) * gate(t % 0.15, 0.09) * tone(t, 2000.0)),
        Stream::NOTIFICATION => {
            render(1.6, &|t| gate(t, 1.6) * (pluck(t, 880.0, 4.0) + pluck(t - 0.18, 1320.0, 4.0)))
        }
        Stream::SYSTEM => render(0.4, &|t| gate(t, 0.4) * pluck(t, 620.0, 30.0)),
        Stream::DTMF => render(1.2, &|t| {
            let [low, high] =
                [[697.0, 1209.0], [770.0, 1336.0], [852.0, 1477.0]][(t / 0.4) as usize % 3];
            gate(t % 0.4, 0.22) * (tone(t, low) + tone(t, high))
        }),
        Stream::ENFORCED_AUDIBLE => {
            let snaps = render(0.6, &|t| {
                [t, t - 0.12].iter().map(|&t| gate(t, 0.1) * (-50.0 * t.max(0.0)).exp()).sum()
            });
            noise::pink(snaps.len(), sample_rate, 800.0..9000.0, 1.0)
                .iter()
                .zip(snaps)
                .map(|(noise, snap)| noise * snap)
                .collect()
        }
        // Each has a voice of its own.
        Stream(number) => render(3.6, &|t| speech(t, 100.0 + 11.0 * number as f32)),
    };
    let peak = samples.iter().fold(f32::MIN_POSITIVE, |peak, sample| peak.max(sample.abs()));
    samples.into_iter().map(|sample| [sample * PEAK / peak; 2]).collect()
}

fn tone(t: f32, hertz: f32) -> f32 {
    (TAU * (t * hertz).fract()).sin()
}

/// 1 from time 0 to `length`, with soft edges.
fn gate(t: f32, length: f32) -> f32 {
    (t.min(length - t) / 0.006).clamp(0.0, 1.0)
}

fn pluck(t: f32, hertz: f32, decay: f32) -> f32 {
    gate(t, f32::MAX)
        * (-decay * t.max(0.0)).exp()
        * (tone(t, hertz) + 0.3 * tone(t, 2.0 * hertz) + 0.1 * tone(t, 3.0 * hertz))
}

/// Four chords, sustained and arpeggiated, over their roots.
fn music(t: f32) -> f32 {
    let chord = [[0, 4, 7], [-3, 0, 4], [-7, -3, 0], [-5, -1, 2]][(t / 2.0) as usize % 4]
        .map(|semitone| 261.63 * (semitone as f32 / 12.0).exp2());
    let (bar, beat) = (t % 2.0, t % 0.25);
    let held: f32 = chord.iter().map(|&hertz| 0.3 * tone(bar, hertz)).sum();
    let broken =
        gate(beat, 0.25) * pluck(beat, 2.0 * chord[[0, 1, 2, 1][(t * 4.0) as usize % 4]], 9.0);
    gate(bar, 2.0) * (held + 0.6 * tone(bar, chord[0] / 2.0)) + 0.5 * broken
}

/// Syllables of a buzz through two formants.
fn speech(t: f32, pitch: f32) -> f32 {
    const VOWELS: [[f32; 2]; 5] =
        [[730.0, 1090.0], [270.0, 2290.0], [570.0, 840.0], [530.0, 1840.0], [300.0, 870.0]];
    let (syllable, within) = ((t / 0.24) as usize, t % 0.24);
    if matches!(syllable, 6 | 13..) {
        return 0.0;
    }
    let formants = VOWELS[syllable * 3 % 5];
    let pitch = pitch * (1.15 - 0.04 * (syllable % 7) as f32);
    let harmonic = |hertz: f32| {
        tone(within, hertz)
            * formants
                .iter()
                .map(|formant| 1.0 / (1.0 + ((hertz - formant) / 110.0).powi(2)))
                .sum::<f32>()
    };
    (TAU * within / 0.48).sin().powi(2)
        * (1..=18)
            .map(|number| harmonic(pitch * number as f32) / (number as f32).sqrt())
            .sum::<f32>()
}
