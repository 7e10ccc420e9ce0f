//! `evenkeel mix`, against values worked out by hand. `src/mix/policy.rs` tests the follower table.
#![cfg(target_os = "linux")]

use rig::command::{Home, Run};
use rig::signal::{assert_close, decibels, steepest, tone};
use rig::{Audio, wav};

fn mix(home: &Home, arguments: &str) -> (Audio, String) {
    let printed = home.evenkeel(&format!("mix -o out.wav {arguments}")).succeeds();
    (wav::read(home.join("out.wav")), printed)
}

/// A home with one second of each of these steady values, in a file named after it.
fn with_steady(values: &[f32]) -> Home {
    let home = Home::default();
    values
        .iter()
        .for_each(|&value| wav::write(home.join(format!("{value}.wav")), &[vec![value; 48_000]]));
    home
}

#[test]
fn streams_start_on_time_at_their_devices_steps() {
    let home = with_steady(&[0.5]);
    let (output, printed) = mix(
        &home,
        "music=0.5.wav ring=0.5.wav@2.5 --step ring=5 --step music:headset=7 --step music:speaker=1 --device headset",
    );
    assert_eq!(output[0].len(), 168_000);
    assert!(output[1][48_000..120_000].iter().all(|&sample| sample == 0.0));
    // Ring is at index 100 × 5 / 7 = 71, between 66 (-17 dB) and 100 (0 dB).
    let levels = [0, 47_999, 120_000].map(|frame| decibels(output[0][frame] / 0.5));
    assert_close(&levels, &[-25.05, -25.05, -14.5], 0.001);
    assert!(
        printed.contains("7 of 15  -25.05")
            && printed.contains("5 of 7  -14.50")
            && printed.contains("Nothing clipped"),
        "{printed}"
    );
}

#[test]
fn a_television_rescales_musics_step() {
    let (_, printed) =
        mix(&with_steady(&[0.5]), "alarm=0.5.wav --platform television --step music=4");
    assert!(printed.contains("3 of 7  -20.10") && printed.contains("follows music"), "{printed}");
}

#[test]
fn accessibility_is_raised_only_while_ring_plays() {
    let home = with_steady(&[0.5]);
    wav::write(home.join("silent.wav"), &[vec![0.0; 12_000]]);
    let (output, printed) = mix(&home, "accessibility=0.5.wav ring=silent.wav@0.25 --step music=2");
    // Step 3 of 1 to 15 is index 14: -45.4 dB. Ring's step 3 of 7 is index 42: -17.4 dB.
    let levels = [0, 11_999, 13_000, 23_999, 25_000].map(|frame| decibels(output[0][frame] / 0.5));
    assert_close(&levels, &[-45.4, -45.4, -21.4, -21.4, -45.4], 0.001);
    assert!(steepest(&output[0]) < 1e-4 && printed.contains("raised to -21.40 dB"), "{printed}");
}

#[test]
fn the_16_bit_mixer_sums_in_q4_12_and_clamps() {
    let home = with_steady(&[0.25, -0.3125, 0.75]);
    // The gains are 0.002172 and 0.010000, which are 8 and 40 in Q4.12.
    for (arguments, sum) in [
        ("music=0.25.wav --step music=1", 16.0),
        ("music=-0.3125.wav --step music=3", -100.0),
        // 8192 × 8 - 10240 × 134 = -1306624, of which the fraction bits are dropped downwards.
        ("music=0.25.wav alarm=-0.3125.wav --step music=1 --step alarm=1", -319.0),
        ("music=-0.3125.wav --step music=2", -48.0),
        ("music=0.75.wav --step music=1 --device hearing_aid", 0.0),
        ("music=0.75.wav alarm=0.75.wav", 32_767.0),
    ] {
        let (output, printed) = mix(&home, &format!("--mixer 16-bit {arguments}"));
        assert_eq!(output[0][100] * 32_768.0, sum, "{arguments}");
        assert_eq!(printed.contains("96000 samples clipped"), sum == 32_767.0, "{printed}");
    }
}

#[test]
fn any_rate_and_layout_becomes_stereo_before_mono_and_balance() {
    let home = Home::default();
    home.run("sox -r 44100 -n -b 24 tone.flac synth 1 sine 1000 0 25 gain -6.0206");
    let (output, _) = mix(&home, "music=tone.flac");
    assert_eq!(output[0].len(), 48_000);
    assert_close(&output[1][2000..46_000], &tone(1000.0, 0.5, 48_000)[2000..46_000], 1e-3);

    wav::write(home.join("six.wav"), &[0.4, 0.0, 0.0, 0.0, 0.2, 0.0].map(|sample| vec![sample]));
    assert_close(&mix(&home, "music=six.wav").0.concat(), &[0.3, 0.0], 1e-6);
    assert_close(&mix(&home, "music=six.wav --mono --balance 1").0.concat(), &[0.0, 0.15], 1e-6);
}

#[test]
fn wrong_arguments_are_explained() {
    let home = with_steady(&[0.5]);
    for (arguments, hint) in [
        ("0.5.wav", "STREAM=FILE"),
        ("musik=0.5.wav", "music, alarm"),
        ("music=0.5.wav@-1", "0 to 86400 seconds"),
        ("ring=0.5.wav --step ring=8", "0 to 7"),
        ("ring=0.5.wav --step ring=3 --step notification=5", "cannot both hold"),
    ] {
        assert!(
            home.evenkeel(&format!("mix -o out.wav {arguments}")).fails(2).contains(hint),
            "{arguments}"
        );
    }
    assert!(home.evenkeel("mix -o 0.5.wav music=0.5.wav").fails(2).contains("is the input"));
}
