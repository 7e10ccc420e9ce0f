//! Sound files, outputs and pipes that could go wrong in silence, with ffmpeg and without.

use std::fs;
use std::io::{Read, Write};
use std::process::Stdio;

use rig::command::{Home, Outcome, Run, wait_until};
use rig::sounds::{Sound, with_source, without_ffmpeg};

const TONE: &str = "ffmpeg -v error -y -f lavfi -i sine=r=44100:d=2 -ac 2 -strict -2";

fn with_hard_sounds() -> Home {
    let home = Home::default();
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/inputs/make-hard-sounds");
    home.shell("bash \"$0\" .").arg(script).succeeds();
    home
}

/// Renders a file by name and through a pipe, with ffmpeg and without.
fn each_way(home: &Home, file: &str, check: impl Fn(&Outcome, bool) -> bool) {
    for has_ffmpeg in [true, false] {
        let path = if has_ffmpeg { "" } else { "PATH=${PATH%%:*}" };
        for line in ["$0 -o out.wav", "- -o out.wav < <(cat $0)"] {
            let _ = fs::remove_file(home.join("out.wav"));
            let mut render = home.shell(&format!("{path} evenkeel render --bits float {line}"));
            let outcome = render.arg(file).outcome();
            assert!(check(&outcome, has_ffmpeg), "{file}: {path} {line}: {outcome:?}");
            assert_eq!(home.join("out.wav").exists(), outcome.code == Some(0), "{file}");
        }
    }
}

#[test]
fn undecoded_surround_sound_is_found_after_any_silence_in_any_container() {
    let home = with_hard_sounds();
    home.shell(
        "ffmpeg -i late-dca.wav late.flac; ffmpeg -i late-ac3.wav -c:a pcm_s24be late.aiff
        ffmpeg -i late-ac3.wav -c:a pcm_f32le float.wav; sox late-dca.wav -t s16 late.raw
        sox -R -n -r 44100 -c 2 -t s16 -B hiss.raw synth 1 whitenoise gain -70
        tail -c +353801 late.raw | cat hiss.raw - | sox -t s16 -B -r 44100 -c 2 - mid-frame.wav",
    )
    .succeeds();
    for file in
        ["late-dca.wav", "late-ac3.wav", "late.flac", "late.aiff", "float.wav", "mid-frame.wav"]
    {
        each_way(&home, file, |said, _| {
            said.code == Some(2) && said.stderr.contains("DTS or AC-3")
        });
    }
    home.shell("evenkeel render late-dca.wav -o - | tail -c +45 | tr -d '\\0' > played").fails(2);
    assert_eq!(home.read("played"), "");
}

#[test]
fn a_failed_checksum_is_an_error_whatever_the_temporary_folder() {
    let home = Home::default();
    for ending in ["tta", "ac3", "wv"] {
        let file = format!("a.{ending}");
        home.run(&format!("{TONE} {file}"));
        let mut bytes = fs::read(home.join(&file)).unwrap();
        let third = bytes.len() / 3;
        bytes[third] ^= 1;
        home.write(&file, bytes);
        each_way(&home, &file, |said, has_ffmpeg| {
            said.code == Some(2) && said.stderr.contains("ffmpeg failed") == has_ffmpeg
        });
        // No file can grow, as on a full disk.
        let full = format!("trap '' XFSZ; ulimit -f 0; evenkeel render {file} -o - > /dev/null");
        assert!(home.shell(&full).fails(2).contains("ffmpeg failed"), "{file}");
    }
}

