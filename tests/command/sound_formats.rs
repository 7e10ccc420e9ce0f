//! The sound files that people have, against what ffmpeg and flac make of them.

use std::fs;

use rig::command::{Home, Run};
use rig::signal::{decibels, rms, tone};
use rig::sounds::{Sound, decoded, raw, with_source, without_ffmpeg};
use rig::wav;

fn with_made_sounds() -> Home {
    let home = Home::default();
    home.shell(concat!("bash '", env!("CARGO_MANIFEST_DIR"), "/tests/inputs/make-sounds' ."))
        .succeeds();
    home
}

/// A home with a tone of its own in each channel of source.wav, at 16 bits.
fn with_tones(channels: usize) -> Home {
    let home = Home::default();
    let tones: Vec<_> = (0..channels)
        .map(|n| tone(if n == 3 { 60.0 } else { 300.0 + 170.0 * n as f32 }.into(), 0.3, 100_001))
        .collect();
    wav::write(home.join("float.wav"), &tones);
    home.run("sox -D float.wav -b 16 source.wav");
    home
}

/// Renders a file with no ffmpeg to fall back on, and returns its frame count, its error in dB
/// relative to ffmpeg's decoding, and stderr.
fn compare_with_ffmpeg(home: &Home, file: &str, channels: usize) -> (usize, f32, String) {
    let outcome = without_ffmpeg(home, &format!("render {file} -o out.wav")).outcome();
    if outcome.code != Some(0) {
        return (0, 0.0, outcome.stderr);
    }
    let (ours, theirs) = (decoded(home, "out.wav", channels), decoded(home, file, channels));
    // ffmpeg 7 marks AAC's delay in Matroska, and then plays it all the same.
    let delay =
        if file.ends_with(".mkv") && theirs[0].len() == ours[0].len() + 1024 { 1024 } else { 0 };
    let difference = ours.iter().zip(&theirs).map(|(ours, theirs)| {
        let theirs = &theirs[delay..];
        let error: Vec<f32> = ours.iter().zip(theirs).map(|(ours, theirs)| ours - theirs).collect();
        decibels(rms(&error) / rms(theirs))
    });
    (ours[0].len(), difference.fold(f32::NEG_INFINITY, f32::max), outcome.stderr)
}

const EXACT: f32 = f32::NEG_INFINITY;

#[test]
fn each_made_sound_gives_what_ffmpeg_does_whatever_its_name() {
    let home = with_made_sounds();
    home.shell("cp phone-memo.m4a misnamed.wav; cp tagged.flac no-ending").succeeds();
    let cut_frames = decoded(&home, "cut.flac", 2)[0].len();
    for (file, channels, frames, limit, warning) in [
        ("tone.wav", 2, 96_000, EXACT, ""),
        ("mono.wav", 1, 96_000, EXACT, ""),
        ("phone-memo.m4a", 2, 96_000, -40.0, ""),
        ("misnamed.wav", 2, 96_000, -40.0, ""),
        ("film.mp4", 2, 96_000, -40.0, ""),
        ("apple-lossless.m4a", 2, 96_000, EXACT, ""),
        ("message.opus", 2, 96_000, -40.0, ""),
        ("studio.aiff", 2, 96_000, EXACT, ""),
        ("call-alaw.wav", 2, 16_000, EXACT, ""),
        ("tagged.flac", 2, 96_000, EXACT, ""),
        ("no-ending", 2, 96_000, EXACT, ""),
        ("id3v1-at-end.flac", 2, 96_000, EXACT, ""),
        ("cut.flac", 2, cut_frames, EXACT, "was cut"),
        ("unfinished.wav", 2, 96_000, EXACT, "is unfinished"),
    ] {
        let (length, difference, said) = compare_with_ffmpeg(&home, file, channels);
        println!("{file}: {length} frames, {difference} dB");
        assert!(
            length == frames && difference <= limit,
            "{file}: {length} frames, {difference} dB, {said}"
        );
        assert!(said.contains(warning) && said.is_empty() == warning.is_empty(), "{file}: {said}");
    }
    home.shell("flac -sd 32-bit.flac -o theirs.wav; evenkeel render 32-bit.flac -o out.wav")
        .succeeds();
    assert!(raw(&home, "out.wav", "s32le") == raw(&home, "theirs.wav", "s32le"));

    // ffmpeg plays the first link's padding, and we take it off.
    home.evenkeel("render radio-chained.ogg -o out.wav").succeeds();
    let (ours, theirs) =
        (decoded(&home, "out.wav", 2).remove(0), decoded(&home, "radio-chained.ogg", 2).remove(0));
    assert!(
        ours.len() == 192_000
            && ours[..96_000] == ours[96_000..]
            && theirs.len().abs_diff(192_000) <= 2048,
        "{}",
        theirs.len()
    );
    rig::signal::assert_close(&ours[..95_000], &theirs[..95_000], 1e-4);
}

