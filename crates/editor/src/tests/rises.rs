//! Never suddenly loud: each act that once was, and what must not be slowed.

use egui::Role;

use super::listener::{FORMATS, Format, Listener, preset_of};
use super::*;

impl Listener {
    fn choose_stream(&mut self, name: &str) {
        self.rig.ui.get_by_role_and_label(Role::ComboBox, "Stream").click();
        self.rig.rest();
        self.rig.click(name);
    }

    /// On its way from −40 dB to 0.
    fn rising(format: Format) -> Self {
        let mut listener = Self::at_step_3(format, "Volume");
        listener.choose_stream("TTS");
        assert!(listener.level() < -29.0);
        listener
    }
}

#[test]
fn points_above_0_db_are_played_only_on_the_users_word_and_then_gently() {
    for format in FORMATS {
        let mut listener = Listener::at_step_3(format, "Curves");
        for answer in ["Cancel", "Play them"] {
            listener.rig.paste("1, 24 dB\n20, 20 dB\n100, 0 dB");
            assert!(listener.rig.shows("above full volume"));
            listener.assert_stays_at(-40.0);
            listener.rig.click(answer);
        }
        listener.assert_gentle(-40.0, 20.0);
    }
}

#[test]
fn presets_and_their_undo_bring_a_curve_with_its_step() {
    for format in FORMATS {
        let mut listener = Listener::at_step_3(format, "Curves");
        listener.add_preset("Low", &preset_of([-4000, 0], 0, ""));
        listener.add_preset("High", &preset_of([0, -4000], 100, ""));
        listener.load_preset("Low");
        listener.assert_stays_at(-40.0);
        // With no block in between, so that the host is two changes behind.
        listener.load_preset("High");
        listener.rig.click("Undo");
        listener.assert_stays_at(-40.0);
        assert_eq!(listener.rig.value(Id::VolumeIndex), 0.0);
    }
}

#[test]
fn every_jump_to_full_volume_is_gentle_and_shows_that_it_is_rising() {
    let acts: [fn(&mut Listener); 5] = [
        |listener| listener.choose_stream("TTS"),
        |listener| listener.rig.click("Bypass"),
        |listener| listener.rig.click("Fixed volume"),
        |listener| listener.rig.enter("Step value", "15"),
        |listener| {
            let rail = listener.rig.ui.get_by_role_and_label(Role::Slider, "Volume index").rect();
            listener.rig.drag(rail.right_center() - vec2(2.0, 0.0), rail.right_center());
        },
    ];
    for (format, act) in FORMATS.into_iter().cycle().zip(acts) {
        let mut listener = Listener::at_step_3(format, "Volume");
        act(&mut listener);
        listener.assert_gentle(-40.0, 0.0);
    }
    let mut listener = Listener::rising(Format::Lv2);
    for (seconds, is_rising) in [(1.0, true), (1.2, false)] {
        listener.listen(seconds);
        listener.rig.rest();
        assert_eq!(listener.rig.shows("Rising gently"), is_rising);
    }
}

#[test]
fn a_louder_file_opens_gently() {
    let mut listener = Listener::at_step_3(Format::Lv2, "Curves");
    let xml = r#"<volumeGroups><volumeGroup><name>media</name><indexMin>0</indexMin><indexMax>40</indexMax>
        <volume deviceCategory="DEVICE_CATEGORY_SPEAKER"><point>0,-900</point><point>100,-900</point></volume>
        </volumeGroup></volumeGroups>"#;
    std::fs::write(listener.rig.folder.path().join("engine.xml"), xml).unwrap();
    listener.rig.in_dialog("Open…", "engine.xml");
    listener.assert_gentle(-40.0, -9.0);
}

