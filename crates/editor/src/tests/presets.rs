//! The presets' menu.

use egui_kittest::kittest::NodeT;

use super::*;

impl Rig {
    fn choose(&mut self, item: &str) {
        self.click("Presets");
        self.click(item);
    }

    fn preset(&self) -> Option<String> {
        self.ui
            .get_by_label("Presets")
            .accesskit_node()
            .description()
            .filter(|it| !it.starts_with("Load"))
    }

    fn own_presets(&self) -> Vec<String> {
        Presets(Ok(self.folder.path().join("presets"))).names()
    }

    /// Types over whatever a dialog's field has selected.
    fn answer(&mut self, name: &str) {
        self.send(Event::Text(name.into()));
        self.key(Key::Enter);
        self.rest();
    }
}

#[test]
fn a_saved_preset_brings_the_sound_back() {
    let mut rig = Rig::new(Layout::Stereo, "Balance");
    rig.choose("Left ear only");
    rig.choose("Phone speaker");
    let saved = rig.gains();
    assert!(saved[1] == 0.0 && (saved[0] - 0.055_911).abs() < 1e-6 && rig.value(Id::Mono) == 1.0);
    rig.choose("Save as…");
    rig.click("Save");
    rig.choose("Centre");
    assert_ne!(rig.gains(), saved);
    rig.choose("My preset 1");
    assert_eq!(rig.gains(), saved);
    rig.host.gestures();
}

#[test]
fn the_current_preset_is_named_and_says_when_it_has_been_changed() {
    let mut rig = Rig::new(Layout::Stereo, "Balance");
    assert_eq!(rig.preset(), None);
    rig.choose("Left ear only");
    for (label, shown) in [
        ("Swap", Some("Left ear only")),
        ("Mono", Some("Left ear only, changed")),
        ("Undo", Some("Left ear only")),
        ("Undo", Some("Left ear only")),
        ("Undo", None),
    ] {
        rig.click(label);
        assert_eq!(rig.preset().as_deref(), shown, "after {label}");
    }
}

#[test]
fn a_preset_is_saved_over_its_suggested_name_renamed_and_deleted() {
    let mut rig = Rig::new(Layout::Stereo, "Balance");
    for name in ["Car", "Desk"] {
        rig.choose("Save as…");
        rig.answer(name);
    }
    rig.choose("Rename…");
    rig.answer("car");
    assert!(rig.shows("already") && rig.own_presets() == ["Car", "Desk"]);
    rig.enter("Name", "Sofa");
    assert!(rig.own_presets() == ["Car", "Sofa"] && rig.preset().unwrap() == "Sofa");
    for (answer, left) in [("Cancel", &["Car", "Sofa"][..]), ("Delete", &["Car"])] {
        rig.choose("Delete…");
        rig.click(answer);
        assert_eq!(rig.own_presets(), left);
    }
}

#[test]
fn default_puts_back_all_but_mute_and_no_preset_changes_monitor_only() {
    let mut rig = Rig::new(Layout::Stereo, "Balance");
    rig.choose("Save as…");
    rig.click("Save");
    PARAMS.iter().for_each(|param| rig.host.values.lock().set(param.id, 0.6 * param.max));
    rig.rest();
    rig.choose("Default");
    let kept = [Id::Mute, Id::MonitorOnly, Id::Bypass];
    assert_eq!(
        rig.host.values(),
        kept.iter().fold(Values::default(), |values, &id| values.with(id, 1.0))
    );
    rig.choose("My preset 1");
    assert_eq!(rig.value(Id::MonitorOnly), 1.0);
}