#[test]
fn each_odd_sound_gives_what_ffmpeg_does_or_without_it_a_refusal() {
    let home = Home::default();
    home.shell(concat!("bash '", env!("CARGO_MANIFEST_DIR"), "/tests/inputs/make-odd-sounds' ."))
        .succeeds();
    home.shell("ffmpeg -i second-is-default.mkv -map 0 -c copy second-is-default.mp4").succeeds();
    for (file, is_native, is_lossy) in [
        ("camera-24-big-endian.mov", false, false),
        ("editor-float-big-endian.mov", false, false),
        ("six-channels.mov", false, false),
        ("back-left.m4a", false, false),
        ("back-right.caf", true, false),
        ("second-is-default.mkv", true, true),
        ("second-is-default.mp4", true, true),
        ("video.webm", true, true),
        ("extracted.opus", true, true),
        ("cut.opus", true, true),
        ("96-khz.m4a", true, true),
        ("a-law.caf", false, false),
        ("long-take.w64", false, false),
        ("old-library.wma", false, true),
        ("replay-gain.flac", true, false),
    ] {
        home.run(&format!("ffmpeg -y -i {file} -c:a pcm_f32le theirs.wav"));
        for line in ["evenkeel render $0", "cat $0 | evenkeel render -"] {
            let mut render = home.shell(&format!("{line} -o out.wav --bits float 2>&1"));
            let said = render.arg(file).succeeds();
            assert_eq!(said.contains("used ffmpeg"), !is_native, "{file}, {line}: {said}");
            let [ours, theirs] = ["out.wav", "theirs.wav"].map(|file| Sound::read(&home, file));
            assert_eq!(ours.difference(&theirs, is_lossy), None, "{file}, {line}");
        }
        let outcome = without_ffmpeg(&home, &format!("render {file} -o out.wav")).outcome();
        assert_eq!(outcome.code, Some(if is_native { 0 } else { 2 }), "{file}: {outcome:?}");
        assert_eq!(outcome.stderr.contains("installing ffmpeg"), !is_native, "{outcome:?}");
    }
    let cut = "head -c 9000 video.webm | PATH=${PATH%%:*} evenkeel render - -o out.wav";
    assert!(home.shell(cut).fails(2).contains("truncated"));
}

#[test]
fn an_ogg_whose_times_were_rounded_loses_no_samples() {
    let home = with_tones(2);
    home.shell("ffmpeg -i source.wav -ar 44100 -c:a libvorbis a.webm; ffmpeg -i a.webm -c copy -page_duration 50000 a.ogg").succeeds();
    let (_, difference, said) = compare_with_ffmpeg(&home, "a.ogg", 2);
    assert!(difference < -40.0, "{difference} dB, {said}");
}

