//! The standalone app on a JACK server.

use std::fs::File;
use std::ops::Range;

use rig::command::{Home, Run, Running, eventually, quiet, wait_until};
use rig::display::Display;
use rig::gui::{CENTRE, CURVES_TAB, HALF_RIGHT, PHONE_REPEAT, PHONE_TAB, PHONE_UP, phone_stream};
use rig::jack::Jack;
use rig::signal::{decibels, rms};

const TONE: &str = "jack_simple_client:output1";

fn start(home: &Home, jack: &Jack, display: Option<&Display>, flags: &str) -> Running {
    let mut app = jack.client(rig::built::command());
    app.envs(display.map(|display| ("DISPLAY", &display.name))).args(flags.split_whitespace());
    let running = app.stderr(File::create(home.join("log")).unwrap()).start();
    // `jack_rec` dies on a port that is not running, and takes the server with it.
    let has_started = || home.read("log").contains("JACK at 48000 Hz");
    assert!(eventually(has_started), "the app did not start: {}", home.read("log"));
    running
}

#[track_caller]
fn stop(app: &mut Running, signal: &str, home: &Home) {
    assert_eq!(app.stop(signal), Some(0), "{}", home.read("log"));
}

fn start_tone(jack: &Jack) -> Running {
    let tone = quiet(&mut jack.client("jack_simple_client")).start();
    jack.connect(TONE, "system:playback_2");
    tone
}

#[track_caller]
fn wait_for_gains(jack: &Jack, expected: [f32; 2]) {
    wait_until(&format!("the gains are {expected:?}"), || {
        let heard = jack.record(&[TONE, "evenkeel:output_1", "evenkeel:output_2"]);
        [1, 2]
            .iter()
            .zip(expected)
            .all(|(&side, gain)| (rms(&heard[side]) / rms(&heard[0]) - gain).abs() < 1e-4)
    });
}

#[test]
fn a_tone_follows_set_and_a_restart_keeps_the_gains() {
    let home = Home::default();
    let jack = Jack::start(&home, 1024);
    let _tone = start_tone(&jack);
    let mut app = start(&home, &jack, None, &format!("--no-window --input {TONE}"));
    wait_for_gains(&jack, [1.0, 1.0]);
    home.evenkeel("set balance 0.5").succeeds();
    wait_for_gains(&jack, [0.291_667, 1.0]);
    let dump = home.evenkeel("dump").succeeds();
    for part in [
        "balance 0.5 channelCount 2 volumes: 0.291667 1\n",
        "step 100 of 100, 0.0 dB",
        "DSP load 0.",
        "over 100 ms late",
        "Output: system:playback_1",
        TONE,
    ] {
        assert!(dump.contains(part), "{dump}");
    }
    assert!(jack.client(rig::built::command()).fails(2).contains("already running"));

    home.write("own.txt", "0,-2000\n100,-2000");
    home.evenkeel("set curves own.txt").succeeds();
    wait_for_gains(&jack, [0.029_167, 0.1]);
    stop(&mut app, "TERM", &home);
    assert!(home.evenkeel("dump").succeeds().contains("not running"));

    // With no display the window fails to open, and the sound goes on.
    std::fs::remove_file(home.join("own.txt")).unwrap();
    let mut app = start(&home, &jack, None, &format!("--input {TONE}"));
    wait_for_gains(&jack, [0.029_167, 0.1]);
    stop(&mut app, "INT", &home);
}

/// A microphone that nobody asked for would feed back through the speakers.
#[test]
fn only_the_ports_that_were_named_are_connected() {
    let home = Home::default();
    let jack = Jack::start(&home, 1024);
    let (second, none) = (Some("system:capture_2"), None);
    let speakers = [Some("system:playback_1"), Some("system:playback_2")];
    for (flags, inputs, outputs) in [
        ("", [none, none], speakers),
        ("--input= --output=", [none, none], [none, none]),
        ("--input system:capture_2", [second, second], speakers),
        ("--input ,system:capture_2", [none, second], speakers),
        ("--output system:playback_2,", [none, none], [speakers[1], none]),
    ] {
        let mut app = start(&home, &jack, None, &format!("--no-window {flags}"));
        for (kind, expected) in [("input", inputs), ("output", outputs)] {
            for (side, expected) in (1..).zip(expected) {
                let port = format!("evenkeel:{kind}_{side}");
                let listed = jack.client("jack_lsp").args(["-c", &port]).succeeds();
                let connected: Vec<&str> = listed.lines().skip(1).map(str::trim).collect();
                assert_eq!(connected, expected.as_slice(), "{port} with \"{flags}\"");
            }
        }
        stop(&mut app, "INT", &home);
    }
    let three = ["--no-window", "--input", "system:capture_1,system:capture_2,system:capture_1"];
    let refusal = jack.client(rig::built::command()).args(three).fails(2);
    assert!(refusal.contains("one port, or two as LEFT,RIGHT"), "{refusal}");
}

