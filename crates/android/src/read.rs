//! The entry points: a file, a folder, or pasted text.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;

use evenkeel_support::decode::{Decoded, decode, with_plain_line_ends};
use evenkeel_support::files::name_of;
use evenkeel_support::table::WORKBOOK;

use super::assemble::assemble;
use super::bug_report::{self, Progress, SERVICE_HEADING, ZIP_SIGNATURE};
use super::device::Device;
use super::import::{Hints, Import, ReadError};
use super::scan::Scanner;
use super::sheet::{Sheet, Unit};
use super::sources::{Sources, TOO_LARGE};
use super::{car, dump, limits};

const PIPED: &str = "standard input";
const PASTED: &str = "pasted text";
/// Enough of a file to tell what kind it is.
const HEAD_BYTES: usize = 64 << 10;
/// That of Excel before 2007.
const OLD_WORKBOOK_SIGNATURE: &[u8] = b"\xd0\xcf\x11\xe0";

#[derive(Debug)]
pub enum Content {
    /// A whole file's curves.
    Table(Import),
    /// Some curves, copied out of a file.
    Fragment(Import),
    /// The points or the steps of one curve.
    Sheet(Sheet),
}

/// `unit` applies where levels could be dB or millibels. The path `-` is standard input.
pub fn open(path: &Path, unit: Option<Unit>) -> Result<Content, ReadError> {
    open_with_progress(path, &Hints { unit, ..Hints::default() }, &mut |_, _| true)
}

/// Only a bug report takes long enough to have any progress.
pub fn open_with_progress(
    path: &Path,
    hints: &Hints,
    progress: Progress,
) -> Result<Content, ReadError> {
    let is_piped = path == Path::new("-");
    if !is_piped && path.is_dir() {
        return Device::read_folder(path, hints).map(Content::Table);
    }
    let name = if is_piped { PIPED.to_owned() } else { name_of(path) };
    let whole_name = if is_piped { PIPED.to_owned() } else { path.display().to_string() };
    let unreadable = |error| ReadError::unreadable(&whole_name, error);
    let size = path.metadata().ok().filter(|file| !is_piped && file.is_file());
    let size = size.map(|file| file.len());
    let mut source: Box<dyn Read> = match is_piped {
        true => Box::new(io::stdin()),
        false => Box::new(File::open(path).map_err(unreadable)?),
    };
    let mut bytes = Vec::new();
    (&mut source).take(limits::BYTES as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;

    if bytes.starts_with(OLD_WORKBOOK_SIGNATURE) {
        return Err(ReadError::in_file(&name, format!("{WORKBOOK}, or paste its cells")));
    }
    if bytes.starts_with(ZIP_SIGNATURE) {
        let zip = if size.is_some() { File::open(path) } else { spool(bytes.chain(source)) };
        return bug_report::read_zip(&name, zip.map_err(unreadable)?, progress).map(Content::Table);
    }
    if bytes.len() > limits::BYTES {
        let head = decode(&bytes[..HEAD_BYTES]).text;
        if is_xml(&head) || head.is_empty() {
            return Err(ReadError::in_file(&whole_name, TOO_LARGE));
        }
        return bug_report::read(&name, bytes.chain(source), size, progress).map(Content::Table);
    }
    let device = Device::new(hints, &[])?;
    let sources = if is_piped { device.sources.clone() } else { device.sources.beside(path) };
    let sources = sources.having_read(bytes.len());
    let decoded = decode(&bytes);
    drop(bytes);
    if let Some(content) = read_plain_text(&name, &decoded.text, hints.unit) {
        return content;
    }
    let mut scanner = Scanner::new(sources, hints.unit);
    scanner.document(&name, path.canonicalize().ok().filter(|_| size.is_some()), decoded)?;
    device.read_named(scanner).map(Content::Table)
}

/// A zip is read from its end, which a pipe does not allow.
fn spool(source: impl Read) -> io::Result<File> {
    let mut file = tempfile::tempfile()?;
    io::copy(&mut source.take(limits::BUG_REPORT_BYTES), &mut file)?;
    file.rewind()?;
    Ok(file)
}

pub fn paste(text: &str, unit: Option<Unit>) -> Result<Content, ReadError> {
    if text.len() > limits::BYTES {
        return Err(ReadError::in_file(PASTED, TOO_LARGE));
    }
    let text = with_plain_line_ends(text);
    if let Some(content) = read_plain_text(PASTED, &text, unit) {
        return content;
    }
    let hints = Hints { unit, ..Hints::default() };
    let finish = |scanner| Device::new(&hints, &[])?.finish(scanner);
    let scan = |text| {
        let mut scanner = Scanner::new(Sources::none(), unit);
        scanner.document(PASTED, None, Decoded { text, guessed: false }).map(|()| scanner)
    };
    let scanner = match scan(text.clone()) {
        Ok(scanner) if !scanner.is_fragment => return finish(scanner).map(Content::Table),
        Ok(scanner) => scanner,
        // Several elements side by side need a root.
        Err(error) => scan(format!("<volumes>{text}</volumes>")).map_err(|later| {
            if matches!(later, ReadError::UnitNeeded(_)) { later } else { error }
        })?,
    };
    match scanner.only_curve()? {
        Some(curve) => Ok(Content::Sheet(Sheet::of_points(curve))),
        None if scanner.car.is_some() => finish(scanner).map(Content::Table),
        None => assemble(scanner).map(Content::Fragment),
    }
}

/// Reads all that is not XML.
fn read_plain_text(
    name: &str,
    text: &str,
    unit: Option<Unit>,
) -> Option<Result<Content, ReadError>> {
    // A dump that was copied from a web page starts with a tag too.
    let roots = ["<volume", "<audioPolicy", "<carAudio", "<configuration", "<devicePort"];
    if is_xml(text) && roots.iter().any(|root| text.contains(root)) {
        return None;
    }
    let import = if is_bug_report(text) {
        bug_report::read(name, text.as_bytes(), Some(text.len() as u64), &mut |_, _| true)
    } else if car::is_dump(text) && (car::dump_has_bus_gains(text) || !dump::is_dump(text)) {
        car::read_dump(name, text, 1)
    } else if dump::is_dump(text) {
        dump::read(name, text, 1)
    } else if let Some(service) = dump::of_another_service(text) {
        let cause = format!(
            "this is the output of `dumpsys {service}`, which has no curves: run `adb shell dumpsys media.audio_policy`"
        );
        Err(ReadError::in_file(name, cause))
    } else {
        return (!is_xml(text)).then(|| Ok(Content::Sheet(Sheet::of_text(name, text, unit))));
    };
    Some(import.map(Content::Table))
}

fn is_bug_report(text: &str) -> bool {
    let mut lines = text.lines().map(str::trim_start);
    lines.any(|line| line.starts_with(SERVICE_HEADING) || line.starts_with("== dumpstate:"))
}

fn is_xml(text: &str) -> bool {
    text.trim_start().starts_with('<')
}
