//! No channel passes above both where it was and where it is going.

use std::f32::consts::TAU;

use super::*;

const RATE: f32 = 24_000.0;
/// The centres of the bands, their crossovers, and a frequency past each end.
const TONES: [f32; 13] =
    [120., 250., 354., 500., 707., 1000., 1414., 2000., 2828., 4000., 5657., 8000., 11_000.];
/// Long enough for the bands to stop ringing.
const SETTLING: usize = 900;

/// Each side's worst-case gain at one frequency, on each frame through a change. A sine and a cosine
/// give the envelope. Each input is played alone, and their envelopes add up, as the worst phases do.
fn envelopes(hertz: f32, [from, to]: [&Settings; 2], frames: usize) -> [Vec<f32>; 2] {
    let mut sums = [(); 2].map(|()| vec![0.0; frames]);
    for input in 0..2 {
        let [sine, cosine] = [0.0, 0.25].map(|turn| {
            let tone = |n| (TAU * ((hertz * n as f32 / RATE).fract() + turn)).sin();
            let mut audio = [(); 2].map(|()| vec![0.0; SETTLING + frames]);
            audio[input] = (0..SETTLING + frames).map(tone).collect();
            let mut processor = Processor::new(Layout::Stereo, RATE.into());
            for (settings, span) in [(from, 0..SETTLING + 1), (to, SETTLING + 1..SETTLING + frames)]
            {
                processor.set(settings);
                processor
                    .process_in_place(&mut audio.each_mut().map(|side| &mut side[span.clone()]));
            }
            audio
        });
        for (side, sum) in sums.iter_mut().enumerate() {
            let pairs = sine[side].iter().zip(&cosine[side]).skip(SETTLING);
            sum.iter_mut().zip(pairs).for_each(|(sum, (a, b))| *sum += a.hypot(*b));
        }
    }
    sums
}

/// By how many dB the worse side's highest gain, at any frequency, passes the higher of its ends.
fn overshoot(change: [&Settings; 2]) -> f32 {
    let frames = SETTLING + (change[1].ramp_ms * RATE / 1000.0) as usize;
    let (mut peaks, mut ends) = ([1e-6f32; 2], [1e-6f32; 2]);
    for hertz in TONES {
        for (side, gains) in envelopes(hertz, change, frames).iter().enumerate() {
            peaks[side] = gains.iter().copied().fold(peaks[side], f32::max);
            ends[side] = ends[side].max(gains[0]).max(gains[frames - 1]);
        }
    }
    Gain((peaks[0] / ends[0]).max(peaks[1] / ends[1])).decibels().0
}

#[test]
fn trading_balance_for_bands_lifts_neither_ear() {
    for ramp_ms in [0.0, 20.0, 100.0] {
        let balanced = Settings { balance: 0.73, ramp_ms, ..Settings::default() };
        let banded = Settings { bands: Some([Decibels(20.0); 6]), ramp_ms, ..Settings::default() };
        for change in [[&balanced, &banded], [&banded, &balanced]] {
            assert!(overshoot(change) < 0.1, "{} dB over {ramp_ms} ms", overshoot(change));
        }
    }
}

#[test]
fn no_random_change_passes_its_higher_end_by_a_decibel() {
    let mut random = fastrand::Rng::with_seed(26);
    let (mut worst, mut worst_change) = (0.0, None);
    let changes = std::env::var("EVENKEEL_CHANGES").map_or(60, |count| count.parse().unwrap());
    for _ in 0..changes {
        let mut change = [(); 2].map(|()| {
            let lean = random.i8(-2..=2) * 10;
            let level = |()| Decibels((lean + random.i8(-6..=6)).clamp(-20, 20).into());
            let leaning = [(); 6].map(level);
            let settings = any_pair_settings(&mut random);
            Settings {
                bands: [settings.bands, Some(leaning)][random.usize(..2)],
                stream: Decibels(random.i8(-40..=6).into()).gain(),
                ramp_ms: [0.0, 0.0, 1.0, 3.0, 20.0, 50.0 * random.f32()][random.usize(..6)],
                ..settings
            }
        });
        if random.u8(..3) == 0 {
            change[1].bands = change[0].bands;
        }
        let decibels = overshoot(change.each_ref());
        if decibels > worst {
            (worst, worst_change) = (decibels, Some(change));
        }
    }
    println!("the worst of {changes} overshoots by {worst} dB");
    assert!(worst <= 1.0, "{worst} dB in {worst_change:?}");
}
