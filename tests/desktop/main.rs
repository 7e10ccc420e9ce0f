//! The desktop service's rules, heard at the simulated DACs of a private PipeWire.
//!
//! They test the plugin inside the output where PipeWire is new enough, and else the fallback.
#![cfg(target_os = "linux")]

mod cards;
mod listening_test;
mod neighbours;
mod static_sink;
mod transitions;

use rig::command::{Home, Run, Running, quiet, wait_until};
use rig::pipewire::{Client, PipeWire, Recording, STEREO, SURROUND, Signal};
use serde_json::{Value, json};

/// The quieter side's gain at balance 0.5.
const DOWN: f32 = 0.291_667;

/// The service, with a common balance of 0.5.
fn desktop() -> (PipeWire, Running) {
    let server = PipeWire::start(Home::default());
    server.run("evenkeel set balance 0.5");
    let service = server.start_service();
    (server, service)
}

fn music(server: &PipeWire) -> Client {
    server.play("music", STEREO, Signal::Level(1.0), "")
}

fn output_in_use(server: &PipeWire) -> Value {
    let status = server.status();
    let mut outputs = status["outputs"].as_array().unwrap().iter();
    outputs.find(|listed| listed["in_use"] == true).cloned().unwrap_or_default()
}

fn status(server: &PipeWire, output: &str) -> Value {
    let status = server.status();
    let mut outputs = status["outputs"].as_array().unwrap().iter();
    let found = outputs.find(|listed| listed["name"] == output).unwrap();
    json!([status["running"], found["present"], found["in_use"], found["settings"]])
}

#[test]
fn sound_follows_the_output_in_use_and_plays_its_settings() {
    let (server, _service) = desktop();
    let _music = music(&server);
    server.wait_for_levels("speakers", &[DOWN, 1.0]);
    assert_eq!(server.default_output().unwrap(), "speakers");

    server.run("evenkeel set --output The-headphones master_volume 0.5");
    server.choose("headphones");
    server.wait_for_levels("headphones", &[DOWN / 2.0, 0.5]);
    server.wait_for_silence("speakers");
    assert_eq!(status(&server, "headphones"), json!([true, true, true, "own"]));
    assert_eq!(status(&server, "speakers"), json!([true, true, false, "common"]));

    server.run("evenkeel set balance left");
    server.wait_for_levels("headphones", &[0.5, 0.0]);
    let balance = |flag| server.run(&format!("evenkeel get balance{flag}"));
    assert_eq!(
        ["", " --output current", " --output speakers"].map(balance),
        ["-1\n", "-1\n", "0.5\n"]
    );
    server.run("evenkeel desktop forget current");
    server.wait_for_levels("headphones", &[DOWN, 1.0]);
    assert!(server.tool("evenkeel set --output tv mono on").fails(2).contains("The-cinema"));
}

#[test]
fn own_settings_outlive_unplugging() {
    let (server, _service) = desktop();
    let _music = music(&server);
    for is_new in [true, false] {
        server.plug_in("buds", STEREO);
        server.choose("buds");
        if is_new {
            server.wait_for_levels("buds", &[DOWN, 1.0]);
            server.run("evenkeel set --output current balance -0.5");
        }
        server.wait_for_levels("buds", &[1.0, DOWN]);
        server.unplug("buds");
        server.choose("speakers");
        server.wait_for_levels("speakers", &[DOWN, 1.0]);
        assert_eq!(status(&server, "buds"), json!([true, false, false, "own"]));
    }
}

#[test]
fn the_stream_volume_reaches_the_desktop_only_when_it_is_asked_for() {
    let (server, _service) = desktop();
    let (_music, speakers) = (music(&server), server.record("speakers"));
    server.home.write("own.txt", "0,-4000\n50,-2000\n100,0");
    for (words, gain) in [
        (&["set curves own.txt", "set volume_index 50", "set master_volume 0.5"][..], 0.5),
        (&["desktop volume on"], 0.05),
        (&["set mute toggle"], 0.0),
        (&["desktop volume off"], 0.0),
        (&["set mute toggle"], 0.5),
    ] {
        words.iter().for_each(|words| drop(server.run(&format!("evenkeel {words}"))));
        server.wait_for_levels_on(&speakers, &[DOWN * gain, gain]);
    }
}

#[test]
fn each_output_is_processed_by_its_own_positions() {
    let (server, _service) = desktop();
    server.run("evenkeel set balance left");
    let _film = server.play("film", SURROUND, Signal::Level(0.5), "target.object=cinema");
    server.wait_for_levels("cinema", &[0.5, 0.0, 0.5, 0.5, 0.5, 0.0]);

    server.run("evenkeel set master_volume 0.5");
    server.plug_in("odd", "FR,TC,FL");
    let _session = server.play("session", "FR,TC,FL", Signal::Level(0.5), "target.object=odd");
    server.wait_for_levels("odd", &[0.0, 0.25, 0.25]);

    server.plug_in("studio", "AUX0,AUX1");
    let _take = server.play("take", "AUX0,AUX1", Signal::Level(0.5), "target.object=studio");
    server.wait_for_levels("studio", &[0.25, 0.0]);
}

