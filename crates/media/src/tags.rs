//! A file's tags and pictures, in the form that FLAC keeps them.

use symphonia::core::formats::FormatReader;
use symphonia::core::io::BufReader;
use symphonia::core::meta::well_known::{METADATA_ID_FLAC, METADATA_ID_VORBIS_COMMENT};
use symphonia::core::meta::{
    MetadataRevision, RawValue, StandardTag, StandardVisualKey, Tag, Visual,
};
use symphonia_metadata::embedded::riff::read_riff_id3_chunk;

/// FLAC's way to give other speakers than its usual ones.
pub(super) const CHANNEL_MASK: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";
/// The prefixes of loudness normalisation tags.
const LOUDNESS_TAGS: [&str; 4] = ["REPLAYGAIN_", "R128_", "ITUNNORM", "MP3GAIN_"];

#[derive(Clone, Default)]
pub struct Tags {
    /// Names and values. A name may come several times.
    pub(super) fields: Vec<(String, String)>,
    pub(super) pictures: Vec<Picture>,
}

#[derive(Clone)]
pub(super) struct Picture {
    /// The ID3 APIC picture type.
    pub picture_type: u32,
    pub media_type: String,
    pub description: String,
    /// Width, height, bits for a pixel, and colours in the palette. 0 where unknown.
    pub shape: [u32; 4],
    pub data: Vec<u8>,
}

impl Tags {
    pub(super) fn of_id3(tag: &[u8]) -> Self {
        let mut tags = Self::default();
        let revision = read_riff_id3_chunk(&mut BufReader::new(tag), &mut Vec::new());
        revision.iter().for_each(|revision| tags.add(revision));
        tags
    }

    pub(super) fn of_container(container: &mut dyn FormatReader) -> Self {
        let mut log = container.metadata();
        let mut tags = Self::default();
        std::iter::from_fn(|| log.pop()).for_each(|revision| tags.add(&revision));
        log.current().inspect(|revision| tags.add(revision));
        tags
    }

    /// Drops ReplayGain and the like, which are wrong once the audio has changed.
    pub fn without_loudness(mut self) -> Self {
        self.fields.retain(|(name, _)| {
            !LOUDNESS_TAGS.iter().any(|start| name.to_uppercase().starts_with(start))
        });
        self
    }

    pub(super) fn get(&self, wanted: &str) -> Option<&str> {
        Some(&self.fields.iter().find(|(name, _)| name.eq_ignore_ascii_case(wanted))?.1)
    }

    pub(super) fn channel_mask(&self) -> Option<u32> {
        u32::from_str_radix(self.get(CHANNEL_MASK)?.get(2..)?, 16).ok()
    }

    /// Where both have a field or pictures, the later wins.
    pub(super) fn overlay(&mut self, later: Self) {
        self.fields.retain(|(name, _)| later.get(name).is_none());
        self.fields.extend(later.fields);
        if !later.pictures.is_empty() {
            self.pictures = later.pictures;
        }
    }

    pub(super) fn add(&mut self, revision: &MetadataRevision) {
        let has_our_names =
            [METADATA_ID_FLAC, METADATA_ID_VORBIS_COMMENT].contains(&revision.info.metadata);
        let parts =
            || revision.per_track.iter().map(|track| &track.metadata).chain([&revision.media]);
        let tags = || parts().flat_map(|part| &part.tags);
        let is_day = |tag: &Tag| matches!(tag.raw.key.as_str(), "TDAT" | "TDA");
        let field = |tag: &Tag| {
            let as_it_is = || Some((tag.raw.key.clone(), text(&tag.raw.value)?));
            // ffmpeg puts a Matroska file's artist on the level of its album.
            if tag.raw.key.ends_with("@ARTIST") {
                named_by_user(tag)
            } else if has_our_names {
                as_it_is()
            } else {
                tag.std.as_ref().and_then(standard).or_else(|| named_by_user(tag))
            }
        };
        let mut fields: Vec<_> = tags().filter(|tag| !is_day(tag)).filter_map(field).collect();
        // symphonia gives a track number such as 3/12 twice, for the number and for the total.
        fields.dedup();
        // ID3v2.3 keeps the day and month apart from the year, as DDMM.
        if let Some(day) = tags().find(|tag| is_day(tag)).and_then(|tag| text(&tag.raw.value))
            && let Some((day, month)) = day.split_at_checked(2).filter(|_| day.len() == 4)
            && let Some((_, year)) =
                fields.iter_mut().find(|(name, value)| name == "DATE" && value.len() == 4)
        {
            *year += &format!("-{month}-{day}");
        }
        let pictures = parts().flat_map(|part| &part.visuals).map(picture).collect();
        self.overlay(Self { fields, pictures });
    }
}

