//! Volume, the analyser, Match and presets.

use std::time::{Duration, Instant};

use evenkeel_engine::analysis::FLOOR_DB;

use super::*;

impl Rig {
    /// Plays block after block until `done`.
    fn play_until(&mut self, block: &[Vec<f32>; 2], done: impl Fn(&Self) -> bool) {
        let start = Instant::now();
        while !done(self) {
            assert!(start.elapsed() < Duration::from_secs(60), "it never happened");
            self.play(block.clone());
            self.ui.step();
            std::thread::sleep(Duration::from_millis(5));
        }
    }

    fn run_match(&mut self, block: &[Vec<f32>; 2]) {
        // With no rest, in which Match could take the host for stopped.
        self.ui.get_by_label("Match").click();
        self.ui.run_steps(2);
        self.play_until(block, |rig| !rig.shows("Listening"));
        self.rest();
    }
}

fn noise(seed: u64, gain: f32) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..16_384).map(|_| (random.f32() - 0.5) * gain).collect()
}

#[test]
fn the_volume_keys_go_a_step_at_a_time() {
    let mut rig = Rig::new(Layout::Stereo, "Volume");
    rig.click("Phone's 15");
    rig.enter("Step value", "7");
    assert!(rig.shows("step 7 of 15, -25.1 dB"));
    rig.click("One step up");
    assert!(rig.shows("step 8 of 15, -21.0 dB") && rig.shows("L -21.0 dB"));
    rig.click("One step down");
    rig.click("Mute");
    assert!(rig.shows("step 7 of 15, silent"));
    assert_eq!(rig.host.gestures(), 5);
}

#[test]
fn match_leaves_the_sides_equal_under_every_curve() {
    let lopsided = [noise(1, 1.0), noise(2, 0.630_957)];
    let mut rig = Rig::new(Layout::Stereo, "Balance");
    for curve in 0..5 {
        rig.automate(Id::BalanceCurve, curve as f32);
        rig.run_match(&lopsided);
        assert_eq!(rig.host.gestures(), 1);
        rig.gains();
        let [left, right] =
            rig.play(lopsided.clone()).map(|side| side.iter().map(|x| x * x).sum::<f32>());
        assert!((10.0 * (left / right).log10()).abs() < 0.1, "curve {curve}: {left} and {right}");
    }
}

#[test]
fn match_offers_to_mend_an_inverted_early_side_and_waits_to_be_asked() {
    let left = noise(1, 1.0);
    let mut right: Vec<f32> = left.iter().map(|x| -x).collect();
    right.rotate_left(96);
    let mut rig = Rig::new(Layout::Stereo, "Balance");
    rig.run_match(&[left, right]);
    assert!(rig.shows("One side is inverted, and the right is 2 ms early"));
    assert_eq!([Id::InvertRight, Id::DelayMs].map(|id| rig.value(id)), [0.0; 2]);
    rig.click("Mend it");
    assert_eq!([Id::InvertRight, Id::DelayMs].map(|id| rig.value(id)), [1.0, 2.0]);
}

#[test]
fn a_distance_is_a_delay_and_the_correlation_shows_an_inverted_side() {
    let mut rig = Rig::new(Layout::Stereo, "Balance");
    rig.enter("Distance value", "-68,6 cm");
    assert_eq!(rig.value(Id::DelayMs), -2.0);
    rig.enter("Delay value", "0");
    rig.click("Invert left");
    rig.click("Analyser");
    let readings = rig.ui.state().readings.clone();
    rig.play_until(&[noise(1, 1.0), noise(1, 0.5)], |_| *readings.correlation.lock() == Some(-1.0));
}

#[test]
fn match_changes_nothing_on_silence_or_a_dead_side() {
    let mut rig = Rig::new(Layout::Stereo, "Analyser");
    for (left, said) in [(0.0, "only silence"), (1.0, "the right side is dead")] {
        rig.run_match(&[noise(1, left), noise(2, 0.0)]);
        assert!(rig.shows(said) && rig.host.gestures() == 0, "{said}");
    }
}