#[test]
fn undecoded_sound_is_left_alone() {
    let (server, _service) = desktop();
    // Even with no service, a stand-in for a receiver cannot go from one kind to the other.
    let [hdmi, optical] = ["hdmi", "optical"].map(|name| server.plug_in_receiver(name));
    server.wait_for_service();
    let _film = server.play("film", STEREO, Signal::Undecoded(0.75), "target.object=hdmi");
    server.wait_for_levels_on(&hdmi, &[0.75]);
    server.choose("optical");
    let decoded = music(&server);
    server.wait_for_levels_on(&optical, &[DOWN, 1.0]);
    drop(decoded);
    wait_until("the output is free", || !server.run("pw-link -l").contains("optical:"));
}

#[test]
fn a_stream_that_was_sent_to_an_output_stays_there() {
    let (server, mut service) = desktop();
    server.run("evenkeel set --output headphones balance -0.5");
    let _music = server.play("music", STEREO, Signal::Level(0.5), "");
    rig::wav::write(server.home.join("call.wav"), &vec![vec![0.25; 120 * 48_000]; 2]);
    let _call = quiet(&mut server.tool("pw-play -P {node.name=call} call.wav")).start();
    server.wait_for_levels("speakers", &[0.75 * DOWN, 0.75]);

    server.move_stream("call", "headphones");
    server.wait_for_levels("headphones", &[0.25, 0.25 * DOWN]);
    server.choose("cinema");
    server.wait_for_silence("speakers");
    server.choose("speakers");
    server.wait_for_levels("speakers", &[0.5 * DOWN, 0.5]);
    server.wait_for_levels("headphones", &[0.25, 0.25 * DOWN]);

    service.stop("KILL");
    server.run("evenkeel desktop off");
    server.wait_for_levels("speakers", &[0.5, 0.5]);
    server.wait_for_levels("headphones", &[0.25, 0.25]);
}

/// WirePlumber remembers where a program's stream was last moved.
#[test]
fn a_program_that_played_through_the_service_is_not_stranded_later() {
    let (server, mut service) = desktop();
    for output in ["speakers", "headphones"] {
        server.choose(output);
        let _music = music(&server);
        server.wait_for_levels(output, &[DOWN, 1.0]);
    }
    assert_eq!(service.stop("INT"), Some(0));
    server.choose("speakers");
    let _music = music(&server);
    server.wait_for_levels("speakers", &[1.0, 1.0]);
}

#[test]
fn a_filter_that_is_chosen_as_the_output_gives_way_to_the_real_one() {
    let (server, _service) = desktop();
    if server.hosts_plugins() {
        return assert_eq!(server.service_nodes().len(), 0, "there is no filter to choose");
    }
    let serial = &server.node("headphones").unwrap()["info"]["props"]["object.serial"];
    server.ask_for_default(&format!("evenkeel.for.headphones.{serial}"));
    wait_until("the headphones are the default", || {
        server.default_output().unwrap() == "headphones"
    });
}

#[test]
fn the_apps_own_sound_is_processed_once() {
    let (mut server, _service) = desktop();
    server.start_pulse();
    rig::wav::write(server.home.join("level.wav"), &vec![vec![0.5; 120 * 48_000]; 2]);
    let _music = server.play("music", STEREO, Signal::Level(0.25), "");
    let command = rig::built::command().display().to_string();
    for line in [
        "evenkeel --backend system --output pipewire".to_owned(),
        "evenkeel --backend system --output pulse".to_owned(),
        format!("pw-jack {command} --backend jack --output system:playback_1,system:playback_2"),
    ] {
        let mut app =
            quiet(&mut server.tool(&format!("{line} --no-window --play level.wav"))).start();
        server.wait_for_levels("speakers", &[0.75 * DOWN, 0.75]);
        assert_eq!(app.stop("TERM"), Some(0), "{line}");
        server.wait_for_levels("speakers", &[0.25 * DOWN, 0.25]);
    }
}

#[test]
fn with_nothing_playing_the_outputs_suspend() {
    let (server, _service) = desktop();
    let playing = music(&server);
    server.wait_for_levels("speakers", &[DOWN, 1.0]);
    drop(playing);
    for output in ["speakers", "headphones", "cinema"] {
        wait_until(&format!("{output} is suspended"), || {
            server.node(output).unwrap()["info"]["state"] == "suspended"
        });
    }
    let _music = music(&server);
    server.wait_for_levels("speakers", &[DOWN, 1.0]);
}

