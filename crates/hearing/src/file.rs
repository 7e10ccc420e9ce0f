//! Reading an audiogram from a file of any of its kinds.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::path::Path;

use evenkeel_support::decode::decode;
use evenkeel_support::table::{WORKBOOK, is_workbook_entry};

use super::audiogram::{Audiogram, Fitting};
use super::{health, table};

/// Enough bytes to tell whose XML it is.
const XML_HEAD_BYTES: u64 = 8192;
const MAX_TABLE_BYTES: u64 = 1 << 20;
const MAX_EXPORT_BYTES: u64 = 32_000_000_000;
const TOO_LARGE: &str = "it unpacks to more than 32 GB, which no Health export does";
const OTHER_KIND: &str = "Evenkeel does not read this kind of file, only a table such as CSV and Apple Health's export. Type its figures under Audiogram, in the Hearing view";
const NO_AUDIOGRAM: &str = "there is no audiogram in it. In the Health app, add one under Browse > Hearing, and export again";

/// `progress` is called with the fraction read so far, and returns whether to continue.
pub fn read(path: &Path, progress: impl FnMut(f32) -> bool) -> Result<Fitting, String> {
    let fitting = || {
        let mut file = BufReader::new(File::open(path)?);
        let size = file.get_ref().metadata()?.len();
        let start = file.fill_buf()?;
        let audiogram = if start.starts_with(b"PK") {
            read_zip(file, progress)?
        } else if decode(start).text.trim_start().starts_with('<') {
            if !health::is_export(&decode(start).text) {
                Err(OTHER_KIND)?;
            }
            health::newest(ProgressReader { inner: file, done: 0, size, progress })?
                .ok_or(NO_AUDIOGRAM)?
        } else {
            let mut bytes = Vec::new();
            file.take(MAX_TABLE_BYTES).read_to_end(&mut bytes)?;
            let text = decode(&bytes).text;
            if size > MAX_TABLE_BYTES || is_other_kind(&text) {
                Err(OTHER_KIND)?;
            }
            table::read(&text)?
        };
        Ok(audiogram.fitting()?)
    };
    fitting().map_err(|cause: Box<dyn std::error::Error>| {
        format!("{} was not used: {cause}", path.display())
    })
}

/// A picture or other binary file, a PDF, RTF or JSON.
fn is_other_kind(text: &str) -> bool {
    let text = text.trim_start();
    let is_json = || serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok();
    text.contains('\0')
        || text.starts_with("%PDF")
        || text.starts_with('{')
        || (text.starts_with('[') && is_json())
}

fn read_zip(
    file: impl Read + Seek,
    mut progress: impl FnMut(f32) -> bool,
) -> Result<Audiogram, Box<dyn std::error::Error>> {
    let damaged = |error| format!("it is a damaged or unfinished zip file ({error})");
    let mut archive = zip::ZipArchive::new(file).map_err(damaged)?;
    // The export's name is in the phone's language. The clinical (CDA) export beside it has
    // no audiograms.
    let mut candidates = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(entry.name_raw()).to_lowercase();
        if is_workbook_entry(&name) {
            Err(WORKBOOK)?;
        } else if name.ends_with(".xml") && !name.ends_with("_cda.xml") {
            candidates.push((index, entry.size()));
        }
    }
    let size = candidates.iter().fold(0u64, |sum, (_, size)| sum.saturating_add(*size));
    if size > MAX_EXPORT_BYTES {
        Err(TOO_LARGE)?;
    }
    let mut done = 0;
    let mut problem = OTHER_KIND;
    for (index, _) in candidates {
        let mut entry = archive.by_index(index).map_err(damaged)?;
        let mut start = Vec::new();
        entry.by_ref().take(XML_HEAD_BYTES).read_to_end(&mut start)?;
        if !health::is_export(&decode(&start).text) {
            continue;
        }
        let inner = start.as_slice().chain(entry);
        let mut xml = ProgressReader { inner, done, size, progress: &mut progress };
        if let Some(audiogram) = health::newest(&mut xml)? {
            return Ok(audiogram);
        }
        done = xml.done;
        problem = NO_AUDIOGRAM;
    }
    Err(problem)?
}

/// Reports how far reading has come, and ends it at the size limit or when asked to.
struct ProgressReader<R, P> {
    inner: R,
    done: u64,
    /// As claimed, which a zip may do falsely.
    size: u64,
    progress: P,
}

impl<R: Read, P: FnMut(f32) -> bool> Read for ProgressReader<R, P> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.done += count as u64;
        if self.done > MAX_EXPORT_BYTES {
            return Err(io::Error::other(TOO_LARGE));
        }
        match (self.progress)((self.done as f32 / self.size.max(1) as f32).min(1.0)) {
            true => Ok(count),
            false => Err(io::Error::other("it was stopped")),
        }
    }
}
