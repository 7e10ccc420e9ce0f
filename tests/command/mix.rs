//! `evenkeel mix`, against Android's own levels and values worked out from the rules.
//! `crates/android/src/phone/tests.rs` has all of Android's table, and the followers.

use rig::command::{Home, Run};
use rig::reference::{PolicyRow, is_same_level};
use rig::signal::{assert_close, decibels, max_sample_delta, tone};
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
    // Ring takes the speaker's curve (-8.7 dB), and is held to the music that has just ended.
    let levels = [0, 47_999, 120_000].map(|frame| decibels(output[0][frame] / 0.5));
    assert_close(&levels, &[-25.05; 3], 0.001);
    assert!(
        printed.contains("7 of 15  -25.05")
            && printed.contains("5 of 7  -25.05")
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
    assert!(
        max_sample_delta(&output[0]) < 1e-4 && printed.contains("raised to -21.40 dB"),
        "{printed}"
    );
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
        ("ring=0.5.wav --key left@1", "such as up@0.5"),
        ("ring=0.5.wav --volume-steps 256", "0 to 255"),
        ("ring=0.5.wav --step ring=8", "0 to 7"),
        ("ring=0.5.wav --step ring=3 --step system=5", "cannot both hold"),
    ] {
        assert!(
            home.evenkeel(&format!("mix -o out.wav {arguments}")).fails(2).contains(hint),
            "{arguments}"
        );
    }
    assert!(home.evenkeel("mix -o 0.5.wav music=0.5.wav").fails(2).contains("is the input"));
}

const SILENT: f32 = f32::NEG_INFINITY;

/// `a.wav` is eight seconds of a steady 1, and `0.wav` one second of silence.
fn for_rules() -> Home {
    let home = with_steady(&[0.0]);
    wav::write(home.join("a.wav"), &[vec![1.0; 8 * 48_000]]);
    home
}

#[test]
fn every_rule_is_heard_at_its_level_and_time() {
    let home = for_rules();
    #[rustfmt::skip]
    let cases: &[(&str, &[(f32, f32)])] = &[
        ("accessibility=a.wav ring=0.wav --step accessibility=5", &[(0.5, -12.7), (2.0, -35.4)]),
        ("music=a.wav voice_call=0.wav --device earpiece --step voice_call=3", &[(0.5, -8.88), (2.0, 0.0)]),
        ("notification=a.wav --device headset --step notification=5", &[(0.0, -20.5)]),
        ("notification=a.wav music=0.wav --device headset --step ring=5 --step music=8", &[(0.0, -21.03), (5.9, -21.03), (6.1, -20.5)]),
        ("notification=a.wav music=0.wav --device headset --step notification=5 --step music=2", &[(0.5, -36.0)]),
        ("notification=a.wav music=0.wav --device headset --link bluetooth --step notification=1 --step music=13", &[(0.5, -17.95)]),
        // The speaker shares ring and alarm. A ring is held for as long as it lasts.
        ("ring=a.wav --device headset --step ring:speaker=5 --step ring:headset=1", &[(0.5, -8.7)]),
        ("ring=a.wav music=0.wav --device headset --step music=2", &[(7.5, -36.0)]),
        ("alarm=a.wav music=0.wav --device headset --link bluetooth --step alarm=1", &[(0.5, -35.7), (7.5, -29.7)]),
        // A call at step 0 silences what it caps, but not ring. A dial tone follows it.
        ("ring=a.wav music=a.wav voice_call=0.wav --step voice_call=0 --step ring=5", &[(0.5, -8.7)]),
        ("dtmf=a.wav voice_call=0.wav --device earpiece --step voice_call=1 --step ring=7", &[(0.5, -24.0)]),
        ("dtmf=a.wav voice_call=0.wav --device earpiece --step ring=0", &[(0.5, 0.0), (2.0, SILENT)]),
        ("music=a.wav --device headset --step music=7 --key up@1 --key mute@2 --key down@3 --key down@4 --key up@5", &[(1.5, -21.03), (3.5, SILENT), (5.5, -25.05)]),
        ("music=a.wav ring=0.wav --device headset --step music=7 --key down@0.5", &[(2.0, -25.05)]),
        ("ring=a.wav --step ring=1 --key down@1 --key down@2 --key up@3", &[(0.5, -25.8), (2.5, SILENT), (3.5, -25.8)]),
        ("system=a.wav dtmf=a.wav notification=a.wav enforced_audible=a.wav ring=a.wav --ringer silent --key up@1", &[(0.0, SILENT), (2.0, SILENT)]),
        ("ring=a.wav --ringer vibrate --platform car", &[(0.0, 0.0)]),
        ("enforced_audible=a.wav --ringer silent --forced-shutter --step ring=1 --device headset", &[(0.0, -6.0)]),
        // Half way, 1 + (0.2 - 1) / 2 is -4.44 dB.
        ("music=a.wav notification=0.wav@1 --focus", &[(1.0, 0.0), (1.25, -4.44), (1.5, -13.98), (2.25, -4.44), (2.5, 0.0)]),
        ("music=a.wav assistant=0.wav@1 --focus", &[(1.6, -35.0)]),
        ("music=a.wav@0.1 notification=0.wav assistant=0.wav@0.5 --focus", &[(0.1, -13.98), (1.4, -13.98)]),
        ("music=a.wav ring=0.wav@1 --focus", &[(1.09, 0.0), (1.13, SILENT), (2.03, 0.0)]),
        ("music=a.wav --device headset --safe-volume --key up@1 --key confirm@2 --key up@3", &[(0.0, -14.45), (1.5, -14.45), (3.5, -11.48)]),
        ("music=a.wav --device headset --safe-volume --link usb", &[(0.0, -40.0)]),
        ("music=a.wav --device headset --safe-volume --link bluetooth", &[(0.0, 0.0)]),
        ("music=a.wav --device headset --safe-volume --link bluetooth-le", &[(0.0, -40.0)]),
        // Step 10 of 30 is index 33.
        ("music=a.wav --device headset --safe-volume --volume-steps 30", &[(0.0, -32.52)]),
        ("music=a.wav ring=a.wav@7 --volume-steps music=30 --step music=18 --step ring=7", &[(0.0, -17.0)]),
        // Ring at step 0 is vibrate, and up leaves it.
        ("notification=a.wav ring=0.wav@1 --step ring=0 --step notification=7 --key up@1.5", &[(0.5, SILENT), (3.0, 0.0)]),
        // An alarm takes a wired headset's mixer for as long as it lasts, and leaves a USB one's alone.
        ("music=a.wav alarm=0.wav@1 --device headset", &[(0.5, 0.0), (1.5, SILENT), (2.5, 0.0)]),
        ("music=a.wav alarm=0.wav@1 --device headset --link usb", &[(1.5, 0.0)]),
        ("voice_call=a.wav --device headset --link bluetooth --step voice_call=1", &[(0.5, -42.0)]),
        ("ring=0.wav tts=a.wav", &[(0.5, SILENT), (2.0, SILENT)]),
        ("tts=a.wav music=0.wav", &[(0.5, 0.0)]),
    ];
    let wrong = cases.iter().filter_map(|(arguments, levels)| {
        let left = mix(&home, arguments).0.remove(0);
        let heard: Vec<f32> = levels
            .iter()
            .map(|(seconds, _)| decibels(left[(seconds * 48_000.0).round() as usize]))
            .collect();
        let fits = heard
            .iter()
            .zip(*levels)
            .all(|(heard, (_, level))| heard == level || (heard - level).abs() < 0.011);
        (!fits).then(|| format!("{arguments}: {heard:?}\n"))
    });
    assert_eq!(wrong.collect::<String>(), "");
}

