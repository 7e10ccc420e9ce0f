//! Audiograms.

use std::io::Write;

use rig::command::{Home, Run};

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
    let (by_ear, export) = (include_str!("../inputs/audiogram-by-ear.csv"), health_export());
    let utf_16 = format!("\u{feff}{}", by_ear.replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let archive = zipped("apple_health_export/exportar.xml", &export);
    for bytes in [
        include_bytes!("../inputs/audiogram.csv").into(),
        include_bytes!("../inputs/audiogram-row-per-tone.csv").into(),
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
    home.write("file", include_bytes!("../inputs/audiogram-one-ear-short.csv"));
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
