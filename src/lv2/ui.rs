//! The X11 UI. The window has a thread of its own, so all that goes to the host waits in a queue
//! for `idle`, which the host calls on its UI thread.

use std::cell::Cell;
use std::ffi::{c_char, c_int, c_void};
use std::num::NonZeroU32;
use std::ptr;
use std::sync::Arc;

use baseview::WindowSettings;
use evenkeel_dsp::dsp::Layout;
use evenkeel_editor::{
    Edit, Host, HostProgram, HostSize, MARK_DIRTY_PARAM, Window, resize_host_frame,
};
use evenkeel_engine::lv2::ports::{self, Port};
use evenkeel_engine::params::Id;
use evenkeel_support::text::log;
use lv2_sys::{
    LV2_Feature, LV2_INSTANCE_ACCESS_URI, LV2_UI__idleInterface, LV2_UI__parent, LV2_UI__resize,
    LV2_UI__touch, LV2UI_Controller, LV2UI_Descriptor, LV2UI_Handle, LV2UI_Idle_Interface,
    LV2UI_Resize, LV2UI_Touch, LV2UI_Widget, LV2UI_Write_Function,
};
use nice_plug::editor::ParentWindowHandle;

use super::c_api::Static;
use super::copies::{CopyLink, Greeting};
use super::features::{Features, is_uri};
use super::instance::Instance;
use super::ui_host::QueueingHost;
use crate::c_api::guarded;

static DESCRIPTOR: Static<LV2UI_Descriptor> = Static(LV2UI_Descriptor {
    URI: ports::UI_URI.as_ptr(),
    instantiate: Some(instantiate),
    cleanup: Some(cleanup),
    port_event: Some(port_event),
    extension_data: Some(extension_data),
});

static IDLE: LV2UI_Idle_Interface = LV2UI_Idle_Interface { idle: Some(idle) };

#[unsafe(no_mangle)]
extern "C" fn lv2ui_descriptor(index: u32) -> *const LV2UI_Descriptor {
    if index == 0 { &DESCRIPTOR.0 } else { ptr::null() }
}

/// The host may call back into this from within a port write, so it is never borrowed mutably.
struct Ui {
    window: Window,
    link: Link,
}

struct Link {
    host: Arc<QueueingHost>,
    layout: Layout,
    copies: Option<CopyLink>,
    write: LV2UI_Write_Function,
    controller: LV2UI_Controller,
    touch: Option<LV2UI_Touch>,
    /// The copies are greeted in the first `idle`, by when the host is ready for writes.
    has_greeted: Cell<bool>,
    resize: Option<LV2UI_Resize>,
}

impl Link {
    /// # Safety
    ///
    /// This is the host's UI thread.
    unsafe fn flush(&self, window: Option<&Window>) {
        let edits = self.host.take_edits();
        let (changes, curves) = self.host.take_changes();
        self.copies.iter().for_each(|link| link.sync_copies(self.host.shared(), &changes, &curves));
        // SAFETY: as the caller promises.
        unsafe {
            if !self.has_greeted.replace(true) {
                self.greet_copies();
            }
            for edit in edits {
                match edit {
                    Edit::Begin(id) => self.touch(id, true),
                    Edit::Set(id, value) => self.write_port(id, value),
                    Edit::End(id) => self.touch(id, false),
                    Edit::Curves => {
                        self.greet_copies();
                        // The notify port is silent while a host does not run the plugin.
                        self.write_port(MARK_DIRTY_PARAM, self.host.values()[MARK_DIRTY_PARAM]);
                    }
                    Edit::WindowSize => {}
                    Edit::Resize(size) => window.into_iter().for_each(|it| self.resize(it, size)),
                }
            }
        }
    }

    /// # Safety
    ///
    /// As [`Self::flush`].
    unsafe fn write_port(&self, id: Id, value: f32) {
        let (port, value) = (Port::Control(id).index(self.layout), ports::translate(id, value));
        if let Some(write) = self.write {
            // SAFETY: this is the host's function, with its own handle and one float.
            unsafe { write(self.controller, port, 4, 0, ptr::from_ref(&value).cast()) };
        }
    }

    /// # Safety
    ///
    /// As [`Self::flush`].
    unsafe fn touch(&self, id: Id, is_held: bool) {
        if let Some(LV2UI_Touch { handle, touch: Some(touch) }) = self.touch {
            // SAFETY: this is the host's function, with its own handle.
            unsafe { touch(handle, Port::Control(id).index(self.layout), is_held) };
        }
    }

    /// # Safety
    ///
    /// As [`Self::flush`].
    unsafe fn resize(&self, window: &Window, size: HostSize) {
        match (HostProgram::current(), window.x11_id) {
            (HostProgram::Ardour, Some(id)) => _ = resize_host_frame(id, size),
            // SAFETY: as the caller promises. A host that follows its child's size does not set it.
            _ if unsafe { self.ask_for_size(size) } => _ = window.set_size(size),
            _ => {}
        }
    }

