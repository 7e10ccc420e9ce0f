//! In any frame nothing overlaps, and everything can be reached.

use egui::Role::*;
use egui_kittest::kittest::{By, NodeT};

use super::*;

const VIEWS: [View; 5] = [View::Balance, View::Volume, View::Analyser, View::Curves, View::Hearing];

impl Rig {
    fn resize(&mut self, size: Vec2) {
        self.ui.set_size(size);
        self.ui.run_steps(6);
    }

    /// Each control's name, and the part of it that shows.
    fn controls(&self) -> Vec<(String, Rect)> {
        let roles = [Button, CheckBox, ComboBox, Slider, TextInput, Canvas];
        let nodes =
            self.ui.query_all(By::new().predicate(move |node| roles.contains(&node.role())));
        let widgets: Vec<_> = self.ui.ctx.viewport(|viewport| {
            viewport.prev_pass.widgets.layers().flat_map(|(_, widgets)| widgets).copied().collect()
        });
        let shown = |node: egui_kittest::Node| {
            let id = node.accesskit_node().locate().0;
            let widget = widgets.iter().find(|widget| widget.id.accesskit_id() == id)?;
            Some((node.accesskit_node().label()?, widget.interact_rect))
        };
        nodes.filter_map(shown).collect()
    }
}

#[test]
fn at_any_size_no_control_overlaps_another_and_each_can_be_brought_into_view() {
    for layout in [Layout::Stereo, Layout::Surround71] {
        let mut rig = Rig::new(layout, "Balance");
        rig.click("Drawn");
        for id in [Id::Mute, Id::Bands, Id::Swap, Id::FixedVolume] {
            rig.automate(id, 1.0);
        }
        for view in VIEWS {
            rig.ui.state_mut().view = view;
            rig.resize(FULL_SIZE);
            // A table has only the rows that show, and the labels make way for one another.
            let comes_and_goes = |name: &String| {
                name.contains(" of point ") || name.contains(", in the ") || name.ends_with(" size")
            };
            let all: Vec<String> = rig
                .controls()
                .into_iter()
                .map(|control| control.0)
                .filter(|name| !comes_and_goes(name))
                .collect();
            for size in
                [[740.0, 560.0], [700.0, 400.0], [560.0, 900.0], [420.0, 160.0], [150.0, 90.0]]
            {
                rig.resize(size.into());
                let mut controls = rig.controls();
                controls.retain(|(_, rect)| rect.is_positive());
                for (number, (name, rect)) in controls.iter().enumerate() {
                    let overlapped = controls[..number]
                        .iter()
                        .find(|other| other.1.shrink(0.6).intersects(*rect));
                    assert_eq!(overlapped, None, "{name} in {view:?} at {size:?}");
                }
                for name in all.iter().filter(|_| layout == Layout::Stereo && size[0] <= 420.0) {
                    let node = rig
                        .ui
                        .query_all_by_label(name)
                        .last()
                        .unwrap_or_else(|| panic!("no {name}"));
                    if node.accesskit_node().is_disabled() {
                        continue;
                    }
                    node.focus();
                    rig.ui.run_steps(5);
                    let shows =
                        rig.controls().iter().any(|(own, rect)| own == name && rect.is_positive());
                    assert!(shows, "{name} in {view:?} at {size:?}");
                }
            }
        }
    }
}

#[test]
fn one_button_goes_to_the_slider_mono_and_the_meters_and_back() {
    let mut rig = Rig::new(Layout::Stereo, "Curves");
    rig.resize(vec2(900.0, 700.0));
    rig.click("Small size");
    let small = rig.ui.state_mut().take_size_request().unwrap();
    rig.resize(small);
    assert_eq!(small, vec2(420.0, 160.0));
    for label in ["Balance", "Mono", "Output peaks"] {
        assert!(
            rig.ui.ctx.content_rect().contains_rect(rig.ui.get_by_label(label).rect()),
            "{label}"
        );
    }
    rig.wheel(rig.on_slider(30.0), 1.0);
    assert_eq!(rig.value(Id::Balance), 0.01);
    rig.click("Full size");
    assert_eq!(rig.ui.state_mut().take_size_request(), Some(vec2(900.0, 700.0)));
}
