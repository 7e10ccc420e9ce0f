//! The host's side of an X11 LV2 UI.

use std::cell::RefCell;
use std::ffi::{CStr, c_void};
use std::ptr;
use std::thread::ThreadId;

use lv2_sys::{
    LV2_INSTANCE_ACCESS_URI, LV2_OPTIONS__options, LV2_Options_Option, LV2_UI__idleInterface,
    LV2_UI__parent, LV2_UI__touch, LV2UI_Descriptor, LV2UI_Idle_Interface, LV2UI_Touch,
};

use super::{Lv2, features};

/// What the editor has sent to a port.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum UiMessage {
    Touch(u32, bool),
    Value(u32, f32),
}

struct Controller {
    thread: ThreadId,
    sent: RefCell<Vec<UiMessage>>,
    atoms: RefCell<Vec<Vec<u8>>>,
}

/// # Safety
///
/// `controller` is that of a live [`Editor`].
unsafe fn record(controller: *mut c_void, sent: UiMessage) {
    // SAFETY: as the caller promises.
    let controller = unsafe { &*controller.cast::<Controller>() };
    assert_eq!(std::thread::current().id(), controller.thread, "a call outside the UI thread");
    controller.sent.borrow_mut().push(sent);
}

unsafe extern "C" fn write(
    host: *mut c_void,
    port: u32,
    size: u32,
    protocol: u32,
    value: *const c_void,
) {
    // SAFETY: the editor passes our controller, and one float or else `size` bytes.
    unsafe {
        match protocol {
            0 => record(host, UiMessage::Value(port, *value.cast())),
            _ => (*host.cast::<Controller>())
                .atoms
                .borrow_mut()
                .push(std::slice::from_raw_parts(value.cast(), size as usize).to_vec()),
        }
    }
}

unsafe extern "C" fn touch(host: *mut c_void, port: u32, grabbed: bool) {
    // SAFETY: the editor passes our controller.
    unsafe { record(host, UiMessage::Touch(port, grabbed)) };
}

pub struct Editor {
    pub window: u32,
    descriptor: LV2UI_Descriptor,
    handle: *mut c_void,
    controller: Box<Controller>,
    _touch: Box<LV2UI_Touch>,
}

impl Editor {
    /// Opens the plugin's editor inside an X11 window. Drop it before the plugin.
    pub fn open(plugin: &Lv2, parent: u32) -> Option<Self> {
        Self::scaled(plugin, parent, None)
    }

    /// With the option `ui:scaleFactor`.
    pub fn scaled(plugin: &Lv2, parent: u32, scale: Option<f32>) -> Option<Self> {
        type Entry = unsafe extern "C" fn(u32) -> *const LV2UI_Descriptor;
        let thread = std::thread::current().id();
        let controller =
            Box::new(Controller { thread, sent: RefCell::default(), atoms: RefCell::default() });
        let host = ptr::from_ref(&*controller).cast_mut().cast();
        let mut touch = Box::new(LV2UI_Touch { handle: host, touch: Some(touch) });
        let option = |key, value: *const f32| LV2_Options_Option {
            context: 0,
            subject: 0,
            key,
            size: 4,
            type_: features::urid(c"http://lv2plug.in/ns/ext/atom#Float"),
            value: value.cast(),
        };
        let key = features::urid(c"http://lv2plug.in/ns/extensions/ui#scaleFactor");
        let mut options: Vec<_> =
            scale.iter().map(|scale| option(key, scale)).chain([option(0, ptr::null())]).collect();
        let offered: [(&[u8], *mut c_void); 5] = [
            features::urid_map(),
            (LV2_OPTIONS__options, options.as_mut_ptr().cast()),
            (LV2_UI__parent, parent as _),
            (LV2_UI__touch, ptr::from_mut(&mut *touch).cast()),
            (LV2_INSTANCE_ACCESS_URI, plugin.handle),
        ];
        let mut widget = ptr::null_mut();
        // SAFETY: the UI is used as the specification says, and what it is given outlives it.
        let (descriptor, handle) = unsafe {
            let descriptor = &*plugin.library.get::<Entry>(b"lv2ui_descriptor").unwrap()(0);
            assert_eq!(CStr::from_ptr(descriptor.URI), c"urn:evenkeel:editor");
            let (instantiate, uri) = (descriptor.instantiate?, plugin.descriptor.URI);
            let handle = features::with_list(&offered, |list| {
                instantiate(descriptor, uri, c"".as_ptr(), Some(write), host, &mut widget, list)
            });
            (*descriptor, handle)
        };
        let window = widget as u32;
        (!handle.is_null()).then(|| Self { window, descriptor, handle, controller, _touch: touch })
    }

    /// Calls the editor's idle interface, and forwards its port writes to the plugin.
    pub fn idle(&mut self, plugin: &mut Lv2) -> Vec<UiMessage> {
        let uri = LV2_UI__idleInterface.as_ptr().cast();
        // SAFETY: this URI's data is that interface, and the UI is alive.
        let closed = unsafe {
            let idle =
                &*self.descriptor.extension_data.unwrap()(uri).cast::<LV2UI_Idle_Interface>();
            idle.idle.unwrap()(self.handle)
        };
        assert_eq!(closed, 0, "the editor has closed itself");
        let sent = self.controller.sent.take();
        for sent in &sent {
            if let UiMessage::Value(port, value) = *sent {
                plugin.controls[port as usize] = value;
            }
        }
        sent
    }

    /// What it has written to the atom input since this was last called.
    pub fn atoms(&self) -> Vec<Vec<u8>> {
        self.controller.atoms.take()
    }

    /// Tells the editor of a port's value, as a host does under automation.
    pub fn port_event(&mut self, port: u32, value: f32) {
        let port_event = self.descriptor.port_event.unwrap();
        // SAFETY: the UI is alive, and format 0 is one float.
        unsafe { port_event(self.handle, port, 4, 0, ptr::from_ref(&value).cast()) };
    }

    /// Closes the editor, and returns what it sent since the last [`Self::idle`].
    pub fn close(mut self) -> Vec<UiMessage> {
        self.clean_up();
        self.controller.sent.take()
    }

    fn clean_up(&mut self) {
        if let Some(cleanup) = self.descriptor.cleanup.take() {
            // SAFETY: the UI is alive, and this runs once.
            unsafe { cleanup(self.handle) };
        }
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        self.clean_up();
    }
}
