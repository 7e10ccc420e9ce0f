//! Drawing the balance law.

use super::*;

impl Rig {
    /// A spot on the plot, which runs from 0 to −40 dB.
    fn on_law(&self, position: f32, level: f32) -> Pos2 {
        let plot = self.ui.get_by_label("Balance law").rect();
        let inner = Rect::from_min_max(plot.min + vec2(58.0, 10.0), plot.max - vec2(12.0, 28.0));
        inner.lerp_inside(vec2(position / 200.0, level / -40.0))
    }

    fn law(&self) -> String {
        self.host.shared.curves().drawn_law.to_string()
    }
}

#[test]
fn a_drag_on_either_half_starts_a_law_from_the_one_in_use_and_is_one_undo() {
    for position in [143.0, 57.0] {
        let mut rig = Rig::new(Layout::Stereo, "Balance");
        rig.automate(Id::BalanceCurve, 1.0);
        rig.automate(Id::Balance, 0.4);
        rig.drag(rig.on_law(position, -30.0), rig.on_law(position, -30.0));
        assert_eq!(rig.host.gestures(), 0, "a click draws nothing");
        rig.drag(
            rig.on_law(position, -30.0),
            rig.on_law(100.0 + (position - 100.0) * 40.0 / 43.0, -6.0),
        );
        assert_eq!(rig.law(), "20:-1.9,40:-6,55:-6.9,70:-10.5,80:-14,90:-20");
        assert!((rig.gains()[0] - 0.501_187).abs() < 1e-5 && rig.shows("Level of point 6"));
        rig.click("Undo");
        assert_eq!((rig.value(Id::DrawnCurve), rig.law()), (0.0, String::new()));
    }
}

#[test]
fn a_law_never_rises_and_has_at_most_16_points() {
    let mut rig = Rig::new(Layout::Stereo, "Balance");
    rig.automate(Id::BalanceCurve, 1.0);
    rig.click("Drawn");
    rig.drag(rig.on_law(170.0, -10.5), rig.on_law(170.0, 0.0));
    assert!(rig.law().contains("55:-6.9,70:-6.9,"), "{}", rig.law());
    for (field, text, said) in [
        ("Level of point 2", "-1", "must not rise"),
        ("Level of point 1", "3", "Type -3"),
        ("Distance of point 1", "100", "must be 1 to 99"),
    ] {
        let before = rig.law();
        rig.enter(field, text);
        assert!(rig.shows(said) && rig.law() == before, "{said}");
    }
    (0..12).for_each(|_| rig.click("Add"));
    assert_eq!(rig.host.shared.curves().drawn_law.points().len(), 16);
}
