//! `evenkeel export`: impulse responses, and Equalizer APO's config.

use std::path::Path;

use realfft::RealFftPlanner;
use rig::command::{Home, Run};
use rig::signal::{decibels, noise, rms};
use rig::{Audio, wav};

/// A home whose settings are these.
fn with_settings(settings: &[(&str, String)]) -> Home {
    let home = Home::default();
    for (id, value) in settings {
        home.evenkeel(&format!("set {id} {value}")).succeeds();
    }
    home
}

fn random_settings(seed: u64) -> Vec<(&'static str, String)> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut between = |low: f32, high: f32| format!("{:.2}", low + (high - low) * random.f32());
    let mut settings = vec![
        ("balance", between(-0.9, 0.9)),
        ("volume_index", between(40.0, 100.0)),
        ("master_volume", between(0.1, 1.0)),
        ("track_left", between(0.1, 1.0)),
        ("delay_ms", between(-20.0, 20.0)),
    ];
    let bands = ["band_250", "band_500", "band_1k", "band_2k", "band_4k", "band_8k"];
    settings.extend(bands.map(|band| (band, between(-20.0, 20.0))));
    let switches = [
        ("bands", seed % 4 != 3),
        ("swap", seed % 3 == 1),
        ("mono", seed % 3 == 2),
        ("invert_left", random.bool()),
        ("invert_right", random.bool()),
    ];
    settings.extend(switches.map(|(id, is_on)| (id, if is_on { "on" } else { "off" }.to_owned())));
    match seed % 6 {
        3 => settings.push(("balance_points", "10:-3,50:-20".into())),
        4 => settings.push(("width", "1.4".into())),
        5 => settings.push(("source", "right".into())),
        _ => {}
    }
    settings
}

/// Writes noise at this rate as in.wav, and returns it with what `render` makes of it.
fn rendered(home: &Home, settings: &[(&str, String)], rate: u32) -> (Audio, Audio) {
    wav::write_at(home.join("in.wav"), &noise(2, rate as usize / 4), rate);
    let flags = settings.iter().map(|(id, value)| format!("--{}={value}", id.replace('_', "-")));
    home.evenkeel("render in.wav -o out.wav").args(flags).succeeds();
    (wav::read(home.join("in.wav")), wav::read(home.join("out.wav")))
}

/// As long as the input.
fn convolve(input: &[f32], response: &[f32]) -> Vec<f32> {
    let size = (input.len() + response.len()).next_power_of_two();
    let mut planner = RealFftPlanner::<f64>::new();
    let [mut product, other] = [input, response].map(|samples| {
        let mut padded: Vec<f64> = samples.iter().map(|&x| x.into()).collect();
        padded.resize(size, 0.0);
        let transform = planner.plan_fft_forward(size);
        let mut spectrum = transform.make_output_vec();
        transform.process(&mut padded, &mut spectrum).unwrap();
        spectrum
    });
    product.iter_mut().zip(other).for_each(|(bin, other)| *bin *= other / size as f64);
    let mut output = vec![0.0; size];
    planner.plan_fft_inverse(size).process(&mut product, &mut output).unwrap();
    output[..input.len()].iter().map(|&y| y as f32).collect()
}

/// Convolves with an impulse response in JamesDSP's channel order:
/// left and right, or left to left, left to right, right to left and right to right.
fn apply_response(file: &Path, input: &Audio) -> Audio {
    let response = wav::read(file);
    let output = |side: usize| match response.len() {
        2 => convolve(&input[side], &response[side]),
        _ => {
            let [left, right] =
                [0, 1].map(|from| convolve(&input[from], &response[2 * from + side]));
            left.iter().zip(right).map(|(a, b)| a + b).collect()
        }
    };
    vec![output(0), output(1)]
}

/// The error must be 80 dB under each side's own level.
#[track_caller]
fn assert_same_sound(actual: &Audio, expected: &Audio, what: &str) {
    assert_eq!(actual.len(), 2, "{what}");
    for (actual, expected) in actual.iter().zip(expected) {
        assert_eq!(actual.len(), expected.len(), "{what}");
        let error: Vec<f32> = actual.iter().zip(expected).map(|(a, b)| a - b).collect();
        let level = decibels(rms(&error) / rms(expected));
        println!("{what}: {level:.1} dB");
        assert!(level < -80.0, "{what}: the error is at {level} dB");
    }
}

#[test]
fn convolving_with_the_response_gives_what_render_gives() {
    let rates = [48_000, 44_100, 96_000, 8_000, 192_000];
    for (seed, rate) in (0..12).zip(rates.into_iter().cycle()) {
        let settings = random_settings(seed);
        let home = with_settings(&settings);
        home.evenkeel(&format!("export --impulse-response -o ir.wav --rate {rate}")).succeeds();
        let (input, expected) = rendered(&home, &settings, rate);
        let crosses = seed % 3 != 0;
        assert_eq!(wav::read(home.join("ir.wav")).len(), if crosses { 4 } else { 2 });
        assert_same_sound(
            &apply_response(&home.join("ir.wav"), &input),
            &expected,
            &format!("seed {seed}"),
        );
    }
}

