//! Audiograms and the listening test.
#![cfg(target_os = "linux")]

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use rig::command::{Home, Run, quiet, wait_until};
use rig::display::Display;
use rig::pipewire::{Dac, PipeWire, Recording};
use rig::signal::{decibels, rms};

const EXAMPLE: &str =
    "bands on band_250 1.75 band_500 3.3 band_1k 4.85 band_2k 7.95 band_4k 12.6 band_8k 9.5";

fn bands(home: &Home) -> String {
    home.evenkeel("get")
        .succeeds()
        .lines()
        .filter(|line| line.starts_with("band"))
        .collect::<Vec<_>>()
        .join(" ")
}

fn health_export() -> String {
    let points = [(250, 10, 10), (500, 10, 15), (1000, 10, 20), (2000, 15, 35), (4000, 20, 55), (8000, 25, 50)]
        .map(|(hertz, left, right)| format!("<SensitivityPoint frequencyValue='{hertz}' leftEarValue='{left}' rightEarValue='{right}'/>"));
    format!(
        "<?xml version='1.0'?><!DOCTYPE HealthData [<!ELEMENT Audiogram ANY>]><HealthData>{}<Audiogram startDate='2025-01-02 10:00:00 +0000'>{}</Audiogram></HealthData>",
        "<Record type='HeartRate' value='61'/>\n".repeat(2_000_000),
        points.concat()
    )
}

fn zipped(name: &str, text: &str) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    zip.start_file(
        name,
        zip::write::SimpleFileOptions::default().compression_level(Some(1)).large_file(true),
    )
    .unwrap();
    zip.write_all(text.as_bytes()).unwrap();
    zip.finish().unwrap().into_inner()
}

#[test]
fn each_kind_of_audiogram_gives_the_example_and_only_that_is_kept() {
    let (by_ear, export) = (include_str!("inputs/audiogram-by-ear.csv"), health_export());
    let utf_16 = format!("\u{feff}{}", by_ear.replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let archive = zipped("apple_health_export/exportar.xml", &export);
    for bytes in [
        include_bytes!("inputs/audiogram.csv").into(),
        include_bytes!("inputs/audiogram-row-per-tone.csv").into(),
        by_ear.into(),
        utf_16,
        archive,
        export.into(),
    ] {
        let home = Home::default();
        home.write("file", bytes);
        let (said, megabytes) = home.evenkeel("set audiogram file").measured();
        assert!(
            said.stdout.contains("band_4k 12.60") && megabytes < 50.0,
            "{said:?} in {megabytes} MB"
        );
        assert_eq!(bands(&home), EXAMPLE);
        assert!(
            !home.read("config/evenkeel/settings.json").contains("55")
                && !home.evenkeel("dump").succeeds().contains("12.6")
        );
    }
}

#[test]
fn a_file_that_cannot_be_used_says_why_and_changes_nothing() {
    const CLINIC: &str = "<?xml version='1.0'?><Patient><Audiogram><Tone ear='left' hz='250' db='10'/></Audiogram></Patient>";
    let (home, empty) = (Home::default(), zipped("export.xml", "<HealthData/>"));
    let mut huge = empty.clone();
    // The unpacked size, in the directory's zip64 field.
    let field = huge.windows(4).rposition(|bytes| bytes == [1, 0, 16, 0]).unwrap();
    huge[field + 8] = 8;
    for (bytes, cause) in [
        (&b"250,10,10\n500,10,15"[..], "Which is the left?"),
        (&empty, "no audiogram"),
        (&empty[..40], "damaged"),
        (&huge, "32 GB"),
        (&zipped("xl/workbook.xml", ""), "as CSV"),
        (CLINIC.as_bytes(), "Type its figures"),
        (&zipped("patient.xml", CLINIC), "Type its figures"),
        (br#"{"left": {"250": 10}, "right": {"250": 20}}"#, "Type its figures"),
        (br#"[{"ear": "left", "hz": 250, "db": 10}]"#, "Type its figures"),
        (b"%PDF-1.7", "Type its figures"),
    ] {
        home.write("file", bytes);
        let said = home.evenkeel("set audiogram file").fails(2);
        assert!(said.contains(cause), "{said}");
    }
    assert!(!home.join("config").exists());
}

#[test]
fn an_ear_that_was_measured_further_than_the_other_makes_no_difference() {
    let home = Home::default();
    home.write("file", include_bytes!("inputs/audiogram-one-ear-short.csv"));
    let said = home.evenkeel("set audiogram file").outcome();
    assert!(
        said.stderr.contains("warning: only the left ear was measured at 2 kHz, 4 kHz, 8 kHz"),
        "{said:?}"
    );
    assert_eq!(
        bands(&home),
        "bands on band_250 0 band_500 0 band_1k 0 band_2k 0 band_4k 0 band_8k 0"
    );
}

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
    const GO_ON: [u32; 2] = [430, 466];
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
