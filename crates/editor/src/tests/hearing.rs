//! The Hearing view.

use std::time::{Duration, Instant};

use evenkeel_engine::params::BANDS;

use super::*;

#[test]
fn dragging_a_handle_turns_the_bands_on_and_the_switch_compares() {
    let mut rig = Rig::new(Layout::Stereo, "Hearing");
    let column = rig.ui.get_by_label("Band 250 Hz").rect();
    rig.drag(column.center(), column.center() - vec2(0.0, column.height() * 6.0 / 44.0));
    assert_eq!((rig.value(Id::Band250), rig.value(Id::Bands), rig.host.gestures()), (6.0, 1.0, 2));
    assert!(rig.gains()[0] < 0.51 && !rig.shows("Listening test"));
    rig.click("Use the bands");
    assert_eq!(rig.gains(), [1.0; 2]);
    rig.enter("4 kHz value", "L 3");
    assert_eq!((rig.value(Id::Band4k), rig.value(Id::Bands)), (-3.0, 1.0));
}

#[test]
fn an_audiogram_is_typed_or_opened() {
    let mut rig = Rig::new(Layout::Stereo, "Hearing");
    rig.click("Audiogram…");
    rig.fill("Left at 1 kHz", "10");
    rig.click("Use these");
    assert!(rig.shows("no levels for the right ear") && rig.value(Id::Bands) == 0.0);
    rig.fill("Right at 1 kHz", "20 dB");
    rig.click("Use these");
    assert_eq!((BANDS.map(|id| rig.value(id)), rig.value(Id::Bands)), ([4.6; 6], 1.0));

    rig.click("Audiogram…");
    rig.click("Open a file…");
    rig.enter(
        "Path",
        concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/inputs/audiogram-by-ear.csv"),
    );
    // The file is read on another thread.
    let deadline = Instant::now() + Duration::from_secs(20);
    while rig.shows("Use these") {
        assert!(Instant::now() < deadline, "the form did not close");
        rig.rest();
    }
    assert_eq!(BANDS.map(|id| rig.value(id)), [1.75, 3.3, 4.85, 7.95, 12.6, 9.5]);
}

#[test]
fn both_exports_are_saved_and_a_failure_is_named() {
    let mut rig = Rig::new(Layout::Stereo, "Hearing");
    [(Id::Bands, 1.0), (Id::Swap, 1.0)].into_iter().for_each(|(id, value)| rig.automate(id, value));
    let folder = rig.folder.path().to_owned();
    let mut save = |clicks: &[&str], name: &str| {
        clicks.iter().for_each(|label| rig.click(label));
        rig.enter("Path", folder.join(name).to_str().unwrap());
    };
    save(&["Export…", "44.1 kHz", "Save the impulse response…"], "ears.wav");
    let spec = hound::WavReader::open(folder.join("ears.wav")).unwrap().spec();
    assert_eq!((spec.channels, spec.sample_rate), (4, 44_100));

    save(&["Save for Equalizer APO…"], "ears.txt");
    let config = std::fs::read_to_string(folder.join("ears.txt")).unwrap();
    assert!(
        config.contains("Convolution: ears-48000.wav") && folder.join("ears-48000.wav").exists()
    );

    save(&["Save the impulse response…"], "ears.flac");
    assert!(rig.shows("must end in .wav") && !folder.join("ears.flac").exists());
    rig.click("Close");
    assert!(rig.shows("Use the bands"));
}
