//! The audio dumps in the output of `adb bugreport`, which is read as a stream and never held whole.

use std::io::{self, BufRead, BufReader, Read, Seek};

use encoding_rs_io::DecodeReaderBytesBuilder;
use evenkeel_support::decode::decode;
use evenkeel_support::table::{WORKBOOK, is_workbook_entry};
use memchr::memmem;

use super::import::{Import, ReadError};
use super::sources::TOO_LARGE;
use super::{car, dump, limits};

/// Each service's dump starts with a line that has this in it.
pub(super) const SERVICE_HEADING: &str = "DUMP OF SERVICE ";
pub(super) const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";

const NO_DUMP: &str = "this bug report has no dump of media.audio_policy, perhaps because it was cut short: \
run `adb shell dumpsys media.audio_policy`";
/// A longer line is taken in pieces.
const LINE_BYTES: u64 = 64 << 10;
/// How much of a service's dump is kept. Long logs may follow what we need, with no heading between.
const SECTION_BYTES: usize = 2 << 20;
const PROGRESS_BYTES: u64 = 1 << 20;

/// Called with the bytes read so far and the total, if known. Returns whether to continue.
pub type Progress<'a> = &'a mut dyn FnMut(u64, Option<u64>) -> bool;

#[derive(Default)]
struct Section {
    first_line: usize,
    bytes: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq)]
enum SectionKind {
    Policy,
    Car,
    Other,
}

/// Reports progress and enforces the limit, in the bytes of the file before they are decoded.
struct ProgressReader<'a, R> {
    source: R,
    done: u64,
    total: Option<u64>,
    progress: Progress<'a>,
}

impl<R: Read> Read for ProgressReader<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(buffer)?;
        let is_due = (self.done + count as u64) / PROGRESS_BYTES > self.done / PROGRESS_BYTES;
        self.done += count as u64;
        if self.done.max(self.total.unwrap_or(0)) > limits::BUG_REPORT_BYTES {
            return Err(io::Error::other("it is larger than the limit of 2 GiB for a bug report"));
        }
        if is_due && !(self.progress)(self.done, self.total) {
            return Err(io::Error::other("the reading was cancelled"));
        }
        Ok(count)
    }
}

pub(super) fn read_zip(
    name: &str,
    file: impl Read + Seek,
    progress: Progress,
) -> Result<Import, ReadError> {
    let damaged = |error| ReadError::in_file(name, format!("this zip cannot be read: {error}"));
    let mut archive = zip::ZipArchive::new(BufReader::new(file)).map_err(damaged)?;
    let entries = archive.len();
    let is_of_workbook = |index| {
        archive
            .by_index_raw(index)
            .is_ok_and(|entry| is_workbook_entry(&String::from_utf8_lossy(entry.name_raw())))
    };
    if (0..entries).any(is_of_workbook) {
        return Err(ReadError::in_file(name, format!("{WORKBOOK}, or paste its cells")));
    }
    // Beside the report lie other logs, some of them larger.
    let rank = |index| {
        let entry = archive.by_index_raw(index).ok()?;
        let path = entry.name().ok()?.to_lowercase();
        path.ends_with(".txt").then_some((is_report_name(&path), entry.size(), index))
    };
    let Some((_, size, index)) = (0..entries).filter_map(rank).max() else {
        return Err(ReadError::in_file(name, "this zip holds no bug report, which is a .txt file"));
    };
    read(name, archive.by_index(index).map_err(damaged)?, Some(size), progress)
}

/// Whether an entry of a zip has the name that Android gives a bug report.
pub fn is_report_name(path: &str) -> bool {
    let file = path.rsplit('/').next().unwrap_or(path).to_lowercase();
    file.starts_with("bugreport") || file.starts_with("dumpstate-")
}

/// A car's volume groups take precedence over the policy's curves, which such a car does not use.
pub(super) fn read(
    name: &str,
    source: impl Read,
    total: Option<u64>,
    progress: Progress,
) -> Result<Import, ReadError> {
    let metered = ProgressReader { source, done: 0, total, progress };
    let text = DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(metered);
    let mut lines = BufReader::with_capacity(LINE_BYTES as usize, text);
    let (mut policy, mut car) = (Section::default(), Section::default());
    let (mut section, mut has_services) = (SectionKind::Other, false);
    let (mut line, mut line_number) = (Vec::new(), 1);
    loop {
        line.clear();
        let length = (&mut lines).take(LINE_BYTES).read_until(b'\n', &mut line);
        if length.map_err(|error| ReadError::unreadable(name, error))? == 0 {
            break;
        }
        let start = line.trim_ascii_start();
        if start.starts_with(SERVICE_HEADING.as_bytes()) {
            has_services = true;
            section = SectionKind::Other;
            // A service can be dumped twice, and then may print nothing the first time.
            if memmem::find(start, b" media.audio_policy:").is_some()
                && memmem::find(&policy.bytes, b"Curve").is_none()
            {
                policy = Section { first_line: line_number, bytes: Vec::new() };
                section = SectionKind::Policy;
            }
        } else if start.starts_with(b"*CarAudioService*") && car.bytes.is_empty() {
            car.first_line = line_number;
            section = SectionKind::Car;
        } else if start.starts_with(b"------ ") {
            section = SectionKind::Other;
        }
        match section {
            SectionKind::Policy if policy.bytes.len() < SECTION_BYTES => policy.bytes.extend(&line),
            SectionKind::Policy if start.starts_with(b"DEVICE_CATEGORY_") => {
                let cause = "its curves lie beyond the limit of 2 MiB into the policy's dump";
                return Err(ReadError::in_file(name, cause));
            }
            SectionKind::Car if car.bytes.len() < SECTION_BYTES => car.bytes.extend(&line),
            _ => {}
        }
        line_number += usize::from(line.ends_with(b"\n"));
    }
    let car_text = decode(&car.bytes).text;
    if car::dump_has_bus_gains(&car_text) {
        car::read_dump(name, &car_text, car.first_line)
    } else if !policy.bytes.is_empty() {
        dump::read(name, &decode(&policy.bytes).text, policy.first_line)
    } else if has_services || total.is_some_and(|total| total <= limits::BYTES as u64) {
        Err(ReadError::in_file(name, NO_DUMP))
    } else {
        Err(ReadError::in_file(name, format!("{TOO_LARGE}, and is no bug report")))
    }
}
