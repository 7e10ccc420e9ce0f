//! The editor as a VST3 view. The host calls all of this on its UI thread.

use std::cell::{Cell, RefCell};
use std::ffi::{CStr, c_void};
use std::num::{NonZeroIsize, NonZeroU32};
use std::ptr::{self, NonNull};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use baseview::{HandlerError, WindowSettings, WindowSize};
use evenkeel_editor::{Edit, Geometry, HostProgram, HostSize, PASSES_ON_RESIZES, Window};
use nice_plug::editor::ParentWindowHandle;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper};
use parking_lot::Mutex;

use super::edits::EditSender;
use super::run_loop::{PollingThread, Registration, RunLoop};
use crate::c_api::{guarded, is_plausible_scale, is_plausible_size};
use crate::plugin::editor_host::PluginHost;

const PLATFORM: FIDString = if cfg!(windows) {
    kPlatformTypeHWND
} else if cfg!(target_os = "macos") {
    kPlatformTypeNSView
} else {
    kPlatformTypeX11EmbedWindowID
};

/// The host's window around the view.
#[derive(Default)]
struct Frame {
    host: RefCell<Option<ComPtr<IPlugFrame>>>,
    view: Cell<*mut IPlugView>,
    /// A size to ask for when the run loop next gives us a turn.
    next_size: Arc<Mutex<Option<HostSize>>>,
}

impl Frame {
    fn resize(&self, size: HostSize) {
        let host = self.host.borrow().clone();
        if let Some(host) = host {
            // SAFETY: the view is alive, since its window is, and nothing else calls this.
            unsafe { host.resizeView(self.view.get(), &mut rect(size)) };
        }
    }
}

/// How far Ardour has got, which takes the first size that it is told as the minimum.
#[derive(Clone, Copy, PartialEq)]
enum Opening {
    TellsSmallest,
    GrowsOnceLaidOut,
    Done,
}

struct Attached {
    /// Declared first, so that it closes while it can still wake the host.
    window: Window,
    run_loop: Option<Registration>,
    _polling: Option<PollingThread>,
    opening: Cell<Opening>,
}

pub(super) struct View {
    /// It is cloned out for each use, since a call to the host can come back here.
    attached: RefCell<Option<Rc<Attached>>>,
    edits: Arc<EditSender>,
    frame: Rc<Frame>,
    host_scale: Cell<Option<f64>>,
}

impl Class for View {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

fn rect([width, height]: HostSize) -> ViewRect {
    ViewRect { left: 0, top: 0, right: width as i32, bottom: height as i32 }
}

fn size_of_rect(rect: &ViewRect) -> HostSize {
    let sides = [rect.right.saturating_sub(rect.left), rect.bottom.saturating_sub(rect.top)];
    sides.map(|side| side.max(1) as u32)
}

fn result(is_ok: bool) -> tresult {
    if is_ok { kResultOk } else { kResultFalse }
}

fn parent_handle(parent: *mut c_void) -> Option<ParentWindowHandle> {
    Some(if cfg!(windows) {
        ParentWindowHandle::Win32Hwnd(NonZeroIsize::new(parent as isize)?)
    } else if cfg!(target_os = "macos") {
        ParentWindowHandle::AppKitNsView(NonNull::new(parent)?)
    } else {
        ParentWindowHandle::XcbWindow(NonZeroU32::new(parent.addr() as u32)?)
    })
}

impl View {
    pub fn create(edits: Arc<EditSender>) -> *mut IPlugView {
        let frame = Rc::new(Frame::default());
        let view =
            Self { attached: None.into(), edits, frame: frame.clone(), host_scale: None.into() };
        frame
            .view
            .set(ComWrapper::new(view).to_com_ptr().map_or(ptr::null_mut(), ComPtr::into_raw));
        frame.view.get()
    }

    fn current(&self) -> Option<Rc<Attached>> {
        self.attached.borrow().clone()
    }

    fn geometry(&self) -> Geometry {
        match self.current() {
            Some(attached) => attached.window.geometry(),
            None => Geometry::stored(&self.edits.params.shared, self.host_scale.get()),
        }
    }

    fn open(&self, parent: ParentWindowHandle) -> Option<Attached> {
        let (edits, frame) = (self.edits.clone(), self.frame.clone());
        let on_ui_thread = move || {
            edits.send();
            edits.params.shared.poll();
            let next_size = frame.next_size.lock().take();
            next_size.into_iter().for_each(|size| frame.resize(size));
        };
        let host_frame = self.frame.host.borrow().clone();
        // SAFETY: the frame is alive.
        let run_loop = host_frame.and_then(|frame| unsafe { RunLoop::of(frame.as_ptr().cast()) });
        let run_loop = run_loop.or_else(|| self.edits.run_loop.lock().clone());
        let run_loop = run_loop.and_then(|run_loop| Registration::new(run_loop, on_ui_thread));
        let has_timer = run_loop.as_ref().is_some_and(Registration::has_timer);
        let _polling = (!has_timer).then(|| PollingThread::spawn(self.edits.params.shared.clone()));

        let (edits, next_size) = (self.edits.clone(), self.frame.next_size.clone());
        let waker = run_loop.as_ref().map(|run_loop| run_loop.waker.clone());
        let notify = Box::new(move |edit| {
            edits.curves_changed.fetch_or(edit == Edit::Curves, Ordering::SeqCst);
            if let Edit::Resize(size) = edit {
                *next_size.lock() = Some(size);
            }
            match &waker {
                Some(waker) => waker.wake(),
                // This is not the host's thread, so the edits wait until the view is removed.
                None if cfg!(target_os = "linux") => {}
                None => edits.send(),
            }
        });
        let host = Arc::new(PluginHost { params: self.edits.params.clone(), notify });
        let settings = WindowSettings::new()
            .with_parent(&parent)
            .with_fallback_scale_factor(self.host_scale.get());
        let callbacks = PASSES_ON_RESIZES
            .then(|| baseview::host::Host::new().with_callbacks(Callbacks(self.frame.clone())));
        let window = Window::open(host, settings, callbacks).ok()?;
        window.show().ok()?;
        let opening = match (HostProgram::current(), &run_loop) {
            (HostProgram::Ardour, Some(_)) => Opening::TellsSmallest,
            _ => Opening::Done,
        };
        Some(Attached { window, run_loop, _polling, opening: opening.into() })
    }

