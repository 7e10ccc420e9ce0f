//! On a card that PipeWire's own ALSA code drives: routes, the jack, profiles and hardware volume.

use rig::command::{Home, Run, wait_until};
use rig::pipewire::{Card, PipeWire, Recording, STEREO, SURROUND, Signal, now};
use rig::signal::{decibels, rms};

use super::{DOWN, music, output_in_use};

pub fn laptop() -> PipeWire {
    let mut server = PipeWire::with_card(Home::default(), Some(Card::Hda));
    server.start_pulse();
    server
}

pub fn switch_jack(server: &PipeWire, is_plugged: bool) {
    server.set_jack(is_plugged);
    let route = if is_plugged { "analog-output-headphones" } else { "analog-output-speaker" };
    wait_until(route, || output_in_use(server)["route"] == route);
}

/// Gives the headphones a master volume of 0.1, and leaves them plugged in.
pub fn quiet_headphones(server: &PipeWire) {
    switch_jack(server, true);
    server.run("evenkeel set --output current master_volume 0.1");
}

fn set_profile(server: &PipeWire, profile: &str) {
    server.run(&format!("pactl set-card-profile alsa_card.fake {profile}"));
}

#[test]
fn the_jack_brings_its_own_settings_at_once_and_takes_them_away_gently() {
    let server = laptop();
    let _service = server.start_service();
    let (_music, dac) = (music(&server), server.record("analog"));
    server.wait_for_levels_on(&dac, &[1.0, 1.0]);
    quiet_headphones(&server);
    server.wait_for_levels_on(&dac, &[0.1, 0.1]);
    assert_eq!(output_in_use(&server)["settings"], "own");

    let unplugged = now();
    switch_jack(&server, false);
    server.wait_for_levels("analog", &[1.0, 1.0]);
    dac.assert_gentle_rise(0.1, unplugged);

    // The card switches by itself, so what is already on its way to the DAC cannot be called back.
    switch_jack(&server, true);
    dac.next(9600);
    server.wait_for_levels("analog", &[0.1, 0.1]);
    dac.assert_peak(0.1);
}

#[test]
fn a_card_that_comes_after_the_service_has_its_own_settings_from_its_first_sample() {
    let mut server = laptop();
    quiet_headphones(&server);
    let mut service = server.start_service();
    server.restart();
    let dac = server.record("analog");
    switch_jack(&server, true);
    server.wait_for_service();
    let _music = music(&server);
    server.wait_for_levels("analog", &[0.1, 0.1]);
    dac.assert_peak(0.1);
    assert!(service.is_alive());
}

#[test]
fn each_profile_of_a_card_is_processed_in_its_own_layout() {
    let server = laptop();
    for words in ["set balance left", "set fade 0.5", "set master_volume 0.5"] {
        server.run(&format!("evenkeel {words}"));
    }
    let _service = server.start_service();
    for (profile, dac, positions, levels) in [
        // ALSA's order is FL FR RL RR FC LFE.
        (
            "output:analog-surround-51",
            "analog",
            SURROUND,
            &[0.5, 0.0, 0.5 * DOWN, 0.0, 0.5, 0.5][..],
        ),
        ("output:hdmi-stereo", "hdmi", STEREO, &[0.5, 0.0]),
        ("pro-audio", "analog", "AUX0,AUX1", &[0.5, 0.0]),
    ] {
        set_profile(&server, profile);
        let part = profile.trim_start_matches("output:").replace("pro-audio", "pro-output");
        wait_until(profile, || server.default_output().is_some_and(|name| name.contains(&part)));
        let _film = server.play("film", positions, Signal::Level(1.0), "");
        server.wait_for_levels(dac, levels);
    }
    server.run("evenkeel set mute on");
    let _take = server.play("take", "AUX0,AUX1", Signal::Level(1.0), "");
    server.wait_for_levels("analog", &[0.0, 0.0]);
}

