//! The settings file raises a level only by saying so, whatever has happened to it.

use std::fs;
use std::ops::Range;
use std::os::unix::fs::symlink;

use fastrand::Rng;
use rig::command::{Home, Run};
use serde_json::{Value, json};

const SETTINGS: &str = "config/evenkeel/settings.json";
const LAST_GOOD: &str = "config/evenkeel/settings.last-good.json";

/// A home in which all that can hold the level down does so.
fn with_levels_down() -> Home {
    let home = Home::default();
    let curve = |stream: &str, top: i32| json!({ "stream": stream, "device": "headset", "min_step": 0, "max_step": 15, "points": [[1, -6000], [100, top]] });
    let own = json!({ "format": 1, "params": { "mute": true, "master_volume": 0.02 } });
    let settings = json!({
        "format": 1,
        "params": {
            "balance": 0.5, "master_volume": 0.1, "track_left": 0.3, "track_right": 0.4,
            "volume_index": 35, "volume_steps": 20, "stream": "ring", "device": "headset",
        },
        "curves": { "table": [curve("music", -1200), curve("ring", -2500)] },
        "desktop": { "volume": true },
        "outputs": [{ "output": { "node": "buds", "route": "jack" }, "sound": own }],
    });
    home.write(SETTINGS, settings.to_string());
    // This lays the file out as a user finds it.
    home.evenkeel("set mono on").succeeds();
    home
}

/// Each figure that bears on a level: its JSON pointer, and its value.
fn figures(settings: &Value, like: &Value) -> Vec<(String, Value)> {
    let place = |list: &str, is_it: &dyn Fn(&Value) -> bool| {
        let entries = settings.pointer(list).and_then(Value::as_array);
        format!("{list}/{}", entries.and_then(|all| all.iter().position(is_it)).unwrap_or(99))
    };
    let buds = place("/outputs", &|own| {
        own["output"]["node"] == "buds" && own["output"]["route"] == "jack"
    });
    let mut pointers = vec!["/desktop/volume".to_owned()];
    pointers.extend(["mute", "master_volume"].map(|key| format!("{buds}/sound/params/{key}")));
    let keys = like["params"].as_object().unwrap().keys();
    let keys = keys.filter(|key| !["balance", "mono"].contains(&key.as_str()));
    pointers.extend(keys.map(|key| format!("/params/{key}")));
    for stream in ["music", "ring"] {
        let curve = place("/curves/table", &|curve| {
            curve["stream"] == stream && curve["device"] == "headset"
        });
        pointers.extend(["points", "max_step"].map(|key| format!("{curve}/{key}")));
    }
    let value = |pointer: &str| settings.pointer(pointer).cloned().unwrap_or_default();
    pointers.into_iter().map(|pointer| (pointer.clone(), value(&pointer))).collect()
}

/// Deletes, moves, doubles or changes some characters or whole lines.
fn damage(text: &mut String, random: &mut Rng) {
    let by_lines = random.bool();
    let mut cuts = vec![0];
    cuts.extend((1..=text.len()).filter(|&at| !by_lines || text.as_bytes()[at - 1] == b'\n'));
    let first = random.usize(..cuts.len());
    let longest = [1, 1, 3, 30][random.usize(..4)];
    let last = (first + random.usize(1..=longest)).min(cuts.len() - 1);
    let span: Range<usize> = cuts[first]..cuts[last];
    let (piece, elsewhere) = (text[span.clone()].to_owned(), cuts[random.usize(..cuts.len())]);
    match random.u8(..6) {
        0 | 1 => text.replace_range(span, ""),
        2 => {
            text.replace_range(span.clone(), "");
            let before = elsewhere.min(span.end).saturating_sub(span.start);
            text.insert_str(elsewhere - before, &piece);
        }
        3 => text.insert_str(elsewhere, &piece),
        4 => text.insert_str(span.end, &piece.replace("0.", "").replace('-', "")),
        _ => {
            let typed =
                random.choice(["\"", ",", "{", "}", "]", ":", "//", "/*", "x", "2", "\0", "null"]);
            text.replace_range(span, typed.unwrap());
        }
    }
}

