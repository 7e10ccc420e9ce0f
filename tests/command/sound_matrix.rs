//! What ffmpeg and sox can write, by container, codec, byte order, layout and rate, with a tone of its
//! own on each channel. Each file must match ffmpeg's decoding. With no ffmpeg installed, those
//! that we decode natively still do, and the others are refused.

use rig::command::{Home, Run, at_home};
use rig::sounds::{Sound, decode_all, without_ffmpeg};

/// Layout, channels and rate. Each row uses a prefix of this list.
const SHAPES: [(&str, usize, u32); 14] = [
    ("stereo", 2, 44_100),
    ("mono", 1, 48_000),
    ("mono", 1, 8000),
    ("stereo", 2, 22_050),
    ("stereo", 2, 96_000),
    ("5.1", 6, 48_000),
    ("3.0", 3, 96_000),
    ("quad", 4, 44_100),
    ("5.1(side)", 6, 96_000),
    ("4.0", 4, 48_000),
    ("5.0", 5, 48_000),
    ("7.1", 8, 96_000),
    ("6.1(back)", 7, 48_000),
    ("2.1", 3, 48_000),
];
const FEW: usize = 2;
const STEREO: usize = 5;
const SURROUND: usize = 9;
const ALL: usize = SHAPES.len();

/// File extensions; ffmpeg's codecs, or sox's options after a dash; how many shapes are written;
/// and how many of those we decode natively.
#[rustfmt::skip]
const ROWS: &[(&str, &str, usize, usize)] = &[
    ("wav", "pcm_s16le pcm_f32le", ALL, ALL),
    ("wav", "pcm_u8 pcm_s24le pcm_s32le pcm_f64le libmp3lame", STEREO, STEREO),
    ("wav", "pcm_alaw pcm_mulaw adpcm_ms adpcm_ima_wav", 6, 4),
    ("wav", "pcm_s64le adpcm_yamaha mp2 ac3", FEW, 0),
    ("aiff", "pcm_s16be pcm_s24be", ALL, 12),
    ("aiff", "pcm_s8 pcm_u8 pcm_s16le pcm_s32be pcm_f32be pcm_f64be pcm_alaw pcm_mulaw", STEREO, STEREO),
    ("aiff", "adpcm_ima_qt", FEW, 0),
    ("caf", "pcm_s16be pcm_f32le", ALL, 12),
    ("caf", "pcm_s16le pcm_s24le pcm_s24be pcm_s32le pcm_s32be pcm_f32be pcm_f64le pcm_f64be", FEW, FEW),
    ("caf", "pcm_s8 pcm_alaw pcm_mulaw adpcm_ima_qt libmp3lame mp2 libopus", FEW, 0),
    ("caf m4a mka", "alac", ALL, 11),
    ("flac oga mka mp4", "flac", ALL, ALL),
    ("mp3 mp4 mov mka", "libmp3lame", STEREO, STEREO),
    ("mp2 mka", "mp2,-b:a,128k", STEREO, STEREO),
    ("mp2", "mp2", FEW, 1),
    ("aac m4a mka", "aac", SURROUND, STEREO),
    ("mov", "aac", STEREO, STEREO),
    ("mov", "pcm_s16le pcm_s24le", SURROUND, STEREO),
    ("mov", "pcm_u8 pcm_s16be pcm_s32le pcm_f32le pcm_f64le", STEREO, STEREO),
    ("mov", "pcm_s24be pcm_s32be pcm_f32be pcm_f64be", STEREO, 0),
    ("mov", "pcm_s8 pcm_alaw pcm_mulaw adpcm_ima_qt alac", FEW, 0),
    ("mka", "pcm_s16le", SURROUND, SURROUND),
    ("mka", "pcm_s16be pcm_s24le pcm_s24be pcm_s32le pcm_s32be pcm_f32le pcm_f64le", FEW, FEW),
    ("mka", "pcm_u8 pcm_alaw adpcm_ms wavpack", FEW, 0),
    ("ogg webm", "libvorbis", 8, 8),
    ("opus webm", "libopus", 8, 8),
    ("mp4", "libopus,-ar,48000", 8, 8),
    ("mp4", "libvorbis", FEW, 0),
    ("ac3 mka mp4 ts", "ac3", 6, 0),
    ("eac3", "eac3", FEW, 0),
    ("dts", "dca", FEW, 0),
    ("spx", "libspeex", FEW, 0),
    ("wma", "wmav2", FEW, 0),
    ("wv", "wavpack", SURROUND, 0),
    ("tta", "tta", FEW, 0),
    ("w64", "pcm_u8 pcm_s24le pcm_f64le", FEW, 0),
    ("au", "pcm_s16be pcm_f32be pcm_mulaw", FEW, 0),
    ("voc sf", "pcm_s16le", FEW, 0),
    ("avi flv ts nut", "libmp3lame", 1, 0),
    ("ts flv", "aac", FEW, 0),
    ("mpg ts", "mp2", FEW, 0),
    ("wav aiff flac", "-b16 -b24", 8, 8),
    ("wav aifc", "-efloat", FEW, FEW),
    ("wav", "-eu-law -ea-law -eima-adpcm -ems-adpcm", FEW, FEW),
    ("caf", "-b16 -b24", FEW, 1),
    ("ogg", "-C5", FEW, FEW),
    ("au w64 sph", "-b16", FEW, 0),
];