#[test]
fn a_period_larger_than_the_announced_one_is_handled() {
    let home = Home::default();
    let jack = Jack::start(&home, 256);
    let _tone = start_tone(&jack);
    let _app = start(&home, &jack, None, &format!("--no-window --balance 0.5 --input {TONE}"));
    for period in ["256", "2048", "8192"] {
        jack.client("jack_bufsize").arg(period).succeeds();
        wait_for_gains(&jack, [0.291_667, 1.0]);
    }
}

/// A short period leaves a client no time to go before the server's next cycle.
#[test]
fn ending_the_app_never_leaves_the_server_waiting() {
    let home = Home::default();
    let jack = Jack::start(&home, 16);
    for signal in ["INT", "TERM"].repeat(6) {
        stop(&mut start(&home, &jack, None, "--no-window"), signal, &home);
    }
    assert_eq!(jack.cycles_missed_by_clients(), 0);
    assert!(!jack.client("jack_lsp").succeeds().contains("evenkeel"));

    // The count does see a client that keeps the server waiting.
    let mut frozen = start(&home, &jack, None, "--no-window");
    frozen.signal("STOP");
    let is_seen = eventually(|| jack.cycles_missed_by_clients() > 0);
    frozen.signal("CONT");
    assert!(is_seen);
}

#[test]
fn the_app_says_when_the_server_has_gone_and_still_ends_well() {
    let home = Home::default();
    let jack = Jack::start(&home, 1024);
    let mut app = start(&home, &jack, None, "--no-window");
    drop(jack);
    wait_until("the app says so", || home.evenkeel("dump").succeeds().contains("has stopped"));
    stop(&mut app, "INT", &home);
}

#[test]
fn the_window_plays_noise_at_a_safe_level_and_its_edits_are_kept() {
    let (home, display) = (Home::default(), Display::start(&[]));
    let jack = Jack::start(&home, 1024);
    let mut app = start(&home, &jack, Some(&display), "--play noise");
    let window = display.editor();
    let heard = jack.record(&["evenkeel:output_1", "evenkeel:output_2"]);
    assert!(heard[0] == heard[1] && (decibels(rms(&heard[0])) + 30.0).abs() < 2.0);
    display.drag(window, CENTRE, HALF_RIGHT);
    display.xdotool("mouseup 1");
    wait_until("the drag is stored", || home.evenkeel("get balance").succeeds() == "0.5\n");
    stop(&mut app, "INT", &home);
}

#[test]
fn the_window_plays_a_file_through_ffmpeg_and_says_so_once() {
    let (home, display) = (Home::default(), Display::start(&[]));
    let jack = Jack::start(&home, 1024);
    home.run("ffmpeg -f lavfi -i aevalsrc=0.1*sin(2764*t)|0:d=10 a.w64");
    let mut app = start(&home, &jack, Some(&display), "--play a.w64");
    wait_until("ffmpeg is named", || home.read("log").contains("used ffmpeg to decode a.w64"));
    let heard = jack.record(&["evenkeel:output_1", "evenkeel:output_2"]);
    assert!((decibels(rms(&heard[0])) + 23.0).abs() < 1.0 && rms(&heard[1]) == 0.0);
    stop(&mut app, "INT", &home);
    assert_eq!(home.read("log").matches("ffmpeg").count(), 1);
}

#[test]
fn the_phone_follows_a_notification_a_key_and_a_dragged_curve() {
    const SECOND_POINT: [u32; 2] = [188, 346];
    const AT_MINUS_20: [u32; 2] = [190, 270];
    let (home, display) = (Home::default(), Display::start(&[]));
    let jack = Jack::start(&home, 1024);
    let _app = start(&home, &jack, Some(&display), "");
    let window = display.editor();
    let (music, notification) = (phone_stream(3), phone_stream(5));
    let level = || decibels(rms(&jack.record(&["evenkeel:output_1"])[0]));
    let after = |clicks: &[[u32; 2]], what: &str, levels: Range<f32>| {
        clicks.iter().for_each(|&position| display.click(window, position));
        assert!(eventually(|| levels.contains(&level())), "{what}: {} dB", level());
    };
    // The music itself is near -28 dB, and varies a little.
    let music_at = |gain: f32| gain - 29.5..gain - 27.0;
    after(&[PHONE_TAB, music], "music at step 5", music_at(-32.5));
    after(&[PHONE_REPEAT, notification], "a notification over it", -45.0..-30.0);
    after(&[notification, PHONE_UP], "music at step 6", music_at(-28.5));
    display.click(window, CURVES_TAB);
    display.drag(window, SECOND_POINT, AT_MINUS_20);
    after(&[], "a point is held 20 dB higher", music_at(-18.5));
    display.xdotool("mouseup 1");
    assert_eq!(home.evenkeel("get step").succeeds(), "100\n");
}
