//! `evenkeel render` and `analyse`, on files that ffmpeg and sox have written.

use std::fs;

use rig::command::{Home, Run, at_home, quiet, wait_until};
use rig::signal::{assert_close, assert_same_bits, decibels, rms, tone};
use rig::sounds::{decoded, raw, with_source, without_ffmpeg};
use rig::{Format, RATE, wav};

fn stream_format(home: &Home, file: &str) -> String {
    home.run(&format!("ffprobe -v error -of csv -show_entries stream=bits_per_sample,sample_fmt,sample_rate,channels {file}"))
}

#[test]
fn every_kind_of_wav_passes_to_the_bit_and_gets_the_plugins_samples() {
    for (channels, bits, make) in [
        (2, 8, "sox source.wav -b 8 in.wav"),
        (2, 16, "sox source.wav -b 16 in.wav"),
        (2, 24, "sox source.wav -b 24 in.wav"),
        (2, 24, "sox -r 48000 -n -b 32 -c 2 in.wav synth 0.3 sine 100 sine 333 gain -1"),
        (2, 0, "sox source.wav -e float -b 32 in.wav"),
        (2, 24, "sox -r 48000 -n -e float -b 64 -c 2 in.wav synth 0.3 sine 100 sine 333 gain -1"),
        (1, 8, "ffmpeg -i source.wav -c:a pcm_u8 in.wav"),
        (1, 24, "ffmpeg -i source.wav -c:a pcm_s24le in.wav"),
        (2, 24, "ffmpeg -i source.wav -c:a pcm_s32le -rf64 always in.wav"),
        (2, 16, "ffmpeg -i source.wav -write_bext 1 -write_peak on -metadata title=odd in.wav"),
        (2, 16, "ffmpeg -i source.wav -seekable 0 in.wav"),
        (6, 16, "ffmpeg -i source.wav in.wav"),
        (6, 0, "ffmpeg -i source.wav -c:a pcm_f32le in.wav"),
        (4, 24, "sox source.wav -b 24 in.wav"),
    ] {
        let home = with_source(channels, 20_001);
        home.run(make);
        home.evenkeel("render in.wav -o same.wav").succeeds();
        assert!(raw(&home, "same.wav", "f64le") == raw(&home, "in.wav", "f64le"), "{make}");
        assert_eq!(stream_format(&home, "same.wav"), stream_format(&home, "in.wav"), "{make}");

        home.evenkeel(
            "render in.wav -o out.wav --balance R50 --fade -0.3 --stream alarm --volume-index 70",
        )
        .succeeds();
        let mut plugin = Format::Lv2.open(channels, RATE);
        plugin.set(&[("balance", 0.5), ("fade", -0.3), ("stream", 4.0), ("volume_index", 70.0)]);
        let half_a_bit = if bits == 0 { 0.0 } else { 1.001 / (1u32 << bits) as f32 };
        let expected = plugin.run(&decoded(&home, "in.wav", channels));
        assert_close(&decoded(&home, "out.wav", channels).concat(), &expected.concat(), half_a_bit);
    }
}

#[test]
fn compressed_files_keep_their_length_and_their_channels() {
    for (channels, file, options, tolerance) in [
        (2, "in.flac", "-sample_fmt s16", 0.0),
        (6, "in.flac", "-sample_fmt s32", 0.0),
        (2, "in.mp3", "", 1e-4),
        (1, "in.mp3", "-write_xing 0", 1e-4),
        (2, "in.ogg", "", 1e-4),
        (6, "in.ogg", "", 1e-4),
    ] {
        let home = with_source(channels, 50_001);
        home.run(&format!("ffmpeg -i source.wav {options} {file}"));
        without_ffmpeg(&home, &format!("render {file} -o out.wav")).succeeds();
        let (ours, theirs) = (decoded(&home, "out.wav", channels), decoded(&home, file, channels));
        // With no header an MP3 does not say how much of it is padding.
        assert_eq!(
            ours[0].len(),
            if options.contains("xing") { theirs[0].len() } else { 50_001 },
            "{file} {options}"
        );
        for (ours, theirs) in ours.iter().zip(&theirs) {
            assert_close(&ours[..49_000], &theirs[..49_000], tolerance);
        }
    }
}