struct File {
    name: String,
    is_lossy: bool,
    is_native: bool,
}

fn write_sources(home: &Home) {
    let mut ffmpeg = at_home("ffmpeg", home);
    for (number, (layout, channels, rate)) in SHAPES.into_iter().enumerate() {
        let tones: Vec<_> = [300, 470, 640, 60, 980, 1150, 1320, 1490][..channels]
            .iter()
            .map(|hertz| format!("0.2*sin({hertz}*2*PI*t)"))
            .collect();
        let source = format!(
            "aevalsrc={}:c={layout}:s={rate}:n=1000,atrim=end_sample=12001",
            tones.join("|")
        );
        ffmpeg.args(["-filter_complex", &format!("{source}[{number}]")]);
        ffmpeg.args([
            "-map",
            &format!("[{number}]"),
            "-c:a",
            "pcm_s24le",
            &format!("{number}.wav"),
        ]);
    }
    ffmpeg.succeeds();
}

fn write_row(
    home: &Home,
    &(extensions, codecs, shapes, native_shapes): &(&str, &str, usize, usize),
) -> Vec<File> {
    let (mut files, mut ffmpeg) = (Vec::new(), at_home("ffmpeg", home));
    for shape in 0..shapes {
        ffmpeg.args(["-i", &format!("{shape}.wav")]);
    }
    for extension in extensions.split(' ') {
        for codec in codecs.split(' ') {
            for (shape, (layout, _, rate)) in SHAPES[..shapes].iter().enumerate() {
                let name =
                    format!("{extension}-{codec}-{layout}-{rate}.{extension}").replace(':', "");
                if codec.starts_with('-') {
                    home.run(&format!("sox {shape}.wav {codec} {name}"));
                } else {
                    let track = shape.to_string();
                    ffmpeg
                        .args(["-map", &track, "-strict", "-2", "-c:a"])
                        .args(codec.split(','))
                        .arg(&name);
                }
                let lossless = ["pcm", "flac", "alac", "wavpack", "tta", "-b", "-efloat"];
                let is_lossy = !lossless.iter().any(|start| codec.starts_with(start));
                files.push(File { name, is_lossy, is_native: shape < native_shapes });
            }
        }
    }
    if !codecs.starts_with('-') {
        ffmpeg.succeeds();
    }
    decode_all(home, &files.iter().map(|file| file.name.clone()).collect::<Vec<_>>());
    files
}

/// ffmpeg 7 marks an encoder's delay in Matroska, and then plays it all the same. We take it off.
fn skip_encoder_delay(theirs: &mut Sound, ours: &Sound) {
    const LONGEST_DELAY: usize = 1105;
    let onset = |sound: &Sound| sound.audio[0].iter().position(|x| x.abs() > 0.05).unwrap_or(0);
    let delay = onset(theirs).saturating_sub(onset(ours)).min(LONGEST_DELAY);
    for channel in &mut theirs.audio {
        channel.drain(..delay);
    }
}

/// Renders the files as one batch, and returns those that were refused, and the faults.
fn render<'a>(home: &Home, files: &[&'a File], has_ffmpeg: bool) -> (Vec<&'a File>, Vec<String>) {
    let words = "render --bits float -o out/";
    let mut batch = if has_ffmpeg { home.evenkeel(words) } else { without_ffmpeg(home, words) };
    let said = batch.args(files.iter().map(|file| &file.name)).outcome().stderr;
    let (mut refused, mut faults) = (Vec::new(), Vec::new());
    for &file in files {
        let output = format!("out/{}.wav", file.name.rsplit_once('.').unwrap().0);
        let about_it = said.lines().find(|line| {
            line.contains(&format!(" {} ", file.name)) && !line.contains("used ffmpeg")
        });
        let fault = if home.join(&output).exists() {
            let mut theirs = Sound::read(home, &format!("{}.ffmpeg.wav", file.name));
            let ours = Sound::read(home, &output);
            if file.is_lossy && file.name.ends_with(".mka") {
                skip_encoder_delay(&mut theirs, &ours);
            }
            ours.difference(&theirs, file.is_lossy).or(about_it.map(String::from))
        } else {
            refused.push(file);
            let cause = about_it.unwrap_or("refused in silence");
            let is_false = ["is damaged", "is truncated:"].iter().any(|word| cause.contains(word));
            (has_ffmpeg || file.is_native || is_false || !cause.contains("installing ffmpeg"))
                .then(|| cause.to_owned())
        };
        faults.extend(fault.map(|fault| format!("{}: {fault}", file.name)));
    }
    (refused, faults)
}

#[test]
fn no_file_comes_out_wrong_with_ffmpeg_or_without() {
    let home = Home::default();
    write_sources(&home);
    let files: Vec<File> = ROWS.iter().flat_map(|row| write_row(&home, row)).collect();
    let (refused, mut faults) = render(&home, &files.iter().collect::<Vec<_>>(), false);
    faults.extend(render(&home, &refused, true).1);
    println!("{} files, of which {} need ffmpeg:", files.len(), refused.len());
    refused.iter().for_each(|file| println!("{}", file.name));
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
