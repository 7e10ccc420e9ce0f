//! The Curves view.

use std::fs;

use egui::vec2;
use evenkeel_engine::state::Curves;

use super::*;

const VENDOR_FILE: &str = r#"<volumes><volume stream="AUDIO_STREAM_BACKCAR" deviceCategory="DEVICE_CATEGORY_BUS">
    <point>0,-4000</point><point>100,-2000</point></volume></volumes>"#;

impl Rig {
    pub(super) fn points(&self) -> Vec<(u16, i32)> {
        let playing = self.host.shared.curves().playing(&self.host.values());
        playing.curve.points().iter().map(|point| (point.index, point.level.0)).collect()
    }
}

#[test]
fn a_vendors_file_is_opened_edited_heard_and_saved() {
    let mut rig = Rig::new(Layout::Stereo, "Curves");
    fs::write(rig.folder.path().join("car.xml"), VENDOR_FILE).unwrap();
    rig.in_dialog("Open…", "car.xml");
    assert_eq!(rig.gains(), [0.1; 2]);
    assert!(rig.host.edits.lock().contains(&Edit::Curves));

    rig.enter("Level of point 2", "-40 dB");
    for (button, gain) in [("A Original", 0.1), ("B Edited", 0.01), ("Undo", 0.1), ("Redo", 0.01)] {
        rig.click(button);
        assert_eq!(rig.gains(), [gain; 2], "{button}");
    }
    rig.in_dialog("Save XML…", "out.xml");
    let saved = fs::read_to_string(rig.folder.path().join("out.xml")).unwrap();
    assert!(saved.contains("AUDIO_STREAM_BACKCAR") && saved.contains("<point>100,-4000</point>"));
    assert!(rig.shows("replaces no file"));
    rig.click("Close");

    rig.click("Reset");
    rig.click("All curves to built-in");
    assert_eq!(rig.host.shared.curves().table, Curves::default().table);
    rig.click("Undo");
    assert_eq!(rig.gains(), [0.01; 2]);
}

#[test]
fn points_are_dragged_added_and_removed_and_a_drag_is_one_undo() {
    let mut rig = Rig::new(Layout::Stereo, "Curves");
    let stock = rig.points();
    let graph = rig.ui.get_by_label("Curve points").rect();
    let last = graph.right_top() + vec2(-12.0, 10.0);
    rig.press(last);
    rig.send(Event::PointerMoved(last + vec2(0.0, 20.0)));
    assert!(rig.gains()[0] < 1.0, "the change is heard during the drag");
    rig.release(last + vec2(0.0, 40.0));
    rig.rest();
    rig.click("Undo");
    assert_eq!(rig.points(), stock);

    let empty = graph.center() + vec2(0.0, 60.0);
    rig.double_click(empty);
    assert!(rig.points().len() == 5 && rig.shows("the level falls"));
    rig.button(empty, PointerButton::Secondary, true);
    rig.button(empty, PointerButton::Secondary, false);
    assert_eq!(rig.points(), stock);
    rig.click("Add");
    assert_eq!(rig.points()[3], (80, -850));
    rig.click("Remove");
    assert_eq!(rig.points(), stock);
}

#[test]
fn a_preset_loaded_in_another_view_can_be_undone_and_a_reset_adds_no_curve() {
    let mut rig = Rig::new(Layout::Stereo, "Balance");
    for label in ["Presets", "Save as…", "Save"] {
        rig.click(label);
    }
    let mut edited = Curves::default();
    edited.edit("backcar", "bus", edited.playing(&rig.host.values()).curve);
    rig.host.change(&Change {
        curves: Some(edited.clone()),
        ..Change::new(evenkeel_engine::Pace::Load)
    });
    for label in ["Presets", "My preset 1", "Curves", "Undo"] {
        rig.click(label);
    }
    assert_eq!(rig.host.shared.curves(), edited);
    edited.revert("backcar", "bus");
    assert_eq!(edited, Curves::default());
}

#[test]
fn a_paste_that_could_be_either_unit_gets_a_question() {
    let mut rig = Rig::new(Layout::Stereo, "Curves");
    rig.paste("index;level\n0;-60\n100;-20");
    assert!(rig.shows("in dB or in millibels") && rig.host.shared.curves() == Curves::default());
    rig.ui.get_by_role_and_label(egui::Role::Button, "dB").click();
    rig.rest();
    assert_eq!(rig.points(), [(0, -6000), (100, -2000)]);
}

