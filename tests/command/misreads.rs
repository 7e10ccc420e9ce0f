//! Dumps, and files with typos that must be reported.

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
fn typos_are_reported() {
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
    home.evenkeel("curves check").arg(input("lost-include/audio_policy_volumes.xml")).fails(1);
    for name in ["audio_policy_volumes.xml", "default_volume_tables.xml"] {
        home.write(name, text(&format!("lost-include/{name}")));
    }
    home.evenkeel("curves check audio_policy_volumes.xml").succeeds();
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

/// The level of one step, as `curves steps` prints it for these words.
fn level_at(home: &Home, step: usize, words: &str) -> Option<f64> {
    let rows = home.evenkeel(&format!("curves steps --format json {words}")).succeeds();
    serde_json::from_str::<Value>(&rows).unwrap()[step]["db"].as_f64()
}

#[test]
fn a_dumps_stream_groups_go_back_as_volumes_with_the_property_that_they_need() {
    let home = Home::default();
    home.write("dump", text("dumpsys-stream-groups.txt").replace("00         15", "00  25"));
    let said = home.evenkeel("curves export dump -o out.xml").outcome().stderr;
    let xml = home.read("out.xml");
    assert!(xml.contains("<volumes>") && !xml.contains("volumeGroup"), "{xml}");
    for needed in ["replaces audio_policy_volumes.xml", "ro.config.media_vol_steps=25"] {
        assert!(said.contains(needed) && xml.contains(needed), "{said}");
    }
    home.evenkeel("curves diff --exit-code dump out.xml").succeeds();
    let said = home.evenkeel("curves export --stream ring -o -").outcome().stderr;
    assert!(said.contains("replaces no file"), "{said}");
}

#[test]
fn curves_where_android_does_not_look_for_them_are_an_error() {
    let home = Home::default();
    home.write("dump", text("dumpsys-groups-hold-streams.txt"));
    home.evenkeel("curves export dump -o groups.xml").succeeds();
    home.evenkeel("curves export -o streams.xml").succeeds();
    for (root, file, code) in [
        ("audioPolicyConfiguration", "groups.xml", 1),
        ("audioPolicyConfiguration", "streams.xml", 0),
        ("configuration", "groups.xml", 0),
        ("configuration", "streams.xml", 1),
    ] {
        home.write("top.xml", format!("<{root}><include href='{file}'/></{root}>"));
        assert_eq!(
            home.evenkeel("curves check top.xml").outcome().code,
            Some(code),
            "{root} {file}"
        );
    }
    let said = home.evenkeel("curves export dump -o audio_policy_volumes.xml").outcome().stderr;
    assert!(said.contains("warning: Android does not read this form"), "{said}");
    home.evenkeel("curves check audio_policy_volumes.xml").fails(1);
}

#[test]
fn music_without_curves_is_an_error_and_is_never_exported_so() {
    let home = Home::default();
    let dump = text("dumpsys-music-without-curves.txt");
    let bare: Vec<&str> = dump.lines().filter(|line| !line.contains("DEVICE_CATEGORY")).collect();
    home.write("one", &dump);
    home.write("all", bare.join("\n"));
    for file in ["one", "all"] {
        let outcome = home.evenkeel(&format!("curves check {file}")).outcome();
        assert_eq!(outcome.code, Some(1), "{outcome:?}");
        assert!(outcome.stdout.contains("full volume") && outcome.stdout.contains("music would"));
        assert!(!format!("{outcome:?}").contains("Android 9"));
    }
    let xml = home.evenkeel("curves export one -o -").succeeds();
    assert_eq!(xml.matches("\"AUDIO_STREAM_MUSIC\"").count(), 5);
}

#[test]
fn a_stream_plays_its_groups_curve_from_a_dump_an_export_the_settings_or_strategies() {
    let home = Home::default();
    home.write("dump", text("dumpsys-groups-hold-streams.txt"));
    home.evenkeel("curves export dump -o out.xml").succeeds();
    for file in ["dump", "out.xml"] {
        assert_eq!(level_at(&home, 6, file), Some(-24.0));
        assert_eq!(level_at(&home, 6, &format!("{file} --stream alarm")), Some(-16.0));
    }
    for words in ["set curves dump", "set step 6"] {
        home.evenkeel(words).succeeds();
    }
    assert!(home.evenkeel("dump").succeeds().contains("-24.0 dB"));
    home.write(
        "audio_policy_engine_product_strategies.xml",
        "<ProductStrategies><AttributesGroup streamType='AUDIO_STREAM_MUSIC' volumeGroup='chimes'/></ProductStrategies>",
    );
    assert_eq!(level_at(&home, 6, "out.xml"), Some(-16.0));
    if let Some(file) =
        shared("android-volumes/aosp-engine-automotive/audio_policy_engine_configuration.xml")
    {
        let steps =
            |stream| home.evenkeel("curves steps --stream").arg(stream).arg(&file).succeeds();
        assert_eq!((steps("music"), steps("alarm")), (steps("media"), steps("ring")));
    }
}

#[test]
fn the_wrong_dump_names_the_right_command() {
    let said = Home::default().evenkeel("curves list").arg(input("dumpsys-of-audio.txt")).fails(2);
    assert!(said.contains("adb shell dumpsys media.audio_policy"), "{said}");
}

#[test]
fn a_bug_report_is_read_plain_zipped_or_piped_in_little_memory() {
    let (home, report) = (Home::default(), text("bugreport.txt"));
    let wide = format!("\u{feff}{report}").replace('\n', "\r\n");
    home.write("wide.txt", wide.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    home.write("small.txt", &report);
    let log = format!("01-02 03:04:05.678 I Player: {}\n", "<volume> ".repeat(20)).repeat(475_000);
    home.write("bugreport-a.txt", [log.as_str(), &report, &log].concat());
    home.run("zip -q -1 report.zip wide.txt bugreport-a.txt");
    for file in ["small.txt", "wide.txt", "bugreport-a.txt", "report.zip"] {
        let (outcome, megabytes) = home.evenkeel(&format!("curves list {file}")).measured();
        assert!(outcome.stdout.contains("1,-5200 40,-2600 100,0"), "{file}: {outcome:?}");
        assert!(megabytes < 50.0, "{file} took {megabytes} MB");
    }
    home.shell("zip -q - small.txt | cat | evenkeel curves check -").succeeds();
    home.write("cut.txt", report.replace("media.audio_policy", "media.player"));
    assert!(home.evenkeel("curves list cut.txt").fails(2).contains("has no dump"));
}

#[test]
fn even_steps_are_even_pass_check_and_change_no_other_curve() {
    let home = Home::default();
    home.evenkeel("curves export -o stock.xml").succeeds();
    for (stream, count) in
        [("music", 2), ("music", 30), ("music", 51), ("music", 100), ("music", 120), ("alarm", 17)]
    {
        let curve = format!("--stream {stream} --device headset");
        let words =
            format!("curves even {curve} --volume-steps {count} --from -62dB --to 0dB -o a.xml");
        let said = home.evenkeel(&words).outcome().stderr;
        assert!(said.contains(&format!("_vol_steps={count} ")), "{said}");
        assert_eq!(said.contains("indices over 100"), count > 100, "{said}");
        for step in [0, 1, count / 2, count] {
            let wanted = (step > 0).then(|| -62.0 + 62.0 * (step - 1) as f64 / (count - 1) as f64);
            let level = level_at(&home, step, &format!("a.xml {curve}"));
            let [level, wanted] = [level, wanted].map(|level| level.unwrap_or(-200.0));
            assert!((level - wanted).abs() < 0.0051, "step {step} of {count}: {level}");
        }
        let report = home.evenkeel(&format!("curves check a.xml {curve}")).succeeds();
        assert_eq!(report.contains("0 warnings"), (3..=100).contains(&count), "{report}");
        let changes = format!("curves diff stock.xml a.xml --volume-steps {count} --format csv");
        let changes = home.evenkeel(&changes).succeeds();
        let is_elsewhere = |row: &&str| !row.starts_with(&format!("{stream},headset,"));
        assert_eq!(changes.lines().skip(1).find(is_elsewhere), None);
    }
    for (flags, said) in [
        ("--volume-steps 1", "at least 2"),
        ("--from 0 --to -6", "quieter"),
        ("--to 6", "does not amplify"),
        ("--from -300", "outside the limits"),
    ] {
        assert!(home.evenkeel(&format!("curves even -o b.xml {flags}")).fails(2).contains(said));
    }
}

#[test]
fn check_warns_of_older_phones_and_aidl_and_a_calls_curve_tells_of_the_modem() {
    let home = Home::default();
    let report = home.evenkeel("curves check --stream music --volume-steps 100").succeeds();
    assert!(report.contains("silent up to Android 14"), "{report}");
    let report = home.evenkeel("curves check").arg(input("dumpsys-android8-9.txt")).succeeds();
    assert!(report.contains("under an AIDL HAL"), "{report}");
    for (words, tells) in [("steps --stream voice_call", true), ("list", true), ("steps", false)] {
        let said = home.evenkeel(&format!("curves {words}")).outcome().stderr;
        assert_eq!(said.contains("through the modem"), tells, "{words}");
    }
}
