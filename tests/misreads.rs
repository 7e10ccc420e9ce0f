//! Dumps, and files with slips that must not pass in silence.
#![cfg(target_os = "linux")]

use std::fs::File;
use std::path::{Path, PathBuf};

use rig::command::{Home, Run};
use rig::reference::{points, shared};
use serde_json::{Value, json};

fn input(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/inputs").join(name)
}

fn text(name: &str) -> String {
    std::fs::read_to_string(input(name)).unwrap()
}

#[test]
fn a_dump_gives_its_curves_however_it_was_mangled() {
    let (home, table) = (Home::default(), text("dumpsys-expected.tsv"));
    let rows: Vec<Vec<&str>> =
        table.lines().skip(1).map(|line| line.split('\t').collect()).collect();
    for rows in rows.chunk_by(|a, b| a[0] == b[0]) {
        let curve = |row: &Vec<&str>| {
            let [min, max] = if row[4] == "-1" {
                [0, 7]
            } else {
                [row[3], row[4]].map(|step| step.parse().unwrap())
            };
            json!({ "stream": row[1], "device": row[2], "min_step": min, "max_step": max, "points": points(row[5]) })
        };
        let (expected, dump) = (Value::from_iter(rows.iter().map(curve)), text(rows[0][0]));
        let manglings: [Vec<u8>; 5] = [
            dump.clone().into(),
            format!("\u{feff}{}", dump.replace('\n', "\r\r\n"))
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect(),
            dump.split_whitespace().collect::<Vec<_>>().join(" ").into(),
            format!("<html><p>{}</p>", dump.replace(' ', "&nbsp;").replace('\n', "<br>")).into(),
            dump.replace("  ", " \u{a0}").replace('-', "\u{2013}").replace("00)", "\n00)").into(),
        ];
        for (number, bytes) in manglings.into_iter().enumerate() {
            home.write("dump", bytes);
            let listed = home
                .evenkeel("curves list - --format json")
                .stdin(File::open(home.join("dump")).unwrap())
                .succeeds();
            assert_eq!(
                serde_json::from_str::<Value>(&listed).unwrap(),
                expected,
                "{}, mangling {number}",
                rows[0][0]
            );
        }
    }
    let said = home.evenkeel("set curves").arg(input("dumpsys-android8-9-no-curves.txt")).fails(2);
    assert!(said.contains("no curves") && said.contains("audio_policy_volumes.xml"), "{said}");
}

#[test]
fn levels_in_db_are_never_played_as_millibels_unasked() {
    let home = Home::default();
    for xml in [text("db-in-xml.xml"), text("db-in-xml.xml").replace(".5", "")] {
        home.write("a.xml", xml);
        assert!(home.evenkeel("curves steps a.xml").fails(2).contains("--unit db"));
        assert!(
            home.evenkeel("curves steps a.xml --unit db --format csv")
                .succeeds()
                .contains("\n1,-5")
        );
        home.evenkeel("curves check a.xml --unit db").fails(1);
    }
}

#[test]
fn slips_are_named() {
    let home = Home::default();
    assert!(
        home.evenkeel("curves list")
            .arg(input("slip-in-first-row.csv"))
            .fails(2)
            .contains(".csv:1: \"l,-5800\"")
    );
    home.evenkeel("set master_volume 0.1").succeeds();
    let said = home.evenkeel("set preset").arg(input("preset-with-slips.json")).outcome().stderr;
    assert!(said.contains("\"balence\"") && said.contains("not 40"), "{said}");
    assert_eq!(home.evenkeel("get master_volume").succeeds(), "0.1\n");
}

#[test]
fn check_fails_where_the_phone_would() {
    let home = Home::default();
    home.evenkeel("curves check").arg(input("group-twice.xml")).fails(1);
    home.evenkeel("curves check").arg(input("lost-include/audio_policy_volumes.xml")).succeeds();
    for name in ["audio_policy_volumes.xml", "default_volume_tables.xml"] {
        home.write(name, text(&format!("lost-include/{name}")));
    }
    for (href, code) in [("table.xml", 1), ("Tables.xml", 1), ("tables.xml", 0)] {
        home.write(
            "top.xml",
            text("lost-include/audio_policy_configuration.xml").replace("table.xml", href),
        );
        assert_eq!(home.evenkeel("curves check top.xml").outcome().code, Some(code), "{href}");
    }
}

#[test]
fn an_empty_group_survives_storing_and_export() {
    let home = Home::default();
    let empty = "<volumeGroup><name>OEM_Chime</name><indexMin>2</indexMin><indexMax>9</indexMax></volumeGroup></volumeGroups>";
    home.write(
        "a.xml",
        text("group-twice.xml").replacen("music", "media", 1).replace("</volumeGroups>", empty),
    );
    let exported = home.evenkeel("curves export a.xml -o -").succeeds().replace([' ', '\n'], "");
    assert!(exported.ends_with(empty), "{exported}");
    home.evenkeel("set curves a.xml").succeeds();
    assert!(home.read("config/evenkeel/settings.json").contains(r#""empty":{"oem_chime":[2,9]}"#));
}

#[test]
fn a_stream_that_a_legacy_file_never_names_plays_its_music() {
    let home = Home::default();
    let own = input("lost-include/audio_policy_volumes.xml");
    let files = [
        (Some(own), "alarm"),
        (shared("android-volumes/essential-mata/audio_policy_volumes.xml"), "assistant"),
    ];
    for (file, stream) in files.into_iter().filter_map(|(file, stream)| Some((file?, stream))) {
        let steps = |stream| {
            home.evenkeel(&format!("curves steps --stream {stream}")).arg(&file).succeeds()
        };
        assert_eq!(steps(stream), steps("music"));
        home.evenkeel("set curves").arg(&file).succeeds();
        let stored = |stream| {
            [format!("set stream {stream}"), "set step 3".to_owned()]
                .iter()
                .for_each(|words| drop(home.evenkeel(words).succeeds()));
            home.evenkeel("dump")
                .succeeds()
                .lines()
                .find(|line| line.starts_with("whole chain"))
                .unwrap()
                .to_owned()
        };
        assert_eq!(stored(stream), stored("music"));
    }
}
