//! What `tests/command/mix.rs` cannot show from a file: long times, and random events.

use clap::ValueEnum;
use evenkeel_dsp::internal::streams::{DEVICES, STREAMS};
use evenkeel_dsp::volume::{CurveTable, Gain, Step};

use super::*;
use crate::{Content, open};

const RATE: u32 = 8000;

fn steps_after(platform: Platform, set: &[(Stream, u16)]) -> [u16; 12] {
    let curves = PhoneCurves::stock(CurveTable::built_in());
    let mut phone = Phone::new(&curves, Options { platform, ..Options::default() }, RATE);
    set.iter().for_each(|&(stream, step)| phone.handle(Event::Step(stream, Step(step)), &curves));
    std::array::from_fn(|stream| phone.level(Stream(stream), &curves).step.0)
}

#[test]
fn each_platform_has_its_followers() {
    // dtmf: (30 × 150 + 35) / 70 = 64, so 6. accessibility: 10 + (40 × 140 + 75) / 150 = 47, so 5.
    let set = [(Stream::RING, 3), (Stream::MUSIC, 4)];
    assert_eq!(steps_after(Platform::Phone, &set), [5, 3, 3, 4, 7, 7, 15, 3, 6, 4, 5, 4]);
    assert_eq!(steps_after(Platform::Tablet, &set), [5, 3, 3, 4, 7, 7, 15, 3, 4, 4, 5, 4]);
    assert_eq!(steps_after(Platform::Car, &set), [5, 7, 3, 4, 7, 7, 15, 7, 15, 15, 5, 4]);
    // voice_call: 10 + (40 × 40 + 75) / 150 = 21. ring: 19. alarm: 10 + 16 = 26.
    assert_eq!(steps_after(Platform::Television, &set), [2, 2, 2, 4, 3, 2, 15, 2, 4, 4, 5, 4]);
    assert_eq!(steps_after(Platform::Phone, &[(Stream::DTMF, 6)])[2], 3);
}

#[test]
fn after_20_hours_of_loud_music_the_limit_returns() {
    let curves = PhoneCurves::stock(CurveTable::built_in());
    let mut phone = Phone::with_default_steps(
        &curves,
        Options { device: Device::HEADSET, has_safe_volume: true, ..Options::default() },
        RATE,
    );
    let step = |phone: &Phone| phone.level(Stream::MUSIC, &curves).step.0;
    phone.handle(Event::Step(Stream::MUSIC, Step(14)), &curves);
    assert_eq!((step(&phone), phone.is_warning), (10, true));
    [Event::Key(Key::Confirm), Event::Key(Key::Up)]
        .into_iter()
        .for_each(|event| phone.handle(event, &curves));
    // Time with no music does not count.
    phone.advance(1 << 40, &curves);
    phone.handle(Event::Start(Stream::MUSIC), &curves);
    phone.advance(20 * 3600 * u64::from(RATE) - 1, &curves);
    assert_eq!(step(&phone), 11);
    phone.advance(1, &curves);
    assert_eq!(step(&phone), 10);
}

fn any<T: ValueEnum>(random: &mut fastrand::Rng) -> T {
    random.choice(T::value_variants()).unwrap().clone()
}

fn any_event(random: &mut fastrand::Rng) -> Event {
    let stream =
        Stream(if random.bool() { Stream::MUSIC.0 } else { random.usize(..STREAMS.len()) });
    match random.u8(..12) {
        0..3 => Event::Start(stream),
        3..7 => Event::Stop(stream),
        7..9 => Event::Key(any(random)),
        9 => Event::Step(stream, Step(random.u16(..16))),
        10 => Event::Ringer(any(random)),
        _ => Event::Options(Options {
            platform: any(random),
            device: Device(random.usize(..5)),
            link: any(random),
            has_focus: random.bool(),
            forces_shutter: random.bool(),
            has_safe_volume: random.bool(),
        }),
    }
}

/// Each stream's gain on each frame, or NaN while it is stopped.
fn gains(events: &[(Event, usize)], mut block: impl FnMut() -> usize) -> Vec<Vec<f32>> {
    let curves = PhoneCurves::stock(CurveTable::built_in());
    let mut mixer = Mixer::new(
        Phone::with_default_steps(&curves, Options::default(), RATE),
        &curves,
        Gain::UNITY,
        RATE,
    );
    let mut gains = vec![Vec::new(); STREAMS.len()];
    for &(event, mut frames) in events {
        let was_muted: Vec<bool> =
            mixer.levels.iter().map(|level| level.has(Rule::Muted)).collect();
        mixer.handle(event, &curves);
        for (stream, level) in
            mixer.levels.iter().enumerate().filter(|(stream, _)| was_muted[*stream])
        {
            // A dial tone changes its leader with a call. Only a car mutes accessibility, or a forced shutter.
            let is_asked = matches!(event, Event::Key(Key::Up | Key::Mute))
                || (event == Event::Key(Key::Down) && mixer.phone.platform == Platform::Television)
                || matches!(Stream(stream), Stream::DTMF | Stream::ACCESSIBILITY)
                || level.has(Rule::ForcedShutter);
            assert!(
                is_asked || level.decibels.is_silence(),
                "{event:?} unmutes {}",
                STREAMS[stream]
            );
        }
        while frames > 0 {
            let done = mixer.advance(frames.min(block()), &curves);
            for (stream, gains) in gains.iter_mut().enumerate() {
                let is_playing = mixer.phone.is_playing(Stream(stream));
                gains.extend(
                    mixer.gains(Stream(stream))[..done]
                        .iter()
                        .map(|&gain| if is_playing { gain } else { f32::NAN }),
                );
            }
            frames -= done;
        }
    }
    gains
}

