//! Work on several sound files at once, under one progress bar.

use std::path::Path;

use anyhow::{Error, Result};
use evenkeel_media::Reader;
use evenkeel_support::interrupt::Interrupted;
use rayon::prelude::*;

use super::job::Job;

/// A file that is being read. The bar counts bytes, as only they are known before files are opened.
pub(super) struct InputFile<'a> {
    pub reader: Reader,
    pub job: &'a Job,
    size: u64,
    bytes_counted: &'a mut u64,
    frames: u64,
}

impl InputFile<'_> {
    /// Reads a block, and returns whether it has any frames.
    pub fn advance(&mut self) -> Result<bool> {
        let frames = self.reader.advance();
        // A pipe whose writer was interrupted too ends early.
        self.job.advance(0)?;
        let frames = frames?;
        self.frames += frames as u64;
        let fraction =
            self.reader.format.frames.map_or(0.0, |all| (self.frames as f64 / all as f64).min(1.0));
        let bytes = (fraction * self.size as f64) as u64;
        self.job.advance((bytes - std::mem::replace(self.bytes_counted, bytes)) as usize)?;
        Ok(frames > 0)
    }

    pub fn warn(&self) {
        self.reader.warnings().for_each(|warning| self.job.log(warning));
    }
}

/// Runs `work` on each file and its index, in parallel. The outer error is an interruption.
pub(super) fn map_files<T: Send>(
    verb: &'static str,
    files: &[&Path],
    work: impl Fn(usize, &mut InputFile) -> Result<T> + Sync,
) -> Result<Vec<Result<T>>> {
    let sizes: Vec<u64> =
        files.iter().map(|file| file.metadata().map_or(0, |metadata| metadata.len())).collect();
    let job = Job::start(verb, Some(sizes.iter().sum()).filter(|&bytes| bytes > 0))?;
    let one = |index: usize| {
        let size = sizes[index];
        let mut counted = 0;
        job.advance(0)?;
        let outcome = Reader::open(files[index]).and_then(|reader| {
            work(
                index,
                &mut InputFile { reader, job: &job, size, bytes_counted: &mut counted, frames: 0 },
            )
        });
        job.advance((size - counted) as usize).and(outcome)
    };
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(cores.min(files.len())).build()?;
    // One file per task, since files differ too much in length to be batched.
    let outcomes: Vec<_> =
        pool.install(|| (0..files.len()).into_par_iter().with_max_len(1).map(one).collect());
    if outcomes.iter().any(|outcome| outcome.as_ref().is_err_and(Error::is::<Interrupted>)) {
        return Err(Interrupted.into());
    }
    Ok(outcomes)
}