#[test]
fn an_mp3_may_start_in_the_middle_of_a_frame_but_two_frames_are_no_sound() {
    let home = with_tones(2);
    home.run("ffmpeg -i source.wav -b:a 128k -write_xing 0 -id3v2_version 0 whole.mp3");
    let (mp3, frame_bytes) = (fs::read(home.join("whole.mp3")).unwrap(), 384);
    home.write("radio.mp3", &mp3[10 * frame_bytes + 100..]);
    without_ffmpeg(&home, "render radio.mp3 -o out.wav").succeeds();
    let [whole, end] = ["whole.mp3", "out.wav"].map(|file| decoded(&home, file, 2).remove(0));
    rig::signal::assert_close(&end[end.len() - 50_000..], &whole[whole.len() - 50_000..], 1e-4);
    home.write("data", [&[7; 5000], &mp3[..2 * frame_bytes + 4], &[7; 5000]].concat());
    assert!(without_ffmpeg(&home, "render data -o out.wav").fails(2).contains("not audio"));
}

#[test]
fn loudness_tags_stay_only_on_an_untouched_sound() {
    let home = with_tones(2);
    let tags = "-metadata REPLAYGAIN_TRACK_GAIN=+6dB -metadata replaygain_album_peak=0.3 -metadata R128_TRACK_GAIN=9 -metadata title=Kept";
    home.shell(&format!("for file in a.flac a.mp3 a.wv; do ffmpeg -i source.wav {tags} $file; done; ffmpeg -i a.flac -ac 1 mono.flac")).succeeds();
    for (words, are_kept) in [
        ("a.flac", true),
        ("a.flac --bits 24", true),
        ("a.mp3", true),
        ("a.wv", true),
        ("a.flac --step 14", false),
        ("a.flac --balance 0.01", false),
        ("a.flac --mono", false),
        ("a.mp3 --step 3", false),
        ("a.wv --step 3", false),
        ("mono.flac --stereo", false),
    ] {
        let line =
            format!("evenkeel render {words} -o out.flac; metaflac --export-tags-to=- out.flac");
        let found = home.shell(&line).succeeds().to_uppercase();
        let count = found.matches("REPLAYGAIN_").count() + found.matches("R128_").count();
        assert!(
            count == if are_kept { 3 } else { 0 } && found.contains("TITLE=KEPT"),
            "{words}: {found}"
        );
    }
}

#[test]
fn a_tag_comes_out_once_and_whole() {
    let home = with_tones(2);
    for (options, file, name, expected) in [
        ("-id3v2_version 3 -metadata date=2019-05-17", "a.mp3", "DATE", "2019-05-17"),
        ("-id3v2_version 3 -metadata date=2019", "b.mp3", "DATE", "2019"),
        ("-metadata track=3/12", "a.ogg", "TRACKNUMBER", "3/12"),
        ("-metadata title=Named", "a.mka", "TITLE", "Named"),
        ("-metadata title=Named", "a.spx", "TITLE", "Named"),
    ] {
        let line = format!(
            "ffmpeg -i source.wav -t 0.5 {options} {file}; evenkeel render {file} -o out.flac; metaflac --show-tag={name} out.flac"
        );
        assert_eq!(
            home.shell(&line).succeeds().to_uppercase(),
            format!("{name}={expected}\n").to_uppercase(),
            "{file}"
        );
    }
}

