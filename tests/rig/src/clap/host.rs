//! What the CLAP plugin may call.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::params::{
    HostParams, HostParamsImplMainThread, HostParamsImplShared, ParamClearFlags, ParamRescanFlags,
};
use clack_extensions::state::{HostState, HostStateImpl};
use clack_extensions::thread_check::{HostThreadCheck, HostThreadCheckImpl};
use clack_host::prelude::*;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    None,
    Main,
    Audio,
}

thread_local! {
    /// One test thread may be the main and the audio thread by turns.
    pub(super) static ROLE: Cell<Role> = const { Cell::new(Role::None) };
}

pub struct Host;

#[derive(Default)]
pub struct Shared {
    pub dirty_marks: AtomicUsize,
}

pub struct MainThread<'a>(pub &'a Shared);

impl HostHandlers for Host {
    type Shared<'a> = Shared;
    type MainThread<'a> = MainThread<'a>;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Shared) {
        builder.register::<HostGui>().register::<HostParams>();
        builder.register::<HostState>().register::<HostThreadCheck>();
    }
}

impl SharedHandler<'_> for Shared {
    fn request_restart(&self) {}
    fn request_process(&self) {}
    fn request_callback(&self) {}
}

impl HostThreadCheckImpl for Shared {
    fn is_main_thread(&self) -> bool {
        ROLE.get() == Role::Main
    }

    fn is_audio_thread(&self) -> bool {
        ROLE.get() == Role::Audio
    }
}

impl HostParamsImplShared for Shared {
    fn request_flush(&self) {}
}

impl HostGuiImpl for Shared {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, _: GuiSize) -> Result<(), HostError> {
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _: bool) {}
}

impl<'a> MainThreadHandler<'a> for MainThread<'a> {}

impl HostParamsImplMainThread for MainThread<'_> {
    fn rescan(&self, _: ParamRescanFlags) {}
    fn clear(&self, _: ClapId, _: ParamClearFlags) {}
}

impl HostStateImpl for MainThread<'_> {
    fn mark_dirty(&self) {
        assert!(self.0.is_main_thread(), "mark_dirty outside the main thread");
        self.0.dirty_marks.fetch_add(1, Ordering::Relaxed);
    }
}
