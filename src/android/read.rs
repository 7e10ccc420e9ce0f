//! The ways in: a file, or pasted text.

use std::fmt::Display;
use std::path::Path;

use super::assemble::{Import, assemble};
use super::finding::Place;
use super::limits;
use super::points::{self, Unit};
use super::scan::Scanner;
use super::sources::{Sources, TOO_LARGE};
use crate::decode::{Decoded, with_plain_line_ends};
use crate::files::name_of;
use crate::volume::Curve;

const PASTED: &str = "pasted text";

#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum ReadError {
    /// It names the file, the line if there is one, and the cause.
    #[error("{0}")]
    Refused(String),
    /// Ask, and read again with the answer.
    #[error("{0}: are the levels in dB or in millibels? They could be either")]
    UnitNeeded(String),
}

impl ReadError {
    pub(super) fn in_file(file: &str, cause: impl Display) -> Self {
        Self::Refused(format!("{file}: {cause}"))
    }

    pub(super) fn at(place: &Place, cause: impl Display) -> Self {
        Self::Refused(format!("{place}: {cause}"))
    }
}

#[derive(Debug)]
pub(crate) enum Content {
    /// A whole file's curves.
    Table(Import),
    /// Some curves, copied out of a file.
    Fragment(Import),
    /// One curve that does not say what it is for.
    Points(Curve),
}

/// `unit` is that of plain points which do not mark their own.
pub(crate) fn open(path: &Path, unit: Option<Unit>) -> Result<Content, ReadError> {
    let mut sources = Sources::beside(Some(path));
    let decoded = sources.load(path, &path.display().to_string())?;
    let name = name_of(path);
    if !is_xml(&decoded.text) {
        return points::read(&name, &decoded.text, unit).map(Content::Points);
    }
    let mut scanner = Scanner::new(sources);
    scanner.document(&name, path.canonicalize().ok(), decoded)?;
    assemble(scanner).map(Content::Table)
}

pub(crate) fn paste(text: &str, unit: Option<Unit>) -> Result<Content, ReadError> {
    if text.len() > limits::BYTES {
        return Err(ReadError::in_file(PASTED, TOO_LARGE));
    }
    let text = with_plain_line_ends(text);
    if !is_xml(&text) {
        return points::read(PASTED, &text, unit).map(Content::Points);
    }
    let scan = |text| {
        let mut scanner = Scanner::new(Sources::beside(None));
        scanner.document(PASTED, None, Decoded { text, guessed: false }).map(|()| scanner)
    };
    let scanner = match scan(text.clone()) {
        Ok(scanner) if !scanner.is_fragment => return assemble(scanner).map(Content::Table),
        Ok(scanner) => scanner,
        // Several elements side by side need a root.
        Err(error) => scan(format!("<volumes>{text}</volumes>")).map_err(|_| error)?,
    };
    match scanner.only_curve()? {
        Some(curve) => Ok(Content::Points(curve)),
        None => assemble(scanner).map(Content::Fragment),
    }
}

fn is_xml(text: &str) -> bool {
    text.trim_start().starts_with('<')
}
