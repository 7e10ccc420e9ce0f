//! The `gui` extension. nice-plug's aborts on much that a host may get wrong, so that is checked here.

use std::ffi::c_char;
use std::thread::{self, ThreadId};

use clap_sys::ext::gui::{clap_gui_resize_hints, clap_plugin_gui, clap_window};
use clap_sys::plugin::clap_plugin;
use parking_lot::Mutex;

use super::instance::{Instance, entry_points};
use crate::c_api::{is_plausible_scale, is_plausible_size};

pub(super) static GUI: clap_plugin_gui = clap_plugin_gui {
    is_api_supported: Some(is_api_supported),
    get_preferred_api: Some(get_preferred_api),
    create: Some(create),
    destroy: Some(destroy),
    set_scale: Some(set_scale),
    get_size: Some(get_size),
    can_resize: Some(can_resize),
    get_resize_hints: Some(get_resize_hints),
    adjust_size: Some(adjust_size),
    set_size: Some(set_size),
    set_parent: Some(set_parent),
    set_transient: Some(set_transient),
    suggest_title: Some(suggest_title),
    show: Some(show),
    hide: Some(hide),
};

/// Keeps the calls on a window to the thread that made it, and keeps it alive during each.
#[derive(Default)]
pub(super) struct GuiGate(Mutex<Gate>);

#[derive(Default)]
struct Gate {
    /// While there is a window.
    thread: Option<ThreadId>,
    /// Calls under way. The host may make one from within another.
    depth: usize,
    is_destroy_due: bool,
}

impl GuiGate {
    pub fn is_closed(&self) -> bool {
        self.0.lock().thread.is_none()
    }
}

/// Makes one of nice-plug's calls, unless its window belongs to another thread.
///
/// # Safety
///
/// `plugin` is the table of `this`.
pub(super) unsafe fn pass<T>(
    this: &Instance,
    plugin: *const clap_plugin,
    call: impl FnOnce() -> T,
) -> Option<T> {
    {
        let mut gate = this.gui.0.lock();
        if gate.thread.is_some_and(|owner| owner != thread::current().id()) {
            return None;
        }
        gate.depth += 1;
    }
    let result = call();
    let mut gate = this.gui.0.lock();
    gate.depth -= 1;
    if gate.depth == 0 && std::mem::take(&mut gate.is_destroy_due) && gate.thread.take().is_some() {
        drop(gate);
        // SAFETY: as the caller promises, and this is the window's thread.
        unsafe {
            this.inner.gui.destroy?(plugin);
            this.link.stop_timer();
        }
    }
    Some(result)
}

entry_points! {
    fn is_api_supported(this, plugin, api: *const c_char, floats: bool) -> bool {
        Some(this.inner.gui.is_api_supported?(plugin, api.as_ref()?, floats))
    }

    fn get_preferred_api(this, plugin, api: *mut *const c_char, floats: *mut bool) -> bool {
        Some(this.inner.gui.get_preferred_api?(plugin, api, floats))
    }

    fn create(this, plugin, api: *const c_char, floats: bool) -> bool {
        let is_possible = this.init.is_completed() && this.link.has_gui() && this.gui.is_closed();
        let is_created = is_possible && this.inner.gui.create?(plugin, api.as_ref()?, floats);
        if is_created {
            this.gui.0.lock().thread = Some(thread::current().id());
            this.link.start_timer_if_needed();
        }
        Some(is_created)
    }

    pub(super) fn destroy(this, plugin) -> () {
        pass(this, plugin, || this.gui.0.lock().is_destroy_due = true)
    }

    fn set_scale(this, plugin, scale: f64) -> bool {
        let inner = this.inner.gui.set_scale.filter(|_| is_plausible_scale(scale))?;
        pass(this, plugin, || inner(plugin, scale))
    }

    fn get_size(this, plugin, width: *mut u32, height: *mut u32) -> bool {
        Some(this.inner.gui.get_size?(plugin, width, height))
    }

    fn can_resize(this, plugin) -> bool {
        Some(this.inner.gui.can_resize?(plugin))
    }

    fn get_resize_hints(this, plugin, hints: *mut clap_gui_resize_hints) -> bool {
        Some(this.inner.gui.get_resize_hints?(plugin, hints))
    }

    fn adjust_size(this, plugin, width: *mut u32, height: *mut u32) -> bool {
        let inner = this.inner.gui.adjust_size.filter(|_| !width.is_null() && !height.is_null())?;
        pass(this, plugin, || inner(plugin, width, height))
    }

    pub(super) fn set_size(this, plugin, width: u32, height: u32) -> bool {
        let inner = this.inner.gui.set_size.filter(|_| is_plausible_size([width, height]))?;
        pass(this, plugin, || inner(plugin, width, height))
    }

    fn set_parent(this, plugin, window: *const clap_window) -> bool {
        let parent = window.as_ref()?;
        let is_window = is_api_supported(plugin, parent.api, false) && !parent.specific.ptr.is_null();
        let inner = this.inner.gui.set_parent.filter(|_| is_window)?;
        pass(this, plugin, || inner(plugin, window))
    }

    fn show(this, plugin) -> bool {
        let inner = this.inner.gui.show?;
        pass(this, plugin, || inner(plugin))
    }

    fn hide(this, plugin) -> bool {
        let inner = this.inner.gui.hide?;
        pass(this, plugin, || inner(plugin))
    }
}

// These two are for a floating window, which ours is not.
extern "C" fn set_transient(_: *const clap_plugin, _: *const clap_window) -> bool {
    false
}

extern "C" fn suggest_title(_: *const clap_plugin, _: *const c_char) {}
