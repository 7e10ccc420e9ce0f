//! Files that go to ffmpeg, and an ffmpeg that misbehaves.

use std::fs;
use std::net::TcpListener;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use rig::command::{Home, Run, wait_until};
use rig::signal::tone;
use rig::sounds::{Sound, raw, without_ffmpeg};
use rig::wav;

/// A home with two tones in source.wav, and the same in a.w64, which only ffmpeg reads.
fn with_tones() -> Home {
    let home = Home::default();
    wav::write(home.join("source.wav"), &[tone(313.0, 0.3, 144_000), tone(477.0, 0.2, 144_000)]);
    home.run("ffmpeg -i source.wav a.w64");
    home
}

/// The command with a script as its `ffmpeg`. In that, `real` runs the true one.
fn with_script(home: &Home, script: &str, words: &str) -> Command {
    let start = "#!/bin/bash\nPATH=${PATH#*:}; echo $$ > bin/pid; all=(\"$@\"); real() { ffmpeg \"${all[@]}\"; }";
    home.write("bin/script", format!("{start}\n{script}\n"));
    // Copied by another process: running a file that one of our threads wrote can fail with
    // ETXTBSY.
    home.run("cp bin/script bin/ffmpeg");
    fs::set_permissions(home.join("bin/ffmpeg"), fs::Permissions::from_mode(0o755)).unwrap();
    let mut command = home.evenkeel(words);
    command
        .env("PATH", format!("{}:{}", home.join("bin").display(), std::env::var("PATH").unwrap()));
    command
}

fn is_script_running(home: &Home) -> bool {
    Path::new("/proc").join(home.read("bin/pid").trim()).exists()
}

/// Asserts that the render matches ffmpeg's decoding, and returns the command's messages.
#[track_caller]
fn renders_as_ffmpeg(home: &Home, file: &str) -> String {
    home.run(&format!("ffmpeg -y -i {file} -c:a pcm_f32le theirs.wav"));
    let said =
        home.shell(&format!("evenkeel render {file} -o out.wav --bits float 2>&1")).succeeds();
    let [ours, theirs] = ["out.wav", "theirs.wav"].map(|file| Sound::read(home, file));
    assert_eq!(ours.difference(&theirs, true), None, "{file}");
    assert!(said.contains("used ffmpeg"), "{file}: {said}");
    said
}

#[test]
fn every_command_uses_it_and_says_so_once() {
    let home = with_tones();
    home.shell("cp a.w64 b.w64; ffmpeg -i a.w64 same.wav").succeeds();
    for line in [
        "evenkeel render $0 -o out.wav --match >&2; md5sum out.wav",
        "evenkeel render - -o - < $0 | md5sum",
        "evenkeel render <(cat $0) -o - | md5sum",
        "evenkeel render /dev/stdin -o - < $0 | md5sum",
        "evenkeel analyse $0",
        "evenkeel mix music=$0 ring=$0@1 -o - | md5sum",
    ] {
        let [by_ffmpeg, by_us] =
            ["a.w64", "same.wav"].map(|file| home.shell(line).arg(file).outcome());
        assert_eq!(
            (by_ffmpeg.code, &by_ffmpeg.stdout),
            (Some(0), &by_us.stdout),
            "{line}: {by_ffmpeg:?}"
        );
        let notices = [by_ffmpeg, by_us].map(|outcome| outcome.stderr.matches("ffmpeg").count());
        assert_eq!(notices, [1, 0], "{line}");
    }
    let said = home.evenkeel("render a.w64 same.wav b.w64 -o out/").outcome().stderr;
    assert_eq!(said, "evenkeel: used ffmpeg to decode a.w64 and 1 other file\n");
}

#[test]
fn the_depth_is_kept() {
    let home = with_tones();
    for codec in ["pcm_u8", "pcm_s16le", "pcm_s24le", "pcm_s32le", "pcm_f32le", "pcm_f64le"] {
        let line = format!(
            "ffmpeg -y -i source.wav -t 0.1 -c:a {codec} in.w64; evenkeel render in.w64 -o out.wav
            ffprobe -v error -of csv=p=0 -show_entries stream=codec_name out.wav"
        );
        assert_eq!(home.shell(&line).succeeds().trim(), codec);
        assert!(raw(&home, "out.wav", "f64le") == raw(&home, "in.w64", "f64le"), "{codec}");
    }
}

