//! Beside other programs' sinks, effects and recorders.

use rig::command::{Run, quiet, wait_until};
use rig::display::Display;
use rig::pipewire::{STEREO, Signal};

use super::cards::{laptop, quiet_headphones};
use super::{DOWN, desktop, music, output_in_use};

#[test]
fn a_combined_sink_is_processed_once() {
    let (mut server, _service) = desktop();
    server.start_pulse();
    for outputs in ["", " slaves=speakers,headphones"] {
        let module = server.run(&format!("pactl load-module module-combine-sink{outputs}"));
        server.choose("combined");
        server.run("evenkeel set balance 0");
        let dacs = ["speakers", "headphones"].map(|output| server.record(output));
        let _music = server.play("music", STEREO, Signal::Level(0.25), "");
        server.wait_for_levels("headphones", &[0.25; 2]);
        server.run("evenkeel set balance 0.5");
        for output in ["speakers", "headphones"] {
            server.wait_for_levels(output, &[0.25 * DOWN, 0.25]);
        }
        // One output is resampled to the other's clock, which overshoots a little as the sound starts.
        dacs.iter().for_each(|dac| dac.assert_peak(0.25 * 1.2));

        // One filter in front of both can play only one of them, so it takes the quieter.
        server.run("evenkeel set --output headphones master_volume 0.5");
        server.wait_for_levels("headphones", &[0.125 * DOWN, 0.125]);
        let speakers = if server.hosts_plugins() { 0.25 } else { 0.125 };
        server.wait_for_levels("speakers", &[speakers * DOWN, speakers]);
        server.run("evenkeel desktop forget headphones");
        server.run(&format!("pactl unload-module {}", module.trim()));
        wait_until("it has gone", || server.node("combined").is_none());
    }
}

#[test]
fn a_loopback_is_processed_once_and_a_virtual_microphone_never() {
    let (mut server, _service) = desktop();
    server.start_pulse();
    for module in [
        "module-null-sink sink_name=mix",
        "module-loopback source=mix.monitor sink=speakers",
        "module-null-sink sink_name=microphone",
    ] {
        server.run(&format!("pactl load-module {module}"));
    }
    let _players = ["mix", "microphone"].map(|sink| {
        server.play(
            &format!("to-{sink}"),
            STEREO,
            Signal::Level(0.5),
            &format!("target.object={sink}"),
        )
    });
    server.wait_for_levels("speakers", &[0.5 * DOWN, 0.5]);
    server.run("evenkeel set mute on");
    server.wait_for_levels("speakers", &[0.0; 2]);
    let ports = ["FL", "FR"].map(|side| format!("microphone:monitor_{side}"));
    server.wait_for_levels_on(&server.record_ports(&ports), &[0.5; 2]);
}

#[test]
fn easyeffects_plays_with_the_settings_of_its_output() {
    let (server, display) = (laptop(), Display::start(&[]));
    quiet_headphones(&server);
    let _service = server.start_service();
    let mut effects = server.tool("easyeffects --gapplication-service");
    effects.env("DISPLAY", &display.name).env("GSETTINGS_BACKEND", "memory");
    let _effects = quiet(&mut effects).start();
    server.awaited_node("easyeffects_sink");
    let _music = music(&server);
    wait_until("the sound goes through EasyEffects", || {
        let links = server.run("pw-link -l");
        links.contains("|-> easyeffects_sink:") && links.contains("|<- ee_soe_")
    });
    server.wait_for_levels("analog", &[0.1; 2]);
    assert_eq!(output_in_use(&server)["settings"], "own");
    for (words, levels) in [("balance 0.5", [0.1 * DOWN, 0.1]), ("mute on", [0.0; 2])] {
        server.run(&format!("evenkeel set {words}"));
        server.wait_for_levels("analog", &levels);
    }
}

#[test]
fn what_cannot_be_steered_is_processed_only_inside_the_output() {
    let (server, _service) = desktop();
    let _fixed = server.play("fixed", STEREO, Signal::Level(0.5), "node.dont-reconnect=true");
    let _by_hand = server.play("by-hand", STEREO, Signal::Level(0.25), "target.object=headphones");
    let link = "pw-link by-hand:output_FL speakers:playback_FL";
    wait_until(link, || server.tool(link).outcome().code == Some(0));
    server.wait_for_levels(
        "speakers",
        &[0.75 * if server.hosts_plugins() { DOWN } else { 1.0 }, 0.5],
    );
}

#[test]
fn recordings_and_screen_shares_find_nothing_of_ours() {
    let (server, _service) = desktop();
    let _music = music(&server);
    server.wait_for_levels("speakers", &[DOWN, 1.0]);
    let ours = server.service_nodes();
    if server.hosts_plugins() {
        assert_eq!(ours.len(), 0);
        let ports = ["FL", "FR"].map(|side| format!("speakers:monitor_{side}"));
        return server.wait_for_levels_on(&server.record_ports(&ports), &[1.0; 2]);
    }
    // venmic passes over a node that has a device, and a mixer over one of another class.
    let playbacks: Vec<_> =
        ours.iter().filter(|props| props["media.class"] != "Audio/Sink").collect();
    assert_eq!(playbacks.len(), 3);
    for props in playbacks {
        assert!(!props["device.id"].is_null() && props["media.class"] != "Stream/Output/Audio");
    }
}
