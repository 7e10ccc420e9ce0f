//! Keyboard focus: a ring that shows it, and its way into and out of menus and dialogs.

use egui::{Context, Event, FocusDirection, Id, Key, LayerId, Popup, Stroke, StrokeKind};

use super::theme;

/// egui takes this many frames to open or close a menu and move the focus after it.
const SETTLING_FRAMES: u8 = 4;

#[derive(Default)]
pub(super) struct Focus {
    /// Where the focus goes when its widget has gone. With `None` it is left nowhere.
    pub fallback: Option<Id>,
    /// The last input was a key or came from a screen reader, and not from the pointer.
    uses_keyboard: bool,
    frames_to_settle: u8,
    /// What had the focus before a menu or a dialog opened, and gets it back.
    opener: Option<Id>,
    /// The menu or dialog that the focus was last sent into.
    overlay: Option<LayerId>,
    enters_overlay: bool,
}

fn open_menu(context: &Context) -> Option<LayerId> {
    let layers = context.memory(|memory| memory.areas().visible_layer_ids());
    layers.into_iter().find(|layer| Popup::is_id_open(context, layer.id))
}

impl Focus {
    pub fn start_frame(&mut self, context: &Context) {
        let mut arrow = None;
        context.input(|input| {
            for event in &input.events {
                match event {
                    Event::PointerButton { pressed: true, .. } => self.uses_keyboard = false,
                    Event::Key { pressed: true, .. } | Event::AccessKitActionRequest(_) => {
                        self.uses_keyboard = true;
                        self.frames_to_settle = SETTLING_FRAMES;
                    }
                    _ => {}
                }
            }
            let arrows = [Key::ArrowDown, Key::ArrowUp, Key::ArrowLeft, Key::ArrowRight];
            arrow = arrows.into_iter().find(|&key| input.key_pressed(key));
        });
        let direction = match (arrow, open_menu(context)) {
            (Some(Key::ArrowDown), Some(_)) => FocusDirection::Next,
            (Some(Key::ArrowUp), Some(_)) => FocusDirection::Previous,
            // egui would move to the nearest widget, where a held arrow could turn the volume up.
            (Some(_), _) => FocusDirection::None,
            _ if std::mem::take(&mut self.enters_overlay) => FocusDirection::Next,
            _ => return,
        };
        context.memory_mut(|memory| memory.move_focus(direction));
    }

    /// egui drops the focus at Enter in a field and at Escape, and Tab would then start over.
    fn recover(&self, context: &Context, lost: Id) {
        let Some(fallback) = self.fallback else { return };
        let is_still_there = context.viewport(|viewport| viewport.this_pass.widgets.contains(lost));
        context.memory_mut(|memory| {
            memory.request_focus(if is_still_there { lost } else { fallback });
        });
    }

    pub fn end_frame(&mut self, context: &Context) {
        let focused = context.memory(|memory| memory.focused());
        let overlay = context.memory(|memory| memory.top_modal_layer());
        match (self.overlay, overlay) {
            (None, None) => {
                let before = std::mem::replace(&mut self.opener, focused);
                if let Some(before) = before.filter(|_| focused.is_none() && self.uses_keyboard) {
                    self.recover(context, before);
                }
            }
            (Some(_), None) => {
                if let Some(opener) = self.opener.filter(|_| self.uses_keyboard) {
                    context.memory_mut(|memory| memory.request_focus(opener));
                }
            }
            (before, now) => {
                self.enters_overlay = before != now && self.uses_keyboard && focused.is_none()
            }
        }
        self.overlay = overlay;
        if !self.uses_keyboard {
            return;
        }

        let focused = focused.and_then(|id| context.read_response(id));
        if let Some(menu) = open_menu(context) {
            // egui closes a menu only for the pointer, and lets the focus leave one that is open.
            match focused.as_ref().is_some_and(|item| item.layer_id == menu && item.clicked()) {
                true => Popup::close_id(context, menu.id),
                false => context.memory_mut(|memory| memory.set_modal_layer(menu)),
            }
        }
        if let Some(widget) = focused.filter(|widget| widget.interact_rect.is_positive()) {
            let rect = widget.interact_rect.expand(1.0);
            let ring = Stroke::new(2.0, theme::FOCUS);
            context.layer_painter(widget.layer_id).rect_stroke(
                rect,
                6.0,
                ring,
                StrokeKind::Outside,
            );
        }
        if self.frames_to_settle > 0 {
            self.frames_to_settle -= 1;
            context.request_repaint();
        }
    }
}
