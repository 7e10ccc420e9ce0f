//! The desktop sink, on a private PipeWire.
#![cfg(target_os = "linux")]

use std::process::Command;

use rig::command::{Home, Run, Running, at_home, quiet, wait_until};
use rig::signal::{peak, tone};
use rig::wav;

const CONFIG: &str = "config/pipewire/pipewire.conf.d/evenkeel.conf";

/// Something for the sink to play into, which can be recorded.
const SPEAKERS: &str = r#"context.objects = [ { factory = adapter args = {
    factory.name = support.null-audio-sink node.name = speakers media.class = Audio/Sink
    audio.position = [ FL FR ] priority.session = 2000 } } ]"#;

fn tool(home: &Home, line: &str) -> Command {
    let mut words = line.split(' ');
    let mut command = at_home(words.next().unwrap(), home);
    command
        .args(words)
        .env("DBUS_SESSION_BUS_ADDRESS", format!("unix:path={}/bus", home.display()));
    // The machine's own sound cards and system bus stay out of it.
    command.env("DBUS_SYSTEM_BUS_ADDRESS", "disabled:");
    command
}

fn nodes(home: &Home) -> String {
    tool(home, "pw-cli ls Node").outcome().stdout
}

/// They end in this order.
fn start_desktop(home: &Home) -> [Running; 3] {
    home.write("config/pipewire/pipewire.conf.d/speakers.conf", SPEAKERS);
    let no_devices =
        ["alsa", "v4l2", "libcamera"].map(|kind| format!("{kind}_monitor.enabled = false\n"));
    home.write("config/wireplumber/main.lua.d/60-no-devices.lua", no_devices.concat());
    home.write("config/wireplumber/bluetooth.lua.d/90-enable-all.lua", "");
    let bus = quiet(&mut tool(
        home,
        &format!("dbus-daemon --session --address=unix:path={}/bus", home.display()),
    ))
    .start();
    wait_until("there is a bus", || home.join("bus").exists());
    let server = quiet(&mut tool(home, "pipewire")).start();
    wait_until("the sink is there", || nodes(home).contains("evenkeel_sink"));
    [quiet(&mut tool(home, "wireplumber")).start(), server, bus]
}

#[track_caller]
fn wait_for_gains(home: &Home, expected: [f32; 2]) {
    wait_until(&format!("the gains are {expected:?}"), || {
        let record =
            "pw-record --target speakers -P {stream.capture.sink=true} --format f32 heard.wav";
        let mut recorder = quiet(&mut tool(home, record)).start();
        std::thread::sleep(std::time::Duration::from_secs(1));
        recorder.stop("INT");
        wav::read(home.join("heard.wav"))
            .iter()
            .zip(expected)
            .all(|(side, gain)| (peak(side) / 0.5 - gain).abs() < 1e-3)
    });
}

#[test]
fn sound_into_the_sink_comes_out_balanced_and_set_changes_it_live() {
    let home = Home::default();
    home.evenkeel("set balance 0.5").succeeds();
    assert!(home.evenkeel("pipewire --install").succeeds().contains("restart PipeWire"));
    let _desktop = start_desktop(&home);
    wav::write(home.join("tone.wav"), &vec![tone(480.0, 0.5, 90 * 48_000); 2]);
    wait_until("the sink has ports", || {
        tool(&home, "pw-link -i").outcome().stdout.contains("evenkeel_sink")
    });
    let _player = quiet(&mut tool(&home, "pw-play --target evenkeel_sink tone.wav")).start();
    wait_for_gains(&home, [0.291_667, 1.0]);
    for words in ["set balance left", "set master_volume 0.5"] {
        assert_eq!(home.evenkeel(words).outcome().stderr, "");
    }
    wait_for_gains(&home, [0.5, 0.0]);
    assert_eq!(home.read(CONFIG), home.evenkeel("pipewire").succeeds());
}

#[test]
fn pipewire_starts_without_the_bundle() {
    let home = Home::default();
    let said = home.evenkeel("pipewire --install").env("LV2_PATH", &*home).outcome();
    assert!(said.code == Some(0) && said.stderr.contains("evenkeel.lv2 is not in"), "{said:?}");
    let mut server = quiet(tool(&home, "pipewire").env("LV2_PATH", &*home)).start();
    wait_until("PipeWire answers", || nodes(&home).contains("Dummy-Driver"));
    assert!(server.is_alive() && !nodes(&home).contains("evenkeel_sink"));
}

#[test]
fn it_manages_only_its_own_file_and_says_what_cannot_reach_the_sink() {
    let home = Home::default();
    home.evenkeel("pipewire --install").succeeds();
    home.write("own.txt", "0,-2000\n100,0");
    let said = home.evenkeel("set curves own.txt").outcome().stderr;
    assert!(
        said.contains("cannot reach PipeWire") && said.contains("sink was not reached"),
        "{said}"
    );
    home.evenkeel("pipewire --remove").succeeds();
    assert!(!home.join(CONFIG).exists());
    home.write(CONFIG, "# mine");
    for words in ["pipewire --install", "pipewire --remove"] {
        assert!(home.evenkeel(words).fails(2).contains("not written by evenkeel"));
    }
    home.evenkeel("set mono on").succeeds();
    assert_eq!(home.read(CONFIG), "# mine");
}
