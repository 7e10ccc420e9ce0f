//! The listening test, heard with the service on.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use rig::command::{Home, Run, quiet, wait_until};
use rig::display::Display;
use rig::pipewire::{Dac, PipeWire, Recording};
use rig::signal::{decibels, rms};

/// The desktop and the settings are both panned hard to one side, which the trials must bypass.
fn hard_panned_desktop() -> (PipeWire, rig::command::Running, Dac) {
    let server = PipeWire::start(Home::default());
    server.run("evenkeel set balance right");
    let (service, ears) = (server.start_service(), server.record("speakers"));
    (server, service, ears)
}

fn hear_levels(ears: &Dac, is_expected: impl Fn([f32; 2]) -> bool) {
    wait_until("the trial is heard", || {
        let heard = ears.next(4096);
        is_expected([0, 1].map(|ear| decibels(rms(&heard[ear]))))
    });
}

#[test]
fn in_a_terminal_the_trials_bypass_the_settings_and_nothing_is_stored_unasked() {
    let (server, _service, ears) = hard_panned_desktop();
    let line = "evenkeel hearing test --backend system --output pipewire";
    for last in ["q", "m"] {
        let mut test = server.tool(line).stdin(Stdio::piped()).stdout(Stdio::piped()).start();
        let mut keys = test.0.stdin.take().unwrap();
        let mut press =
            |letters: &str| letters.chars().for_each(|letter| writeln!(keys, "{letter}").unwrap());
        press("rrr");
        hear_levels(&ears, |[left, right]| left == right && (left + 48.0).abs() < 1.0);
        press("m");
        hear_levels(&ears, |[left, right]| left > -50.0 && right == f32::NEG_INFINITY);
        press(&format!("lr{}sssssmr", "m".repeat(16)));
        assert_eq!(server.run("evenkeel get bands"), "off\n");
        press(last);
        let said: Vec<String> =
            BufReader::new(test.0.stdout.take().unwrap()).lines().map(Result::unwrap).collect();
        for part in ["Sound 16 of 96", "but unsure", "Turn Mono on", "not a medical device"] {
            assert!(
                said.iter().any(|line| line.contains(part) && !line.contains('\u{1b}')),
                "{said:?}"
            );
        }
    }
    assert_eq!(server.run("evenkeel get bands") + &server.run("evenkeel get balance"), "on\n0\n");
}

#[test]
fn in_the_window_it_takes_the_mouse_and_three_keys() {
    const HEARING_TAB: [u32; 2] = [450, 28];
    const TEST_BUTTON: [u32; 2] = [490, 76];
    const GO_ON: [u32; 2] = [430, 526];
    let ((server, _service, ears), display) = (hard_panned_desktop(), Display::start(&[]));
    let _app = quiet(
        server.tool("evenkeel --backend system --output pipewire").env("DISPLAY", &display.name),
    )
    .start();
    let window = display.editor();
    [HEARING_TAB, TEST_BUTTON].into_iter().for_each(|position| display.click(window, position));
    hear_levels(&ears, |[left, right]| left == right && (left + 57.0).abs() < 1.0);
    display.click(window, GO_ON);
    hear_levels(&ears, |[left, right]| left > -60.0 && right == f32::NEG_INFINITY);
    display.xdotool(&format!("windowfocus {window}"));
    // A second answer to one question is passed over, so each key waits for the next question.
    for key in ["Left", "Right"].into_iter().chain(["Down"; 96]).chain(["Right", "Down"]) {
        let asked = display.screenshot(window);
        display.xdotool(&format!("key {key}"));
        wait_until("the window goes on", || display.screenshot(window) != asked);
    }
    wait_until("the result is kept", || server.run("evenkeel get bands") == "on\n");
}
