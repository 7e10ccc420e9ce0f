//! The stored settings, through `set` and `get`.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

use rig::command::{Home, Run};

const SETTINGS: &str = "config/evenkeel/settings.json";

#[test]
fn get_gives_what_set_was_given_and_a_wrong_value_changes_nothing() {
    let home = Home::default();
    for (id, typed, stored) in [
        ("balance", "L20", "-0.2"),
        ("mono", "yes", "on"),
        ("stream", "Alarm", "alarm"),
        ("step", "3", "3"),
        ("ramp-ms", "5ms", "5"),
    ] {
        home.evenkeel(&format!("set {id} {typed}")).succeeds();
        assert_eq!(home.evenkeel(&format!("get {id}")).succeeds().trim(), stored);
    }
    let before = home.read(SETTINGS);
    for (words, hint) in [
        ("set balance 1.5", "-1 to 1"),
        ("set step 8", "0 to 7"),
        ("set ballance 0", "balance, "),
        ("get x", "balance, "),
    ] {
        assert!(home.evenkeel(words).fails(2).contains(hint), "{words}");
    }
    assert_eq!(
        (home.read(SETTINGS), home.evenkeel("get").succeeds().lines().count()),
        (before, rig::params::PARAMS.len())
    );
}

#[test]
fn sets_at_the_same_time_lose_nothing() {
    let home = Home::default();
    let ids = ["balance", "fade", "master_volume", "track_left", "track_right", "ramp_ms"];
    for mut running in ids.map(|id| home.evenkeel(&format!("set {id} 0.5")).start()) {
        assert!(running.0.wait().unwrap().success());
    }
    assert_eq!(home.evenkeel("get").succeeds().matches(" 0.5\n").count(), ids.len());
}

#[test]
fn a_damaged_file_is_set_aside_each_time() {
    let home = Home::default();
    for (number, damage) in [(1, "{\"format\": 1, \"par"), (2, "")] {
        home.write(SETTINGS, damage);
        let said = home.evenkeel("set mono on").outcome();
        let aside = format!("config/evenkeel/settings.damaged-{number}.json");
        assert!(said.code == Some(0) && said.stderr.contains(&aside), "{said:?}");
        assert_eq!(
            (home.read(&aside).as_str(), home.evenkeel("get mono").succeeds().as_str()),
            (damage, "on\n")
        );
        assert_eq!(home.evenkeel("get master_volume").succeeds(), "0\n", "no level was known");
    }
}

#[test]
fn a_mistake_is_named_by_line_and_never_raises_the_level() {
    for (from, to, hint) in [
        ("0.1", "0.1,", "settings.json:5: this is not valid JSON: trailing comma"),
        ("0.1", "0.1, \"stream\": \"musik\"", "settings.json:5: stream must be one of"),
        ("0.1", "10", "settings.json:5: master_volume must be 0 to 1"),
        ("master_volume", "master volume", "settings.json:5: there is no setting"),
        ("}", "", "the last good settings stay in force"),
    ] {
        let home = Home::default();
        for words in ["set balance 0.5", "set master_volume 0.1"] {
            home.evenkeel(words).succeeds();
        }
        let edited = home.read(SETTINGS).replace(from, to);
        home.write(SETTINGS, &edited);
        let said = home.evenkeel("get").outcome();
        assert!(said.stderr.contains(hint), "{said:?}");
        for kept in ["balance 0.5\n", "master_volume 0.1\n"] {
            assert!(said.stdout.contains(kept), "{said:?}");
        }
        assert_eq!(home.read(SETTINGS), edited);
        home.evenkeel("set mono on").succeeds();
        assert_eq!(home.evenkeel("get master_volume").succeeds(), "0.1\n");
    }
}

#[test]
fn a_good_hand_edit_is_the_last_good_value_and_a_missing_file_is_the_defaults() {
    let home = Home::default();
    home.evenkeel("set master_volume 0.9").succeeds();
    for typed in ["0.2", "20"] {
        home.write(SETTINGS, format!(r#"{{"format": 1, "params": {{"master_volume": {typed}}}}}"#));
        assert_eq!(home.evenkeel("get master_volume").succeeds(), "0.2\n");
    }
    home.evenkeel("set master_volume 0.2").succeeds();
    assert_eq!(home.evenkeel("get").outcome().stderr, "");
    fs::remove_file(home.join(SETTINGS)).unwrap();
    assert_eq!(home.evenkeel("get master_volume").succeeds(), "1\n");
}

#[test]
fn what_get_prints_set_takes_without_changing_the_sound() {
    let sound = |home: &Home| {
        let dump = home.evenkeel("dump").succeeds();
        dump.lines().find(|line| line.contains(": step ")).unwrap().to_owned()
    };
    for first in ["mono on", "volume_index 10", "step 3", "volume_steps 150", "stream alarm"] {
        let home = Home::default();
        home.evenkeel(&format!("set {first}")).succeeds();
        let (before, step) = (sound(&home), home.evenkeel("get step").succeeds());
        home.evenkeel(&format!("set step {step}")).succeeds();
        assert_eq!(sound(&home), before, "after {first}");
    }
    let home = Home::default();
    home.write(SETTINGS, include_str!("../stored/v1/settings.json"));
    let listed = home.evenkeel("get").succeeds();
    listed.lines().for_each(|line| drop(home.evenkeel(&format!("set {line}")).succeeds()));
    assert_eq!(home.evenkeel("get").succeeds(), listed);

    for (first, expected) in [("mono on", "step 3 of 15"), ("volume_index 10", "step 3 of 100")] {
        let home = Home::default();
        for words in [first, "step 3"] {
            home.evenkeel(&format!("set {words}")).succeeds();
        }
        assert!(sound(&home).contains(expected), "{}", sound(&home));
    }
}

#[test]
fn completions_know_the_flags_and_their_choices() {
    let script = Home::default().evenkeel("completions bash").succeeds();
    assert!(script.contains("--volume-index") && script.contains("hearing_aid"));
}

#[test]
fn forty_presses_from_eight_processes_are_forty_steps() {
    let home = Home::default();
    for words in ["set volume_steps 150", "set step 13"] {
        home.evenkeel(words).succeeds();
    }
    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| (0..5).for_each(|_| drop(home.evenkeel("set step 1+").succeeds())));
        }
    });
    assert_eq!(home.evenkeel("get step").succeeds(), "53\n");
}

