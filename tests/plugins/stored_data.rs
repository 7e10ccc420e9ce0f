//! What users have stored keeps opening. The samples in `tests/stored` are never changed: a new
//! format version gets a new folder.

use std::path::{Path, PathBuf};

use rig::command::{Home, Run};
use rig::signal::{assert_close, digest, noise};
use rig::{Format, wav};
use serde_json::{Value, json};

/// Every sample holds these values, and an edited curve for a vendor's stream and device that
/// gives -20 dB at step 20 of 40.
const VALUES: [(&str, f32); 12] = [
    ("balance", 0.5),
    ("balance_curve", 4.0),
    ("curve_exponent", 2.0),
    ("fade", 0.25),
    ("mono", 1.0),
    ("volume_index", 50.0),
    ("volume_steps", 0.0),
    ("stream", 12.0),
    ("device", 5.0),
    ("master_volume", 0.5),
    ("track_left", 0.5),
    ("ramp_ms", 35.0),
];
const INPUT: [f32; 2] = [1.0, 0.5];
const OUTPUT: [f32; 2] = [0.006_25, 0.025];

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/v1").join(name)
}

fn json_in(name: &str) -> Value {
    serde_json::from_slice(&std::fs::read(sample(name)).unwrap()).unwrap()
}

#[test]
fn plugin_state_of_version_1_opens_whole() {
    for (format, name) in Format::ALL.into_iter().zip(["lv2.state", "clap.state", "vst3.state"]) {
        let mut plugin = format.stereo();
        assert!(plugin.load(&std::fs::read(sample(name)).unwrap()));
        if format == Format::Lv2 {
            plugin.set(&VALUES);
        }
        assert_close(&plugin.run(&INPUT.map(|sample| vec![sample])).concat(), &OUTPUT, 1e-8);
        let document = plugin.document();
        assert_eq!(
            (&document["curves"], &document["window"]),
            (&json_in("preset.json")["curves"], &json!([900, 660]))
        );
    }
}

/// The digests are from the first release's bundles.
#[test]
fn state_of_version_1_sounds_the_same_to_the_bit_under_automation() {
    let (mut random, mut frame) = (fastrand::Rng::with_seed(7), 0);
    let moved = [
        "balance",
        "balance_curve",
        "fade",
        "mono",
        "volume_index",
        "master_volume",
        "track_left",
        "ramp_ms",
        "bypass",
    ];
    let change = |_| {
        frame += random.usize(1..3000);
        let param = rig::params::named(moved[random.usize(..moved.len())]);
        (
            frame,
            param.id,
            if param.id == "ramp_ms" { random.u8(..40).into() } else { param.random(&mut random) },
        )
    };
    let changes: Vec<_> = (0..200).map(change).collect();
    for (format, name) in Format::ALL.into_iter().zip(["lv2.state", "clap.state", "vst3.state"]) {
        let digests = [1, 2, 6].map(|channels| {
            let mut plugin = format.open(channels, rig::RATE);
            assert!(plugin.load(&std::fs::read(sample(name)).unwrap()));
            if format == Format::Lv2 {
                plugin.set(&VALUES);
            }
            digest(&plugin.render(&noise(channels, frame), 441, &changes))
        });
        assert_eq!(
            digests,
            [0x9705e2825ca6be50, 0x4138c8db98b0da83, 0x9723cb0a654ba7a1],
            "{format:?}"
        );
    }
}

#[test]
fn state_of_version_1_turns_off_what_it_did_not_have() {
    for (format, name) in [(Format::Clap, "clap.state"), (Format::Vst3, "vst3.state")] {
        let mut plugin = format.stereo();
        plugin.set(&[("invert_left", 1.0), ("delay_ms", 5.0)]);
        plugin.gains();
        assert!(plugin.load(&std::fs::read(sample(name)).unwrap()));
        plugin.activate();
        assert_close(&plugin.run(&INPUT.map(|sample| vec![sample])).concat(), &OUTPUT, 1e-8);
    }
}