#[test]
fn random_events_give_the_same_gains_in_a_devices_blocks_and_never_click() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..10 {
        let events: Vec<_> = (0..200)
            .map(|_| (any_event(&mut random), 1 + (random.usize(..3000) >> random.u8(..8))))
            .collect();
        let (offline, live) =
            (gains(&events, || usize::MAX), gains(&events, || random.usize(1..200)));
        for (offline, live) in offline.iter().zip(&live) {
            assert!(
                offline
                    .iter()
                    .map(|gain| gain.to_bits())
                    .eq(live.iter().map(|gain| gain.to_bits()))
            );
            // A ramp takes 160 frames, and a duck may add to it.
            assert!(!offline.windows(2).any(|pair| (pair[1] - pair[0]).abs() > 1.1 / 160.0));
        }
    }
}

fn muted_music(platform: Platform) -> (Phone, PhoneCurves) {
    let curves = PhoneCurves::stock(CurveTable::built_in());
    let mut phone =
        Phone::with_default_steps(&curves, Options { platform, ..Options::default() }, RATE);
    phone.handle(Event::Key(Key::Mute), &curves);
    (phone, curves)
}

#[test]
fn down_unmutes_only_a_television_and_accessibility_is_never_muted() {
    for (platform, stays_muted) in [(Platform::Phone, true), (Platform::Television, false)] {
        let (mut phone, curves) = muted_music(platform);
        let is_silent = |phone: &Phone, stream| phone.level(stream, &curves).played.is_silence();
        assert!(is_silent(&phone, Stream::ASSISTANT) && !is_silent(&phone, Stream::ACCESSIBILITY));
        phone.handle(Event::Key(Key::Down), &curves);
        assert_eq!(is_silent(&phone, Stream::MUSIC), stays_muted);
        assert_eq!(phone.level(Stream::MUSIC, &curves).step, Step(4));
    }
}

#[test]
fn a_cars_curves_make_a_playing_phone_a_car_and_what_was_muted_stays_so() {
    let file = "/../../tests/inputs/car/car_audio_configuration.xml";
    let file = format!("{}{file}", env!("CARGO_MANIFEST_DIR"));
    let Ok(Content::Table(import)) = open(file.as_ref(), None) else { panic!() };
    let car = PhoneCurves::new(&import.table, import.dialect.car.as_ref(), &STREAMS, &DEVICES);
    let (mut phone, _) = muted_music(Platform::Phone);
    phone.enforce_rules(&car);
    assert!(phone.level(Stream::MUSIC, &car).is_muted());
    for event in [Event::Key(Key::Up), Event::Step(Stream::ALARM, Step(4))] {
        phone.handle(event, &car);
    }
    let level = |stream| phone.level(stream, &car).played.0;
    assert_eq!([Stream::MUSIC, Stream::RING].map(level), [-39.0, -30.0]);
}

#[cfg(target_os = "linux")]
#[path = "policy_row.rs"]
mod policy_row;

#[cfg(target_os = "linux")]
mod policy {
    use rig::reference::{PolicyRow, is_same_level};

    use super::policy_row::{phone_of, stream_named};
    use super::*;

    #[test]
    fn every_route_and_level_is_that_of_androids_policy_manager() {
        let rows = PolicyRow::all();
        let curves = PhoneCurves::stock(CurveTable::built_in());
        let wrong = rows.iter().filter_map(|row| {
            let (mut phone, stream) = (phone_of(row, &curves, RATE), stream_named(&row.stream));
            for name in &row.playing {
                phone.handle(Event::Start(stream_named(name)), &curves);
            }
            let level = phone.level(stream, &curves);
            let fits = level.route.name(stream, &curves) == row.routed_to
                && is_same_level(level.decibels.0, row.decibels);
            (!fits).then(|| format!("{row:?}\n  {level:?}\n"))
        });
        assert!(rows.len() >= 1809);
        assert_eq!(wrong.take(10).collect::<String>(), "");
    }
}
