//! The app on ALSA devices and PipeWire's JACK, all of them a private PipeWire's.

use rig::command::{Home, Run, quiet, wait_until};
use rig::pipewire::{PipeWire, STEREO, Signal};

const ALSA_DEVICES: &str = r#"
pcm.phones { type pipewire playback_node headphones }
pcm.microphone { type pipewire channels 1 capture_node microphone }
pcm.broken { type pipewire server "nowhere" hint.description "Broken" }
"#;

fn server() -> PipeWire {
    let home = Home::default();
    home.write(".asoundrc", ALSA_DEVICES);
    home.evenkeel("set balance left").succeeds();
    PipeWire::start(home)
}

#[test]
fn a_mono_microphone_plays_on_a_device_chosen_by_its_alsa_name() {
    let server = server();
    let listed = server.run("evenkeel devices --format csv");
    assert!(listed.contains("ALSA,\"input, output\",pulse,"), "{listed}");
    server.run("evenkeel set balance 0.5");
    let _voice = server.play("microphone", "MONO", Signal::Level(0.5), "media.class=Audio/Source");
    let line = "evenkeel --no-window --backend system --input microphone --output phones";
    let _app = quiet(&mut server.tool(line)).start();
    server.wait_for_levels("headphones", &[0.145_833, 0.5]);
}

#[test]
fn a_device_that_does_not_open_is_an_error() {
    let server = server();
    for (flags, name) in [
        ("--output broken", "broken"),
        ("--output phones --input broken", "broken"),
        ("--output nothing", "nothing"),
    ] {
        let said = server.tool(&format!("evenkeel --no-window --backend system {flags}")).fails(2);
        assert!(said.contains(&format!("\"{name}\"")) && !said.contains("panicked"), "{said}");
    }
}

#[test]
fn pipewires_aliases_name_jack_ports() {
    let server = server();
    let _voice = server.play("microphone", STEREO, Signal::Level(0.5), "media.class=Audio/Source");
    server.run(
        r#"pw-metadata 0 default.configured.audio.source {"name":"microphone"} Spa:String:JSON"#,
    );
    wait_until("it is the default source", || {
        server.run("pw-metadata 0 default.audio.source").contains("microphone")
    });
    let line = format!(
        "pw-jack {} --no-window --backend jack --input system:capture_1,system:capture_2",
        rig::built::command().display()
    );
    let _app = quiet(&mut server.tool(&line)).start();
    server.wait_for_levels("speakers", &[0.5, 0.0]);
}
