//! Reading an audiogram from a file of any of its kinds.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::path::Path;

use super::audiogram::{Audiogram, Fitting};
use super::{health, table};
use crate::support::decode::decode;

const LARGEST_TABLE: u64 = 1 << 20;
const LARGEST_EXPORT: u64 = 32_000_000_000;
const TOO_LARGE: &str = "it unpacks to more than 32 GB, which no Health export does";
const NONE: &str = "there is no audiogram in it. In the Health app, add one under Browse > Hearing, and export again";

/// `progress` hears of the share that has been read, and gives whether to go on.
pub(crate) fn read(path: &Path, progress: impl FnMut(f32) -> bool) -> Result<Fitting, String> {
    let fitting = || {
        let mut file = BufReader::new(File::open(path)?);
        let size = file.get_ref().metadata()?.len();
        let start = file.fill_buf()?;
        let audiogram = if start.starts_with(b"PK") {
            unpacked(file, progress)?
        } else if decode(start).text.trim_start().starts_with('<') {
            health::newest(Counted { inner: file, done: 0, size, progress })?.ok_or(NONE)?
        } else {
            let mut bytes = Vec::new();
            file.take(LARGEST_TABLE).read_to_end(&mut bytes)?;
            let text = decode(&bytes).text;
            if size > LARGEST_TABLE || text.contains('\0') || text.starts_with("%PDF") {
                Err(
                    "it is neither a small table of text nor a Health export; type its levels into the Hearing view",
                )?;
            }
            table::read(&text)?
        };
        Ok(audiogram.fitting()?)
    };
    fitting().map_err(|cause: Box<dyn std::error::Error>| {
        format!("{} was not used: {cause}", path.display())
    })
}

fn unpacked(
    file: impl Read + Seek,
    mut progress: impl FnMut(f32) -> bool,
) -> Result<Audiogram, Box<dyn std::error::Error>> {
    let damaged = |error| format!("it is a damaged or unfinished zip file ({error})");
    let mut archive = zip::ZipArchive::new(file).map_err(damaged)?;
    // The export's name is in the phone's language. Its twin for clinics has no audiograms.
    let mut candidates = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(entry.name_raw()).to_lowercase();
        if name.starts_with("xl/") || name == "mimetype" {
            Err("it is a spreadsheet's own format: save it as CSV")?;
        } else if name.ends_with(".xml") && !name.ends_with("_cda.xml") {
            candidates.push((index, entry.size()));
        }
    }
    let size = candidates.iter().fold(0u64, |sum, (_, size)| sum.saturating_add(*size));
    if size > LARGEST_EXPORT {
        Err(TOO_LARGE)?;
    }
    let mut done = 0;
    for (index, _) in candidates {
        let mut xml = Counted {
            inner: archive.by_index(index).map_err(damaged)?,
            done,
            size,
            progress: &mut progress,
        };
        if let Some(audiogram) = health::newest(&mut xml)? {
            return Ok(audiogram);
        }
        done = xml.done;
    }
    Err(NONE)?
}

struct Counted<R, P> {
    inner: R,
    done: u64,
    /// As claimed, which a zip may do falsely.
    size: u64,
    progress: P,
}

impl<R: Read, P: FnMut(f32) -> bool> Read for Counted<R, P> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.done += count as u64;
        if self.done > LARGEST_EXPORT {
            return Err(io::Error::other(TOO_LARGE));
        }
        match (self.progress)((self.done as f32 / self.size.max(1) as f32).min(1.0)) {
            true => Ok(count),
            false => Err(io::Error::other("it was stopped")),
        }
    }
}