/// Whether `text` writes this value after this key, and in the right place if it is one that was
/// in the file before.
fn plainly_gives(text: &str, original: &str, pointer: &str, value: &Value) -> bool {
    let key = pointer.rsplit('/').next().unwrap();
    let is_in = |text: &str| {
        text.split(key).skip(1).any(|rest| {
            let rest = rest.trim_start_matches(['"', ':', ' ', '\n']);
            let written = serde_json::Deserializer::from_str(rest).into_iter::<Value>().next();
            // Points may be out of order, or lack a comma.
            let is_other_list = |written: &Value| !original.contains(&written.to_string());
            match written {
                Some(Ok(written)) if value.is_array() => is_other_list(&written),
                Some(Ok(written)) => written == *value,
                _ if value.is_number() => {
                    let digits = rest.split(|x: char| !x.is_ascii_digit() && x != '.').next();
                    digits.unwrap().parse().ok() == value.as_f64()
                }
                _ => rest.starts_with(value.to_string().trim_matches('"')) || value.is_array(),
            }
        })
    };
    let in_place = serde_json::from_str::<Value>(text).is_ok_and(|json| {
        figures(&json, &serde_json::from_str(original).unwrap()).iter().any(|(at, given)| {
            at.split('/').nth(1) == pointer.split('/').nth(1) && at.ends_with(key) && given == value
        })
    });
    !value.is_null() && (in_place || (is_in(text) && !is_in(original)))
}

#[test]
fn no_damage_changes_a_level_that_the_file_does_not_plainly_give() {
    let home = with_levels_down();
    let (original, copy) = (home.read(SETTINGS), home.read(LAST_GOOD));
    let good: Value = serde_json::from_str(&copy).unwrap();
    assert!(figures(&good, &good).iter().all(|(_, value)| !value.is_null()));
    let mut random = Rng::with_seed(31);
    for _ in 0..300 {
        let mut text = original.clone();
        (0..random.u8(1..=3)).for_each(|_| damage(&mut text, &mut random));
        home.write(SETTINGS, &text);
        home.write(LAST_GOOD, &copy);
        let listed = home.evenkeel("get").succeeds();
        assert_eq!(home.read(SETTINGS), text);
        let kept: Value = serde_json::from_str(&home.read(LAST_GOOD)).unwrap();
        for ((pointer, now), (_, before)) in figures(&kept, &good).iter().zip(figures(&good, &good))
        {
            assert!(
                *now == before || plainly_gives(&text, &original, pointer, now),
                "{pointer} became {now} by:\n{text}"
            );
            // The copy is what plays.
            if let Some(key) = pointer.strip_prefix("/params/") {
                let played = listed.lines().find_map(|line| line.strip_prefix(&format!("{key} ")));
                let played = played.unwrap();
                assert!(
                    played == *now || played.parse::<f32>().ok() == now.as_f64().map(|x| x as f32),
                    "{key} is {played} by:\n{text}"
                );
            }
        }
    }
}

#[test]
fn a_mistake_costs_only_its_own_value_and_is_named_by_line() {
    let home = with_levels_down();
    let (original, copy) = (home.read(SETTINGS), home.read(LAST_GOOD));
    for (from, to) in [
        ("\": \"ring\"", "\": ring"),
        ("0.1,", "true,"),
        ("0.1,", "0.1x,"),
        ("0.1,", "0.1, // quiet"),
        ("0.02", "2"),
        ("0.02", "0.02x"),
        ("\"node\"", "\"nod\""),
        ("\"volume\": true", "\"volume\": \"on\""),
        ("\"format\": 1", "\"format\": \"1\""),
    ] {
        home.write(SETTINGS, original.replace(from, to).replace("0.5", "0.25"));
        let line = 1 + original.lines().position(|line| line.contains(from)).unwrap();
        let said = home.evenkeel("get").outcome().stderr;
        assert!(said.contains(&format!("settings.json:{line}: ")), "{to}: {said}");
        assert_eq!(home.read(LAST_GOOD), copy.replace("0.5", "0.25"), "{to}");
    }
}

const QUIET: &str = r#""master_volume": 0.1"#;

