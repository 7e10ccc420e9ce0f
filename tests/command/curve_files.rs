//! `evenkeel curves` on real devices' files, and on files as people save them.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use rig::command::{Home, Run};
use rig::reference::{points, rows, shared};
use serde_json::{Value, json};

const FILE: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<!-- Réglé à l'oreille -->
<volumes>
    <volume stream="AUDIO_STREAM_MUSIC" deviceCategory="DEVICE_CATEGORY_SPEAKER" ref="SOFT"/>
    <volume stream="AUDIO_STREAM_RING" deviceCategory="DEVICE_CATEGORY_HEADSET">
        <point>1,-3000</point>
        <point>100,0</point>
    </volume>
    <reference name="SOFT"><point>0,-4000</point><point>100,-1000</point></reference>
</volumes>
"#;

fn list(home: &Home, file: impl AsRef<Path>) -> Value {
    serde_json::from_str(&home.evenkeel("curves list --format json").arg(file.as_ref()).succeeds())
        .unwrap()
}

#[test]
fn every_real_file_gives_its_points_and_survives_an_export() {
    let (Some(rows), Some(folder)) =
        (shared("reference/curves.tsv").map(rows), shared("android-volumes"))
    else {
        return;
    };
    let (home, mut files) = (Home::default(), BTreeMap::<_, BTreeMap<_, _>>::new());
    for row in &rows {
        files
            .entry(&row[0])
            .or_default()
            .insert(json!([row[1], row[2]]).to_string(), json!(points(&row[3])));
    }
    assert_eq!(files.len(), 35);
    for (file, expected) in files {
        let listed = list(&home, folder.join(file));
        let keyed = |curve: &Value| {
            (json!([curve["stream"], curve["device"]]).to_string(), curve["points"].clone())
        };
        assert_eq!(
            listed.as_array().unwrap().iter().map(keyed).collect::<BTreeMap<_, _>>(),
            expected,
            "{file}"
        );

        home.evenkeel("curves export -o out.xml").arg(folder.join(file)).succeeds();
        assert_eq!(list(&home, "out.xml"), listed, "{file}");
        assert_eq!(
            home.read("out.xml").contains("<volumeGroups>"),
            file.contains("engine"),
            "{file}"
        );
        home.evenkeel("curves check out.xml").succeeds();
    }
}

#[test]
fn the_odd_real_files_are_explained() {
    let Some(folder) = shared("android-volumes") else { return };
    let run = |command, file| Home::default().evenkeel(command).arg(folder.join(file)).outcome();
    let malformed = run("curves check", "asus-sake-malformed/audio_policy_volumes.xml");
    assert!(
        malformed.code == Some(2) && malformed.stderr.contains("default_volume_tables.xml:136")
    );
    let car = run("curves list", "aosp-car-volume-groups/car_volume_groups.xml");
    assert!(car.code == Some(2) && car.stderr.contains("holds no curves"));
    let dangling = run("curves list", "lge-judyp/audio_policy_volumes.xml");
    assert!(dangling.code == Some(0) && dangling.stderr.contains("warning: a curve is left out"));
    assert!(
        dangling
            .stderr
            .contains("audio_policy_volumes.xml:26: voice_call on headset: DEFAULT_VOIP")
    );
    assert_eq!(run("curves check", "lge-judyp/audio_policy_volumes.xml").code, Some(1));
    let stock = run("curves check", "aosp-legacy/audio_policy_configuration.xml");
    assert!(stock.code == Some(0) && stock.stdout.lines().count() < 20);
}

#[test]
fn the_built_in_curves_and_references_are_stock_androids() {
    let Some(folder) = shared("android-volumes/aosp-legacy") else { return };
    let home = Home::default();
    home.evenkeel("curves export -o built-in.xml").succeeds();
    home.evenkeel("curves diff --exit-code built-in.xml")
        .arg(folder.join("audio_policy_volumes.xml"))
        .succeeds();
    let tables = fs::read_to_string(folder.join("default_volume_tables.xml")).unwrap();
    let names =
        tables.split("<reference name=\"").skip(1).map(|rest| rest.split('"').next().unwrap());
    let uses: String = names
        .map(|name| format!("<volume stream='{name}' deviceCategory='a' ref='{name}'/>"))
        .collect();
    home.write("uses.xml", format!("<volumes>{uses}</volumes>"));
    let built_in = list(&home, "uses.xml");
    home.write("default_volume_tables.xml", tables);
    assert_eq!(list(&home, "uses.xml"), built_in);
}