#[test]
fn a_trailing_sign_is_a_change_and_a_leading_one_is_not() {
    let home = Home::default();
    assert!(home.evenkeel("set step +1").outcome().stderr.contains("write 1+"));
    assert_eq!(home.evenkeel("get step").succeeds(), "1\n");
    for (id, typed, stored) in [
        ("step", "5-", "0"),
        ("step", "999+", "15"),
        ("balance", "0.05-", "-0.05"),
        ("balance", "0.05-", "-0.1"),
        ("balance", "+0.05", "0.05"),
        ("balance", "3+", "1"),
        ("mute", "toggle", "on"),
        ("mute", "toggle", "off"),
    ] {
        home.evenkeel(&format!("set {id} {typed}")).succeeds();
        assert_eq!(home.evenkeel(&format!("get {id}")).succeeds().trim(), stored, "{id} {typed}");
    }
}

#[test]
fn a_linked_file_stays_linked_and_keeps_its_owner_and_mode() {
    let home = Home::default();
    let (link, target) = (home.join(SETTINGS), home.join("dotfiles/evenkeel.json"));
    fs::create_dir_all(link.parent().unwrap()).unwrap();
    symlink("../../dotfiles/evenkeel.json", &link).unwrap();
    home.evenkeel("set mono on").succeeds();
    assert!(link.is_symlink() && home.read("dotfiles/evenkeel.json").contains("mono"));

    fs::set_permissions(&target, fs::Permissions::from_mode(0o640)).unwrap();
    // Only root may give a file away.
    let _ = chown(&target, Some(1234), Some(1234));
    let rights = || target.metadata().map(|file| (file.uid(), file.gid(), file.mode())).unwrap();
    let before = rights();
    fs::write(&target, "{\"format\": 1, \"par").unwrap();
    home.evenkeel("set balance 0.5").succeeds();
    assert!(link.is_symlink() && home.read("dotfiles/evenkeel.json").contains("0.5"));
    assert_eq!(rights(), before);
}

#[test]
fn stored_samples_open_whole() {
    let home = Home::default();
    home.write(SETTINGS, include_str!("../stored/v1-outputs/settings.json"));
    // A change makes it write the file again.
    for _ in 0..2 {
        let get = |words: &str| home.evenkeel(&format!("get {words}")).succeeds();
        let own = ["balance", "balance --output Headphones", "mono --output usb-dac"].map(get);
        assert_eq!(own, ["0.1\n", "-0.25\n", "on\n"]);
        assert!(home.evenkeel("desktop status").succeeds().contains("Volume steps are on"));
        assert!(["plughw:1", "-1234"].iter().all(|kept| home.read(SETTINGS).contains(kept)));
        home.evenkeel("set mute toggle").succeeds();
    }
}

#[test]
fn width_source_and_a_drawn_law_are_set_read_and_rendered() {
    let home = Home::default();
    rig::wav::write(home.join("in.wav"), &[vec![0.8], vec![-0.2]]);
    for (id, value, heard) in [
        ("width", "0.5", [0.55 * 0.1, 0.05]),
        ("source", "left", [0.8 * 0.1, 0.8]),
        ("source", "right", [-0.2 * 0.1, -0.2]),
    ] {
        let flags = format!("--{id} {value} --balance R50 --balance-points 20:-3,50:-20");
        home.evenkeel(&format!("render in.wav -o out.wav {flags}")).succeeds();
        rig::signal::assert_close(&rig::wav::read(home.join("out.wav")).concat(), &heard, 1e-6);
        home.evenkeel(&format!("set {id} {value}")).succeeds();
        assert_eq!(home.evenkeel(&format!("get {id}")).succeeds().trim(), value);
    }
    home.evenkeel("set balance_points 20:-3,50:-20").succeeds();
    let before = home.read(SETTINGS);
    assert!(home.evenkeel("get balance_points").succeeds().contains("20:-3,50:-20"));
    assert_eq!(home.evenkeel("get drawn_curve").succeeds(), "on\n");
    for points in ["20:3", "20:-9,50:-3", "20:-3,20:-4", "120:-3", "loud"] {
        home.evenkeel(&format!("set balance_points {points}")).fails(2);
    }
    assert_eq!(home.read(SETTINGS), before);
}
