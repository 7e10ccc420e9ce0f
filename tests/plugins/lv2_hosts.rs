//! The LV2 bundle in lilv's tools and in ffmpeg.

use std::path::Path;

use rig::command::{Home, Run, at_home};
use rig::lv2::{Info, uri};
use rig::signal::{assert_same_bits, noise};
use rig::{Format, RATE, built, wav};

#[test]
fn the_turtle_is_valid() {
    let home = Home::default();
    let files = built::lv2_bundle().read_dir().unwrap().map(|entry| entry.unwrap().path());
    let turtle: Vec<_> = files.filter(|path| path.extension().unwrap() == "ttl").collect();
    let report = at_home("lv2_validate", &home).args(&turtle).succeeds();
    assert!(turtle.len() >= 2 && report.contains("Found 0 errors"), "{report}");
}

#[test]
fn the_turtle_requires_nothing_and_describes_its_ports() {
    for &channels in Format::Lv2.channel_counts() {
        let info = Info::of(uri(channels));
        assert!(!info.text.contains("Required Features"), "{}", info.text);
        assert!(info.text.contains("hardRTCapable"));
        for port in &info.ports[19..19 + 2 * channels] {
            assert!(port.text.contains("Designation:") && port.text.contains("Group:"));
        }
        assert!(info.ports[info.index("enabled")].text.contains("lv2core#enabled"));
    }
}

/// Checks that `host` turns in.wav into the out.wav that these values give.
fn assert_renders(channels: usize, values: &[(&str, f32)], host: impl Fn(&Path)) {
    let home = Home::default();
    let input = noise(channels, 10_000);
    wav::write(home.join("in.wav"), &input);
    host(&home);
    let mut plugin = Format::Lv2.open(channels, RATE);
    plugin.set(values);
    let expected = plugin.run(&input);
    assert_ne!(expected, input);
    assert_same_bits(&wav::read(home.join("out.wav")), &expected, uri(channels));
}

#[test]
fn lv2apply_runs_every_layout() {
    for &channels in Format::Lv2.channel_counts() {
        assert_renders(channels, &[("balance", 0.5), ("volume_index", 70.0)], |home| {
            let options = "-i in.wav -o out.wav -c balance 0.5 -c volume_index 70".split(' ');
            at_home("lv2apply", home).args(options).arg(uri(channels)).succeeds();
        });
    }
}

#[test]
fn ffmpeg_runs_it_and_may_pass_nan() {
    assert_renders(2, &[("balance", 0.5)], |home| {
        let filter = r"lv2=p=urn\\:evenkeel\\:stereo:c=balance=0.5|master_volume=nan|track_left=9";
        let options = ["-i", "in.wav", "-af", filter, "-c:a", "pcm_f32le", "out.wav"];
        at_home("ffmpeg", home).args(options).succeeds();
    });
}

/// `units:coef` makes Ardour print "* 1.000".
#[test]
fn a_hosts_own_panel_can_show_the_gains_in_words() {
    let turtle = std::fs::read_to_string(rig::built::lv2_bundle().join("evenkeel.ttl")).unwrap();
    for symbol in ["master_volume", "track_left", "track_right"] {
        let port =
            turtle.split("lv2:symbol").find(|port| port.starts_with(&format!(" \"{symbol}\"")));
        let port = port.unwrap();
        assert!(port.contains(r#"units:render "%.3f of full""#), "{port}");
        assert!(port.contains(r#"rdfs:label "0.0 dB" ; rdf:value 1.0"#), "{port}");
    }
}
