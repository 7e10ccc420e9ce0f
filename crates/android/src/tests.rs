//! Reading and writing as a whole. `tests/command/curve_files.rs` has real devices' files, and the limits.

use std::fs;
use std::io::{Cursor, Write};

use evenkeel_dsp::volume::{Curve, CurveTable, Point, Step, StepRange};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const MUSIC: &str =
    r#"<volume stream="AUDIO_STREAM_MUSIC" deviceCategory="DEVICE_CATEGORY_SPEAKER""#;

/// Opens the first of these files.
pub(super) fn open_in_folder(files: &[(&str, &str)]) -> Result<Import, ReadError> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    match open(&folder.path().join(files[0].0), None)? {
        Content::Table(import) => Ok(import),
        other => panic!("{other:?}"),
    }
}

/// Fuzzes `text` by splicing in pieces of itself and troublesome punctuation.
pub(super) fn damaged(text: &str, random: &mut fastrand::Rng) -> String {
    let marks: Vec<char> = "9-{}()<&é\u{2212}:\"".chars().collect();
    let mut letters: Vec<char> = text.chars().collect();
    for _ in 0..1 + (random.usize(..20) >> random.u8(..5)) {
        let (at, from) = (random.usize(..letters.len()), random.usize(..letters.len()));
        let piece = letters[from..letters.len().min(from + random.usize(..60))].to_vec();
        letters.splice(
            at..at + random.usize(..2),
            piece.into_iter().chain(random.choice(&marks).copied()),
        );
    }
    String::from_iter(letters)
}

fn to_xml(table: &CurveTable, dialect: &Dialect) -> String {
    export(table, dialect, Extent::Whole).unwrap().xml
}

fn first_level(import: &Import) -> i32 {
    import.table.get("music", "speaker").unwrap().points()[0].level.0
}

