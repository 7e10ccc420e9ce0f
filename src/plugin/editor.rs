//! The editor as nice-plug opens it, in CLAP and VST3.

use std::error::Error;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF64;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{
    self as nice, EditorHandle, HostCallbacks, HostMainThreadCaller, HostMethods,
    ParentWindowHandle, ResizeHint, SpawnedEditor,
};
use nice_plug_egui::EguiWindowSettings;
use nice_plug_egui::baseview::{self, HandlerError, WindowSize};

use crate::editor::{Editor, SMALLEST, Window, stored_size};
use crate::engine::Shared;

const RESIZING: ResizeHint = ResizeHint::resizable().with_min_logical_size(SMALLEST);

/// Makes a fresh editor each time, so that a closed one holds no memory and no thread.
pub(super) struct Opener {
    shared: Arc<Shared>,
    make: Box<dyn Fn(GuiContext) -> Editor + Send>,
    /// That of the last window.
    scale: Arc<AtomicF64>,
}

impl Opener {
    pub fn new(shared: Arc<Shared>, make: impl Fn(GuiContext) -> Editor + Send + 'static) -> Self {
        Self { shared, make: Box::new(make), scale: Arc::new(AtomicF64::new(1.0)) }
    }
}

impl nice::Editor for Opener {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Handle>, Box<dyn Error>> {
        let settings = EguiWindowSettings::new()
            .with_parent(parent.as_ref())
            .with_wait_for_parent(wait_for_parent)
            .with_fallback_scale_factor(fallback_scale);
        let host = host.map(|host| {
            baseview::host::Host::new()
                .with_callbacks(Callbacks(host.callbacks))
                .with_main_thread(Caller(host.main_thread_caller))
        });
        let window = Window::open((self.make)(context), settings, host)?;
        self.scale.store(window.size().scale_factor, Relaxed);
        Ok(SpawnedEditor { handle: Handle(self.scale.clone(), self.shared.clone()), window })
    }

    fn size(&self) -> NativeSize<u32> {
        NativeSize::from_size(stored_size(&self.shared).into(), self.scale.load(Relaxed))
    }

    fn resize_hint(&self) -> ResizeHint {
        RESIZING
    }
}

pub(super) struct Handle(Arc<AtomicF64>, Arc<Shared>);

impl EditorHandle for Handle {
    type Window = Window;
    type Error = baseview::Error;

    fn run_until_closed(window: Window) -> Result<(), Self::Error> {
        window.run_until_closed()
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &Window) -> Result<(), Self::Error> {
        window.set_parent(&parent)
    }

    fn show(&self, window: &Window) -> Result<(), Self::Error> {
        window.show()
    }

    fn hide(&self, window: &Window) -> Result<(), Self::Error> {
        window.hide()
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Window) -> Result<(), Self::Error> {
        window.resize(size)
    }

    fn host_main_thread_callback(&self, window: &Window) {
        window.host_main_thread_callback();
    }

    fn adjust_size(&self, size: NativeSize<u32>, window: &Window) -> Option<NativeSize<u32>> {
        Some(RESIZING.adjust_size(size, size, window.size().scale_factor))
    }

    fn set_fallback_scale_factor(&self, scale: f64, window: &Window) -> Result<(), Self::Error> {
        window.suggest_fallback_scale_factor(scale)?;
        self.0.store(window.size().scale_factor, Relaxed);
        Ok(())
    }

    fn param_value_changed(&self, _: &str, _: f32) {
        self.1.wake_editor();
    }

    fn param_modulation_changed(&self, _: &str, _: f32) {
        self.1.wake_editor();
    }
}

struct Callbacks(Box<dyn HostCallbacks>);

impl baseview::host::HostCallbacks for Callbacks {
    fn request_resize(&mut self, size: WindowSize) -> Result<(), HandlerError> {
        self.0
            .request_resize(size.physical.into(), size.scale_factor)
            .map_err(HandlerError::from_boxed)
    }

    fn destroyed(&mut self) {
        self.0.destroyed();
    }
}

struct Caller(Box<dyn HostMainThreadCaller>);

impl baseview::host::HostMainThreadCaller for Caller {
    fn call_main_thread(&mut self) {
        self.0.call_main_thread();
    }
}