#[test]
fn the_analyser_reads_a_tone_after_bad_samples() {
    let mut rig = Rig::new(Layout::Stereo, "Analyser");
    let readings = rig.ui.state().readings.clone();
    rig.play_until(&[vec![f32::NAN; 960], vec![f32::INFINITY; 960]], |_| {
        !readings.spectra.lock().sides[0].is_empty()
    });
    assert_eq!(readings.level(0), [FLOOR_DB; 2]);
    let tone: Vec<f32> =
        (0..4800).map(|n| 0.1 * (std::f32::consts::TAU * (n % 48) as f32 / 48.0).sin()).collect();
    let loudest = || readings.spectra.lock().sides[1].iter().copied().fold(FLOOR_DB, f32::max);
    rig.play_until(&[tone.clone(), tone], |_| {
        readings.level(1) == [-20.0, -23.0] && (loudest() + 20.0).abs() <= 0.5
    });
}

#[test]
fn no_view_repaints_while_nothing_changes() {
    for view in ["Balance", "Volume", "Analyser", "Curves", "Hearing"] {
        let mut rig = Rig::new(Layout::Surround71, view);
        rig.ui.remove_cursor();
        rig.rest();
        std::thread::sleep(Duration::from_millis(50));
        assert!(!rig.ui.ctx.has_requested_repaint(), "{view}: {:?}", rig.ui.ctx.repaint_causes());
        rig.host.values.lock().set(Id::Balance, 0.3);
        rig.host.shared.wake_editor();
        assert!(rig.ui.ctx.has_requested_repaint(), "automation brings no repaint");
    }
}

#[test]
fn every_view_shows_the_whole_gain_and_a_label_that_leads_to_its_cause() {
    let mut rig = Rig::new(Layout::Stereo, "Balance");
    for (id, value) in [(Id::VolumeSteps, 0.0), (Id::VolumeIndex, 20.0), (Id::Balance, 0.5)] {
        rig.automate(id, value);
    }
    for view in ["Balance", "Analyser", "Curves", "Hearing"] {
        rig.click(view);
        assert!(rig.shows("L -50.7 dB") && rig.shows("R -40.0 dB"), "{view}");
        rig.click("Step 3 of 15, in the Volume view");
        assert!(rig.ui.state().view == View::Volume && !rig.shows("in the Volume view"));
    }
    rig.automate(Id::VolumeIndex, 100.0);
    rig.click("Analyser");
    let without_a_label = [
        Id::BalanceCurve,
        Id::CurveExponent,
        Id::DrawnCurve,
        Id::VolumeSteps,
        Id::Stream,
        Id::Device,
        Id::RampMs,
        Id::RampShape,
        Id::Bypass,
    ];
    rig.automate(Id::Balance, 0.0);
    let alters =
        |id: &Id| !without_a_label.contains(id) && !evenkeel_engine::params::BANDS.contains(id);
    for param in PARAMS.iter().filter(|param| alters(&param.id)) {
        assert!(!rig.shows(", in the "));
        rig.automate(param.id, if param.default == param.max { param.min } else { param.max });
        assert!(rig.shows(", in the "), "{} has no label", param.key);
        rig.automate(param.id, param.default);
    }
}

#[test]
fn the_meters_wake_for_sound_draw_30_frames_a_second_at_most_and_sleep_again() {
    let mut rig = Rig::new(Layout::Stereo, "Hearing");
    let reading = |rig: &Rig| rig.ui.get_by_label("Output peaks").value().unwrap();
    rig.ui.remove_cursor();
    for (sample, is_news) in [(0.0, false), (f32::NAN, false), (0.5, true)] {
        rig.play([vec![0.0; 64], vec![0.0; 64]]);
        rig.host.shared.poll();
        rig.rest();
        rig.play([vec![sample; 64], vec![0.0; 64]]);
        assert_eq!(rig.host.shared.has_news(), is_news, "{sample}");
    }
    rig.ui.step();
    assert_eq!(reading(&rig), "left minus 6 decibels and right silent");
    let delay = |rig: &Rig| rig.ui.output().viewport_output[&egui::ViewportId::ROOT].repaint_delay;
    assert!((33..40).contains(&delay(&rig).as_millis()), "{:?}", delay(&rig));
    rig.ui.run_steps(200);
    assert!(reading(&rig).starts_with("left silent") && delay(&rig) == Duration::MAX);
}
