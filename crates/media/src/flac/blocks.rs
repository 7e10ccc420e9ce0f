//! Tags to and from libFLAC's metadata blocks.

use std::ffi::{CStr, CString};
use std::ptr::NonNull;

use anyhow::{Context, Result};
use evenkeel_support::text::log;
use libflac_sys::*;

use crate::format::Format;
use crate::speakers::xiph_mask;
use crate::tags::{CHANNEL_MASK, Picture, Tags};

/// Tags that describe the source file's encoding, and so are not copied.
const DROPPED_TAGS: [&str; 7] = [
    CHANNEL_MASK,
    "ITUNSMPB",
    "ENCODER",
    "DURATION",
    "MAJOR_BRAND",
    "MINOR_VERSION",
    "COMPATIBLE_BRANDS",
];
const MAX_BLOCK_BYTES: u32 = (1 << 24) - 1;
const SECONDS_BETWEEN_SEEK_POINTS: u32 = 10;

/// # Safety
///
/// `start` is null or has `length` items, which outlive the slice.
unsafe fn items<'a, T>(start: *const T, length: u32) -> &'a [T] {
    if start.is_null() {
        return &[];
    }
    // SAFETY: the caller's promise.
    unsafe { std::slice::from_raw_parts(start, length as usize) }
}

/// # Safety
///
/// The block is as libFLAC made it.
pub(super) unsafe fn add_tags(block: &FLAC__StreamMetadata, tags: &mut Tags) {
    // SAFETY: the type says which part of the union holds, and libFLAC keeps its lengths and C strings right.
    unsafe {
        if block.type_ == FLAC__METADATA_TYPE_VORBIS_COMMENT {
            let FLAC__StreamMetadata_VorbisComment { comments, num_comments, .. } =
                block.data.vorbis_comment;
            tags.fields.extend(items(comments, num_comments).iter().filter_map(|comment| {
                let text = String::from_utf8_lossy(items(comment.entry, comment.length));
                text.split_once('=').map(|(name, value)| (name.to_owned(), value.to_owned()))
            }));
        } else if block.type_ == FLAC__METADATA_TYPE_PICTURE {
            let picture = block.data.picture;
            let text = |start: *mut std::ffi::c_char| {
                NonNull::new(start)
                    .map(|start| CStr::from_ptr(start.as_ptr()).to_string_lossy().into_owned())
                    .unwrap_or_default()
            };
            tags.pictures.push(Picture {
                picture_type: picture.type_,
                media_type: text(picture.mime_type),
                description: text(picture.description.cast()),
                shape: [picture.width, picture.height, picture.depth, picture.colors],
                data: items(picture.data, picture.data_length).to_vec(),
            });
        }
    }
}

/// Laid out as the pointer that libFLAC takes.
#[repr(transparent)]
pub(super) struct Block(NonNull<FLAC__StreamMetadata>);

impl Block {
    fn new(kind: FLAC__MetadataType) -> Result<Self> {
        // SAFETY: it only allocates.
        NonNull::new(unsafe { FLAC__metadata_object_new(kind) })
            .map(Self)
            .context("there is no memory")
    }

    /// All the metadata blocks of a new file.
    pub fn all(format: &Format, tags: Tags) -> Result<Vec<Self>> {
        let Tags { mut fields, pictures } = tags;
        fields
            .retain(|(name, _)| !DROPPED_TAGS.iter().any(|other| other.eq_ignore_ascii_case(name)));
        let mask =
            format.mask.filter(|&mask| format.channels > 1 && mask != xiph_mask(format.channels));
        fields.extend(mask.map(|mask| (CHANNEL_MASK.to_owned(), format!("0x{mask:04X}"))));
        let mut blocks = vec![Self::comments(&fields)?];
        blocks.extend(
            format
                .frames
                .filter(|&frames| frames > 0)
                .map(|frames| Self::seek_table(format.sample_rate, frames))
                .transpose()?,
        );
        for picture in pictures {
            let block = Self::picture(picture)?;
            if block.is_none() {
                log("warning: a picture that FLAC cannot hold is left out");
            }
            blocks.extend(block);
        }
        Ok(blocks)
    }

    fn comments(fields: &[(String, String)]) -> Result<Self> {
        let block = Self::new(FLAC__METADATA_TYPE_VORBIS_COMMENT)?;
        let mut room = MAX_BLOCK_BYTES as usize - 1024;
        for (name, value) in fields {
            let mut text = format!("{name}={}", value.trim_end_matches('\0')).into_bytes();
            let entry = FLAC__StreamMetadata_VorbisComment_Entry {
                length: text.len() as u32,
                entry: text.as_mut_ptr(),
            };
            // SAFETY: the block is of this kind, and libFLAC copies the entry.
            let append = || unsafe {
                FLAC__metadata_object_vorbiscomment_append_comment(block.0.as_ptr(), entry, 1)
            };
            if text.len() + 4 < room && append() != 0 {
                room -= text.len() + 4;
            } else {
                log(format_args!(
                    "warning: FLAC cannot hold the tag \"{name}\", so it is left out"
                ));
            }
        }
        Ok(block)
    }

    /// The encoder fills it in. The length may be an estimate, or a lie.
    fn seek_table(sample_rate: u32, frames: u64) -> Result<Self> {
        let block = Self::new(FLAC__METADATA_TYPE_SEEKTABLE)?;
        let spacing = sample_rate * SECONDS_BETWEEN_SEEK_POINTS;
        let frames = frames.min(u64::from(spacing) * 10_000);
        // SAFETY: the block is of this kind.
        unsafe {
            FLAC__metadata_object_seektable_template_append_spaced_points_by_samples(
                block.0.as_ptr(),
                spacing,
                frames,
            )
        };
        Ok(block)
    }

    fn picture(mut picture: Picture) -> Result<Option<Self>> {
        let block = Self::new(FLAC__METADATA_TYPE_PICTURE)?;
        let [media_type, description] = [picture.media_type, picture.description]
            .map(|text| CString::new(text).unwrap_or_default());
        let pointer = block.0.as_ptr();
        // SAFETY: the block is of this kind, and libFLAC copies the strings and the data.
        let is_held = unsafe {
            let own = &mut (*pointer).data.picture;
            own.type_ = picture.picture_type;
            [own.width, own.height, own.depth, own.colors] = picture.shape;
            FLAC__metadata_object_picture_set_mime_type(pointer, media_type.as_ptr().cast_mut(), 1)
                != 0
                && FLAC__metadata_object_picture_set_description(
                    pointer,
                    description.as_ptr().cast_mut().cast(),
                    1,
                ) != 0
                && FLAC__metadata_object_picture_set_data(
                    pointer,
                    picture.data.as_mut_ptr(),
                    picture.data.len() as u32,
                    1,
                ) != 0
                && FLAC__metadata_object_picture_is_legal(pointer, std::ptr::null_mut()) != 0
                && (*pointer).length <= MAX_BLOCK_BYTES
        };
        Ok(is_held.then_some(block))
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        // SAFETY: libFLAC made it, and nothing else frees it.
        unsafe { FLAC__metadata_object_delete(self.0.as_ptr()) }
    }
}
