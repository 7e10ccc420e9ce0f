//! An MP4's edit list, which says where the sound starts and ends. symphonia does not pass it on.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

/// In seconds of the track.
pub(super) struct Edit {
    pub start: f64,
    /// 0 for all of it.
    pub length: f64,
    /// The unit to which the length was rounded.
    pub tick: f64,
}

/// The first edit that plays sound.
pub(super) fn read(file: &mut File, track: u32) -> Option<Edit> {
    let whole = 0..file.metadata().ok()?.len();
    let movie = inside(file, whole, b"moov").into_iter().next()?;
    let tick = 1.0 / f64::from(after_dates(file, movie.clone(), &[b"mvhd"])?);
    let track = inside(file, movie, b"trak")
        .into_iter()
        .find(|trak| after_dates(file, trak.clone(), &[b"tkhd"]) == Some(track))?;
    let ticks_a_second = f64::from(after_dates(file, track.clone(), &[b"mdia", b"mdhd"])?);
    let list = start_of(file, track, &[b"edts", b"elst"])?;
    let width = if *list.first()? == 1 { 8 } else { 4 };
    // An edit that starts at -1 is a pause.
    let entry = list.get(8..)?.chunks_exact(2 * width + 4).find(|entry| entry[width] < 0x80)?;
    Some(Edit {
        start: number(&entry[width..2 * width]) as f64 / ticks_a_second,
        length: number(&entry[..width]) as f64 * tick,
        tick,
    })
}

fn number(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

fn bytes(file: &mut File, place: Range<u64>) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(place.start)).ok()?;
    file.take(place.end.checked_sub(place.start)?.min(128)).read_to_end(&mut bytes).ok()?;
    Some(bytes)
}

/// Where the contents of the boxes of this name are.
fn inside(file: &mut File, mut rest: Range<u64>, name: &[u8; 4]) -> Vec<Range<u64>> {
    let next = || {
        let header = bytes(file, rest.clone())?;
        let (header_bytes, size) = match number(header.get(..4)?) {
            0 => (8, rest.end - rest.start),
            1 => (16, number(header.get(8..16)?)),
            size => (8, size),
        };
        let content = rest.start + header_bytes..rest.start.checked_add(size.max(header_bytes))?;
        rest.start = content.end;
        Some((header.get(4..8)? == name).then_some(content))
    };
    std::iter::from_fn(next).flatten().collect()
}

fn start_of(file: &mut File, outer: Range<u64>, path: &[&[u8; 4]]) -> Option<Vec<u8>> {
    let content =
        path.iter().try_fold(outer, |outer, name| inside(file, outer, name).into_iter().next())?;
    bytes(file, content)
}

/// A header's first field after its two dates: a track's number, or the ticks in a second.
fn after_dates(file: &mut File, outer: Range<u64>, path: &[&[u8; 4]]) -> Option<u32> {
    let header = start_of(file, outer, path)?;
    let at = if *header.first()? == 1 { 20 } else { 12 };
    Some(number(header.get(at..at + 4)?) as u32).filter(|&value| value > 0)
}