#[test]
fn a_file_as_people_save_it_reads_the_same_and_check_says_if_android_would_not() {
    let home = Home::default();
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let latin1 = |text: &str| text.chars().map(|letter| letter as u8).collect();
    let wide = FILE.replace("UTF-8", "UTF-16");
    let variants: [(Vec<u8>, i32); 14] = [
        (FILE.into(), 0),
        (format!("\u{feff}{FILE}").into(), 0),
        (utf16(&format!("\u{feff}{wide}"), u16::to_le_bytes), 0),
        (utf16(&wide, u16::to_be_bytes), 0),
        (latin1(&FILE.replace("UTF-8", "ISO-8859-1")), 0),
        (FILE.replace('\n', "\r\n").into(), 0),
        (latin1(FILE), 1),
        (format!("\n\n{FILE}").into(), 1),
        (FILE.to_uppercase().into(), 1),
        (FILE.to_lowercase().into(), 1),
        (FILE.replace("<point>", "<Point>").into(), 1),
        (FILE.replace(",-", ", -").into(), 1),
        (FILE.replace("<point>1,", "<point>\n1,").into(), 1),
        (FILE.replace("-3000", "-3000.0").into(), 1),
    ];
    let expected = json!([
        { "stream": "music", "device": "speaker", "min_step": 0, "max_step": 15, "points": [[0, -4000], [100, -1000]] },
        { "stream": "ring", "device": "headset", "min_step": 0, "max_step": 7, "points": [[1, -3000], [100, 0]] },
    ]);
    for (number, (bytes, code)) in variants.into_iter().enumerate() {
        home.write("a.xml", bytes);
        assert_eq!(list(&home, "a.xml"), expected, "variant {number}");
        assert_eq!(
            home.evenkeel("curves check a.xml").outcome().code,
            Some(code),
            "variant {number}"
        );
    }
}

#[test]
fn check_finds_what_is_wrong_with_the_media_curve_at_150_steps() {
    let report = Home::default()
        .evenkeel("curves check --volume-steps 150 --stream music --device speaker")
        .succeeds();
    assert!(
        report.contains("a step above 0 is silent\n  music on speaker: step 1 of 150"),
        "{report}"
    );
    assert!(
        report.contains("steps repeat their neighbour\n  music on speaker: steps 4, 7"),
        "{report}"
    );
}

#[test]
fn check_gives_the_line_of_a_missing_curves_stream() {
    let home = Home::default();
    home.write("a.xml", FILE);
    let report =
        home.evenkeel("curves check a.xml --stream ring --device speaker --format csv").succeeds();
    assert!(
        report.contains("warning,a.xml,5,ring,speaker,a missing curve plays at full volume"),
        "{report}"
    );
}

#[test]
fn steps_gives_every_step_in_every_format() {
    let home = Home::default();
    let steps = |format: &str| {
        home.evenkeel(&format!("curves steps --stream alarm --device speaker {format}")).succeeds()
    };
    let rows: Value = serde_json::from_str(&steps("--format json")).unwrap();
    assert_eq!(rows[0], json!({ "step": 0, "db": null, "gain": 0.0 }));
    assert_eq!(
        (&rows[1]["db"], &rows[7]["gain"], &rows[8]),
        (&json!(-29.7), &json!(1.0), &Value::Null)
    );
    assert!(steps("--format csv --volume-steps 100").contains("\n70,-9,0.3548134\n"));
    assert!(steps("--plot a.svg").ends_with(&format!("{}\n", "#".repeat(40))));
    assert_eq!(home.read("a.svg").matches("<circle").count(), 7);
    assert!(home.evenkeel("curves steps --stream musik").fails(2).contains("music, alarm"));
}

#[test]
fn diff_gives_the_change_at_each_step() {
    let home = Home::default();
    home.write("a.xml", FILE);
    home.write("b.xml", FILE.replace("100,-1000", "100,-400").replace("RING", "ALARM"));
    let found = home.evenkeel("curves diff a.xml b.xml --volume-steps 2 --format csv").succeeds();
    let expected = [
        "music,speaker,1,-25,-22,3,",
        "music,speaker,2,-10,-4,6,",
        "ring,headset,,,,,only in A",
        "alarm,headset,,,,,only in B",
    ];
    assert_eq!(found.lines().skip(1).collect::<Vec<_>>(), expected);
    home.evenkeel("curves diff a.xml b.xml --exit-code").fails(1);
}

#[test]
fn a_name_stays_text_in_csv_and_svg() {
    let home = Home::default();
    home.write("a.xml", FILE.replace("AUDIO_STREAM_RING", "=a,&quot;&lt;b"));
    assert!(
        home.evenkeel("curves list a.xml --format csv")
            .succeeds()
            .contains("\n\"'=a,\"\"<b\",headset,")
    );
    home.evenkeel("curves steps a.xml --device headset --plot a.svg --stream =a,\"<b").succeeds();
    assert!(home.read("a.svg").contains(">=a,&quot;&lt;b on headset<"));
}

#[test]
fn plain_points_may_need_a_unit_and_export_spares_its_input() {
    let home = Home::default();
    home.write("a.txt", "1,-58\n100,0\n");
    assert!(home.evenkeel("curves list a.txt").fails(2).contains("--unit db"));
    let xml = home.evenkeel("curves export a.txt --unit db --stream ring -o -").succeeds();
    assert!(xml.contains("AUDIO_STREAM_RING") && xml.contains("<point>1,-5800</point>"));
    assert!(
        home.evenkeel("curves export a.txt --unit db -o ./a.txt").fails(2).contains("is the input")
    );
}