/// Still format 1: width, source, a drawn law, Monitor only and the preset's name.
#[test]
fn what_was_stored_with_width_and_a_drawn_law_opens_whole() {
    const VALUES: [(&str, f32); 5] = [
        ("balance", 0.5),
        ("width", 1.5),
        ("source", 2.0),
        ("drawn_curve", 1.0),
        ("monitor_only", 1.0),
    ];
    const HEARD: [f32; 2] = [0.025, 0.25];
    let stored = |name: &str| std::fs::read(sample(&format!("../v1-mixing/{name}"))).unwrap();
    let input = INPUT.map(|sample| vec![sample]);
    for (format, name) in Format::ALL.into_iter().zip(["lv2.state", "clap.state", "vst3.state"]) {
        let mut plugin = format.stereo();
        assert!(plugin.load(&stored(name)));
        if format == Format::Lv2 {
            plugin.set(&VALUES);
        }
        assert_close(&plugin.run(&input).concat(), &HEARD, 1e-7);
        plugin.set_offline(true);
        assert_eq!(plugin.run(&input), input);
        assert_eq!(plugin.document()["preset"], "Narrow desk");
    }
    let home = Home::default();
    home.write("settings.json", stored("settings.json"));
    wav::write(home.join("in.wav"), &input);
    home.evenkeel("render in.wav -o out.wav --preset settings.json").succeeds();
    assert_close(&wav::read(home.join("out.wav")).concat(), &HEARD, 1e-7);
}

#[test]
fn settings_and_presets_of_version_1_open_whole() {
    let home = Home::default();
    home.write("config/evenkeel/settings.json", std::fs::read(sample("settings.json")).unwrap());
    home.write(
        "config/evenkeel/presets/My car.json",
        std::fs::read(sample("preset.json")).unwrap(),
    );
    let dump = home.evenkeel("dump").succeeds();
    for part in [
        "backcar on headset_noneu: step 20 of 40, -20.0 dB",
        "chain: 0.009375 0.0375",
        "car.xml, edited",
        "fade 0.25",
        "ramp_ms 35",
    ] {
        assert!(dump.contains(part), "{dump}");
    }
    wav::write(home.join("in.wav"), &INPUT.map(|sample| vec![sample]));
    for preset in ["my-car", "config/evenkeel/settings.json"] {
        home.evenkeel(&format!("render in.wav -o out.wav --preset {preset}")).succeeds();
        assert_close(&wav::read(home.join("out.wav")).concat(), &OUTPUT, 1e-8);
    }
}

#[test]
fn what_a_newer_version_stored_gives_what_it_can_and_is_kept() {
    let mut newer = rig::reference::music_curve(&[[0, -2000]], [0, 15]);
    newer["format"] = json!(9);
    newer["width"] = json!([1, 2]);
    newer["curves"]["tilt"] = json!("steep");
    for format in Format::ALL {
        let mut plugin = format.stereo();
        plugin.load_document(&newer);
        assert_close(&plugin.gains(), &[0.1; 2], 1e-7);
        assert_eq!(plugin.document(), newer);
    }
    let home = Home::default();
    newer["params"] = json!({ "stream": "hologram", "depth": 3 });
    home.write("config/evenkeel/settings.json", newer.to_string());
    home.evenkeel("set mono on").succeeds();
    newer["params"]["mono"] = json!(true);
    assert_eq!(
        serde_json::from_str::<Value>(&home.read("config/evenkeel/settings.json")).unwrap(),
        newer
    );
}

#[test]
fn a_newer_versions_host_parameter_survives_a_save() {
    let mut plugin = Format::Vst3.stereo();
    let mut state: Value = serde_json::from_slice(&plugin.save()).unwrap();
    state["params"]["depth"] = json!({ "f32": 0.5 });
    assert!(plugin.load(state.to_string().as_bytes()));
    assert_eq!(plugin.document()["host_params"]["depth"], json!({ "f32": 0.5 }));
}