fn text(value: &RawValue) -> Option<String> {
    match value {
        RawValue::Binary(_) | RawValue::Flag => None,
        other => Some(other.to_string()),
    }
}

/// ID3 and MP4 give a free field's name beside its key, and Matroska as the key's end.
fn named_by_user(tag: &Tag) -> Option<(String, String)> {
    let name = match tag.raw.key.as_str() {
        "TXXX" | "TXX" => text(&tag.raw.sub_fields.as_ref()?.first()?.value)?,
        key => key.rsplit_once([':', '@'])?.1.replace("PART_NUMBER", "TRACKNUMBER"),
    };
    Some((name.to_uppercase(), text(&tag.raw.value)?))
}

fn standard(tag: &StandardTag) -> Option<(String, String)> {
    use StandardTag::*;
    let (name, value): (&str, &dyn ToString) = match tag {
        TrackTitle(value) | MovieTitle(value) => ("TITLE", value),
        Artist(value) => ("ARTIST", value),
        Album(value) => ("ALBUM", value),
        AlbumArtist(value) => ("ALBUMARTIST", value),
        TrackNumber(value) => ("TRACKNUMBER", value),
        TrackTotal(value) => ("TRACKTOTAL", value),
        DiscNumber(value) => ("DISCNUMBER", value),
        DiscTotal(value) => ("DISCTOTAL", value),
        RecordingDate(value) | ReleaseDate(value) => ("DATE", value),
        RecordingYear(value) | ReleaseYear(value) => ("DATE", value),
        OriginalReleaseDate(value) => ("ORIGINALDATE", value),
        Genre(value) => ("GENRE", value),
        Comment(value) => ("COMMENT", value),
        Description(value) => ("DESCRIPTION", value),
        Composer(value) => ("COMPOSER", value),
        Conductor(value) => ("CONDUCTOR", value),
        Performer(value) => ("PERFORMER", value),
        Lyricist(value) => ("LYRICIST", value),
        Lyrics(value) => ("LYRICS", value),
        Copyright(value) => ("COPYRIGHT", value),
        Label(value) => ("LABEL", value),
        Grouping(value) => ("GROUPING", value),
        IdentIsrc(value) => ("ISRC", value),
        Bpm(value) => ("BPM", value),
        CompilationFlag(true) => ("COMPILATION", &1),
        SortArtist(value) => ("ARTISTSORT", value),
        SortAlbum(value) => ("ALBUMSORT", value),
        SortAlbumArtist(value) => ("ALBUMARTISTSORT", value),
        ReplayGainTrackGain(value) => ("REPLAYGAIN_TRACK_GAIN", value),
        ReplayGainAlbumGain(value) => ("REPLAYGAIN_ALBUM_GAIN", value),
        _ => return None,
    };
    Some((name.to_owned(), value.to_string())).filter(|(_, value)| !value.is_empty())
}

fn picture(visual: &Visual) -> Picture {
    let description = visual.tags.iter().find_map(|tag| match &tag.std {
        Some(StandardTag::Description(text)) => Some(text.to_string()),
        _ => None,
    });
    let [width, height] = visual.dimensions.map_or([0; 2], |size| [size.width, size.height]);
    Picture {
        picture_type: match visual.usage {
            None | Some(StandardVisualKey::FrontCover) => 3,
            Some(StandardVisualKey::BackCover) => 4,
            Some(StandardVisualKey::Leaflet) => 5,
            Some(StandardVisualKey::Media) => 6,
            Some(_) => 0,
        },
        media_type: visual.media_type.clone().unwrap_or_else(|| "image/".to_owned()),
        description: description.unwrap_or_default(),
        shape: [width, height, 0, 0],
        data: visual.data.to_vec(),
    }
}
