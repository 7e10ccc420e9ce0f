//! Tells a CLAP host that the editor has edits for it.

use std::ffi::CStr;
use std::sync::atomic::{AtomicBool, Ordering};

use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_host_gui};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, CLAP_PARAM_RESCAN_VALUES, clap_host_params};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::ext::timer_support::{CLAP_EXT_TIMER_SUPPORT, clap_host_timer_support};
use clap_sys::host::clap_host;
use evenkeel_editor::{Edit, HostProgram, HostSize};
use parking_lot::Mutex;

const TIMER_MS: u32 = 50;

pub(super) struct HostLink {
    host: *const clap_host,
    /// The editor has finished an edit, of which the main thread is to tell the host.
    is_dirty: AtomicBool,
    /// For the main thread to ask the host for.
    wanted_size: Mutex<Option<HostSize>>,
    timer: Mutex<Option<u32>>,
}

// SAFETY: the host outlives this, and the methods that belong on its main thread are `unsafe`.
unsafe impl Send for HostLink {}
// SAFETY: as above.
unsafe impl Sync for HostLink {}

impl HostLink {
    /// # Safety
    ///
    /// The host outlives the result.
    pub unsafe fn new(host: *const clap_host) -> Self {
        Self { host, is_dirty: false.into(), wanted_size: None.into(), timer: None.into() }
    }

    /// # Safety
    ///
    /// `T` is the struct of that extension.
    unsafe fn extension<T>(&self, id: &CStr) -> Option<&T> {
        // SAFETY: the host is alive, and any thread may ask this.
        unsafe { (*self.host).get_extension?(self.host, id.as_ptr()).cast::<T>().as_ref() }
    }

    /// nice-plug's window needs it.
    pub fn has_gui(&self) -> bool {
        // SAFETY: that is the extension's struct.
        let gui = unsafe { self.extension::<clap_host_gui>(CLAP_EXT_GUI) };
        gui.is_some_and(|gui| gui.request_resize.is_some() && gui.closed.is_some())
    }

    /// Any thread may call it.
    pub fn request_callback(&self) {
        // SAFETY: the host is alive.
        unsafe { (*self.host).request_callback.inspect(|request| request(self.host)) };
    }

    pub fn notify(&self, edit: Edit) {
        // SAFETY: any thread but the audio thread may make these calls.
        unsafe {
            let params = self.extension::<clap_host_params>(CLAP_EXT_PARAMS);
            if let Some(request_flush) = params.and_then(|params| params.request_flush) {
                request_flush(self.host);
            }
        }
        match edit {
            Edit::Begin(_) | Edit::Set(..) => return,
            Edit::Resize(size) => *self.wanted_size.lock() = Some(size),
            _ => self.is_dirty.store(true, Ordering::SeqCst),
        }
        self.request_callback();
    }

    /// The size that the user wants, if the host agrees. It need not set that size itself.
    pub fn ask_for_size(&self) -> Option<HostSize> {
        let [width, height] = self.wanted_size.lock().take()?;
        // SAFETY: that is the extension's struct, and any thread may make this call.
        unsafe {
            let request = self.extension::<clap_host_gui>(CLAP_EXT_GUI)?.request_resize?;
            request(self.host, width, height).then_some([width, height])
        }
    }

    /// A host that is stopped may never flush. If edits are still waiting, it is asked to read them.
    ///
    /// # Safety
    ///
    /// This is the main thread.
    pub unsafe fn mark_if_dirty(&self, has_waiting_edits: bool) {
        if !self.is_dirty.swap(false, Ordering::SeqCst) {
            return;
        }
        // SAFETY: as the caller promises.
        unsafe {
            let params = self.extension::<clap_host_params>(CLAP_EXT_PARAMS);
            if let Some(rescan) =
                params.and_then(|params| params.rescan).filter(|_| has_waiting_edits)
            {
                rescan(self.host, CLAP_PARAM_RESCAN_VALUES);
            }
            let state = self.extension::<clap_host_state>(CLAP_EXT_STATE);
            if let Some(mark_dirty) = state.and_then(|state| state.mark_dirty) {
                mark_dirty(self.host);
            }
        }
    }

    /// Where `request_callback` does nothing, only a timer gives us turns on the main thread.
    ///
    /// # Safety
    ///
    /// This is the main thread.
    pub unsafe fn start_timer_if_needed(&self) {
        // SAFETY: as the caller promises.
        unsafe {
            let timers = self.extension::<clap_host_timer_support>(CLAP_EXT_TIMER_SUPPORT);
            if let Some(register) = timers.and_then(|timers| timers.register_timer)
                && HostProgram::current() == HostProgram::Qtractor
            {
                let mut id = 0;
                *self.timer.lock() = register(self.host, TIMER_MS, &mut id).then_some(id);
            }
        }
    }

    /// # Safety
    ///
    /// This is the main thread.
    pub unsafe fn stop_timer(&self) {
        let Some(id) = self.timer.lock().take() else { return };
        // SAFETY: as the caller promises.
        unsafe {
            let timers = self.extension::<clap_host_timer_support>(CLAP_EXT_TIMER_SUPPORT);
            if let Some(unregister) = timers.and_then(|timers| timers.unregister_timer) {
                unregister(self.host, id);
            }
        }
    }
}
