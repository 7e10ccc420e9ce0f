//! What CLAP and VST3 share: the plugin as nice-plug describes it, its audio side, and the way of
//! edits to the host.

pub mod audio;
pub mod clap_editor;
pub mod editor_host;
pub mod host_params;
pub mod inbox;
pub mod outbox;
pub mod speakers;
mod workarounds;

use std::cell::Cell;
use std::sync::Arc;

use evenkeel_dsp::dsp::Layout;
use evenkeel_dsp::internal::{layout_inputs, layout_name};
use evenkeel_support::text::NAME;
use nice_plug::prelude::*;

use self::clap_editor::ClapEditor;
use self::host_params::HostParams;

/// CLAP hosts store an index into this list.
pub const CONFIGURATIONS: [Layout; 6] = [
    Layout::Stereo,
    Layout::Mono,
    Layout::Quad,
    Layout::Surround51,
    Layout::Surround71,
    Layout::MonoToStereo,
];

const fn io_layout(index: usize) -> AudioIOLayout {
    let layout = CONFIGURATIONS[index];
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(layout_inputs(layout).len() as u32),
        main_output_channels: NonZeroU32::new(layout.speakers().len() as u32),
        names: PortNames { layout: Some(layout_name(layout)), ..PortNames::const_default() },
        ..AudioIOLayout::const_default()
    }
}

pub struct Evenkeel {
    pub params: Arc<HostParams>,
    /// Held until nice-plug takes it. VST3 has none here, since its view is our own.
    editor: Option<ClapEditor>,
}

thread_local! {
    static PARTS: Cell<Option<(Arc<HostParams>, Option<ClapEditor>)>> = const { Cell::new(None) };
}

/// nice-plug makes a plugin with `Default`. The one that it makes during `make` gets these parts.
pub fn with_parts<T>(
    params: Arc<HostParams>,
    editor: Option<ClapEditor>,
    make: impl FnOnce() -> T,
) -> T {
    PARTS.set(Some((params, editor)));
    make()
}

impl Default for Evenkeel {
    fn default() -> Self {
        let (params, editor) = PARTS.take().unwrap_or_default();
        Self { params, editor }
    }
}

impl Plugin for Evenkeel {
    const NAME: &'static str = NAME;
    const VENDOR: &'static str = NAME;
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] =
        &[io_layout(0), io_layout(1), io_layout(2), io_layout(3), io_layout(4), io_layout(5)];

    type Editor = ClapEditor;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.params.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<ClapEditor> {
        self.editor.take()
    }

    fn filter_state(state: &mut PluginState) {
        host_params::sanitize_state(state);
    }

    fn process(
        &mut self,
        _: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        _: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        ProcessStatus::Error("blocks go to `audio`, for the reasons in `workarounds`")
    }
}
