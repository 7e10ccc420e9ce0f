//! The ways in: a file, or pasted text.

use std::path::Path;

use super::assemble::assemble;
use super::import::{Import, ReadError};
use super::points::{self, Unit};
use super::scan::Scanner;
use super::sources::{Sources, TOO_LARGE};
use super::{dump, limits};
use crate::support::decode::{Decoded, with_plain_line_ends};
use crate::support::files::name_of;
use crate::volume::Curve;

const PIPED: &str = "standard input";
const PASTED: &str = "pasted text";

#[derive(Debug)]
pub(crate) enum Content {
    /// A whole file's curves.
    Table(Import),
    /// Some curves, copied out of a file.
    Fragment(Import),
    /// One curve that does not say what it is for.
    Points(Curve),
}

/// `unit` is that of levels which could be either. The path `-` is standard input.
pub(crate) fn open(path: &Path, unit: Option<Unit>) -> Result<Content, ReadError> {
    let is_piped = path == Path::new("-");
    let mut sources = Sources::beside((!is_piped).then_some(path));
    let name = if is_piped { PIPED.to_owned() } else { name_of(path) };
    let decoded = match is_piped {
        true => sources.take_in(Ok(std::io::stdin()), PIPED)?,
        false => sources.load(path, &path.display().to_string())?,
    };
    if dump::is_dump(&decoded.text) {
        return dump::read(&name, &decoded.text).map(Content::Table);
    }
    if !is_xml(&decoded.text) {
        return points::read(&name, &decoded.text, unit).map(Content::Points);
    }
    let mut scanner = Scanner::new(sources);
    scanner.unit = unit;
    scanner.document(&name, path.canonicalize().ok(), decoded)?;
    assemble(scanner).map(Content::Table)
}

pub(crate) fn paste(text: &str, unit: Option<Unit>) -> Result<Content, ReadError> {
    if text.len() > limits::BYTES {
        return Err(ReadError::in_file(PASTED, TOO_LARGE));
    }
    let text = with_plain_line_ends(text);
    if dump::is_dump(&text) {
        return dump::read(PASTED, &text).map(Content::Table);
    }
    if !is_xml(&text) {
        return points::read(PASTED, &text, unit).map(Content::Points);
    }
    let scan = |text| {
        let mut scanner = Scanner::new(Sources::beside(None));
        scanner.unit = unit;
        scanner.document(PASTED, None, Decoded { text, guessed: false }).map(|()| scanner)
    };
    let scanner = match scan(text.clone()) {
        Ok(scanner) if !scanner.is_fragment => return assemble(scanner).map(Content::Table),
        Ok(scanner) => scanner,
        // Several elements side by side need a root.
        Err(error) => scan(format!("<volumes>{text}</volumes>")).map_err(|later| {
            if matches!(later, ReadError::UnitNeeded(_)) { later } else { error }
        })?,
    };
    match scanner.only_curve()? {
        Some(curve) => Ok(Content::Points(curve)),
        None => assemble(scanner).map(Content::Fragment),
    }
}

fn is_xml(text: &str) -> bool {
    text.trim_start().starts_with('<')
}
