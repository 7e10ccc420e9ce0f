//! A device's folder, read as Android reads it, and `check` in a build.

use std::path::Path;

use rig::command::{Home, Run};
use rig::signal::{assert_close, decibels};
use rig::wav;
use serde_json::Value;

/// A home with a copy of the invented devices and step tables.
pub fn with_devices() -> Home {
    let (home, inputs) =
        (Home::default(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/inputs"));
    let folders = ["devices/.", "step-tables/."].map(|folder| inputs.join(folder));
    home.shell(r#"cp -r "$0" "$1" ."#).args(folders).succeeds();
    home
}

/// Each step's level as `curves steps` prints it for these words, with silence as -200 dB.
pub fn levels(home: &Home, words: &str) -> Vec<f32> {
    let rows = home.evenkeel(&format!("curves steps --format json {words}")).succeeds();
    let rows: Vec<Value> = serde_json::from_str(&rows).unwrap();
    rows.iter().map(|row| row["db"].as_f64().unwrap_or(-200.0) as f32).collect()
}

#[test]
fn references_come_from_the_table_that_the_configuration_includes() {
    let home = with_devices();
    for named in ["other-table-included", "other-table-included/audio_policy_volumes.xml"] {
        assert_close(&levels(&home, named)[1..2], &[-75.96], 0.005);
        home.evenkeel(&format!("curves even {named} -o new.xml")).succeeds();
        assert_close(&levels(&home, "new.xml --device headset")[1..2], &[-75.96], 0.005);
    }
}

#[test]
fn the_engine_wins_if_it_parses_and_so_on_a_car_with_core_volume() {
    let home = with_devices();
    for named in ["engine-wins", "car-core-volume", "car-core-volume/car_audio_configuration.xml"] {
        let levels = levels(&home, named);
        assert_eq!((levels.len(), levels[36]), (37, -3.0), "{named}");
        let said = home.evenkeel(&format!("curves export {named} -o new.xml")).outcome().stderr;
        assert!(said.contains("replaces no file") && !said.contains("ro.config"), "{said}");
    }
    for file in ["audio_policy_volumes.xml", "audio_policy_configuration.xml"] {
        let said =
            home.evenkeel(&format!("curves export engine-wins/{file} -o new.xml")).outcome().stderr;
        assert!(
            said.contains("warning: the device ignores") && !said.contains("This replaces"),
            "{said}"
        );
        assert!(home.evenkeel("curves module new.xml -o m.zip").fails(2).contains("ignores"));
    }
    home.evenkeel("curves export sku -o engine-wins/my_volumes.xml").succeeds();
    assert_eq!(home.evenkeel("curves steps engine-wins/my_volumes.xml").outcome().stderr, "");
    let engine = "engine-wins/audio_policy_engine_configuration.xml";
    let whole = home.read(engine);
    for broken in [whole.replace("</configuration>", ""), whole.replace("version=", "v=")] {
        home.write(engine, broken);
        assert_eq!(levels(&home, "engine-wins").len(), 16);
        home.evenkeel("curves check engine-wins").fails(1);
    }
}

#[test]
fn a_device_may_be_spread_over_a_tree_and_several_are_listed() {
    let home = with_devices();
    home.shell(
        "mkdir -p tree/{car,policy/engine} aosp/av && cp -r sku/sku_a sku/sku_b && cd car-core-volume \
         && mv car_* ../tree/car && mv *engine* ../tree/policy/engine && mv * ../tree/policy \
         && cp ../sku/default_volume_tables.xml ../aosp/av",
    )
    .succeeds();
    assert_eq!(levels(&home, "tree").len(), 37);
    let said = home.evenkeel("curves steps sku").fails(2);
    assert!(said.contains("sku/sku_a/audio_policy_conf") && said.contains("sku/sku_b/"), "{said}");
    let own = levels(&home, "sku/sku_b");
    assert_ne!(levels(&home, "stock-table-not-in-tree"), own);
    assert_eq!(levels(&home, "stock-table-not-in-tree --include aosp"), own);
    assert!(home.evenkeel("curves list aosp").fails(2).contains("it holds no"));
}

#[test]
fn check_gives_each_device_its_verdict() {
    let home = with_devices();
    for (named, code, said) in [
        ("sku/sku_a/audio_policy_configuration.xml", 0, "0 errors"),
        ("engine-default-table-name", 0, "0 errors"),
        ("stock-table-not-in-tree", 0, "stock files are not in the folder"),
        ("car-dump-14-core-volume.txt", 0, "core volume"),
        ("car-core-volume", 0, "core volume"),
        ("car-good", 0, "some parts of a car are not checked"),
        ("engine-stream-in-two-groups.xml", 1, "aborts the audio server"),
        ("engine-group-misspelt.xml", 1, "\"wakeup\""),
        ("car-zone-id-twice", 1, "a zone's ids"),
        ("car-bus-not-attached", 1, "attachedDevices"),
        ("index-over-100.xml", 0, "warning: an index is over 100"),
        ("alarm-first-index-1.xml --device speaker", 0, "plays from 14 QPR3"),
    ] {
        let outcome = home.evenkeel(&format!("curves check {named}")).outcome();
        assert!(
            outcome.code == Some(code) && outcome.stdout.contains(said),
            "{named}: {outcome:?}"
        );
    }
    let rows = home.evenkeel("curves check stock-table-not-in-tree --format csv").succeeds();
    assert_eq!(rows.matches("stock").count() - rows.matches("stock-table").count(), 1, "{rows}");
}

#[test]
fn check_takes_several_and_with_a_baseline_fails_on_what_is_new() {
    let home = with_devices();
    let outcome = home.evenkeel("curves check car-good car-zone-id-twice sku").outcome();
    assert!(
        outcome.code == Some(1) && outcome.stdout.contains("car-zone-id-twice/car_audio"),
        "{outcome:?}"
    );
    let outcome = home.evenkeel("curves check nowhere car-good").outcome();
    assert!(outcome.code == Some(2) && outcome.stdout.contains("car-good: "), "{outcome:?}");

    let old = home.read("engine-group-misspelt.xml");
    home.write("moved.xml", format!("\n\n{old}"));
    home.write("louder.xml", old.replacen("100,-300", "100,100", 1));
    let check =
        |file| home.evenkeel(&format!("curves check {file} --baseline engine-group-misspelt.xml"));
    assert!(check("moved.xml").succeeds().contains("0 new errors, 0 new warnings"));
    let outcome = check("louder.xml").outcome();
    assert!(
        outcome.code == Some(1) && outcome.stdout.contains("0 new errors, 1 new warning"),
        "{outcome:?}"
    );
}

#[test]
fn a_cars_diff_has_every_zone_and_the_start_up_gain() {
    let home = with_devices();
    let diff = |flags| {
        let words =
            format!("curves diff car-good car-rear-and-default-changed --format csv {flags}");
        home.evenkeel(&words).succeeds()
    };
    let all = diff("--stream music");
    for row in ["music,speaker,,-30,0,30,start-up gain,front", "music,speaker,60,0,20,20,,rear"] {
        assert!(all.contains(row), "{all}");
    }
    assert!(!diff("--zone front").contains("rear"));
}

#[test]
fn gains_far_above_0_db_are_shown_as_they_are_and_played_lower() {
    let home = with_devices();
    assert_eq!(levels(&home, "car-gain-0-to-63"), (0..=63u8).map(f32::from).collect::<Vec<_>>());
    assert!(home.evenkeel("curves list car-gain-0-to-63").succeeds().contains("0,0 63,6300"));
    assert!(
        home.evenkeel("curves export car-gain-0-to-63 -o -")
            .succeeds()
            .contains(r#"maxValueMB="6300""#)
    );
    wav::write(home.join("a.wav"), &[vec![0.5; 480]]);
    for (step, level) in [(63, 0.0), (43, -20.0)] {
        home.evenkeel(&format!(
            "render a.wav -o {step}.wav --curves car-gain-0-to-63 --step {step}"
        ))
        .succeeds();
        assert_close(
            &[decibels(wav::read(home.join(format!("{step}.wav")))[0][240] / 0.5)],
            &[level],
            0.001,
        );
    }
}

#[test]
fn a_phone_gets_the_balance_on_its_own_law_and_is_told_what_it_lacks() {
    let home = Home::default();
    let export = |settings: &[&str]| {
        settings.iter().for_each(|words| drop(home.evenkeel(&format!("set {words}")).succeeds()));
        home.evenkeel("export --android").outcome()
    };
    let outcome = export(&["balance_curve linear", "balance L20"]);
    let put = "adb shell settings put system";
    assert_eq!(outcome.stdout, format!("{put} master_balance -0.115\n{put} master_mono 0\n"));
    assert_eq!(outcome.stderr, "");
    // That law gives -6 dB here, as Android's does at 0.318.
    let outcome = export(&["balance_points 20:-2,60:-10", "balance R40"]);
    assert!(
        outcome.stdout.contains("master_balance 0.318\n") && outcome.stderr.is_empty(),
        "{outcome:?}"
    );
    let outcome = export(&["balance R100", "mono on", "swap on", "delay_ms 2"]);
    assert_eq!(outcome.stdout, format!("{put} master_balance 1\n{put} master_mono 1\n"));
    assert!(outcome.stderr.contains("cannot carry swap, delay_ms"), "{outcome:?}");
}