#[test]
fn a_file_that_holds_less_than_it_says_is_reported() {
    let home = with_hard_sounds();
    home.shell(&format!(
        "{TONE} whole.au; {TONE} whole.avi; {TONE} whole.flv; {TONE} -c:a mp2 whole.wav
        sox whole.au whole.sph
        for file in whole.*; do head -c $(($(stat -c%s $file) / 8 * 4)) $file > half.${{file#*.}}; done"
    ))
    .succeeds();
    let halves = ["au", "avi", "flv", "wav", "sph"];
    let cut = ["aiff", "caf", "w64", "m4a"].map(|ending| format!("cut.{ending}"));
    for file in cut.into_iter().chain(halves.map(|ending| format!("half.{ending}"))) {
        each_way(&home, &file, |said, has_ffmpeg| {
            ["truncated", "was cut", "corrupt"].iter().any(|word| said.stderr.contains(word))
                || (!has_ffmpeg && said.code == Some(2))
        });
    }
    for ending in halves {
        each_way(&home, &format!("whole.{ending}"), |said, _| !said.stderr.contains("warning"));
    }
}

#[test]
fn a_file_that_holds_more_than_it_says_is_reported_but_not_for_a_tag() {
    let home = Home::default();
    for ending in ["wav", "aiff", "w64", "m4a"] {
        home.run(&format!("{TONE} a.{ending}"));
        let whole = fs::read(home.join(format!("a.{ending}"))).unwrap();
        let tag = [&b"ID3\x04\0\0\0\0\x40\0"[..], &[0; 8192]].concat();
        for (rest, is_sound) in [(&whole[1000..], true), (&whole[..], true), (&tag[..], false)] {
            home.write("longer", [&whole, rest].concat());
            each_way(&home, "longer", |said, _| {
                said.stderr.contains("goes on after") == is_sound
                    || said.code == Some(2) && ending == "w64"
            });
        }
    }
}

#[test]
fn dsdiff_comes_whole_through_a_pipe() {
    let home = Home::default();
    let chunk =
        |name: &[u8], body: &[u8]| [name, &(body.len() as u64).to_be_bytes(), body].concat();
    let properties = [
        b"SND ".to_vec(),
        chunk(b"FS  ", &2_822_400u32.to_be_bytes()),
        chunk(b"CHNL", b"\0\x02SLFTSRGT"),
        chunk(b"CMPR", b"DSD \x03raw"),
    ];
    let parts = [
        b"DSD ".to_vec(),
        chunk(b"FVER", &[1, 5, 0, 0]),
        chunk(b"PROP", &properties.concat()),
        chunk(b"DSD ", &vec![0x69; 2 * 100_000]),
    ];
    home.write("a.dff", chunk(b"FRM8", &parts.concat()));
    each_way(&home, "a.dff", |said, has_ffmpeg| match has_ffmpeg {
        true => Sound::read(&home, "out.wav").audio[0].len() == 100_000,
        false => said.code == Some(2) && said.stderr.contains("DSD"),
    });
}

#[test]
fn the_first_default_track_plays() {
    let home = with_hard_sounds();
    home.shell(
        "copy() { ffmpeg -i two-tracks.mkv -c copy \"$@\"; }
        copy -map 0 -disposition:a 0 none.ts
        copy -map 0:1 -map 0:0 -map 0:1 -disposition:a:0 0 -disposition:a:1 default -disposition:a:2 default middle.mkv",
    )
    .succeeds();
    for file in ["two-tracks.mkv", "none.ts", "middle.mkv"] {
        each_way(&home, file, |said, has_ffmpeg| match has_ffmpeg {
            true => Sound::read(&home, "out.wav").audio.len() == 2,
            false => said.code == Some(2),
        });
    }
}

#[test]
fn an_output_never_replaces_an_input_that_the_shell_opened() {
    let home = with_source(2, 1000);
    let before = fs::read(home.join("source.wav")).unwrap();
    for line in [
        "render - -o source.wav < source.wav",
        "render /dev/stdin -o source.wav < source.wav",
        "render source.wav -o - >> source.wav",
        "render - -o - < source.wav 1<> source.wav",
        "mix music=- -o source.wav < source.wav",
        "mix music=- --plot source.wav < source.wav",
    ] {
        for path in ["", "PATH=${PATH%%:*}"] {
            let said = home.shell(&format!("{path} evenkeel {line} --mono")).fails(2);
            assert!(said.contains("is the input"), "{line}: {said}");
            assert!(fs::read(home.join("source.wav")).unwrap() == before, "{line}");
        }
    }
    home.shell("evenkeel render - -o - < source.wav > other.wav").succeeds();
}

#[test]
fn the_first_signal_ends_a_command_whose_pipe_is_stalled() {
    let home = with_source(2, 100_000);
    home.shell(
        "mkdir out; for to in wav w64 caf; do ffmpeg -i source.wav -af apad -t 8 a.$to; done",
    )
    .succeeds();
    let has_file = || home.join("out").read_dir().unwrap().count() > 0;
    for (file, words, has_ffmpeg, signal) in [
        ("a.wav", "render - -o out/a.wav", false, "INT"),
        ("a.wav", "mix music=- -o out/a.flac", false, "TERM"),
        ("a.w64", "render - -o out/a.wav", true, "TERM"),
        ("a.caf", "analyse -", false, "INT"),
        ("source.wav", "render source.wav -o -", false, "INT"),
    ] {
        let mut command =
            if has_ffmpeg { home.evenkeel(words) } else { without_ffmpeg(&home, words) };
        command.env("TMPDIR", home.join("out")).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut running = command.start();
        if words.ends_with("-o -") {
            running.0.stdout.as_mut().unwrap().read_exact(&mut [0; 100]).unwrap();
        } else {
            let sound = fs::read(home.join(file)).unwrap();
            running.0.stdin.as_mut().unwrap().write_all(&sound[..sound.len() - 1000]).unwrap();
            wait_until("there is a draft", has_file);
        }
        assert_eq!((running.stop(signal), has_file()), (Some(130), false), "{words}");
    }
}
