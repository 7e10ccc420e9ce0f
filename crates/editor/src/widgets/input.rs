//! Keys, wheel and drags, read in the same way for every control.

use egui::{Event, EventFilter, Key, MouseWheelUnit, Pos2, Response, Ui, Vec2, vec2};

use evenkeel_engine::Pace;

use super::accessibility::requested_steps;

/// How far a fine drag moves, for each point of the pointer's.
const FINE: f32 = 0.15;
const POINTS_PER_NOTCH: f32 = 40.0;

/// The presses of the arrow keys on a focused widget. Right and up count as positive.
pub fn arrows(ui: &Ui, response: &Response) -> Vec2 {
    if !response.has_focus() {
        return Vec2::ZERO;
    }
    let keep_arrows =
        EventFilter { horizontal_arrows: true, vertical_arrows: true, ..EventFilter::default() };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, keep_arrows));
    let presses = |more, less| {
        ui.input(|input| input.num_presses(more) as f32 - input.num_presses(less) as f32)
    };
    vec2(presses(Key::ArrowRight, Key::ArrowLeft), presses(Key::ArrowUp, Key::ArrowDown))
}

/// The whole notches of the wheel over a widget.
pub fn wheel(ui: &Ui, response: &Response) -> f32 {
    if !response.hovered() {
        return 0.0;
    }
    let notches = |event: &Event| match event {
        Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => {
            (delta.y - delta.x) / POINTS_PER_NOTCH
        }
        Event::MouseWheel { delta, .. } => delta.y - delta.x,
        _ => 0.0,
    };
    let turned: f32 = ui.input(|input| input.events.iter().map(notches).sum());
    ui.data_mut(|data| {
        let part = data.get_temp_mut_or_default::<f32>(response.id.with("wheel"));
        let whole = (*part + turned).trunc();
        *part += turned - whole;
        whole
    })
}

/// Steps up or down, from the keys, the wheel and a screen reader together.
pub fn nudges(ui: &Ui, response: &Response) -> f32 {
    let keys = arrows(ui, response);
    keys.x + keys.y + wheel(ui, response) + requested_steps(ui, response.id)
}

/// A handle that the pointer is moving.
#[derive(Clone, Copy)]
pub struct Drag {
    /// Where the handle should be.
    pub to: Pos2,
    /// Shift has been down at some time, so nothing should snap.
    pub is_fine: bool,
    /// False while the handle is only being held.
    pub has_moved: bool,
    /// Gentle on the frame in which a press on the track makes the handle jump.
    pub pace: Pace,
    pointer: Pos2,
}

impl Drag {
    /// Tracks a press on a widget whose handle is at `handle`. A press within `hit_radius` of it
    /// grabs it without moving it, and any other makes it jump to the pointer.
    pub fn track(ui: &Ui, response: &Response, handle: Pos2, hit_radius: Vec2) -> Option<Self> {
        let (is_down, pointer, origin, shift) = ui.input(|input| {
            let pointer = &input.pointer;
            (
                pointer.primary_down(),
                pointer.interact_pos(),
                pointer.press_origin(),
                input.modifiers.shift,
            )
        });
        let id = response.id.with("drag");
        let earlier: Option<Self> = ui.data(|data| data.get_temp(id));
        let is_down = is_down && response.is_pointer_button_down_on();
        ui.data_mut(|data| data.remove::<Self>(id));
        // A quick click is pressed and released within one frame.
        if !is_down && earlier.is_none() && !response.clicked_by(egui::PointerButton::Primary) {
            return None;
        }
        let mut drag = earlier.or_else(|| {
            let pressed = origin.or(pointer)?;
            response.request_focus();
            let offset = (pressed - handle).abs();
            let holds = shift || (offset.x <= hit_radius.x && offset.y <= hit_radius.y);
            Some(Self {
                to: if holds { handle } else { pressed },
                is_fine: false,
                has_moved: !holds,
                pace: if holds { Pace::Direct } else { Pace::Gentle },
                pointer: pressed,
            })
        })?;
        let pointer = pointer.unwrap_or(drag.pointer);
        drag.is_fine |= shift;
        if pointer != drag.pointer {
            let moved = (pointer - drag.pointer) * if shift { FINE } else { 1.0 };
            drag = Self {
                to: if drag.is_fine { drag.to + moved } else { pointer },
                has_moved: true,
                pointer,
                ..drag
            };
        }
        if is_down {
            ui.data_mut(|data| data.insert_temp(id, Self { pace: Pace::Direct, ..drag }));
        }
        Some(drag)
    }
}