#[test]
fn the_channel_mask_decides_and_an_unknown_layout_balances_two() {
    for (channels, mask, gains) in [
        (4, 0x107u32, vec![0.0, 1.0, 1.0, 1.0]),
        (4, 0x603, vec![0.0, 1.0, 0.0, 1.0]),
        (6, 0, vec![0.0, 1.0, 1.0, 1.0, 1.0, 1.0]),
    ] {
        let home = Home::default();
        wav::write(home.join("in.wav"), &vec![vec![1.0]; channels]);
        let mut bytes = fs::read(home.join("in.wav")).unwrap();
        bytes[40..44].copy_from_slice(&mask.to_le_bytes());
        home.write("in.wav", bytes);
        home.evenkeel("render in.wav -o out.wav --balance 1").succeeds();
        assert_eq!(wav::read(home.join("out.wav")).concat(), gains);
        assert_eq!(fs::read(home.join("out.wav")).unwrap()[40..44], mask.to_le_bytes());
    }
}

#[test]
fn an_empty_file_and_an_odd_name_are_fine() {
    let home = Home::default();
    home.run("sox -n -r 44100 -b 16 -c 2 empty.wav trim 0 0");
    fs::rename(home.join("empty.wav"), home.join("tóm 空 a.wav")).unwrap();
    home.evenkeel("render --mono").args(["tóm 空 a.wav", "-o", "út 1.wav"]).succeeds();
    assert_eq!(wav::read(home.join("út 1.wav")), [[0.0; 0]; 2]);
}

#[test]
fn dither_comes_only_with_fewer_bits_and_carries_what_is_under_one() {
    let home = Home::default();
    let faint = 0.25 / 32_768.0;
    wav::write(home.join("in.wav"), &[vec![faint; 48_000], vec![0.0; 48_000]]);
    home.evenkeel("render in.wav -o 16.wav --bits 16").succeeds();
    let output = wav::read(home.join("16.wav"));
    assert_close(
        &[output[0].iter().sum::<f32>() / 48_000.0, rms(&output[1])],
        &[faint, 0.0],
        faint / 20.0,
    );
    home.evenkeel("render 16.wav -o 24.wav --bits 24").succeeds();
    assert_same_bits(&wav::read(home.join("24.wav")), &output, "16 bits in 24");
}

#[test]
fn a_bad_file_is_named_for_what_it_is_and_the_old_output_stays() {
    let home = with_source(2, 200_000);
    for kind in ["wav", "flac", "mp3", "ogg"] {
        home.run(&format!("ffmpeg -i source.wav whole.{kind}"));
        let whole = fs::read(home.join(format!("whole.{kind}"))).unwrap();
        home.write(&format!("cut.{kind}"), &whole[..whole.len() / 2]);
        home.write(&format!("stub.{kind}"), &whole[..30]);
    }
    home.run("ffmpeg -i source.wav -c:a wmav2 wma.wav");
    home.write("text.wav", "not a sound\n".repeat(100));
    home.write("nothing.wav", "");
    home.write("out.wav", "older");
    let cut = ["cut.wav", "cut.flac", "cut.mp3", "cut.ogg", "stub.wav", "stub.flac", "stub.ogg"]
        .map(|file| (file, "truncated"));
    let others = [
        ("text.wav", "not audio"),
        ("nothing.wav", "empty"),
        ("wma.wav", "installing ffmpeg"),
        ("absent.wav", "No such file"),
        ("out.wav", "is the input"),
    ];
    let files_before = home.read_dir().unwrap().count();
    for (file, cause) in cut.into_iter().chain(others) {
        let said = without_ffmpeg(&home, &format!("render {file} -o ./out.wav")).fails(2);
        assert!(said.contains(file) && said.contains(cause), "{said}");
    }
    assert_eq!(
        (home.read("out.wav").as_str(), home.read_dir().unwrap().count()),
        ("older", files_before)
    );
}

#[test]
fn an_interrupted_run_leaves_nothing() {
    let home = Home::default();
    home.run("mkfifo in.wav");
    let _endless = quiet(&mut at_home("ffmpeg", &home))
        .args("-y -re -f lavfi -i sine -f wav in.wav".split(' '))
        .start();
    let mut render = home.evenkeel("render in.wav -o out.wav").start();
    wait_until("there is a draft", || home.read_dir().unwrap().count() == 2);
    assert_eq!((render.stop("INT"), home.read_dir().unwrap().count()), (Some(130), 1));
}

