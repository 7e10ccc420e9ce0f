//! What the engine adds to the processor: overrides, and the analyser's tap.

use super::*;

/// The left output for an input of 1, with no ramp and the host's master volume at this value.
fn play(engine: &mut Engine, master_volume: f32) -> f32 {
    let mut values = Values::default();
    values.set(Id::RampMs, 0.0);
    values.set(Id::MasterVolume, master_volume);
    engine.update_params(|index| values[PARAMS[index].id], |_, value| value);
    let (mut left, mut right) = ([1.0], [1.0]);
    engine.process_in_place(&mut [&mut left, &mut right]);
    left[0]
}

#[test]
fn an_override_plays_until_it_is_lifted_or_the_host_moves_the_value() {
    let shared = Shared::default();
    let mut engine = Engine::new(&shared, Layout::Stereo, 48_000.0);
    let mut overrides = Overrides::default();
    overrides[Id::MasterVolume as usize] = Some(0.75);
    shared.apply(None, overrides);
    assert_eq!([0.5, 0.5, 0.25].map(|value| play(&mut engine, value)), [0.75, 0.75, 0.25]);
    shared.apply(None, overrides);
    assert_eq!(play(&mut engine, 0.25), 0.75);
    shared.apply(None, Overrides::default());
    assert_eq!(play(&mut engine, 0.25), 0.25);
}

#[test]
fn in_place_the_tap_gets_the_input_before_it_is_overwritten() {
    let shared = Shared::default();
    let mut engine = Engine::new(&shared, Layout::Stereo, 48_000.0);
    let mut listener = shared.listener.lock().take().unwrap();
    for (source, expected) in [(Source::Input, 1.0), (Source::Output, 0.5)] {
        let mut heard = Vec::new();
        // The listener drops what comes while it changes source.
        for _ in 0..3 {
            listener.listen(source, &mut heard);
            play(&mut engine, 0.5);
        }
        assert_eq!(heard, [[expected]; 2], "{source:?}");
    }
}