#[test]
fn a_name_is_never_an_option_or_a_protocol() {
    let home = with_tones();
    home.evenkeel("render a.w64 -o plain.wav").succeeds();
    for name in [
        "-y.w64",
        "pipe:0",
        "concat:a.w64|a.w64",
        "it's \"a\" $(name) %d.w64",
        "two\nlines.w64",
        "tóm 空 [error] .w64",
    ] {
        fs::copy(home.join("a.w64"), home.join(name)).unwrap();
        home.evenkeel("render -o out.wav --").arg(name).succeeds();
        home.run("cmp out.wav plain.wav");
    }
}

#[test]
fn a_playlist_leads_to_no_server() {
    let (home, server) = (Home::default(), TcpListener::bind("127.0.0.1:0").unwrap());
    server.set_nonblocking(true).unwrap();
    let address = server.local_addr().unwrap();
    let list = format!(
        "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\nhttp://{address}/a.ts\n#EXT-X-ENDLIST\n"
    );
    home.write("list.m3u8", list);
    assert!(home.evenkeel("render list.m3u8 -o out.wav").fails(2).contains("ffmpeg failed"));
    assert!(server.accept().is_err());
}

#[test]
fn a_failure_is_reported_and_leaves_no_file() {
    let home = with_tones();
    home.write("out/old.wav", "older");
    for (script, cause) in [
        ("echo '[fatal] No decoder' >&2; exit 1", "ffmpeg failed: No decoder"),
        ("exit 0", "ffmpeg gave no sound"),
        ("real; exit 3", "exit status: 3"),
        ("real 2>/dev/null | head -c 1000004; kill -KILL $$", "SIGKILL"),
        ("real; echo '[pcm @ 0x1] [error] Bad packet' >&2", "ffmpeg failed: Bad packet"),
        ("real 2>/dev/null | head -c 1000004; exec sleep 600", "ffmpeg gave nothing for 20s"),
    ] {
        let said = with_script(&home, script, "render a.w64 -o out/old.wav").fails(2);
        assert!(said.contains("a.w64 cannot be read") && said.contains(cause), "{script}: {said}");
        assert_eq!(
            (home.read("out/old.wav").as_str(), home.join("out").read_dir().unwrap().count()),
            ("older", 1)
        );
        assert!(!is_script_running(&home), "{script}");
    }
}

#[test]
fn an_interruption_ends_both() {
    let home = with_tones();
    fs::create_dir(home.join("out")).unwrap();
    for words in ["render a.w64 -o out/a.wav", "mix music=a.w64 -o out/a.wav"] {
        for first in ["true", "real 2>/dev/null | head -c 1000004"] {
            let script = format!("{first}; touch bin/hangs; exec sleep 600");
            let mut command = with_script(&home, &script, words).start();
            wait_until("ffmpeg hangs", || fs::remove_file(home.join("bin/hangs")).is_ok());
            assert_eq!(command.stop("INT"), Some(130), "{words}, {first}");
            assert!(!is_script_running(&home) && home.join("out").read_dir().unwrap().count() == 0);
        }
    }
}

#[test]
fn it_takes_over_where_our_reader_stops() {
    let home = with_tones();
    home.shell("ffmpeg -i source.wav a.aac; ffmpeg -i source.wav -ac 1 b.aac; cat a.aac b.aac > changes.aac").succeeds();
    let said = renders_as_ffmpeg(&home, "changes.aac");
    assert!(said.contains("warning") && said.contains("change at 0:03.0"), "{said}");
    home.shell("cat changes.aac | evenkeel render - -o piped.wav").succeeds();
    assert!(raw(&home, "piped.wav", "f32le") == raw(&home, "out.wav", "f32le"));

    home.shell("ffmpeg -i source.wav -ar 44100 c.aac; cat a.aac c.aac > rates.aac").succeeds();
    assert!(
        without_ffmpeg(&home, "render rates.aac -o out.wav").fails(2).contains("change at 0:03.0")
    );

    let late = "exec ffmpeg \"${@:1:$#-1}\" -af adelay=1:all=1 pipe:1";
    let said = with_script(&home, late, "render changes.aac -o late.wav").fails(2);
    assert!(said.contains("reads the part before that differently"), "{said}");

    home.run("ffmpeg -i source.wav a.m4a");
    let mut bytes = fs::read(home.join("a.m4a")).unwrap();
    let middle = bytes.len() / 2;
    bytes[middle..middle + 3000].fill(0);
    home.write("a.m4a", bytes);
    let said = home.evenkeel("render a.m4a -o damaged.wav").fails(2);
    assert!(said.contains("damaged at 0:01.") && said.contains("ffmpeg failed"), "{said}");
}

