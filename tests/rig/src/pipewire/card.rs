//! The simulated sound card of `card.c`, and the files that give it to a private PipeWire.

use std::process::Command;

use crate::command::Home;

/// How a card describes itself to PipeWire.
#[derive(Clone, Copy, PartialEq)]
pub enum Card {
    /// By its mixer: speakers and a jack on one node, 5.1, HDMI and a hardware volume.
    Hda,
    /// By a UCM profile, as a USB interface whose one PCM is split into outputs.
    Split,
}

const SPLIT_DEVICE: &str = r#"SectionVerb { Value.TQ "HiFi" }
SectionDevice."Line1" { Value { PlaybackPriority 200 PlaybackPCM "hw:0" PlaybackChannels 2
    PlaybackChannel0 0 PlaybackChannel1 1 PlaybackChannelPos0 FL PlaybackChannelPos1 FR } }"#;

/// The only ALSA devices that the servers know. `dac:NAME,CHANNELS` is an output with no card.
pub(super) fn install(home: &Home, card: Option<Card>) {
    home.write("card.so", include_bytes!(concat!(env!("OUT_DIR"), "/card.so")));
    let library = home.join("card.so");
    let mut config = format!(
        "pcm_type.fake.lib {library:?}\nctl_type.fake.lib {library:?}\n\
         ctl.hw {{ @args [ CARD ] @args.CARD.type string type fake }}\n\
         pcm.dac {{ @args [ NAME COUNT ] @args {{ NAME.type string COUNT.type integer }}\n\
             type fake file $NAME channels $COUNT }}\n"
    );
    let numbers = ["SUBDEV", "AES0", "AES1", "AES2", "AES3"];
    let (names, types) = (numbers.join(" "), numbers.join(".type integer ") + ".type integer");
    for (pcm, dac, channels) in [
        ("hw", "analog", 2),
        ("front", "analog", 2),
        ("surround51", "analog", 6),
        ("hdmi", "hdmi", 2),
    ] {
        config += &format!(
            "pcm.{pcm} {{ @args [ CARD DEV {names} ]\n\
                 @args {{ CARD.type string DEV {{ type integer default 0 }} {types} }}\n\
                 type fake file {dac} device $DEV channels {channels} }}\n"
        );
    }
    home.write("alsa.conf", config);
    home.write("jack", "0");
    home.write(
        "ucm2/ucm.conf",
        "Syntax 4\nUseCasePath.x { Directory \"Fake\" File \"Fake.conf\" }",
    );
    home.write(
        "ucm2/Fake/Fake.conf",
        "Syntax 4\nSectionUseCase.\"HiFi\" { File \"HiFi.conf\" Comment \"Default\" }",
    );
    home.write("ucm2/Fake/HiFi.conf", SPLIT_DEVICE);
    configure_wireplumber(home, card);
}

/// Points a server's environment at those devices.
pub(super) fn attach<'a>(server: &'a mut Command, home: &Home) -> &'a mut Command {
    server
        .env("FAKE_CARD", &**home)
        .env("LD_PRELOAD", home.join("card.so"))
        .env("ALSA_CONFIG_PATH", home.join("alsa.conf"))
        .env("ALSA_CONFIG_UCM2", home.join("ucm2"))
}

/// The machine's own devices stay out of it, under WirePlumber 0.4 and 0.5. A private copy of its
/// ALSA monitor is told of the one card, and never asks udev.
fn configure_wireplumber(home: &Home, card: Option<Card>) {
    const MONITOR: &str = "wireplumber/scripts/monitors/alsa.lua";
    const ASK_UDEV: &str = "m:activate(Feature.SpaDevice.ENABLED)";
    let monitor = std::fs::read_to_string(format!("/usr/share/{MONITOR}")).unwrap();
    assert!(monitor.contains(ASK_UDEV), "this WirePlumber would look for real cards");
    let announce = card.map(|card| {
        format!(
            r#"prepareDevice(m, 0, "Device", "api.alsa.acp.device", {{ ["device.name"] = "fake",
                ["device.api"] = "alsa", ["media.class"] = "Audio/Device", ["api.alsa.path"] = "hw:0",
                ["api.alsa.card"] = "0", ["api.alsa.use-ucm"] = "{}" }})"#,
            card == Card::Split
        )
    });
    let monitor = monitor.replace(ASK_UDEV, &announce.unwrap_or_default());
    for folder in ["config", ".local/share"] {
        home.write(&format!("{folder}/{MONITOR}"), &monitor);
    }
    home.write(
        "config/wireplumber/main.lua.d/60-private.lua",
        r#"v4l2_monitor.enabled = false
        libcamera_monitor.enabled = false
        alsa_monitor.properties["alsa.reserve"] = false
        alsa_monitor.properties["alsa.midi"] = false
        device_defaults.properties["default-volume"] = 1.0"#,
    );
    home.write("config/wireplumber/bluetooth.lua.d/90-enable-all.lua", "");
    home.write(
        "config/wireplumber/wireplumber.conf.d/private.conf",
        "wireplumber.settings = { device.routes.default-sink-volume = 1.0 }
        wireplumber.profiles = { main = { pw.node-factory.adapter = required
            hardware.bluetooth = disabled hardware.video-capture = disabled
            monitor.alsa-midi = disabled support.reserve-device = disabled
            monitor.alsa.reserve-device = disabled } }",
    );
}