    fn size_for_host(&self) -> HostSize {
        let geometry = self.geometry();
        let Some(attached) = self.current() else { return geometry.size() };
        match attached.opening.replace(Opening::Done) {
            Opening::TellsSmallest => {
                attached.opening.set(Opening::GrowsOnceLaidOut);
                return geometry.smallest_size();
            }
            Opening::GrowsOnceLaidOut => {
                *self.frame.next_size.lock() = Some(geometry.opening_size());
                attached.run_loop.iter().for_each(|run_loop| run_loop.waker.wake());
            }
            Opening::Done => {}
        }
        geometry.size()
    }

    fn set_size(&self, size: HostSize) -> bool {
        let resize =
            |attached: Rc<Attached>| guarded(false, || attached.window.set_size(size).is_ok());
        is_plausible_size(size) && self.current().is_some_and(resize)
    }
}

impl IPlugViewTrait for View {
    unsafe fn isPlatformTypeSupported(&self, platform: FIDString) -> tresult {
        // SAFETY: both are C strings.
        result(
            !platform.is_null() && unsafe { CStr::from_ptr(platform) == CStr::from_ptr(PLATFORM) },
        )
    }

    unsafe fn attached(&self, parent: *mut c_void, platform: FIDString) -> tresult {
        // SAFETY: the host passes a C string.
        let is_supported = unsafe { self.isPlatformTypeSupported(platform) } == kResultOk;
        if !is_supported || self.current().is_some() {
            return kResultFalse;
        }
        self.attached.replace(guarded(None, || self.open(parent_handle(parent)?)).map(Rc::new));
        result(self.current().is_some())
    }

    unsafe fn removed(&self) -> tresult {
        guarded(kInternalError, || {
            let was_attached = self.attached.take().is_some();
            // Closing ends any open gesture, which the host must still hear of.
            self.edits.send();
            result(was_attached)
        })
    }

    unsafe fn getSize(&self, size: *mut ViewRect) -> tresult {
        // SAFETY: the host passes null or an out-pointer.
        let Some(size) = (unsafe { size.as_mut() }) else { return kInvalidArgument };
        result(
            guarded(None, || Some(self.size_for_host())).map(|ours| *size = rect(ours)).is_some(),
        )
    }

    unsafe fn onSize(&self, size: *mut ViewRect) -> tresult {
        // SAFETY: the host passes null or a rectangle.
        result(unsafe { size.as_ref() }.is_some_and(|size| self.set_size(size_of_rect(size))))
    }

    unsafe fn checkSizeConstraint(&self, wanted: *mut ViewRect) -> tresult {
        // SAFETY: the host passes null or a rectangle.
        let Some(wanted) = (unsafe { wanted.as_mut() }) else { return kInvalidArgument };
        let Some(size) = guarded(None, || Some(self.geometry().constrain(size_of_rect(wanted))))
        else {
            return kInternalError;
        };
        wanted.right = wanted.left.saturating_add(size[0] as i32);
        wanted.bottom = wanted.top.saturating_add(size[1] as i32);
        // It asks this once its frame has changed, and tells us nothing more.
        if HostProgram::current() == HostProgram::Qtractor {
            self.set_size(size);
        }
        kResultOk
    }

    unsafe fn canResize(&self) -> tresult {
        kResultOk
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        // SAFETY: the host passes null or its frame.
        self.frame.host.replace(unsafe { ComRef::from_raw(frame) }.map(|frame| frame.to_com_ptr()));
        kResultOk
    }

    // The window gets its input from the system, so the host keeps all of its own.
    unsafe fn onWheel(&self, _: f32) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyDown(&self, _: char16, _: i16, _: i16) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyUp(&self, _: char16, _: i16, _: i16) -> tresult {
        kResultFalse
    }

    unsafe fn onFocus(&self, _: TBool) -> tresult {
        kNotImplemented
    }
}

impl IPlugViewContentScaleSupportTrait for View {
    unsafe fn setContentScaleFactor(&self, scale: f32) -> tresult {
        if !is_plausible_scale(scale.into()) {
            return kInvalidArgument;
        }
        self.host_scale.set(Some(scale.into()));
        let Some(attached) = self.current() else { return kResultOk };
        guarded(kInternalError, || {
            let before = attached.window.geometry().size();
            let is_taken = attached.window.suggest_fallback_scale_factor(scale.into()).is_ok();
            let after = attached.window.geometry().size();
            if after != before {
                self.frame.resize(after);
            }
            result(is_taken)
        })
    }
}

struct Callbacks(Rc<Frame>);

impl baseview::host::HostCallbacks for Callbacks {
    fn request_resize(&mut self, size: WindowSize) -> Result<(), HandlerError> {
        self.0.resize(match cfg!(target_os = "macos") {
            true => size.logical.cast::<u32>().into(),
            false => size.physical.into(),
        });
        Ok(())
    }

    fn destroyed(&mut self) {}
}
