//! Reading FLAC.

use std::ffi::c_void;
use std::io::{self, Read};
use std::ptr::NonNull;

use anyhow::{Context, Result, ensure};
use libflac_sys::*;

use super::blocks;
use crate::format::Format;
use crate::input::Input;
use crate::pcm::Encoding;
use crate::samples::{self, CUT_HEADER, Opened, Samples};
use crate::speakers::xiph_mask;
use crate::tags::Tags;

const ID3V1_BYTES: u64 = 128;
/// How far a file with no header is searched for a frame.
const SEARCH_BYTES: u64 = 1 << 20;

/// What libFLAC's callbacks work on.
struct ClientData {
    input: Input,
    /// The read callback reports the end of the stream at this offset.
    last_byte: u64,
    read_error: Option<io::Error>,
    info: Option<FLAC__StreamMetadata_StreamInfo>,
    tags: Tags,
    /// The last frame's samples, interleaved and left-justified in 32 bits. `shape` is its
    /// channels, rate and depth.
    samples: Vec<i32>,
    shape: [u32; 3],
    has_lost_bytes: bool,
}

struct Decoder {
    raw: NonNull<FLAC__StreamDecoder>,
    client_data: NonNull<ClientData>,
}

impl Decoder {
    fn new(input: Input) -> Result<Self> {
        // SAFETY: it only allocates.
        let raw =
            NonNull::new(unsafe { FLAC__stream_decoder_new() }).context("there is no memory")?;
        let client_data = ClientData {
            input,
            last_byte: u64::MAX,
            read_error: None,
            info: None,
            tags: Tags::default(),
            samples: Vec::new(),
            shape: [0; 3],
            has_lost_bytes: false,
        };
        let decoder = Self { raw, client_data: Box::leak(Box::new(client_data)).into() };
        // SAFETY: the decoder is new, and the exchange outlives it.
        let status = unsafe {
            for kind in [FLAC__METADATA_TYPE_VORBIS_COMMENT, FLAC__METADATA_TYPE_PICTURE] {
                FLAC__stream_decoder_set_metadata_respond(raw.as_ptr(), kind);
            }
            let client_data = decoder.client_data.as_ptr().cast();
            FLAC__stream_decoder_init_stream(
                raw.as_ptr(),
                Some(read),
                None,
                Some(tell),
                None,
                None,
                Some(write_callback),
                Some(metadata_callback),
                Some(error_callback),
                client_data,
            )
        };
        ensure!(status == FLAC__STREAM_DECODER_INIT_STATUS_OK, "its decoder does not start");
        Ok(decoder)
    }

    fn client_data(&mut self) -> &mut ClientData {
        // SAFETY: the callbacks run only inside `step`, which cannot be called while this is borrowed.
        unsafe { self.client_data.as_mut() }
    }

    /// Decodes one metadata block or frame. Returns the decoder's state, or `None` if it cannot
    /// continue.
    fn step(&mut self) -> io::Result<Option<FLAC__StreamDecoderState>> {
        // SAFETY: the decoder is alive.
        let (succeeded, state) = unsafe {
            (
                FLAC__stream_decoder_process_single(self.raw.as_ptr()) != 0,
                FLAC__stream_decoder_get_state(self.raw.as_ptr()),
            )
        };
        let can_go_on = state < FLAC__STREAM_DECODER_END_OF_STREAM
            && (succeeded || state >= FLAC__STREAM_DECODER_SEARCH_FOR_FRAME_SYNC);
        self.client_data().read_error.take().map_or(Ok(can_go_on.then_some(state)), Err)
    }

    /// In bytes.
    fn position(&mut self) -> u64 {
        let mut position = 0;
        // SAFETY: the decoder is alive.
        unsafe { FLAC__stream_decoder_get_decode_position(self.raw.as_ptr(), &mut position) };
        position
    }
}

impl Drop for Decoder {
    fn drop(&mut self) {
        // SAFETY: `new` made both, and the decoder goes first.
        unsafe {
            FLAC__stream_decoder_delete(self.raw.as_ptr());
            drop(Box::from_raw(self.client_data.as_ptr()));
        }
    }
}

pub fn open(input: Input) -> Result<Opened> {
    let mut decoder = Decoder::new(input)?;
    while decoder.step()?.context(CUT_HEADER)? < FLAC__STREAM_DECODER_SEARCH_FOR_FRAME_SYNC {}
    let frames_end = decoder.position();
    let client_data = decoder.client_data();
    let info = client_data.info.context("it is damaged (it does not say what its samples are)")?;
    let shape = [info.channels, info.sample_rate, info.bits_per_sample];
    opened(decoder, shape, Some(info.total_samples).filter(|&frames| frames > 0), frames_end)
}

/// For a piece that was cut from the middle of a stream. Its frames say what they hold.
pub fn open_without_header(input: Input) -> Result<Opened> {
    let mut decoder = Decoder::new(input)?;
    decoder.client_data().last_byte = decoder.client_data().input.position + SEARCH_BYTES;
    while decoder.client_data().samples.is_empty() {
        decoder.step()?.context("it has no frames")?;
    }
    decoder.client_data().last_byte = u64::MAX;
    let shape = decoder.client_data().shape;
    opened(decoder, shape, None, 0)
}