#[test]
fn it_explains_and_plots_with_no_sound_file() {
    let home = for_rules();
    let explain = |more: &str| {
        home.evenkeel(&format!(
            "mix music=a.wav notification=0.wav@2 --device headset --step music=8 --explain {more}"
        ))
        .succeeds()
    };
    assert!(explain("").contains("2.000 s  notification     7    0.00  -21.02  6 dB lower, to spare the ears; held down to the music's level"), "{}", explain(""));
    assert!(explain("--format csv").ends_with("3,notification,,,,stops,,\n8,music,,,,stops,,\n"));
    let rows: serde_json::Value =
        serde_json::from_str(&explain("--format json --plot a.svg")).unwrap();
    assert_eq!((&rows[1]["time"], &rows[1]["rules"][1]), (&2.0.into(), &"held_to_music".into()));
    assert!(
        home.read("a.svg").contains(">notification</text>")
            && home.read_dir().unwrap().count() == 3
    );
}

#[test]
fn a_sample_of_androids_levels_is_heard_and_explained() {
    let home = with_steady(&[0.0, 1.0]);
    for row in PolicyRow::all().iter().step_by(23) {
        let mut words =
            format!("--explain --format json --device {} --link {}", row.device, row.link);
        words += if row.forces_shutter { " --forced-shutter" } else { "" };
        words.extend(row.steps.map(|(stream, step)| format!(" --step {stream}={step}")));
        for (number, name) in row.playing.iter().enumerate() {
            words += &format!(" {name}={}.wav@0.{number}", u8::from(*name == row.stream));
        }
        let (output, printed) = mix(&home, &words);
        let heard = decibels(output[0][24_000]);
        assert!(row.played().is_none_or(|level| is_same_level(heard, level)), "{words}: {heard}");
        let changes: Vec<serde_json::Value> = serde_json::from_str(&printed).unwrap();
        let is_settled = |change: &&serde_json::Value| {
            change["stream"] == row.stream && change["time"].as_f64() < Some(0.5)
        };
        let settled = changes.iter().rfind(is_settled).unwrap();
        let shown = settled["db"].as_f64().map_or(SILENT, |level| level as f32);
        assert!(is_same_level(shown, row.decibels), "{words}: {shown}");
        assert_eq!(settled["routed_to"], row.routed_to, "{words}");
    }
}

#[test]
fn it_says_who_has_taken_the_route_and_what_the_modem_does() {
    let home = with_steady(&[0.0]);
    let run = |words| home.evenkeel(&format!("mix --explain --device headset {words}")).outcome();
    let said = run("music=0.wav alarm=0.wav").stdout;
    assert!(said.contains("muted: the alarm has the headset and the speaker"), "{said}");
    let call = run("voice_call=0.wav --link bluetooth");
    assert!(call.stdout.contains("the headset sets the level") && call.stderr.contains("modem"));
}