fn reference(level: i32) -> String {
    format!(r#"<reference name="DEFAULT_MEDIA_VOLUME_CURVE"><point>1,{level}</point></reference>"#)
}

#[test]
fn a_ref_beats_points_and_is_sought_in_the_includes_then_next_door_then_built_in() {
    let main = format!(
        r#"<volumes xmlns:xi="http://www.w3.org/2001/XInclude">
        {MUSIC} ref="DEFAULT_MEDIA_VOLUME_CURVE"><point>0,0</point></volume>
        <xi:include href="/vendor/etc/more.xml"/></volumes>"#
    );
    let more = format!("<volumes>{}{}</volumes>", reference(-1), reference(-2));
    let files =
        [("a.xml", &*main), ("default_volume_tables.xml", &reference(-3)), ("more.xml", &more)];
    for (count, level, notes) in [(3, -1, 0), (2, -3, 2), (1, -5800, 3)] {
        let import = open_in_folder(&files[..count]).unwrap();
        assert_eq!((first_level(&import), import.remarks().len()), (level, notes));
    }
}

#[test]
fn the_first_readable_curve_wins_and_what_is_left_out_has_its_line() {
    let text = format!(
        "<volumes>\n{MUSIC} ref=\"NOWHERE\"/>\n{MUSIC}>\n<point>1;2</point></volume>\n\
         {MUSIC}><point>1, -700.4</point></volume>\n{MUSIC}><point>1,-8</point></volume></volumes>"
    );
    let import = open_in_folder(&[("a.xml", &text)]).unwrap();
    assert_eq!(first_level(&import), -700);
    let summary = |findings: &[Finding]| -> Vec<_> {
        findings
            .iter()
            .map(|found| (found.rule.severity, found.location.as_ref().unwrap().line))
            .collect()
    };
    use Severity::{Error, Warning};
    assert_eq!(summary(&import.findings), [(Error, 2), (Error, 4), (Error, 5), (Warning, 6)]);
    assert_eq!(summary(&import.remarks()), [(Warning, 2), (Warning, 4)]);
}

#[test]
fn a_reference_in_the_exact_letters_comes_first() {
    let references = reference(-1).replace("MEDIA", "Media") + &reference(-2);
    let text =
        format!(r#"<volumes>{references}{MUSIC} ref="DEFAULT_MEDIA_VOLUME_CURVE"/></volumes>"#);
    let import = open_in_folder(&[("a.xml", &text)]).unwrap();
    assert_eq!((first_level(&import), import.findings), (-2, vec![]));
}

#[cfg(unix)]
#[test]
fn nothing_outside_the_folder_is_opened() {
    let top = tempfile::tempdir().unwrap();
    let (folder, outside) = (top.path().join("etc"), top.path().join("outside.xml"));
    fs::create_dir(&folder).unwrap();
    fs::write(&outside, format!("{MUSIC}><point>1,-1</point></volume>")).unwrap();
    std::os::unix::fs::symlink(&outside, folder.join("link.xml")).unwrap();
    for href in ["../outside.xml", "link.xml", "..", "", outside.to_str().unwrap()] {
        fs::write(folder.join("a.xml"), format!("<volumes><include href=\"{href}\"/></volumes>"))
            .unwrap();
        let error = open(&folder.join("a.xml"), None).unwrap_err().to_string();
        assert!(error.contains("not in the folder"), "{error}");
    }
}

#[test]
fn a_paste_is_a_file_some_curves_or_points() {
    let points = "<point>1,-5</point>\n<point>100,0</point>";
    let curve = format!("{MUSIC}>{points}</volume>");
    let kind = |text: &str| match paste(text, None) {
        Ok(Content::Table(_)) => "table",
        Ok(Content::Fragment(_)) => "fragment",
        Ok(Content::Sheet(sheet)) if matches!(sheet.levels("", ""), Ok(sheet::Levels::Points(curve)) if curve.points().len() == 2) => {
            "points"
        }
        other => panic!("{other:?}"),
    };
    assert_eq!(kind(&format!("<volumes>{curve}</volumes>")), "table");
    assert_eq!(kind(&curve), "fragment");
    assert_eq!(kind(&curve.repeat(2)), "fragment");
    assert_eq!(kind(points), "points");
    assert_eq!(kind(&format!("<reference name=\"A\">{points}</reference>")), "points");
    assert_eq!(kind(&format!("<volume deviceCategory=\"A\">{points}</volume>")), "points");
    let error = paste("<volumes>\n<volume>\n", None).unwrap_err().to_string();
    assert!(error.starts_with("pasted text:2: ill-formed XML"), "{error}");
}

#[test]
fn a_vendors_names_go_back_in_their_own_letters() {
    let names = r#"stream="AUDIO_STREAM_BackCar" deviceCategory="DEVICE_CATEGORY_HEADSET_nonEU""#;
    let text = format!("<volumes><volume {names}><point>0,0</point></volume></volumes>");
    let import = open_in_folder(&[("a.xml", &text)]).unwrap();
    assert!(import.table.get("backcar", "headset_noneu").is_some());
    assert!(to_xml(&import.table, &import.dialect).contains(names));
}

#[test]
fn the_groups_that_android_adds_to_an_engines_are_not_exported() {
    let dump = include_str!("../../../tests/inputs/dumpsys-groups-hold-streams.txt");
    let Ok(Content::Table(import)) = paste(&dump.replace("-chimes", "-AUDIO_STREAM_PATCH"), None)
    else {
        panic!()
    };
    let xml = to_xml(&import.table, &import.dialect);
    assert!(xml.contains("<name>cabin</name>") && !xml.contains("PATCH"), "{xml}");
}

#[test]
fn a_dump_that_a_release_stored_as_groups_is_exported_as_volumes() {
    let stored = r#"{"groups":true,"streams":{"music":"AUDIO_STREAM_MUSIC"},"devices":{}}"#;
    let xml = to_xml(CurveTable::built_in(), &serde_json::from_str(stored).unwrap());
    assert!(xml.contains("<volumes>") && xml.contains("\"AUDIO_STREAM_ALARM\""), "{xml}");
}

#[test]
fn a_damaged_bug_report_or_zip_never_panics() {
    let report = include_str!("../../../tests/inputs/bugreport.txt");
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    zip.start_file("bugreport-a.txt", zip::write::SimpleFileOptions::default()).unwrap();
    zip.write_all(report.as_bytes()).unwrap();
    let zip = zip.finish().unwrap().into_inner();
    let read = |bytes: &[u8]| bug_report::read_zip("z", Cursor::new(bytes), &mut |_, _| true);
    let (whole, mut random) = (read(&zip).unwrap().table, fastrand::Rng::with_seed(1));
    for _ in 0..500 {
        let _ = paste(&damaged(report, &mut random), None);
        let mut bytes = zip[..zip.len() - random.usize(..40) * usize::from(random.bool())].to_vec();
        let at = random.usize(..bytes.len());
        bytes[at] = random.u8(..);
        assert!(read(&bytes).ok().is_none_or(|import| import.table == whole));
    }
}

#[test]
fn a_bug_report_tells_its_progress_and_stops_when_cancelled_or_past_the_limit() {
    let (log, mut reported) = ("a line of the log\n".repeat(200_000), Vec::new());
    let mut twice = |done: u64, _| {
        reported.push(done >> 20);
        reported.len() < 2
    };
    let error = bug_report::read("r", log.as_bytes(), None, &mut twice).unwrap_err();
    assert!(error.to_string().contains("cancelled") && reported == [1, 2], "{error} {reported:?}");
    let error = bug_report::read("r", log.as_bytes(), Some(3 << 30), &mut |_, _| true).unwrap_err();
    assert!(error.to_string().contains("limit of 2 GiB"), "{error}");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 128, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn export_then_import_gives_the_same_table(
        groups in any::<bool>(),
        curves in prop::collection::vec((
            "music|[a-zé&<>\"']([a-z_ &<>\"';#\t\n\r\\]]{0,8}[a-z&<\"])?",
            "speaker|[a-z&<>\"']{1,6}",
            (0u16..5, 1u16..200),
            prop::collection::vec((0u16..=10_000, -20_000..=2_400), 1..8),
        ), 1..8),
    ) {
        let mut table = CurveTable::default();
        for (stream, device, (min, max), points) in curves {
            let points = points.into_iter().map(|(index, level)| Point::new(index, level));
            table.insert(&stream, &device, Curve::new(points).unwrap());
            table.set_steps(&stream, StepRange::new(Step(min), Step(max)));
        }
        let group = table.entries().next().unwrap().stream.to_owned();
        let members = groups.then(|| ("voice_call".to_owned(), group)).into_iter().collect();
        let dialect = Dialect { groups, members, ..Dialect::default() };
        let Ok(Content::Table(import)) = paste(&to_xml(&table, &dialect), Some(Unit::Millibel)) else { panic!() };
        prop_assert!(import.findings.iter().all(|found| found.rule.severity != Severity::Error));
        dialect.apply_to(&mut table);
        prop_assert_eq!((import.table, import.dialect), (table, dialect));
    }
}
