//! Tells from its content what a dropped file or folder is for. Its reader then judges it, and says what is wrong.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use evenkeel_android::is_report_name;
use evenkeel_support::decode::decode;

/// Enough to get past an XML file's licence, and to the keys of a preset.
const HEAD_BYTES: u64 = 256 * 1024;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum FileKind {
    Audiogram,
    Curves,
    Preset,
    Sound,
}

impl FileKind {
    pub fn of(path: &Path) -> Result<Self> {
        Self::read(path).with_context(|| format!("{} cannot be opened", path.display()))
    }

    fn read(path: &Path) -> Result<Self> {
        // A device's tree, or its /vendor/etc.
        if path.is_dir() {
            return Ok(Self::Curves);
        }
        ensure!(path.metadata()?.is_file(), "it is not a file");
        let mut head = Vec::new();
        File::open(path)?.take(HEAD_BYTES).read_to_end(&mut head)?;
        ensure!(!head.is_empty(), "it is empty");
        if head.starts_with(b"PK") {
            return Ok(Self::of_zip(path));
        }
        if head.starts_with(b"%PDF") {
            return Ok(Self::Audiogram);
        }
        let text = decode(&head).text.to_lowercase();
        let start: String = text.trim_start().chars().take(1024).collect();
        // A Windows or old Mac line end has been made plain, and a terminal's log has escapes.
        let is_binary = |letter: char| letter < ' ' && !"\t\n\x0c\x1b".contains(letter);
        let mentions = |words: &[&str]| words.iter().any(|word| text.contains(word));
        Ok(match start.chars().next() {
            _ if start.contains(is_binary) => Self::Sound,
            Some('{' | '[') if mentions(&["\"params\"", "\"curves\""]) => Self::Preset,
            Some('{' | '[' | '<') if mentions(&["healthdata", "audiogram", "audiometr"]) => {
                Self::Audiogram
            }
            Some('{') => Self::Preset,
            Some('<') => Self::Curves,
            _ if names_ears(&start) || evenkeel_hearing::read(path, |_| true).is_ok() => {
                Self::Audiogram
            }
            // Android's tables come in many forms of text: a dump, a bug report, bare points.
            _ => Self::Curves,
        })
    }

    /// Android's bug report, or else Apple Health's export.
    fn of_zip(path: &Path) -> Self {
        let is_bug_report = || {
            let mut archive = zip::ZipArchive::new(File::open(path).ok()?).ok()?;
            Some((0..archive.len()).any(|index| {
                archive
                    .by_index_raw(index)
                    .is_ok_and(|entry| is_report_name(&String::from_utf8_lossy(entry.name_raw())))
            }))
        };
        if is_bug_report() == Some(true) { Self::Curves } else { Self::Audiogram }
    }
}

/// A table that names the ears is meant as an audiogram, even if it has a mistake.
fn names_ears(start: &str) -> bool {
    let words: Vec<&str> = start.split(|letter: char| !letter.is_alphabetic()).collect();
    words.contains(&"ear") || (words.contains(&"left") && words.contains(&"right"))
}

#[cfg(test)]
mod tests {
    use super::FileKind::{Audiogram, Curves, Preset, Sound};
    use super::*;

    #[test]
    fn the_content_tells_and_the_name_does_not() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("misnamed.wav");
        let kind_of = |bytes: &[u8]| {
            std::fs::write(&path, bytes).unwrap();
            FileKind::of(&path)
        };
        let root = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."));
        for (file, kind) in [
            ("tests/inputs/audiogram.csv", Audiogram),
            ("tests/inputs/audiogram-by-ear.csv", Audiogram),
            ("tests/inputs/db-in-xml.xml", Curves),
            ("tests/inputs/dumpsys-android10-15.txt", Curves),
            ("tests/inputs/slip-in-first-row.csv", Curves),
            ("tests/inputs/preset-with-slips.json", Preset),
            ("assets/presets/phone-call.json", Preset),
        ] {
            assert_eq!(kind_of(&std::fs::read(root.join(file)).unwrap()).unwrap(), kind, "{file}");
        }
        let utf_16: Vec<u8> =
            "\u{feff}1,-5000\r\n100,0".encode_utf16().flat_map(u16::to_le_bytes).collect();
        for (bytes, kind) in [
            (&utf_16[..], Curves),
            (b"Hz,Left,Right\n1000,10,oops", Audiogram),
            (b"<?xml version=\"1.0\"?>\n<!DOCTYPE HealthData [", Audiogram),
            (b"{\"format\": 1, \"par", Preset),
            (b"RIFF\x24\0\0\0WAVEfmt \x10\0\0\0\x01\0\x02\0", Sound),
            (b"\0\0\0\x1cftypM4A \0\0\x02\0M4A isom", Sound),
            (b"\xff\xfb\x90\x64\0\0\0\0\0\0\0\0Info", Sound),
        ] {
            assert_eq!(kind_of(bytes).unwrap(), kind, "{}", bytes.escape_ascii());
        }
        for (entry, kind) in [
            ("bugreport-pixel.txt", Curves),
            ("log/dumpstate-2026.txt", Curves),
            ("apple_health_export/export.xml", Audiogram),
        ] {
            let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
            zip.start_file(entry, zip::write::SimpleFileOptions::default()).unwrap();
            assert_eq!(kind_of(zip.finish().unwrap().get_ref()).unwrap(), kind, "{entry}");
        }
        assert!(format!("{:#}", kind_of(b"").unwrap_err()).ends_with("it is empty"));
        assert_eq!(FileKind::of(root).unwrap(), Curves);
    }
}