#[test]
fn a_drag_the_wheel_and_unmute_are_at_once() {
    for format in FORMATS {
        let mut listener = Listener::at_step_3(format, "Volume");
        let rail =
            listener.rig.ui.get_by_role_and_label(Role::Slider, "Volume index").rect().shrink(12.0);
        listener.rig.drag(rail.left_center() + vec2(0.2 * rail.width(), 0.0), rail.right_center());
        assert_eq!(listener.level(), 0.0);
        listener.rig.wheel(rail.center(), -12.0);
        assert_eq!(listener.level(), -40.0);
        listener.rig.wheel(rail.center(), 12.0);
        assert_eq!(listener.level(), 0.0);
        for level in [f32::NEG_INFINITY, 0.0] {
            listener.rig.click("Mute");
            assert_eq!(listener.level(), level);
        }
    }
}

#[test]
fn no_built_in_preset_unmutes_and_the_users_own_do_it_gently() {
    let mut listener = Listener::at_step_3(Format::Lv2, "Balance");
    listener.automate(&[(Id::Mute, 1.0)]);
    for name in evenkeel_engine::state::presets::BUILT_IN.iter().map(|preset| preset.name) {
        listener.load_preset(name);
        assert_eq!(listener.level(), f32::NEG_INFINITY, "{name}");
    }
    let unmuting = r#", "mute": false, "device": "speaker", "balance": 0"#;
    listener.add_preset("Loud", &preset_of([0, 0], 100, unmuting));
    listener.load_preset("Loud");
    listener.assert_gentle(-60.0, 0.0);
}

#[test]
fn the_host_is_not_slowed_during_a_rise() {
    for format in FORMATS {
        let mut listener = Listener::rising(format);
        for (master, level) in [(0.001, -60.0), (1.0, 0.0)] {
            listener.automate(&[(Id::MasterVolume, master)]);
            assert_eq!(listener.level(), level, "{format:?}");
        }
        let mut listener = Listener::rising(format);
        listener.automate(&[(Id::Bypass, 1.0)]);
        assert_eq!(listener.level(), 0.0, "{format:?}");
    }
}

#[test]
fn automation_that_leaves_the_level_alone_does_not_hurry_a_rise() {
    let mut listener = Listener::rising(Format::Vst3);
    for master in [0.5, 1.0].repeat(5) {
        listener.automate(&[(Id::MasterVolume, master)]);
        assert!(listener.level() < -24.0);
    }
}

#[test]
fn a_rise_ends_at_once_where_no_ear_can_be_startled() {
    let ends: [fn(&mut Listener); 4] = [
        |listener| listener.rig.engine.reset(),
        |listener| listener.rig.engine.set_offline(true),
        |listener| listener.stop(1.0),
        |listener| {
            listener.input = 3e-5;
            listener.listen(1.03);
            listener.input = 1.0;
        },
    ];
    for (number, end) in ends.into_iter().enumerate() {
        let mut listener = Listener::rising(Format::Clap);
        end(&mut listener);
        assert_eq!(listener.block(), [1.0; 2], "case {number}");
    }
    let mut listener = Listener::rising(Format::Clap);
    listener.stop(0.9);
    assert!(listener.level() < -28.0);
}

#[test]
fn what_automation_has_overruled_does_not_come_back_with_the_next_edit() {
    for format in FORMATS {
        let mut listener = Listener::at_step_3(format, "Volume");
        listener.load_preset("Phone speaker");
        listener.listen(0.3);
        listener.automate(&[(Id::VolumeIndex, 20.0)]);
        listener.level();
        listener.rig.wheel(listener.rig.ui.get_by_label("Ramp time value").rect().center(), 1.0);
        listener.assert_stays_at(-40.0);
    }
}

#[test]
fn an_edit_that_an_lv2_host_never_plays_is_taken_back_gently() {
    let mut listener = Listener::new(Format::Lv2, 1, "Volume");
    listener.level();
    listener.rig.enter("Master volume value", "-40");
    listener.drop_edits();
    assert_eq!(listener.listen(1.0).pop(), Some(-40.0));
    listener.assert_gentle(-40.0, 0.0);
}
