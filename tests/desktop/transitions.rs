//! The peak over the whole of each change.

use rig::command::{Run, wait_until};
use rig::pipewire::{PipeWire, Recording, STEREO, now};

use super::{DOWN, desktop, music, output_in_use};

const QUIET: [f32; 2] = [0.1 * DOWN, 0.1];

fn quiet_desktop() -> (PipeWire, rig::command::Running) {
    let (server, service) = desktop();
    server.run("evenkeel set master_volume 0.1");
    (server, service)
}

#[test]
fn a_new_stream_a_new_output_and_an_unplugged_one_are_never_loud() {
    let (server, _service) = quiet_desktop();
    let (speakers, buds) = (server.record("speakers"), server.record("buds"));
    let _music = music(&server);
    server.wait_for_levels("speakers", &QUIET);
    // As for headphones that were used last, which take over as they are plugged in.
    server.ask_for_default("buds");
    server.plug_in("buds", STEREO);
    server.wait_for_levels("buds", &QUIET);
    server.ask_for_default("speakers");
    server.unplug("buds");
    server.wait_for_levels("speakers", &QUIET);
    buds.assert_peak(0.1);
    speakers.assert_peak(0.1);
}

#[test]
fn a_rise_and_off_are_gentle_and_unmute_is_not_slowed() {
    let (server, _service) = quiet_desktop();
    let (_music, dac) = (music(&server), server.record("speakers"));
    for (words, ends_at) in [("set master_volume 1", [DOWN, 1.0]), ("desktop off", [1.0; 2])] {
        server.run("evenkeel set master_volume 0.1");
        server.wait_for_levels_on(&dac, &QUIET);
        let began = now();
        server.run(&format!("evenkeel {words}"));
        server.wait_for_levels("speakers", &ends_at);
        dac.assert_gentle_rise(0.1, began);
    }
    assert_eq!(output_in_use(&server)["method"], serde_json::Value::Null);

    let _service = server.start_service();
    server.run("evenkeel set mute on");
    server.wait_for_levels_on(&dac, &[0.0; 2]);
    server.run("evenkeel set mute off");
    server.wait_for_levels("speakers", &QUIET);
    let on_the_way = dac.take()[1].iter().filter(|&&level| level > 0.0 && level < 0.099).count();
    assert!((500..=960).contains(&on_the_way), "{on_the_way} frames are not one ramp");
}

#[test]
fn a_burst_of_sets_sends_no_sound_to_another_output() {
    let (server, _service) = desktop();
    server.run("evenkeel set --output speakers mono off");
    server.choose("speakers");
    let _music = music(&server);
    server.wait_for_levels("speakers", &[DOWN, 1.0]);
    let others = ["headphones", "cinema"].map(|output| server.record(output));
    for round in 0..25 {
        let set = |step| server.tool(&format!("evenkeel set balance 0.{round}{step}")).start();
        [1, 2, 3, 4].map(set).iter_mut().for_each(|set| assert!(set.0.wait().unwrap().success()));
    }
    server.run("evenkeel set balance left");
    server.wait_for_levels("speakers", &[1.0, 0.0]);
    assert!(others.iter().all(|dac| dac.take().iter().flatten().all(|&sample| sample == 0.0)));
}

#[test]
fn a_crash_or_a_logout_leaves_the_level_inside_the_output() {
    let (server, mut service) = quiet_desktop();
    let (_music, dac) = (music(&server), server.record("speakers"));
    server.wait_for_levels_on(&dac, &QUIET);
    let began = now();
    assert_eq!(service.stop("TERM"), Some(0));
    if !server.hosts_plugins() {
        // A filter goes with the service, but gently.
        server.wait_for_levels("speakers", &[1.0; 2]);
        return dac.assert_gentle_rise(0.1, began);
    }
    server.start_service().stop("KILL");
    server.wait_for_levels("speakers", &QUIET);
    dac.assert_peak(0.1);

    // The next service carries on from the level that it finds, and so does `off` with none.
    server.run("evenkeel set master_volume 1");
    let began = now();
    let mut service = server.start_service();
    server.wait_for_levels("speakers", &[DOWN, 1.0]);
    dac.assert_gentle_rise(0.1, began);
    server.run("evenkeel set master_volume 0.1");
    server.wait_for_levels_on(&dac, &QUIET);
    service.stop("KILL");
    let began = now();
    assert!(server.run("evenkeel desktop off").starts_with("Off"));
    server.wait_for_levels("speakers", &[1.0; 2]);
    dac.assert_gentle_rise(0.1, began);
}

/// Also without the plugin, where a new PipeWire takes the fallback.
#[test]
fn the_plugin_can_be_replaced_or_removed_while_it_plays() {
    let mut server = PipeWire::start(Default::default());
    let install = format!("cp -r {} lv2/", rig::built::lv2_bundle().display());
    server.lv2_path = server.home.join("lv2").display().to_string();
    server.home.run("mkdir lv2");
    server.home.run(&install);
    server.restart();
    server.run("evenkeel set master_volume 0.1");
    let (_service, dac) = (server.start_service(), server.record("speakers"));
    let method = if server.hosts_plugins() { "inside" } else { "in front" };
    for change in ["true", &install] {
        let playing = music(&server);
        server.wait_for_levels("speakers", &[0.1; 2]);
        server.home.run("rm -rf lv2/evenkeel.lv2");
        server.home.run(change);
        // PipeWire makes a new instance each time that an output wakes.
        drop(playing);
        server.run(&format!(
            "pw-cli send-command {} Suspend {{}}",
            server.awaited_node("speakers")["id"]
        ));
        wait_until("it is suspended", || {
            server.awaited_node("speakers")["info"]["state"] == "suspended"
        });
        let _music = music(&server);
        server.wait_for_levels("speakers", &[0.1; 2]);
        assert_eq!(output_in_use(&server)["method"], method);
    }
    dac.assert_peak(0.1);

    server.home.run("rm -rf lv2/evenkeel.lv2");
    server.restart();
    server.choose("speakers");
    server.wait_for_service();
    let _music = music(&server);
    server.wait_for_levels("speakers", &[0.1; 2]);
    let why = if server.hosts_plugins() { "did not load the plugin" } else { "older than 1.4" };
    let said = server.run("evenkeel desktop status");
    assert!(said.contains("in front: PipeWire") && said.contains(why), "{said}");
}