#[test]
fn ffmpegs_convolver_gives_what_render_gives() {
    let afir = |home: &Home, response: &str, channels: usize| {
        // It normalises the response unless told not to, and ffmpeg 5 then doubles the level.
        let is_recent = home.run("ffmpeg -h filter=afir").contains("irnorm");
        let filter = if is_recent { "afir=irnorm=-1" } else { "afir=gtype=none:irgain=0.5" };
        let graph = match channels {
            2 => format!("[0][1]{filter}"),
            _ => format!(
                "[0]channelmap=0|0|1|1:3.1[in];[in][1]{filter},pan=stereo|c0=c0+c2|c1=c1+c3"
            ),
        };
        home.run(&format!(
            "ffmpeg -y -i in.wav -i {response} -filter_complex {graph} -c:a pcm_f32le afir.wav"
        ));
        wav::read(home.join("afir.wav"))
    };
    for seed in 0..3 {
        let settings = random_settings(seed);
        let home = with_settings(&settings);
        home.evenkeel("export --impulse-response -o ir.wav").succeeds();
        let (_, expected) = rendered(&home, &settings, 48_000);
        let channels = wav::read(home.join("ir.wav")).len();
        assert_same_sound(
            &afir(&home, "ir.wav", channels),
            &expected,
            &format!("afir, seed {seed}"),
        );
    }
}

#[test]
fn equalizer_apo_gets_the_bands_as_a_response_for_each_usual_rate() {
    let settings = [("bands", "on"), ("band_500", "-6"), ("band_4k", "12")]
        .map(|(id, value)| (id, value.to_owned()));
    let home = with_settings(&settings);
    home.write("config/config.txt", "");
    // Equalizer APO would evaluate what stands between backticks.
    let said = home.evenkeel("export --equalizer-apo -o config/my`ears`.txt").outcome();
    assert!(said.code == Some(0) && !said.stderr.contains("same phase"), "{said:?}");
    let config = home.read("config/my`ears`.txt");
    for rate in [44_100, 48_000, 88_200, 96_000, 176_400, 192_000] {
        let name = format!("my_ears_-{rate}.wav");
        let lines = format!("If: sampleRate == {rate}\nChannel: L R\nConvolution: {name}\n");
        assert!(config.contains(&lines), "{config}");
        let (input, expected) = rendered(&home, &settings, rate);
        assert_same_sound(
            &apply_response(&home.join("config").join(&name), &input),
            &expected,
            &name,
        );
    }
    let (convolved, other_rates) = config.split_once("\nElse:\n").unwrap();
    assert!(!convolved.contains("GraphicEQ") && other_rates.matches("GraphicEQ").count() == 2);
    assert!(other_rates.ends_with("EndIf:\nEndIf:\nChannel: all\n"), "{config}");
}

#[test]
fn master_volume_goes_to_every_channel_once() {
    let home = Home::default();
    for (volume, level) in [("0.5", "-6.02"), ("0", "-200")] {
        home.evenkeel(&format!("set master_volume {volume}")).succeeds();
        let config = home.evenkeel("export --equalizer-apo").succeeds();
        // A mono device gets that, and none of the lines for left and right.
        let lines =
            format!("Channel: all\nPreamp: {level} dB\nIf: outputChannelCount >= 2\nCopy: ");
        assert!(config.contains(&lines), "{config}");
        assert_eq!(config.matches("Preamp: -").count(), 1, "{config}");
    }
}

#[test]
fn a_refusal_names_its_cause_and_writes_nothing() {
    let home = Home::default();
    home.evenkeel("set bands on").succeeds();
    std::fs::create_dir(home.join("apo-96000.wav")).unwrap();
    for (words, cause) in [
        ("", "--equalizer-apo"),
        ("--impulse-response", "--output"),
        ("--impulse-response -o ir.flac", "must end in .wav"),
        ("--impulse-response -o ir.wav --rate 48", "8000"),
        ("--impulse-response -o nowhere/ir.wav", "nowhere/ir.wav cannot be written"),
        ("--equalizer-apo --rate 48000", "--rate"),
        ("--equalizer-apo -o apo.txt", "apo-96000.wav cannot be written"),
    ] {
        let said = home.evenkeel(&format!("export {words}")).fails(2);
        assert!(said.contains(cause), "{words}: {said}");
    }
    assert_eq!(home.run("ls -A"), "apo-96000.wav\nconfig\n");
}

#[test]
fn the_config_carries_the_sound_and_names_the_rest() {
    let home = Home::default();
    for words in [
        "balance 0.5",
        "swap on",
        "invert_left on",
        "delay_ms -2.5",
        "bands on",
        "band_1k 6",
        "fade 0.5",
        "mute on",
    ] {
        home.evenkeel(&format!("set {words}")).succeeds();
    }
    let said = home.evenkeel("export --equalizer-apo").outcome();
    for part in [
        "Copy: L=1.000000*R R=-1.000000*L\nChannel: L\nPreamp: -10.7 dB\nGraphicEQ: 125 ",
        "; 1000 -6; ",
        "Delay: 2.5 ms\nChannel: R\nPreamp: 0 dB\n",
    ] {
        assert!(said.stdout.contains(part), "{said:?}");
    }
    assert!(["fade", "mute", "phase"].iter().all(|lost| said.stderr.contains(lost)));
    home.evenkeel("set preset left-ear-only").succeeds();
    assert!(
        home.evenkeel("export --equalizer-apo")
            .succeeds()
            .contains("Copy: L=-0.500000*L+0.500000*R R=0.0\n")
    );
}