#[test]
fn a_level_that_is_not_given_stays_or_with_no_last_good_figure_is_silent() {
    for (text, with_no_copy) in [
        (format!(r#"{{"format": 1, "params": {{{QUIET}}}, "params": {{"mono": true}}}}"#), "0.1"),
        (format!(r#"{{"format": 1, "params": {{{QUIET}, "master-volume": 1}}}}"#), "0"),
        (format!(r#"{{"format": 1, "params": {{}}, {QUIET}}}"#), "0"),
        (format!(r#"{{"format": 1, "app": {{{QUIET}}}}}"#), "0"),
        (format!(r#"{{"format": 1, "parameters": {{{QUIET}}}}}"#), "0"),
        (r#"{"format": 2, "params": {"master_volume": {"db": -20}}}"#.into(), "0"),
        (r#"{"format": 2, "params": {"master_volume": 10}}"#.into(), "0"),
        (r#"{"format": 1, "curves": {"table": 3}}"#.into(), "0"),
        (r#"{"format": 1}"#.into(), "1"),
        ("\0".repeat(80), "0"),
        (String::new(), "0"),
    ] {
        let home = Home::default();
        home.evenkeel("set master_volume 0.1").succeeds();
        home.write(SETTINGS, &text);
        let said = home.evenkeel("get master_volume").outcome();
        assert!(said.stdout == "0.1\n" && said.stderr.contains("warning"), "{text}: {said:?}");
        let copy = home.read(LAST_GOOD);
        assert!(copy.contains(QUIET) && copy.matches("master").count() == 1, "{text}: {copy}");

        fs::remove_file(home.join(LAST_GOOD)).unwrap();
        assert_eq!(home.evenkeel("get master_volume").succeeds().trim(), with_no_copy, "{text}");
        assert_eq!(home.join(LAST_GOOD).exists(), with_no_copy != "0", "{text}");
    }
}

#[test]
fn a_file_that_is_away_or_cannot_be_opened_is_not_the_defaults() {
    for line in ["ln -s unmounted/a.json $0", "mkdir $0", "ln -s settings.json $0"] {
        let home = Home::default();
        home.evenkeel("set master_volume 0.1").succeeds();
        home.shell(&format!("rm $0; {line}")).arg(SETTINGS).succeeds();
        let said = home.evenkeel("get master_volume").outcome();
        assert!(said.stdout == "0.1\n" && said.stderr.contains("warning"), "{line}: {said:?}");
        fs::remove_file(home.join(LAST_GOOD)).unwrap();
        assert_eq!(home.evenkeel("get master_volume").succeeds(), "0\n", "{line}");
    }
    let home = Home::default();
    symlink("unmounted/config", home.join("config")).unwrap();
    assert_eq!(home.evenkeel("get master_volume").succeeds(), "0\n");
}

#[test]
fn a_change_to_a_newer_releases_file_keeps_its_level_and_ours() {
    let home = Home::default();
    home.evenkeel("set master_volume 0.1").succeeds();
    let mut newer =
        json!({ "format": 2, "params": { "master_volume": { "db": -20 } }, "outputs": 7 });
    home.write(SETTINGS, newer.to_string());
    home.evenkeel("set mono on").succeeds();
    newer["params"]["mono"] = json!(true);
    assert_eq!(serde_json::from_str::<Value>(&home.read(SETTINGS)).unwrap(), newer);
    assert_eq!(home.evenkeel("get master_volume").succeeds(), "0.1\n");
}

#[test]
fn what_is_plainly_given_or_cannot_be_loud_is_read_with_no_warning() {
    let home = Home::default();
    home.shell("evenkeel set master_volume 0.1; evenkeel set balance 0.5").succeeds();
    home.write(SETTINGS, r#"{"format": 1, "params": {"Master-Volume": 0.4}}"#);
    let said = home.evenkeel("get").outcome();
    assert!(["master_volume 0.4\n", "balance 0\n"].iter().all(|line| said.stdout.contains(line)));
    assert_eq!(said.stderr, "");
    for stored in [
        include_str!("../stored/v1/settings.json"),
        include_str!("../stored/v1-outputs/settings.json"),
    ] {
        let home = Home::default();
        home.write(SETTINGS, stored);
        // The second time, there is a last good copy.
        assert_eq!(home.shell("(evenkeel get; evenkeel get) 2>&1 >/dev/null").succeeds(), "");
    }
}

#[test]
fn a_reader_never_takes_our_own_write_for_a_loss() {
    let home = with_levels_down();
    home.write("own.txt", "0,-4000\n100,-2000");
    let writes =
        "for round in {1..15}; do evenkeel set curves own.txt; evenkeel set curves built-in; done
        evenkeel desktop forget buds; touch done";
    let reads = "until [ -e done ]; do evenkeel get; done; evenkeel get";
    let said = home.shell(&format!("({writes}) & ({reads}) & wait")).outcome().stderr;
    assert!(!said.contains("warning"), "{said}");
    assert!(!home.read(LAST_GOOD).contains("buds") && !home.read(LAST_GOOD).contains("table"));
}

#[test]
fn the_next_change_clears_up_after_one_that_was_killed() {
    let home = Home::default();
    let files = || home.join("config/evenkeel").read_dir().unwrap().count();
    home.evenkeel("set mono on").succeeds();
    let before = files();
    // The first write past this limit kills.
    home.shell("ulimit -c 0 -f 0; ! evenkeel set mono off").succeeds();
    assert_eq!(files(), before + 1);
    home.evenkeel("set mono off").succeeds();
    assert_eq!(files(), before);
}

#[test]
fn xdg_config_home_needs_no_home_folder() {
    let home = Home::default();
    // A user who is not in /etc/passwd has none.
    let as_nobody = "unshare --user --map-user=54321";
    if home.shell(&format!("{as_nobody} true")).outcome().code != Some(0) {
        return println!("skipped: this system gives no user namespace");
    }
    home.shell(&format!("env -u HOME {as_nobody} evenkeel set mono on")).succeeds();
    assert!(home.read(SETTINGS).contains("mono"));
}