fn opened(
    mut decoder: Decoder,
    shape: [u32; 3],
    frames: Option<u64>,
    frames_end: u64,
) -> Result<Opened> {
    // A fault before the first frame costs no sound.
    decoder.client_data().has_lost_bytes = false;
    let tags = std::mem::take(&mut decoder.client_data().tags);
    let [channels, sample_rate, bits] = shape;
    let format = Format {
        encoding: Encoding::integer(bits.div_ceil(8) as usize)
            .context("its depth cannot be read")?,
        channels: channels as usize,
        sample_rate,
        mask: Some(tags.channel_mask().unwrap_or(xiph_mask(channels as usize))),
        frames,
    };
    let samples = Box::new(Flac { decoder, format, shape, frames_read: 0, frames_end });
    Ok(Opened { format, tags, samples })
}

struct Flac {
    decoder: Decoder,
    format: Format,
    shape: [u32; 3],
    frames_read: u64,
    /// The byte at which the last whole frame ends.
    frames_end: u64,
}

impl Samples for Flac {
    fn next(&mut self, bytes: &mut Vec<u8>) -> Result<()> {
        bytes.clear();
        while self.decoder.client_data().samples.is_empty() {
            if self.decoder.step()?.is_none() && self.decoder.client_data().samples.is_empty() {
                // A file that was cut cleanly ends with a whole frame, or with an ID3v1 tag after
                // it.
                let rest = self.decoder.client_data().input.position - self.frames_end;
                let is_whole = self.format.frames.is_some_and(|frames| self.frames_read >= frames);
                ensure!(
                    is_whole || [0, ID3V1_BYTES].contains(&rest),
                    samples::truncated(&self.format, self.frames_read)
                );
                return Ok(());
            }
        }
        self.frames_end = self.decoder.position();
        let client_data = self.decoder.client_data();
        ensure!(
            !client_data.has_lost_bytes,
            samples::damaged(&self.format, self.frames_read, "a frame is not whole")
        );
        ensure!(client_data.shape == self.shape, samples::changed(&self.format, self.frames_read));
        self.format.encoding.pack(&client_data.samples, bytes);
        self.frames_read += (client_data.samples.len() / self.format.channels) as u64;
        client_data.samples.clear();
        Ok(())
    }

    fn promised_frames(&self) -> Option<u64> {
        self.format.frames.filter(|&frames| frames > self.frames_read)
    }
}

unsafe extern "C" fn read(
    _: *const FLAC__StreamDecoder,
    buffer: *mut u8,
    count: *mut usize,
    client_data: *mut c_void,
) -> FLAC__StreamDecoderReadStatus {
    // SAFETY: libFLAC passes room for `count` bytes, and our `client_data` pointer.
    let (buffer, count, client_data) = unsafe {
        buffer.write_bytes(0, *count);
        (
            std::slice::from_raw_parts_mut(buffer, *count),
            &mut *count,
            &mut *client_data.cast::<ClientData>(),
        )
    };
    let left = client_data.last_byte - client_data.input.position;
    let mut input = client_data.input.by_ref().take(left);
    *count = input.read(buffer).map_err(|error| client_data.read_error = Some(error)).unwrap_or(0);
    if *count == 0 {
        FLAC__STREAM_DECODER_READ_STATUS_END_OF_STREAM
    } else {
        FLAC__STREAM_DECODER_READ_STATUS_CONTINUE
    }
}

unsafe extern "C" fn tell(
    _: *const FLAC__StreamDecoder,
    position: *mut u64,
    client_data: *mut c_void,
) -> FLAC__StreamDecoderTellStatus {
    // SAFETY: libFLAC passes room for the answer, and our `client_data` pointer.
    unsafe { *position = (*client_data.cast::<ClientData>()).input.position };
    FLAC__STREAM_DECODER_TELL_STATUS_OK
}

unsafe extern "C" fn write_callback(
    _: *const FLAC__StreamDecoder,
    frame: *const FLAC__Frame,
    channels: *const *const i32,
    client_data: *mut c_void,
) -> FLAC__StreamDecoderWriteStatus {
    // SAFETY: libFLAC passes a frame, and our `client_data` pointer.
    let (header, client_data) =
        unsafe { (&(*frame).header, &mut *client_data.cast::<ClientData>()) };
    let (channel_count, frames) = (header.channels as usize, header.blocksize as usize);
    // libFLAC fills a gap with frames of silence, in the step that gives the frame after it.
    client_data.has_lost_bytes |= !client_data.samples.is_empty();
    client_data.shape = [header.channels, header.sample_rate, header.bits_per_sample];
    client_data.samples.resize(channel_count * frames, 0);
    for index in 0..channel_count {
        // SAFETY: there are as many channels, each of as many samples, as the header says.
        let channel = unsafe { std::slice::from_raw_parts(*channels.add(index), frames) };
        for (frame, sample) in client_data.samples.chunks_exact_mut(channel_count).zip(channel) {
            frame[index] = sample << (32 - header.bits_per_sample);
        }
    }
    FLAC__STREAM_DECODER_WRITE_STATUS_CONTINUE
}

unsafe extern "C" fn metadata_callback(
    _: *const FLAC__StreamDecoder,
    block: *const FLAC__StreamMetadata,
    client_data: *mut c_void,
) {
    // SAFETY: libFLAC passes a block whose type names its content, and our `client_data` pointer.
    unsafe {
        let block = &*block;
        let client_data = &mut *client_data.cast::<ClientData>();
        if block.type_ == FLAC__METADATA_TYPE_STREAMINFO {
            client_data.info = Some(block.data.stream_info);
        }
        blocks::add_tags(block, &mut client_data.tags);
    }
}

unsafe extern "C" fn error_callback(
    _: *const FLAC__StreamDecoder,
    _: FLAC__StreamDecoderErrorStatus,
    client_data: *mut c_void,
) {
    // SAFETY: libFLAC passes our `client_data` pointer.
    unsafe { (*client_data.cast::<ClientData>()).has_lost_bytes = true };
}