#[test]
fn flags_name_steps_curves_and_presets_and_wrong_ones_are_explained() {
    let home = Home::default();
    wav::write(home.join("in.wav"), &[vec![1.0], vec![0.0]]);
    home.write("own.json", r#"{"format": 1, "params": {"volume_steps": 100}}"#);
    home.write("own.txt", "0,-4000\n100,-2000");
    for (flags, expected) in [
        ("--step 3", [0.01, 0.0]),
        ("--step 20 --volume-steps 100 --mono off", [0.01, 0.0]),
        ("--curves own.txt --stream ring --step 0", [0.01, 0.0]),
        ("--master-volume -20dB --mono", [0.05, 0.05]),
        ("--preset own.json --step 3", [0.01, 0.0]),
        ("--preset right-ear-only", [0.0, 0.5]),
        ("--preset right-ear-only --balance left", [0.5, 0.0]),
    ] {
        home.evenkeel(&format!("render {flags} in.wav -o out.wav")).succeeds();
        assert_close(&wav::read(home.join("out.wav")).concat(), &expected, 1e-7);
    }
    for (flags, hint) in [
        ("--balance 2", "-1 to 1"),
        ("--device speakr", "headset, speaker"),
        ("--step 16", "0 to 15"),
        ("--preset x", "Phone call"),
    ] {
        assert!(
            home.evenkeel(&format!("render in.wav -o out.wav {flags}")).fails(2).contains(hint),
            "{flags}"
        );
    }
    assert!(
        home.evenkeel("render in.wav --curves own.txt -o own.txt")
            .fails(2)
            .contains("is the input")
    );
}

#[test]
fn analyse_gives_loudness_and_match_centres() {
    let home = Home::default();
    wav::write(home.join("in.wav"), &[tone(997.0, 0.1, 96_000), tone(997.0, 0.05, 96_000)]);
    let found: serde_json::Value = serde_json::from_str(
        &home.evenkeel("analyse in.wav --balance-curve linear --format json").succeeds(),
    )
    .unwrap();
    let figures =
        ["left_lufs", "right_lufs", "balance"].map(|key| found[key].as_f64().unwrap() as f32);
    assert_close(&figures, &[-23.01, -29.03, 0.5], 0.01);
    home.evenkeel("render in.wav -o out.wav --match").succeeds();
    let output = wav::read(home.join("out.wav"));
    assert!(decibels(rms(&output[0]) / rms(&output[1])).abs() < 0.01);

    wav::write(home.join("in.wav"), &[tone(997.0, 0.5, 9600), tone(997.0, 0.01, 9600)]);
    let steep = "render in.wav -o out.wav --match --balance-curve power --curve-exponent 0.25";
    assert!(home.evenkeel(steep).fails(2).contains("too steep"));

    wav::write(home.join("in.wav"), &[vec![0.0; 9600], tone(997.0, 0.1, 9600)]);
    assert!(home.evenkeel("analyse in.wav").succeeds().contains("the left side is dead"));
    assert!(
        home.evenkeel("render in.wav -o out.wav --match")
            .fails(2)
            .contains("the left side is dead")
    );
}

#[test]
fn cut_joined_and_unfinished_files_keep_their_end() {
    let home = with_source(2, 200_000);
    for line in [
        "-i source.wav a.ogg",
        "-ss 2 -i a.ogg -c copy cut.ogg",
        "-i source.wav a.mp3",
        "-i source.wav a.wav",
    ] {
        home.run(&format!("ffmpeg {line}"));
    }
    home.write("joined.mp3", fs::read(home.join("a.mp3")).unwrap().repeat(2));
    let mut unfinished = fs::read(home.join("a.wav")).unwrap();
    let header = unfinished.len() - 800_000;
    unfinished[4..8].copy_from_slice(&(header as u32 - 8).to_le_bytes());
    unfinished[header - 4..header].fill(0);
    home.write("unfinished.wav", unfinished);
    for (file, least_frames) in
        [("cut.ogg", 104_000), ("joined.mp3", 400_000), ("unfinished.wav", 200_000)]
    {
        without_ffmpeg(&home, &format!("render {file} -o out.wav")).succeeds();
        let (ours, theirs) =
            (decoded(&home, "out.wav", 2).remove(0), decoded(&home, file, 2).remove(0));
        assert!(ours.len() >= least_frames, "{file} has {} frames", ours.len());
        assert_close(&ours[ours.len() - 5000..], &theirs[theirs.len() - 5000..], 1e-4);
    }
}
