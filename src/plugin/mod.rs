//! What CLAP and VST3 share: the plugin as nice-plug sees it, and the way of edits to the host.

pub mod clap_editor;
pub mod editor_host;
pub mod host_params;
pub mod outbox;
pub mod workarounds;

use std::cell::Cell;
use std::marker::PhantomData;
use std::sync::Arc;

use evenkeel_dsp::dsp::Layout;
use evenkeel_dsp::internal::{LAYOUTS, layout_inputs, layout_name};
use evenkeel_engine::Engine;
use evenkeel_support::text::NAME;
use nice_plug::prelude::*;

use self::clap_editor::ClapEditor;
use self::host_params::HostParams;

/// What differs between the plugin formats.
pub trait Format: Send + 'static {
    const LAYOUTS: &'static [AudioIOLayout];
}

pub const fn io_layout(layout: Layout) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(layout_inputs(layout).len() as u32),
        main_output_channels: NonZeroU32::new(layout.speakers().len() as u32),
        names: PortNames { layout: Some(layout_name(layout)), ..PortNames::const_default() },
        ..AudioIOLayout::const_default()
    }
}

pub struct Evenkeel<F> {
    pub params: Arc<HostParams>,
    engine: Option<Engine>,
    /// Held until nice-plug takes it. VST3 has none here, since its view is our own.
    editor: Option<ClapEditor>,
    format: PhantomData<F>,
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

impl<F: Format> Default for Evenkeel<F> {
    fn default() -> Self {
        let (params, editor) = PARTS.take().unwrap_or_default();
        Self { params, engine: None, editor, format: PhantomData }
    }
}

impl<F: Format> Plugin for Evenkeel<F> {
    const NAME: &'static str = NAME;
    const VENDOR: &'static str = NAME;
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = F::LAYOUTS;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    /// VST3 queues every automation point of a block, and allocates when the queue is full.
    const INPUT_EVENT_CAPACITY: usize = 16_384;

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

    fn activate(
        &mut self,
        io: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        let layout = LAYOUTS.into_iter().find(|&layout| io_layout(layout) == *io);
        self.engine = layout
            .map(|layout| Engine::new(&self.params.shared, layout, config.sample_rate.into()));
        self.params.mark_unplayed();
        self.engine.is_some()
    }

    fn reset(&mut self) {
        if let Some(engine) = &mut self.engine {
            engine.reset();
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        _: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        if let Some(engine) = &mut self.engine {
            let has_values = self.params.unless_loading(|| {
                self.params.restore_edits();
                engine.update_params(|index| self.params.raw(index), |_, value| value);
            });
            match has_values {
                true => engine.process_in_place(buffer.as_slice()),
                // The engine still has the defaults or older values, which may be far louder.
                false => buffer.as_slice().iter_mut().for_each(|channel| channel.fill(0.0)),
            }
        }
        ProcessStatus::Normal
    }
}