#[test]
fn width_source_and_a_drawn_law_reach_the_card() {
    let server = laptop();
    let _service = server.start_service();
    // The left track gain makes the two inputs differ.
    server.run("evenkeel set track_left 0.5");
    let _music = music(&server);
    for (words, levels) in [
        ("width 0.5", [0.625, 0.875]),
        ("source left", [0.5, 0.5]),
        ("balance_points 20:-3,50:-20", [0.5, 0.5]),
        ("balance R50", [0.05, 0.5]),
    ] {
        server.run(&format!("evenkeel set {words}"));
        server.wait_for_levels("analog", &levels);
    }
}

#[test]
fn a_band_that_is_dragged_in_the_app_is_applied_once() {
    const HEARING_TAB: [u32; 2] = [450, 28];
    const LOWEST_BAND: [u32; 2] = [166, 275];
    let (server, display) = (laptop(), rig::display::Display::start(&[]));
    let tone = rig::signal::tone(250.0, 0.5, 4800).repeat(600);
    rig::wav::write(server.home.join("tone.wav"), &vec![tone; 2]);
    let (_service, dac) = (server.start_service(), server.record("analog"));
    let mut app = server.tool("evenkeel --backend system --output pipewire --play tone.wav");
    let _app = rig::command::quiet(app.env("DISPLAY", &display.name)).start();
    let window = display.editor();
    display.click(window, HEARING_TAB);
    display.xdotool("sleep 0.6");
    // The button stays down.
    display.drag(window, LOWEST_BAND, [LOWEST_BAND[0], LOWEST_BAND[1] - 40]);
    let band = || server.run("evenkeel get band_250").trim().parse::<f32>().unwrap();
    let mut highest = 0.0f32;
    wait_until("the band is heard", || {
        let heard = dac.next(9600);
        let difference = decibels(rms(&heard[1]) / rms(&heard[0]));
        highest = highest.max(difference);
        band() > 4.0 && (difference - band()).abs() < 0.5
    });
    assert!(highest < band() + 1.0, "{highest} dB for a band of {}", band());
}

#[test]
fn a_split_interface_is_an_output() {
    let server = PipeWire::with_card(Home::default(), Some(Card::Split));
    server.run("evenkeel set --output current balance 0.5");
    let (_service, _music) = (server.start_service(), music(&server));
    server.wait_for_levels("analog", &[DOWN, 1.0]);
    // A new PipeWire makes such an output a loopback, in WirePlumber's process.
    if server.hosts_plugins() {
        let node = server.awaited_node(&server.default_output().unwrap());
        assert!(node["info"]["props"]["node.link-group"].is_string());
        assert_eq!(output_in_use(&server)["method"], "inside");
    }
}

/// The hardware takes the volume in whole steps, and only the rest shows at the DAC.
#[test]
fn the_volume_keys_do_what_they_do_without_the_service() {
    let server = laptop();
    let _music = music(&server);
    let set_volume =
        |percent| server.run(&format!("pactl set-sink-volume @DEFAULT_SINK@ {percent}%"));
    let mut last = 1.0;
    server.wait_for_levels("analog", &[last; 2]);
    let without = [40, 70].map(|percent| {
        set_volume(percent);
        let dac = server.record("analog");
        wait_until("the volume has moved", || {
            let level = dac.next(1024)[0][0];
            level > 0.0 && std::mem::replace(&mut last, level) != level
        });
        (percent, last)
    });
    assert!(without.iter().all(|(_, level)| (0.8..1.0).contains(level)), "{without:?}");
    server.run("evenkeel set balance 0.5");
    let _service = server.start_service();
    for (percent, level) in without {
        set_volume(percent);
        server.wait_for_levels("analog", &[level * DOWN, level]);
    }
    server.run("evenkeel desktop off");
    server.wait_for_levels("analog", &[without[1].1; 2]);
    set_volume(40);
    server.wait_for_levels("analog", &[without[0].1; 2]);
}

#[test]
fn the_dummy_output_is_left_alone() {
    let server = laptop();
    let _service = server.start_service();
    set_profile(&server, "off");
    let dummy = server.awaited_node("auto_null");
    for _ in 0..5 {
        assert_eq!(server.status()["outputs"].as_array().unwrap().len(), 0);
    }
    assert_eq!(server.awaited_node("auto_null")["info"]["props"], dummy["info"]["props"]);
    assert_eq!(server.service_nodes().len(), 0);
}
