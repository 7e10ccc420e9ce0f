//! A car's bus gains, wherever the command takes a curve file.

use std::path::Path;

use rig::command::{Home, Run};
use rig::reference::shared;
use rig::signal::{assert_close, decibels};
use rig::wav;

const CAR: &str = "car_audio_configuration.xml";
const POLICY: &str = "audio_policy_configuration.xml";

fn with_car(folder: &Path) -> Home {
    let home = Home::default();
    for name in [CAR, POLICY] {
        home.write(name, std::fs::read(folder.join(name)).unwrap());
    }
    home
}

fn with_small_car() -> Home {
    with_car(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/inputs/car"))
}

fn levels(home: &Home, flags: &str) -> Vec<f32> {
    let rows = home.evenkeel(&format!("curves steps {CAR} --format csv {flags}")).succeeds();
    rows.lines().skip(1).map(|row| row.split(',').nth(1).unwrap().parse().unwrap()).collect()
}

fn line(lowest: f32, size: f32, highest_step: u8) -> Vec<f32> {
    (0..=highest_step).map(|step| lowest + size * f32::from(step)).collect()
}

#[test]
fn each_stream_has_its_groups_steps_within_its_buss_range() {
    let home = with_small_car();
    assert_eq!(levels(&home, ""), line(-45.0, 1.5, 32));
    let held: Vec<f32> =
        line(-45.0, 1.5, 32).iter().map(|level| level.clamp(-30.0, -6.0)).collect();
    assert_eq!(levels(&home, "--stream notification --device headset"), held);
    for stream in ["navigation", "accessibility", "voice_call", "dtmf"] {
        assert_eq!(levels(&home, &format!("--stream {stream}")), line(-40.0, 2.0, 20));
    }
    for zone in ["rear", "1"] {
        assert_eq!(levels(&home, &format!("--zone {zone}")), line(-60.0, 2.5, 20));
    }
    assert!(home.evenkeel(&format!("curves list {CAR} --zone boot")).fails(2).contains("\"rear\""));
    assert!(home.evenkeel("curves list --zone rear").fails(2).contains("no zones"));
    let report = home.evenkeel(&format!("curves check {CAR}")).succeeds();
    assert!(report.contains("a bus clamps") && report.contains("0 errors, 1 warning"), "{report}");
}

#[test]
fn aosps_car_plays_its_gains_and_its_policy_points_to_it() {
    let Some(folder) = shared("cars/aosp-emulator") else { return };
    let home = with_car(&folder);
    assert_eq!(levels(&home, ""), line(-32.0, 1.0, 38));
    home.evenkeel(&format!("curves check {CAR}")).succeeds();
    assert!(home.evenkeel(&format!("curves steps {POLICY}")).fails(2).contains(CAR));
    home.evenkeel("curves export -o audio_policy_volumes.xml").succeeds();
    let outcome = home.evenkeel(&format!("curves steps {POLICY}")).outcome();
    assert!(outcome.code == Some(0) && outcome.stderr.contains(CAR), "{outcome:?}");
}

#[test]
fn a_missing_bus_is_an_error_and_missing_gains_name_their_file() {
    let home = with_small_car();
    home.write(POLICY, home.read(POLICY).replace("address=\"guide\"", ""));
    assert_eq!(home.evenkeel(&format!("curves check {CAR}")).outcome().code, Some(1));
    assert!(home.evenkeel(&format!("curves list {CAR}")).outcome().stderr.contains("\"guide\""));
    std::fs::remove_file(home.join(POLICY)).unwrap();
    assert!(home.evenkeel(&format!("curves list {CAR}")).fails(2).contains(POLICY));
}

#[test]
fn an_export_holds_the_gains_and_spares_the_policy() {
    let home = with_small_car();
    let export = |output| home.evenkeel(&format!("curves export {CAR} -o {output}"));
    let gain = r#"minValueMB="-3000" maxValueMB="-600" defaultValueMB="-1200" stepValueMB="150""#;
    assert!(export("-").succeeds().contains(gain));
    assert!(export(POLICY).fails(2).contains("is the input"));
    assert!(home.evenkeel(&format!("curves even {CAR} -o -")).fails(2).contains("always even"));
}

#[test]
fn mix_plays_a_groups_streams_at_one_step_with_none_of_a_phones_rules() {
    let home = with_small_car();
    wav::write(home.join("a.wav"), &[vec![0.5; 4800]]);
    wav::write(home.join("0.wav"), &[vec![0.0; 4800]]);
    for (arguments, level) in [
        ("music=a.wav --step music=0 --platform car", -45.0),
        ("ring=a.wav --step music=12", -27.0),
        ("ring=a.wav --step music=2", -30.0),
        (
            "music=a.wav voice_call=0.wav alarm=0.wav --step ring=30 --step navigation=0 --device headset",
            0.0,
        ),
        ("navigation=a.wav --step assistant=5", -30.0),
        ("music=a.wav --zone rear --step navigation=4", -50.0),
    ] {
        home.evenkeel(&format!("mix -o out.wav --curves {CAR} {arguments}")).succeeds();
        let heard = decibels(wav::read(home.join("out.wav"))[0][2400] / 0.5);
        assert_close(&[heard], &[level], 0.001);
    }
    let explained = home.evenkeel(&format!("mix --explain --curves {CAR} alarm=a.wav")).succeeds();
    assert!(explained.contains("chimes"), "{explained}");
}

#[test]
fn a_stored_car_keeps_its_zones_and_comes_in_no_louder() {
    let home = with_small_car();
    let playing = |commands: &[&str]| {
        commands.iter().for_each(|words| drop(home.evenkeel(words).succeeds()));
        let dump = home.evenkeel("dump").succeeds();
        dump.lines().find(|line| line.starts_with("music on")).unwrap().to_owned()
    };
    // The top step would be +3 dB.
    assert!(playing(&[&format!("set curves {CAR}")]).contains("step 30 of 32, 0.0 dB"));
    std::fs::remove_file(home.join(CAR)).unwrap();
    assert!(playing(&["set device headset", "set step 4"]).contains("-39.0 dB"));
    assert!(playing(&["set zone rear", "set step 5"]).contains("-47.5 dB"));
    assert!(playing(&["set step 0"]).contains("-60.0 dB"));
}

#[test]
fn focus_does_not_duck_a_car() {
    let home = with_small_car();
    wav::write(home.join("a.wav"), &[vec![0.5; 48_000]]);
    wav::write(home.join("0.wav"), &[vec![0.0; 48_000]]);
    for other in ["notification", "assistant", "ring"] {
        let words = format!(
            "mix -o out.wav --curves {CAR} music=a.wav {other}=0.wav --step music=20 --focus"
        );
        assert!(home.evenkeel(&words).outcome().stderr.contains("--focus does nothing"));
        assert_close(
            &[decibels(wav::read(home.join("out.wav"))[0][40_000] / 0.5)],
            &[-15.0],
            0.001,
        );
    }
}

#[test]
fn a_table_gives_a_group_other_steps_and_its_patch_changes_only_those_values() {
    let home = with_small_car();
    let before = home.read(POLICY);
    let table = |rows: &[f32]| {
        let rows = rows.iter().enumerate().map(|(step, level)| format!("{step},{level}\n"));
        home.write("t.csv", format!("Step,dB\n{}", rows.collect::<String>()));
    };
    table(&[-45.0, -20.0, -19.0]);
    assert!(home.evenkeel("curves fit t.csv . -o new.xml").fails(2).contains("step 1 is"));
    table(&line(-45.0, 1.5, 28));
    home.evenkeel("curves fit t.csv . -o new.xml").succeeds();
    home.shell("evenkeel curves patch . new.xml | patch -p1").succeeds();
    assert_eq!(home.read(POLICY), before.replace(r#"maxValueMB="300""#, r#"maxValueMB="-300""#));
    assert_eq!(levels(&home, ""), line(-45.0, 1.5, 28));
    assert_eq!(home.evenkeel("curves patch . new.xml").succeeds(), "");

    table(&line(-60.0, 3.0, 16));
    home.evenkeel("curves patch . t.csv --write").succeeds();
    let held: Vec<f32> = line(-60.0, 3.0, 16).iter().map(|level| level.max(-30.0)).collect();
    assert_eq!(levels(&home, "--stream alarm"), held);
    table(&line(-50.0, 5.0, 8));
    home.evenkeel("curves patch . t.csv --zone rear --write").succeeds();
    assert_eq!(levels(&home, "--zone rear"), line(-50.0, 5.0, 8));
    assert_eq!(levels(&home, ""), line(-60.0, 3.0, 16));
    home.evenkeel("curves check .").succeeds();
}