#[test]
fn no_latency_is_added() {
    let server = PipeWire::start(Home::default());
    let _counter = server.play("counter", STEREO, Signal::Count, "");
    let ports =
        ["counter:output_FR", "speakers:monitor_FR", "speakers:monitor_FL"].map(str::to_owned);
    // The most usual lag, since a busy machine may miss a cycle.
    let lag_at = |left_gain: f32| {
        let (recorder, mut heard) = (server.record_ports(&ports), Vec::new());
        wait_until("the counter is heard", || {
            heard = recorder.next(16_384);
            heard[1][0] > 0.0 && (heard[2][0] / heard[1][0] - left_gain).abs() < 1e-4
        });
        let mut lags: Vec<i64> = heard[0]
            .iter()
            .zip(&heard[1])
            .map(|(sent, heard)| ((sent - heard) * 16_777_216.0) as i64)
            .collect();
        lags.sort_unstable();
        lags[lags.len() / 2]
    };
    let direct = lag_at(1.0);
    server.run("evenkeel set balance 0.5");
    let _service = server.start_service();
    // Inside the output the monitor comes before the plugin, which runs in the same cycle.
    assert_eq!(lag_at(if server.hosts_plugins() { 1.0 } else { DOWN }), direct);
}

#[test]
fn the_service_comes_back_after_pipewire_and_runs_only_once() {
    let (mut server, mut service) = desktop();
    assert!(server.tool("evenkeel desktop run").fails(2).contains("already running"));
    server.restart();
    server.choose("headphones");
    let _music = music(&server);
    server.wait_for_levels("headphones", &[DOWN, 1.0]);
    assert!(service.is_alive());
}

#[test]
fn a_damaged_settings_file_never_makes_the_sound_loud() {
    let (server, _service) = desktop();
    server.run("evenkeel set master_volume 0.1");
    let _music = music(&server);
    server.wait_for_levels("speakers", &[0.1 * DOWN, 0.1]);
    server.home.write("config/evenkeel/settings.json", "{\"format\": 1, \"par");
    server.run("evenkeel set balance left");
    server.wait_for_levels("speakers", &[0.1, 0.0]);
}

#[test]
fn a_link_to_a_drive_that_is_away_keeps_the_level_and_a_change_is_heard() {
    let home = Home::default();
    home.shell(
        "evenkeel set master_volume 0.1; ln -sf ../../drive/a.json config/evenkeel/settings.json",
    )
    .succeeds();
    let server = PipeWire::start(home);
    let _service = server.start_service();
    let _music = music(&server);
    server.wait_for_levels("speakers", &[0.1, 0.1]);
    assert!(!server.home.join("drive").exists());
    server.run("evenkeel set balance left");
    server.wait_for_levels("speakers", &[0.1, 0.0]);
}

/// Ends the service that `desktop on` has started.
struct TurnedOn<'a>(&'a PipeWire);

impl Drop for TurnedOn<'_> {
    fn drop(&mut self) {
        self.0.tool("evenkeel desktop off").outcome();
    }
}

#[test]
fn on_takes_over_from_the_static_sink_and_nothing_is_processed_twice() {
    const ENTRY: &str = "config/autostart/evenkeel-desktop.desktop";
    let home = Home::default();
    for words in ["set balance 0.5", "pipewire --install"] {
        home.evenkeel(words).succeeds();
    }
    let server = PipeWire::start(home);
    let _old = server.play("old", STEREO, Signal::Level(0.5), "target.object=evenkeel_sink");
    let _new = server.play("new", STEREO, Signal::Level(0.25), "");
    server.wait_for_levels("speakers", &[0.5 * DOWN + 0.25, 0.75]);

    let turned_on = TurnedOn(&server);
    let said = server.run("evenkeel desktop on");
    assert!(said.contains("Removed") && said.contains("The-speakers"), "{said}");
    assert!(!server.home.join("config/pipewire/pipewire.conf.d/evenkeel.conf").exists());
    assert!(server.home.read(ENTRY).contains("evenkeel\" desktop run"));
    server.wait_for_levels("speakers", &[0.75 * DOWN, 0.75]);

    drop(turned_on);
    server.wait_for_levels("speakers", &[0.5 * DOWN + 0.25, 0.75]);
    assert!(!server.home.join(ENTRY).exists());
    assert_eq!(status(&server, "speakers"), json!([false, true, true, "common"]));
}