#[test]
fn bad_input_is_explained_and_changes_nothing() {
    let mut rig = Rig::new(Layout::Stereo, "Curves");
    rig.paste("<volumes>\n<volume></volumes>");
    assert!(rig.shows("pasted text:2: ill-formed XML"));
    for label in ["Close", "Paste…"] {
        rig.click(label);
    }
    assert!(rig.ui.get_by_label("Pasted text").value().unwrap().starts_with("<volumes>"));
    rig.click("Cancel");
    for (field, text, said) in [
        ("Level of point 1", "45", "Type -45"),
        ("Level of point 1", "+45", "Level 45 dB is outside"),
        ("Index of point 1", "-1", "must be 0 to"),
        ("Index of point 1", "20", "already"),
    ] {
        rig.enter(field, text);
        assert!(rig.shows(said), "{said}");
    }
    assert_eq!(rig.host.shared.curves(), Curves::default());
}

#[test]
fn a_point_of_a_dense_curve_is_picked_and_scrolled_to() {
    let mut rig = Rig::new(Layout::Stereo, "Curves");
    rig.paste(
        &(0..=100).map(|index| format!("{index},{}\n", 50 * index - 5000)).collect::<String>(),
    );
    let last = rig.ui.get_by_label("Curve points").rect().right_top() + vec2(-12.0, 10.0);
    rig.drag(last, last);
    rig.key(Key::ArrowDown);
    assert_eq!(rig.points()[99..], [(99, -50), (100, -50)]);
    assert!(rig.shows("Level of point 101"));
}

#[test]
fn even_steps_are_one_undo_and_a_slip_is_refused() {
    let mut rig = Rig::new(Layout::Stereo, "Curves");
    rig.click("Even steps…");
    rig.enter("Number of steps value", "30");
    rig.enter("First step, in dB value", "62");
    rig.click("Make even");
    assert!(rig.shows("must be quieter") && rig.host.shared.curves() == Curves::default());
    // A value counts without Enter too.
    rig.fill("First step, in dB value", "-58 dB");
    rig.click("Make even");
    rig.automate(Id::VolumeIndex, 100.0 * 20.0 / 30.0);
    assert_eq!(rig.gains(), [0.1; 2]);
    rig.click("Copy XML");
    assert!(rig.shows("ro.config.media_vol_steps=30"));
    let even = rig.host.shared.curves();
    for (labels, curves) in [
        (&["Close", "Undo"][..], Curves::default()),
        (&["Redo"], even),
        (&["Reset", "This curve to the original"], Curves::default()),
    ] {
        labels.iter().for_each(|label| rig.click(label));
        assert_eq!(rig.host.shared.curves(), curves, "{labels:?}");
    }
}

#[test]
fn a_car_opens_no_louder_changes_zone_and_refuses_to_export_a_bend() {
    let mut rig = Rig::new(Layout::Stereo, "Curves");
    for file in
        fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/inputs/car")).unwrap()
    {
        let file = file.unwrap();
        fs::copy(file.path(), rig.folder.path().join(file.file_name())).unwrap();
    }
    rig.in_dialog("Open…", "car_audio_configuration.xml");
    assert_eq!((rig.points(), rig.gains()), (vec![(0, -4500), (32, 300)], [1.0; 2]));
    rig.ui.get_by_role_and_label(egui::Role::ComboBox, "Zone").click();
    rig.rest();
    rig.click("rear");
    assert_eq!(rig.points(), [(0, -6000), (20, -1000)]);
    rig.enter("Level of point 1", "-59.99");
    rig.click("Copy XML");
    assert!(rig.shows("Nothing can be exported") && rig.shows("249.95 mB each"));
}

#[test]
fn a_large_bug_report_is_read_while_the_editor_runs() {
    let mut rig = Rig::new(Layout::Stereo, "Curves");
    let report = include_str!("../../../../tests/inputs/bugreport.txt");
    fs::write(rig.folder.path().join("report.txt"), "a log\n".repeat(500_000) + report).unwrap();
    rig.in_dialog("Open…", "report.txt");
    let start = std::time::Instant::now();
    while rig.shows("Reading the file") && start.elapsed().as_secs() < 60 {
        rig.ui.step();
    }
    assert_eq!(rig.points(), [(1, -5200), (40, -2600), (100, 0)]);
}

#[test]
fn a_calls_curve_says_that_the_modem_does_not_use_it() {
    for view in ["Curves", "Volume"] {
        let mut rig = Rig::new(Layout::Stereo, view);
        assert!(!rig.shows("modem"));
        rig.automate(Id::Stream, 0.0);
        assert!(rig.shows("through the modem"), "{view}");
    }
}
