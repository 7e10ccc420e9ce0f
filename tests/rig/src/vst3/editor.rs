//! The host's side of a VST3 editor: its frame, its run loop and the handler of its edits.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;

use vst3::Steinberg::Linux::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::Vst3;
use crate::EditEvent;

#[derive(Default)]
pub(super) struct Frame {
    events: RefCell<Vec<EditEvent>>,
    /// What the editor has set, for the next block.
    edits: RefCell<Vec<(ParamID, f64)>>,
    handlers: RefCell<Vec<(ComPtr<IEventHandler>, FileDescriptor)>>,
    timers: RefCell<Vec<ComPtr<ITimerHandler>>>,
    thread: Cell<Option<std::thread::ThreadId>>,
}

impl Frame {
    pub fn on_this_thread() -> ComWrapper<Self> {
        ComWrapper::new(Self {
            thread: Some(std::thread::current().id()).into(),
            ..Self::default()
        })
    }

    /// Qtractor, too, calls them whether or not they are due.
    pub fn run_handlers(&self) {
        let (handlers, timers) = (self.handlers.borrow().clone(), self.timers.borrow().clone());
        // SAFETY: the handlers are alive.
        unsafe {
            handlers.iter().for_each(|(handler, file)| handler.onFDIsSet(*file));
            timers.iter().for_each(|timer| timer.onTimer());
        }
    }

    fn record(&self, event: EditEvent) -> tresult {
        assert_eq!(self.thread.get(), Some(std::thread::current().id()), "not on the UI thread");
        self.events.borrow_mut().push(event);
        kResultOk
    }
}

impl Class for Frame {
    type Interfaces = (IComponentHandler, IComponentHandler2, IPlugFrame, IRunLoop);
}

impl IComponentHandlerTrait for Frame {
    unsafe fn beginEdit(&self, _: ParamID) -> tresult {
        self.record(EditEvent::Begin)
    }

    unsafe fn performEdit(&self, id: ParamID, value: f64) -> tresult {
        self.edits.borrow_mut().push((id, value));
        self.record(EditEvent::Value(value))
    }

    unsafe fn endEdit(&self, _: ParamID) -> tresult {
        self.record(EditEvent::End)
    }

    unsafe fn restartComponent(&self, _: i32) -> tresult {
        kResultOk
    }
}

impl IComponentHandler2Trait for Frame {
    unsafe fn setDirty(&self, _: TBool) -> tresult {
        self.record(EditEvent::Dirty)
    }

    unsafe fn requestOpenEditor(&self, _: FIDString) -> tresult {
        kNotImplemented
    }

    unsafe fn startGroupEdit(&self) -> tresult {
        kNotImplemented
    }

    unsafe fn finishGroupEdit(&self) -> tresult {
        kNotImplemented
    }
}

impl IPlugFrameTrait for Frame {
    unsafe fn resizeView(&self, _: *mut IPlugView, _: *mut ViewRect) -> tresult {
        kResultOk
    }
}

impl IRunLoopTrait for Frame {
    unsafe fn registerEventHandler(&self, handler: *mut IEventHandler, file: i32) -> tresult {
        // SAFETY: the plugin passes its handler.
        let handler = unsafe { ComRef::from_raw(handler) }.unwrap().to_com_ptr();
        self.handlers.borrow_mut().push((handler, file));
        kResultOk
    }

    unsafe fn unregisterEventHandler(&self, handler: *mut IEventHandler) -> tresult {
        self.handlers.borrow_mut().retain(|(known, _)| known.as_ptr() != handler);
        kResultOk
    }

    unsafe fn registerTimer(&self, timer: *mut ITimerHandler, _: TimerInterval) -> tresult {
        // SAFETY: the plugin passes its handler.
        self.timers.borrow_mut().push(unsafe { ComRef::from_raw(timer) }.unwrap().to_com_ptr());
        kResultOk
    }

    unsafe fn unregisterTimer(&self, timer: *mut ITimerHandler) -> tresult {
        self.timers.borrow_mut().retain(|known| known.as_ptr() != timer);
        kResultOk
    }
}

pub struct Vst3Editor {
    view: ComPtr<IPlugView>,
    frame: ComWrapper<Frame>,
    /// What the view asked for before it had a window.
    pub size: [u32; 2],
}

impl Vst3Editor {
    /// The parent is an X11 window or, on Windows, an `HWND`. Any scale is set before attaching.
    ///
    /// # Safety
    ///
    /// The window and the plugin outlive the editor.
    pub unsafe fn open(plugin: &Vst3, parent: *mut c_void, scale: Option<f32>) -> Self {
        // SAFETY: as the caller promises.
        unsafe { Self::open_with(plugin, parent, scale, false) }
    }

    /// With `is_on_context` the run loop is on the host's context alone, and there is no frame.
    ///
    /// # Safety
    ///
    /// As [`Self::open`].
    pub unsafe fn open_with(
        plugin: &Vst3,
        parent: *mut c_void,
        scale: Option<f32>,
        is_on_context: bool,
    ) -> Self {
        let controller = plugin.component.cast::<IEditController>().unwrap();
        let frame = Frame::on_this_thread();
        let platform =
            if cfg!(windows) { kPlatformTypeHWND } else { kPlatformTypeX11EmbedWindowID };
        let mut size = ViewRect { left: 0, top: 0, right: 0, bottom: 0 };
        // SAFETY: as the caller promises.
        unsafe {
            controller.setComponentHandler(frame.as_com_ref().unwrap().as_ptr());
            let view = ComPtr::from_raw(controller.createView(ViewType::kEditor)).unwrap();
            match is_on_context {
                true => plugin
                    .component
                    .initialize(frame.as_com_ref::<IPlugFrame>().unwrap().as_ptr().cast()),
                false => view.setFrame(frame.as_com_ref().unwrap().as_ptr()),
            };
            if let Some(scale) = scale {
                let scaling = view.cast::<IPlugViewContentScaleSupport>().unwrap();
                assert_eq!(scaling.setContentScaleFactor(scale), kResultOk, "scale refused");
            }
            view.getSize(&mut size);
            assert_eq!(view.attached(parent, platform), kResultOk);
            Self { view, frame, size: [size.right as u32, size.bottom as u32] }
        }
    }

    /// Runs the editor's event handlers, and queues its edits for the plugin's next block.
    pub fn idle(&self, plugin: &mut Vst3) -> Vec<EditEvent> {
        self.frame.run_handlers();
        for (id, value) in self.frame.edits.take() {
            let queue = plugin.changes.0.iter().find(|queue| queue.id == id).unwrap();
            *queue.points.borrow_mut() = vec![(0, value)];
        }
        self.frame.events.take()
    }
}

impl Drop for Vst3Editor {
    fn drop(&mut self) {
        // SAFETY: the view is alive.
        unsafe {
            self.view.removed();
            self.view.setFrame(std::ptr::null_mut());
        }
    }
}
