//! The sink of `evenkeel pipewire`, on a private PipeWire.

use rig::command::{Home, Run, at_home, quiet, wait_until};
use rig::pipewire::{PipeWire, STEREO, Signal};

const CONFIG: &str = "config/pipewire/pipewire.conf.d/evenkeel.conf";

#[test]
fn sound_into_the_sink_comes_out_balanced_and_set_changes_it_live() {
    let home = Home::default();
    home.evenkeel("set balance 0.5").succeeds();
    assert!(home.evenkeel("pipewire --install").succeeds().contains("restart PipeWire"));
    let server = PipeWire::start(home);
    let _player = server.play("music", STEREO, Signal::Level(1.0), "target.object=evenkeel_sink");
    server.wait_for_levels("speakers", &[0.291_667, 1.0]);
    for words in ["set balance left", "set master_volume 0.5"] {
        assert_eq!(server.home.evenkeel(words).outcome().stderr, "");
    }
    server.wait_for_levels("speakers", &[0.5, 0.0]);
    assert_eq!(server.home.read(CONFIG), server.run("evenkeel pipewire"));
}

#[test]
fn pipewire_starts_without_the_bundle() {
    let home = Home::default();
    let said = home.evenkeel("pipewire --install").env("LV2_PATH", &*home).outcome();
    assert!(said.code == Some(0) && said.stderr.contains("evenkeel.lv2 is not in"), "{said:?}");
    let mut server = quiet(at_home("pipewire", &home).env("LV2_PATH", &*home)).start();
    let nodes = || at_home("pw-cli", &home).args(["ls", "Node"]).outcome().stdout;
    wait_until("PipeWire answers", || nodes().contains("Dummy-Driver"));
    assert!(server.is_alive() && !nodes().contains("evenkeel_sink"));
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