#[test]
fn on_replaces_a_service_of_another_build() {
    let server = PipeWire::start(Home::default());
    server.home.run(&format!("cp {}/evenkeel-desktop old", rig::built::folder().display()));
    let mut old = quiet(&mut server.tool(&server.home.join("old").display().to_string())).start();
    wait_until("it runs", || server.status()["running"] == true);
    server.run("evenkeel set master_volume 0.1");
    let (_music, dac) = (music(&server), server.record("speakers"));
    server.wait_for_levels_on(&dac, &[0.1; 2]);
    let _turned_on = TurnedOn(&server);
    let process = || {
        server.run("evenkeel desktop on");
        server.home.read("evenkeel-desktop.lock")
    };
    assert_eq!(process(), process(), "its own build is left running");
    wait_until("the old one has ended", || !old.is_alive());
    server.wait_for_levels("speakers", &[0.1; 2]);
    if server.hosts_plugins() {
        dac.assert_peak(0.1);
    }
}

const PHONES: &str = "pcm.phones { type pipewire playback_node headphones }";

#[test]
fn the_app_plays_the_settings_of_the_output_that_it_plays_on() {
    let (server, _service) = desktop();
    server.home.write(".asoundrc", PHONES);
    rig::wav::write(server.home.join("level.wav"), &vec![vec![0.5; 60 * 48_000]; 2]);
    server.run("evenkeel set --output headphones master_volume 0.1");
    let dac = server.record("headphones");
    let line =
        "evenkeel --backend system --output phones --no-window --play level.wav --balance -1";
    let _app = quiet(&mut server.tool(line)).start();
    server.wait_for_levels("headphones", &[0.05, 0.0]);
    dac.assert_peak(0.05);
    assert_eq!(server.run("evenkeel get balance"), "0.5\n");
}

#[test]
fn the_listening_test_is_heard_centred_and_stores_for_its_own_output() {
    use std::io::Write;
    use std::process::Stdio;

    let (server, _service) = desktop();
    server.home.write(".asoundrc", PHONES);
    server.run("evenkeel set --output headphones balance left");
    let dac = server.record("headphones");
    let start = || {
        let mut test = server.tool("evenkeel hearing test --backend system --output phones");
        test.stdin(Stdio::piped()).stdout(Stdio::null()).start()
    };
    let mut test = start();
    wait_until("both sides are alike", || {
        let heard = dac.next(4096);
        heard[0] == heard[1] && rig::signal::peak(&heard[0]) > 0.0
    });
    test.stop("KILL");
    let playing = server.play("music", STEREO, Signal::Level(1.0), "target.object=headphones");
    server.wait_for_levels_on(&dac, &[1.0, 0.0]);
    drop(playing);

    let mut test = start();
    let answers: String =
        format!("mlr{}rm", "m".repeat(96)).chars().flat_map(|key| [key, '\n']).collect();
    test.0.stdin.take().unwrap().write_all(answers.as_bytes()).unwrap();
    assert!(test.0.wait().unwrap().success());
    let bands = ["headphones", "speakers"]
        .map(|name| server.run(&format!("evenkeel get bands --output {name}")));
    assert_eq!(bands, ["on\n", "off\n"]);
}

/// No systemd runs where the tests do, so a script stands in for `systemctl`.
#[test]
fn with_systemd_it_is_a_user_unit() {
    const UNIT: &str = "config/systemd/user/evenkeel.service";
    let server = PipeWire::start(Home::default());
    let _turned_on = TurnedOn(&server);
    let start = format!("sed -n 's/^ExecStart=//; s/[$][$]/$/p' {UNIT} | sh >/dev/null 2>&1 &");
    server.home.write(
        "bin/systemctl",
        format!("#!/bin/sh\necho $2 >>asked\nif [ $2 = start ]; then {start} fi\n"),
    );
    server.run("chmod +x bin/systemctl");
    let path = format!("{}/bin:{}", server.home.display(), std::env::var("PATH").unwrap());
    let turn =
        |switch| server.tool(&format!("evenkeel desktop {switch}")).env("PATH", &path).succeeds();
    assert!(turn("on").contains(UNIT));
    server.wait_for_service();
    turn("off");
    assert_eq!(server.status()["running"], false);
    assert!(!server.home.join(UNIT).exists());
    let asked = server.home.read("asked").replace('\n', " ");
    assert_eq!(asked, "show-environment daemon-reload enable start stop disable daemon-reload ");
}

#[test]
fn without_pipewire_it_says_so_and_nothing_else_needs_it() {
    let home = Home::default();
    assert!(home.evenkeel("desktop on").fails(2).contains("PipeWire is not running"));
    assert!(!home.join("config/autostart").exists());
    assert!(home.evenkeel("desktop status").succeeds().contains("PipeWire is not running"));
    let links_it = |name: &str| {
        home.run(&format!("ldd {}", rig::built::folder().join(name).display()))
            .contains("libpipewire")
    };
    assert_eq!(
        ["evenkeel", "Evenkeel.clap", "evenkeel.lv2/evenkeel.so", "evenkeel-desktop"].map(links_it),
        [false, false, false, true]
    );
}