#[test]
fn he_aac_is_not_taken_for_plain_aac() {
    let home = with_tones();
    home.run("ffmpeg -i source.wav -ar 24000 plain.aac");
    // ffmpeg has no encoder for it. This puts an empty SBR element before the end of each frame.
    let (plain, mut with_sbr) = (fs::read(home.join("plain.aac")).unwrap(), Vec::new());
    let mut bits: String = plain.iter().map(|byte| format!("{byte:08b}")).collect();
    while !bits.is_empty() {
        let frame: String =
            bits.drain(..8 * usize::from_str_radix(&bits[30..43], 2).unwrap()).collect();
        let elements = frame.trim_end_matches('0').strip_suffix("111").unwrap();
        let mut frame = format!("{elements}110{:04b}1101{:012b}111", 2, 0);
        frame += &"0".repeat(frame.len().next_multiple_of(8) - frame.len());
        frame.replace_range(30..43, &format!("{:013b}", frame.len() / 8));
        with_sbr.extend(
            (0..frame.len())
                .step_by(8)
                .map(|at| u8::from_str_radix(&frame[at..at + 8], 2).unwrap()),
        );
    }
    home.write("he.aac", with_sbr);
    assert!(without_ffmpeg(&home, "render he.aac -o out.wav").fails(2).contains("HE-AAC"));
    renders_as_ffmpeg(&home, "he.aac");
    assert_eq!(Sound::read(&home, "out.wav").rate, 48_000);
}

#[test]
fn a_film_of_several_edits_plays_them_all() {
    let home = with_tones();
    home.run("ffmpeg -itsoffset 1 -i source.wav -c:a pcm_s16le a.mov");
    // The pause and the edit that ffmpeg wrote become the third second and the first.
    let mut bytes = fs::read(home.join("a.mov")).unwrap();
    let at = bytes.windows(4).rposition(|name| name == b"elst").unwrap() + 8;
    let edits = [2, 1000, 96_000, 1 << 16, 1000, 0, 1 << 16].map(u32::to_be_bytes);
    assert_eq!(bytes[at..at + 4], edits[0]);
    bytes[at..at + 28].copy_from_slice(edits.as_flattened());
    home.write("a.mov", bytes);
    assert!(without_ffmpeg(&home, "render a.mov -o out.wav").fails(2).contains("several edits"));
    renders_as_ffmpeg(&home, "a.mov");
}

#[test]
fn what_would_be_loud_noise_is_never_written() {
    let home = with_tones();
    home.shell(
        "ffmpeg -i source.wav -af volume=30dB:enable='gt(t\\,1)' -c:a pcm_f32le loud.w64
        for ending in ogg m4a wma; do ffmpeg -i loud.w64 loud.$ending; done
        ffmpeg -i source.wav -af volume=14dB hot.ogg
        ffmpeg -i source.wav -f s16le bare.sw; sox source.wav -B -b 16 rifx.wav
        ffmpeg -i source.wav -c:a ac3 -f spdif - | sox -t s16 -r 48000 -c 2 - receiver.wav",
    )
    .succeeds();
    for file in ["loud.ogg", "loud.m4a", "loud.wma"] {
        for line in ["render $0 -o -", "mix music=$0 -o -"] {
            let said = home.shell(&format!("evenkeel {line} > played")).arg(file).fails(2);
            assert!(said.contains("12 dB over full scale"), "{file}: {said}");
            let played = raw(&home, "played", "f32le");
            assert!(played.as_chunks().0.iter().all(|&x| f32::from_le_bytes(x).abs() <= 4.0));
        }
    }
    // A loud master, and floats that are meant so.
    without_ffmpeg(&home, "render hot.ogg -o out.wav").succeeds();
    renders_as_ffmpeg(&home, "loud.w64");

    assert!(home.evenkeel("render rifx.wav -o out.wav").fails(2).contains("big-endian"));
    assert!(home.evenkeel("render bare.sw -o out.wav").fails(2).contains("only guess"));
    assert!(without_ffmpeg(&home, "render receiver.wav -o out.wav").fails(2).contains("AC-3"));
    renders_as_ffmpeg(&home, "receiver.wav");
}
