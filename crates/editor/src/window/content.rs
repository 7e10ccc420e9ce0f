//! What the window shows: the editor, or why it has stopped.

use std::sync::Arc;

use egui::{Context, PlatformOutput, RawInput, RichText, Ui, Vec2};

use super::canvas::Picture;
use super::caught;
use crate::keys::KeyClaims;
use crate::{Editor, Host, theme};

pub struct Content {
    pub host: Arc<dyn Host>,
    pub context: Context,
    pub claims: KeyClaims,
    /// The last frame asked for another at once.
    pub wants_next_frame: bool,
    /// Readies each new context for its window.
    set_up: Box<dyn Fn(&Context)>,
    /// It is made in the first frame that shows it.
    editor: Option<Editor>,
    /// The message of the panic that stopped the editor.
    failure: Option<String>,
}

impl Content {
    pub fn new(host: Arc<dyn Host>, set_up: impl Fn(&Context) + 'static) -> Self {
        let (context, claims) = (Context::default(), KeyClaims::default());
        set_up(&context);
        let set_up = Box::new(set_up);
        Self { host, context, claims, wants_next_frame: false, set_up, editor: None, failure: None }
    }

    /// Runs one frame. After a panic there is no picture, and the next frame has the message.
    pub fn run(&mut self, input: RawInput) -> Option<(Picture, PlatformOutput)> {
        let context = self.context.clone();
        let frame = caught(|| {
            let output = context.run_ui(input, |ui| self.show(ui));
            self.wants_next_frame =
                output.viewport_output.values().any(|viewport| viewport.repaint_delay.is_zero());
            let (textures, pixels_per_point) = (output.textures_delta, output.pixels_per_point);
            let mut picture = Picture { meshes: Vec::new(), textures, pixels_per_point };
            picture.meshes = context.tessellate(output.shapes, pixels_per_point);
            (picture, output.platform_output)
        });
        frame.map_err(|cause| self.fail(cause)).ok()
    }

    pub fn take_size_request(&mut self) -> Option<Vec2> {
        self.editor.as_mut()?.take_size_request()
    }

    /// Neither the editor nor egui can be trusted after half a frame, so both are replaced.
    fn fail(&mut self, cause: String) {
        self.close_editor();
        self.claims = KeyClaims::default();
        self.context = Context::default();
        (self.set_up)(&self.context);
        // If even the message fails, asking for it again would never end.
        self.wants_next_frame = self.failure.replace(cause).is_none();
    }

    /// This ends its gestures.
    fn close_editor(&mut self) {
        let _ = caught(|| self.editor = None);
    }

    fn show(&mut self, ui: &mut Ui) {
        let Some(cause) = &self.failure else {
            let editor = self.editor.get_or_insert_with(|| Editor::new(self.host.clone(), None));
            editor.ui(ui);
            return self.claims.update(ui.ctx(), editor);
        };
        theme::apply(ui.ctx());
        ui.set_style(ui.ctx().global_style());
        let mut card = theme::card(ui, ui.ctx().content_rect().shrink(theme::GAP));
        card.heading("The editor has stopped");
        card.label("This is a fault in Evenkeel. The sound goes on, and your settings are kept.");
        card.label(RichText::new(cause).color(theme::PROBLEM));
        if card.button("Restart the editor").clicked() {
            self.failure = None;
            ui.ctx().request_repaint();
        }
    }
}

impl Drop for Content {
    fn drop(&mut self) {
        self.close_editor();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

    use egui::accesskit::{Action, ActionRequest, NodeId, TreeId};
    use egui::{Event, Pos2, Rect};
    use evenkeel_engine::params::Values;
    use evenkeel_engine::{Change, Shared};

    use super::*;
    use crate::Edit;
    use crate::geometry::MIN_SIZE;

    #[derive(Default)]
    struct FaultyHost {
        shared: Shared,
        panics: AtomicBool,
    }

    impl Host for FaultyHost {
        fn shared(&self) -> &Shared {
            &self.shared
        }

        fn values(&self) -> Values {
            assert!(!self.panics.load(Relaxed), "a test's fault");
            Values::default()
        }

        fn change(&self, _: &Change) {}

        fn send(&self, _: Edit) {}
    }

    /// Runs a frame, and returns the widget that shows `text`.
    fn find(content: &mut Content, events: Vec<Event>, text: &str) -> Option<NodeId> {
        let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, MIN_SIZE));
        let (_, output) = content.run(RawInput { screen_rect, events, ..Default::default() })?;
        let mut nodes = output.accesskit_update?.nodes.into_iter();
        nodes.find(|(_, node)| node.label().or(node.value()) == Some(text)).map(|(id, _)| id)
    }

    #[test]
    fn a_panic_is_shown_in_the_window_and_the_editor_can_be_restarted() {
        let host = Arc::new(FaultyHost::default());
        let mut content = Content::new(host.clone(), Context::enable_accesskit);
        assert!(find(&mut content, vec![], "Presets").is_some());

        host.panics.store(true, Relaxed);
        assert!(find(&mut content, vec![], "Presets").is_none());
        assert!(content.wants_next_frame);
        assert!(find(&mut content, vec![], "a test's fault").is_some());
        host.panics.store(false, Relaxed);
        let click = Event::AccessKitActionRequest(ActionRequest {
            action: Action::Click,
            target_tree: TreeId::ROOT,
            target_node: find(&mut content, vec![], "Restart the editor").unwrap(),
            data: None,
        });
        assert!(find(&mut content, vec![click], "Presets").is_none());
        assert!(find(&mut content, vec![], "Presets").is_some());
    }
}