    /// Returns `false` if the host refuses.
    ///
    /// # Safety
    ///
    /// As [`Self::flush`].
    unsafe fn ask_for_size(&self, [width, height]: HostSize) -> bool {
        let Some(LV2UI_Resize { handle, ui_resize: Some(resize) }) = self.resize else {
            return true;
        };
        // SAFETY: this is the host's function, with its own handle.
        unsafe { resize(handle, width as c_int, height as c_int) == 0 }
    }

    /// # Safety
    ///
    /// As [`Self::flush`].
    unsafe fn greet_copies(&self) {
        if let (Some(write), Some(CopyLink { greeting, transfer })) = (self.write, &self.copies) {
            let (port, size) = (Port::Editor.index(self.layout), size_of::<Greeting>() as u32);
            // SAFETY: this is the host's function, with its own handle and a whole atom.
            unsafe {
                write(self.controller, port, size, *transfer, ptr::from_ref(greeting).cast())
            };
        }
    }
}

unsafe extern "C" fn instantiate(
    _descriptor: *const LV2UI_Descriptor,
    _plugin_uri: *const c_char,
    _bundle_path: *const c_char,
    write: LV2UI_Write_Function,
    controller: LV2UI_Controller,
    widget: *mut LV2UI_Widget,
    features: *const *const LV2_Feature,
) -> LV2UI_Handle {
    // SAFETY: this is the UI thread. The host passes a list of features, each with data of its
    // type, an instance that is alive, and an out-pointer for the widget.
    guarded(ptr::null_mut(), || unsafe {
        let features = Features::new(features);
        let parent = features.data(LV2_UI__parent).and_then(|id| NonZeroU32::new(id.addr() as u32));
        let (Some(instance), Some(parent)) = (features.data(LV2_INSTANCE_ACCESS_URI), parent)
        else {
            log("the editor cannot open, as the host offers no instance-access or no ui:parent");
            return ptr::null_mut();
        };
        let host = Arc::new(QueueingHost::new(Instance::from_handle(instance)));
        let settings = WindowSettings::new()
            .with_parent(&ParentWindowHandle::XcbWindow(parent))
            .with_fallback_scale_factor(features.scale_factor());
        let Ok(window) = Window::open(host.clone(), settings, None) else {
            return ptr::null_mut();
        };
        let (Some(id), Ok(())) = (window.x11_id, window.show()) else { return ptr::null_mut() };
        let link = Link {
            layout: Instance::from_handle(instance).layout,
            copies: CopyLink::new(&features),
            host,
            write,
            controller,
            touch: (features.data(LV2_UI__touch).map(|touch| *touch.cast()))
                .filter(|_| HostProgram::current() != HostProgram::Qtractor),
            has_greeted: Cell::new(false),
            resize: features.data(LV2_UI__resize).map(|resize| *resize.cast()),
        };
        // A size that the host sets is never said back to it: the echo could go on for ever.
        link.ask_for_size(window.geometry().opening_size());
        widget
            .as_mut()
            .into_iter()
            .for_each(|widget| *widget = ptr::without_provenance_mut(id as usize));
        Box::into_raw(Box::new(Ui { window, link })).cast()
    })
}

unsafe extern "C" fn cleanup(handle: LV2UI_Handle) {
    // SAFETY: this is the UI thread, the handle came from `instantiate`, and it is not used again.
    guarded((), || unsafe {
        let ui = handle.cast::<Ui>();
        // Closing ends any open gesture, which the host must still hear of.
        ptr::drop_in_place(&raw mut (*ui).window);
        (*ui).link.flush(None);
        ptr::drop_in_place(&raw mut (*ui).link);
        drop(Box::from_raw(ui.cast::<std::mem::MaybeUninit<Ui>>()));
    });
}

unsafe extern "C" fn port_event(
    handle: LV2UI_Handle,
    port: u32,
    size: u32,
    format: u32,
    buffer: *const c_void,
) {
    // SAFETY: the link is alive.
    let link = unsafe { &(*handle.cast::<Ui>()).link };
    if let (Some(Port::Control(id)), 0, 4, false) =
        (Port::at(link.layout, port), format, size, buffer.is_null())
    {
        // SAFETY: format 0 is one float.
        let value = unsafe { buffer.cast::<f32>().read_unaligned() };
        guarded((), || link.host.update_value(id, ports::translate(id, value)));
    }
}

unsafe extern "C" fn idle(handle: LV2UI_Handle) -> c_int {
    // SAFETY: this is the UI thread, and the UI is alive.
    guarded(1, || unsafe {
        let Ui { window, link } = &*handle.cast::<Ui>();
        link.flush(Some(window));
        link.host.shared().poll();
        c_int::from(!window.is_open())
    })
}

unsafe extern "C" fn extension_data(uri: *const c_char) -> *const c_void {
    // SAFETY: the host passes a C string.
    if unsafe { is_uri(uri, LV2_UI__idleInterface) } {
        ptr::from_ref(&IDLE).cast()
    } else {
        ptr::null()
    }
}