#[test]
fn each_container_and_codec_keeps_its_length_and_its_channels() {
    // Frames past the source's own, where the container does not say which are padding.
    #[rustfmt::skip]
    let kinds: &[(usize, &str, f32, usize)] = &[
        (2, "a.m4a", -40.0, 0), (2, "a.aac", -40.0, 2047), (2, "-c:a aac a.mkv", -40.0, 2047),
        (2, "-movflags frag_keyframe+empty_moov a.mp4", -40.0, 2047), (2, "-c:a libmp3lame a.mp4", -40.0, 0),
        (2, "-c:a libopus -strict -2 a.mp4", -40.0, 0), (2, "-c:a flac -strict -2 a.mp4", EXACT, 0),
        (2, "-c:a alac -sample_fmt s32p a.m4a", EXACT, 0), (6, "-c:a alac a.m4a", EXACT, 0),
        (2, "-c:a pcm_s16le a.mov", EXACT, 0), (2, "a.mp2", -40.0, 1151),
        (1, "a.opus", -40.0, 0), (6, "a.opus", -40.0, 0), (8, "a.opus", -40.0, 0), (2, "a.webm", -40.0, 959),
        (2, "-c:a libvorbis a.webm", -40.0, 1024), (6, "-c:a flac a.mka", EXACT, 0), (2, "-c:a pcm_s24le a.mka", EXACT, 0),
        (2, "-c:a flac a.oga", EXACT, 0), (8, "a.flac", EXACT, 0),
        (2, "-c:a pcm_s8 a.aiff", EXACT, 0), (2, "-c:a pcm_s24be a.aiff", EXACT, 0), (6, "a.aiff", EXACT, 0),
        (2, "-c:a pcm_f32be a.aifc", EXACT, 0), (2, "-c:a pcm_s16le a.aifc", EXACT, 0), (2, "-c:a pcm_mulaw a.aifc", EXACT, 0),
        (2, "a.caf", EXACT, 0), (6, "-c:a pcm_f32le a.caf", EXACT, 0), (2, "-c:a alac a.caf", EXACT, 0),
        (1, "-c:a pcm_mulaw a.wav", EXACT, 0), (2, "-c:a adpcm_ms a.wav", -40.0, 1024), (2, "-c:a adpcm_ima_wav a.wav", -40.0, 1024),
        (2, "-c:a libmp3lame a.wav", -40.0, 2304),
    ];
    let wrong = kinds.iter().filter_map(|&(channels, options, limit, padding)| {
        let home = with_tones(channels);
        home.run(&format!("ffmpeg -i source.wav {options}"));
        let (length, difference, said) =
            compare_with_ffmpeg(&home, options.rsplit(' ').next().unwrap(), channels);
        let is_right = (100_001..=100_001 + padding).contains(&length)
            && difference <= limit
            && said.is_empty();
        (!is_right)
            .then(|| format!("{channels} in {options}: {length} frames, {difference} dB, {said}\n"))
    });
    let wrong: String = wrong.collect();
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn itunes_says_in_a_tag_what_is_delay_and_padding() {
    let home = with_tones(2);
    let value = " 00000000 00000400 0000015F 00000000000186A1";
    // ffmpeg cannot write the tag, so it takes the place of a comment of its size.
    let tag = [&b"----\0\0\0\x1cmean\0\0\0\0com.apple.iTunes\0\0\0\x14name\0\0\0\0iTunSMPB\0\0\0\x3cdata\0\0\0\x01\0\0\0\0"[..], value.as_bytes()].concat();
    home.run(&format!(
        "ffmpeg -i source.wav -use_editlist 0 -metadata comment={} a.m4a",
        "x".repeat(tag.len() - 20)
    ));
    home.run("ffmpeg -i source.wav b.m4a");
    let mut bytes = fs::read(home.join("a.m4a")).unwrap();
    let at = bytes.windows(4).rposition(|name| name == b"\xa9cmt").unwrap();
    bytes[at..at + tag.len()].copy_from_slice(&tag);
    home.write("a.m4a", bytes);
    home.shell("evenkeel render a.m4a b.m4a -o out/; cmp out/a.wav out/b.wav").succeeds();
}

#[test]
fn damage_is_named_with_its_time() {
    let home = with_source(2, 480_000);
    for (file, options) in [
        ("a.flac", ""),
        ("a.mp3", ""),
        ("b.mp3", "-write_xing 0"),
        ("a.aac", ""),
        ("a.m4a", ""),
        ("a.ogg", ""),
        ("a.opus", ""),
        ("a.webm", ""),
    ] {
        home.run(&format!("ffmpeg -i source.wav {options} {file}"));
        let mut bytes = fs::read(home.join(file)).unwrap();
        let middle = bytes.len() * 55 / 100;
        bytes[middle..middle + 3000].fill(0);
        home.write(file, bytes);
        let said = without_ffmpeg(&home, &format!("render {file} -o out.wav")).outcome().stderr;
        assert!(
            said.contains(file)
                && [" at 0:05.", " at 0:06.0"].iter().any(|time| said.contains(time)),
            "{file}: {said}"
        );
    }
}

#[test]
fn flac_has_the_samples_of_wav_and_the_tags_and_cover_of_its_input() {
    let home = with_tones(2);
    home.run("ffmpeg -f lavfi -i testsrc=s=32x32 -frames 1 cover.png");
    let tags = "-metadata 'title=Tón = 空' -metadata artist=Nobody -metadata track=7 -metadata MOOD_OF_MINE=calm";
    let with_cover = "-i cover.png -map 0 -map 1 -c:v copy -disposition:v attached_pic";
    for (file, options, bits, has_all) in [
        ("in.flac", with_cover, 16, true),
        ("in.mp3", with_cover, 24, true),
        ("in.m4a", with_cover, 32, false),
        ("in.mov", "-c:a pcm_s24be -movflags use_metadata_tags", 24, true),
        ("seven.m4a", &format!("{with_cover} -ch_layout '6.1(back)' -c:a alac"), 16, false),
        ("in.opus", "", 24, true),
        ("in.wav", "", 8, false),
    ] {
        let render = format!("evenkeel render {file} --balance 0.3 --bits {bits} -o");
        let found = home
            .shell(&format!(
                "ffmpeg -i source.wav {options} {tags} {file}; {render} out.flac; {render} out.wav
                flac -stw out.flac; flac -sdf out.flac -o back.wav; metaflac --no-utf8-convert --export-tags-to=- out.flac"
            ))
            .succeeds()
            .to_uppercase();
        assert!(raw(&home, "back.wav", "s32le") == raw(&home, "out.wav", "s32le"), "{file}");
        assert!(
            ["TITLE=TÓN = 空\n", "ARTIST=NOBODY\n", "TRACKNUMBER=7\n"]
                .iter()
                .all(|tag| found.contains(tag)),
            "{file}: {found}"
        );
        assert_eq!(found.contains("MOOD_OF_MINE=CALM"), has_all, "{file}: {found}");
        if options.starts_with(with_cover) {
            home.shell("metaflac --export-picture-to=- out.flac | cmp - cover.png").succeeds();
        }
    }
    home.shell("ffmpeg -i source.wav -ch_layout 4.0 four.wav; evenkeel render four.wav -o four.flac; evenkeel render four.flac -o again.wav").succeeds();
    assert_eq!(fs::read(home.join("again.wav")).unwrap()[40..44], 0x107u32.to_le_bytes());
    home.shell(
        "{ printf 'ID3\\4\\0\\0\\0\\0\\0\\12'; head -c 10 /dev/zero; cat in.flac; } > id3.flac",
    )
    .succeeds();
    home.shell("evenkeel render id3.flac in.flac -o both/; cmp both/id3.flac both/in.flac; evenkeel mix music=in.flac -o mix.flac; flac -stw mix.flac").succeeds();
}

#[test]
fn a_piece_from_the_middle_of_a_flac_plays_from_its_first_whole_frame() {
    let home = with_tones(2);
    home.shell(
        "flac -s source.wav; tail -c 60000 source.flac > piece; evenkeel render piece -o out.wav",
    )
    .succeeds();
    let [whole, piece] = ["source.flac", "out.wav"].map(|file| raw(&home, file, "s32le"));
    assert!(piece.len() > 40_000 && piece.len() < whole.len() && whole.ends_with(&piece));
}

/// One channel at 8 kHz, under a format chunk that no tool of ours would write.
fn odd_wav(tag: u16, frame_bytes: u16, bits: u16, extension: &[u8], data: [u8; 4]) -> Vec<u8> {
    let size = 16 + extension.len() as u16;
    let fields = [size, 0, tag, 1, 8000, 0, 8000 * frame_bytes, 0, frame_bytes, bits];
    let fields = fields.map(u16::to_le_bytes);
    [b"RIFF\xff\0\0\0WAVEfmt ", fields.as_flattened(), extension, b"data\x04\0\0\0", &data].concat()
}

#[test]
fn mu_law_is_read_whatever_the_length_of_its_format_chunk() {
    let home = with_tones(1);
    for extension in [&[][..], &[0; 2], &[0; 4]] {
        home.write("in.wav", odd_wav(7, 1, 8, extension, [0xff, 0x8b, 0x83, 0x0b]));
        home.evenkeel("render in.wav -o out.wav").succeeds();
        assert_eq!(raw(&home, "out.wav", "s16le"), raw(&home, "in.wav", "s16le"));
    }
}

#[test]
fn samples_that_only_pass_for_whole_numbers_are_refused() {
    let home = Home::default();
    let render = |bits: u16, extension: &[u8], sample: [u8; 4]| {
        home.write("in.wav", odd_wav(1, 4, bits, extension, sample));
        home.evenkeel("render in.wav -o out.wav --bits float")
    };
    for level in [0i32, -96] {
        render(24, &[], (level << 8).to_le_bytes()).succeeds();
        assert_eq!(wav::read(home.join("out.wav")), [[level as f32 / 8_388_608.0]]);
    }
    for sample in [(-96i32).to_le_bytes(), (-96.3f32).to_le_bytes(), 256f32.to_le_bytes()] {
        assert!(render(24, &[], sample).fails(2).contains("do not fit its header"));
    }
    assert!(
        render(32, &[2, 0, 1, 0], 96f32.to_le_bytes())
            .env("PATH", "")
            .fails(2)
            .contains("16.8 floats")
    );
}

#[test]
fn a_format_with_no_decoder_is_named() {
    let home = with_tones(2);
    for (extension, kind) in [
        ("wv", "WavPack"),
        ("wma", "WMA"),
        ("tta", "True Audio"),
        ("ac3", "AC-3"),
        ("ts", "an MPEG transport stream"),
    ] {
        home.run(&format!("ffmpeg -i source.wav -t 1 in.{extension}"));
        let said = without_ffmpeg(&home, &format!("render in.{extension} -o out.wav")).fails(2);
        assert!(said.contains(&format!("it is {kind}, which has no decoder")), "{said}");
        assert!(said.contains("installing ffmpeg would help"), "{said}");
    }
}

#[test]
fn a_name_that_promises_another_format_is_refused() {
    let home = with_tones(2);
    for (line, hint) in [
        ("render source.wav -o out.MP3", "WAV (.wav) and FLAC (.flac)"),
        ("mix music=source.wav -o out.ogg", "WAV (.wav) and FLAC (.flac)"),
        ("render source.wav -o out.flac --bits float", "no floats"),
        ("render source.wav float.wav -o out.wav", "need a folder"),
        ("render - -o out.wav --match", "not a pipe"),
    ] {
        assert!(home.evenkeel(line).fails(2).contains(hint), "{line}");
    }
    assert_eq!(home.read_dir().unwrap().count(), 2);
}

#[test]
fn pipes_carry_sound_of_unknown_length_and_may_close() {
    let home = with_tones(2);
    home.shell("evenkeel render source.wav -o file.wav --balance 0.5; ffmpeg -i file.wav -f s16le file.raw").succeeds();
    for from in [
        "ffmpeg -v error -i source.wav -f wav -",
        "ffmpeg -v error -i source.wav -f flac -",
        "sox -V1 --ignore-length source.wav -t wav -",
    ] {
        let outcome = home.shell(&format!("{from} | evenkeel render - -o - --balance 0.5 | ffmpeg -v error -i - -f s16le - | cmp - file.raw")).outcome();
        assert_eq!((outcome.code, outcome.stderr.as_str()), (Some(0), ""), "{from}");
    }
    for line in ["render source.wav -o -", "mix music=source.wav -o -"] {
        let outcome = home.shell(&format!("evenkeel {line} | head -c 4")).outcome();
        assert_eq!((outcome.code, outcome.stdout + &outcome.stderr), (Some(0), "RIFF".into()));
    }
    assert!(
        home.shell("ffmpeg -v error -i source.wav -f opus - | evenkeel analyse -")
            .succeeds()
            .contains("LUFS")
    );
}

#[test]
fn many_files_get_one_balance_and_a_bad_one_stops_no_other() {
    let home = Home::default();
    for (name, left, right) in [("a", 0.2, 0.05), ("b.1", 0.1, 0.1), ("c", 0.2, 0.1)] {
        wav::write(
            home.join(format!("{name}.wav")),
            &[tone(997.0, left, 96_000), tone(997.0, right, 96_000)],
        );
    }
    home.run("sox c.wav -b 24 c.flac");
    home.write("bad.wav", "not a sound\n".repeat(100));
    let said = home.evenkeel("render a.wav bad.wav b.1.wav c.flac -o new/out --match").fails(2);
    assert!(said.matches("bad.wav").count() == 1 && said.contains("1 of 4 files failed"), "{said}");
    // The left has 0.04 + 0.01 + 0.04 of power, and the right a quarter of that.
    let levels = ["a.wav", "b.1.wav", "c.flac"]
        .map(|file| rms(&decoded(&home, &format!("new/out/{file}"), 2)[0]) * 2f32.sqrt());
    rig::signal::assert_close(&levels, &[0.1, 0.05, 0.1], 1e-3);

    assert!(
        home.evenkeel("render c.wav c.flac -o other/ --to flac")
            .fails(2)
            .contains("c.wav and c.flac would both")
    );
    assert!(home.evenkeel("render a.wav c.flac -o .").fails(2).contains("is the input"));
    assert!(!home.join("other").exists());
}

#[test]
fn absurd_headers_are_refused_under_a_cap_on_memory() {
    let home = with_tones(2);
    #[rustfmt::skip]
    let claims: [(&str, &[u8], usize, &[u8]); 10] = [
        ("a.wav", b"fmt ", 10, &[255; 2]), ("a.wav", b"fmt ", 12, &[255; 4]), ("a.wav", b"data", 4, &[0, 0, 0, 0xf0]),
        ("a.aiff", b"COMM", 8, &[127, 255]), ("a.aiff", b"COMM", 16, &[0x40, 0x1d]), ("a.caf", b"desc", 36, &[127; 4]),
        ("a.flac", b"fLaC", 18, &[255, 255]), ("a.m4a", b"stsz", 12, &[127; 4]), ("a.m4a", b"stsz", 16, &[127; 4]),
        ("a.mp3", b"ID3", 6, &[127; 4]),
    ];
    for (file, mark, offset, claim) in claims {
        home.run(&format!("ffmpeg -y -i source.wav {file}"));
        let mut bytes = fs::read(home.join(file)).unwrap();
        let at = bytes.windows(mark.len()).position(|here| here == mark).unwrap() + offset;
        bytes[at..at + claim.len()].copy_from_slice(claim);
        home.write(file, bytes);
        let said = home
            .shell(&format!(
                "ulimit -v 200000; PATH=${{PATH%%:*}} evenkeel render {file} -o out.wav"
            ))
            .fails(2);
        assert!(said.contains(file) && said.lines().count() == 1, "{said}");
    }
}

#[test]
fn a_full_disk_leaves_no_partial_file() {
    let home = with_source(2, 200_000);
    for file in ["out.wav", "out.flac"] {
        let said =
            home.shell(&format!("ulimit -f 100; evenkeel render source.wav -o {file}")).fails(2);
        assert!(said.contains(&format!("{file} cannot be written: File too large")), "{said}");
    }
    assert_eq!(home.read_dir().unwrap().count(), 1);
}
