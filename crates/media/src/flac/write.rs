//! Writing FLAC.

use std::ffi::c_void;
use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::ptr::NonNull;

use anyhow::{Context, Result, ensure};
use evenkeel_support::files::AtomicFile;
use libflac_sys::*;

use super::blocks::Block;
use crate::format::Format;
use crate::tags::Tags;

/// The `flac` command's default.
const COMPRESSION_LEVEL: u32 = 5;
const MAX_THREADS: usize = 4;

/// What libFLAC's callbacks work on. They run on the thread that calls it.
struct ClientData {
    file: File,
    error: Option<io::Error>,
}

struct Encoder {
    raw: NonNull<FLAC__StreamEncoder>,
    client_data: NonNull<ClientData>,
    /// libFLAC works on them until it ends.
    blocks: Vec<Block>,
}

impl Encoder {
    fn outcome(&mut self, succeeded: bool) -> Result<()> {
        // SAFETY: no call into libFLAC is under way.
        unsafe { self.client_data.as_mut() }.error.take().map_or(Ok(()), Err)?;
        ensure!(succeeded, "FLAC cannot hold this sound");
        Ok(())
    }
}

impl Drop for Encoder {
    fn drop(&mut self) {
        // SAFETY: `FlacWriter::new` made both, and the encoder goes first. Only finishing ends its threads in order.
        unsafe {
            FLAC__stream_encoder_finish(self.raw.as_ptr());
            FLAC__stream_encoder_delete(self.raw.as_ptr());
            drop(Box::from_raw(self.client_data.as_ptr()));
        }
    }
}

pub struct FlacWriter {
    encoder: Encoder,
    temp_file: AtomicFile,
    format: Format,
    samples: Vec<i32>,
}

impl FlacWriter {
    pub fn new(mut temp_file: AtomicFile, format: Format, tags: Tags) -> Result<Self> {
        ensure!(
            format.channels <= 8,
            "FLAC holds up to 8 channels, and the sound has {}",
            format.channels
        );
        let blocks = Block::all(&format, tags)?;
        let client_data = ClientData { file: temp_file.file().try_clone()?, error: None };
        // SAFETY: it only allocates.
        let raw =
            NonNull::new(unsafe { FLAC__stream_encoder_new() }).context("there is no memory")?;
        let mut encoder =
            Encoder { raw, client_data: Box::leak(Box::new(client_data)).into(), blocks };
        // One more than there are cores, since the caller's thread also reads and processes.
        let threads = std::thread::available_parallelism()
            .map_or(1, |cores| (cores.get() + 1).min(MAX_THREADS));
        // SAFETY: the encoder is new, and the blocks and the exchange outlive it.
        let status = unsafe {
            let raw = raw.as_ptr();
            FLAC__stream_encoder_set_channels(raw, format.channels as u32);
            FLAC__stream_encoder_set_bits_per_sample(raw, 8 * format.encoding.bytes() as u32);
            FLAC__stream_encoder_set_sample_rate(raw, format.sample_rate);
            FLAC__stream_encoder_set_compression_level(raw, COMPRESSION_LEVEL);
            FLAC__stream_encoder_set_streamable_subset(
                raw,
                FLAC__format_sample_rate_is_subset(format.sample_rate),
            );
            FLAC__stream_encoder_set_num_threads(raw, threads as u32);
            FLAC__stream_encoder_set_metadata(
                raw,
                encoder.blocks.as_mut_ptr().cast(),
                encoder.blocks.len() as u32,
            );
            FLAC__stream_encoder_init_stream(
                raw,
                Some(write),
                Some(seek),
                Some(tell),
                None,
                encoder.client_data.as_ptr().cast(),
            )
        };
        encoder.outcome(status == FLAC__STREAM_ENCODER_INIT_STATUS_OK)?;
        Ok(Self { encoder, temp_file, format, samples: Vec::new() })
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.samples.clear();
        self.format.encoding.unpack(bytes, &mut self.samples);
        let frames = (self.samples.len() / self.format.channels) as u32;
        // SAFETY: the encoder is alive, and there are that many frames.
        let succeeded = unsafe {
            FLAC__stream_encoder_process_interleaved(
                self.encoder.raw.as_ptr(),
                self.samples.as_ptr(),
                frames,
            )
        };
        self.encoder.outcome(succeeded != 0)
    }

    pub fn finish(self) -> Result<()> {
        let Self { mut encoder, temp_file, .. } = self;
        // SAFETY: the encoder is alive.
        let succeeded = unsafe { FLAC__stream_encoder_finish(encoder.raw.as_ptr()) };
        encoder.outcome(succeeded != 0)?;
        drop(encoder);
        Ok(temp_file.finish()?)
    }
}

/// Each callback's status is 0 for success and 1 for failure.
///
/// # Safety
///
/// `exchange` is the pointer that libFLAC was given.
unsafe fn on_file(client_data: *mut c_void, act: impl FnOnce(&mut File) -> io::Result<()>) -> u32 {
    // SAFETY: the caller's promise.
    let client_data = unsafe { &mut *client_data.cast::<ClientData>() };
    act(&mut client_data.file).map_err(|error| client_data.error = Some(error)).is_err().into()
}

unsafe extern "C" fn write(
    _: *const FLAC__StreamEncoder,
    bytes: *const u8,
    count: usize,
    _: u32,
    _: u32,
    client_data: *mut c_void,
) -> FLAC__StreamEncoderWriteStatus {
    // SAFETY: libFLAC passes `count` bytes, and our `client_data` pointer.
    unsafe { on_file(client_data, |file| file.write_all(std::slice::from_raw_parts(bytes, count))) }
}

unsafe extern "C" fn seek(
    _: *const FLAC__StreamEncoder,
    position: u64,
    client_data: *mut c_void,
) -> FLAC__StreamEncoderSeekStatus {
    // SAFETY: libFLAC passes our `client_data` pointer.
    unsafe { on_file(client_data, |file| file.seek(SeekFrom::Start(position)).map(drop)) }
}

unsafe extern "C" fn tell(
    _: *const FLAC__StreamEncoder,
    position: *mut u64,
    client_data: *mut c_void,
) -> FLAC__StreamEncoderTellStatus {
    // SAFETY: libFLAC passes room for the answer, and our `client_data` pointer.
    unsafe { on_file(client_data, |file| file.stream_position().map(|now| *position = now)) }
}
