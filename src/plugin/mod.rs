//! CLAP and VST3, on nice-plug.

mod clap;
mod host_params;
mod vst3;

use std::marker::PhantomData;
use std::sync::Arc;

use nice_plug::prelude::*;

use self::host_params::HostParams;
use crate::dsp::Layout;
use crate::engine::Engine;

pub(crate) const NAME: &str = "Evenkeel";

/// The sample rate until a host gives one.
const STAND_IN_RATE: f64 = 48_000.0;

/// What differs between the plugin formats.
trait Format: Send + 'static {
    const LAYOUTS: &'static [AudioIOLayout];
}

pub(crate) const fn io_layout(layout: Layout) -> AudioIOLayout {
    let channels = NonZeroU32::new(layout.speakers().len() as u32);
    let name = match layout {
        Layout::Mono => "Mono",
        Layout::Stereo => "Stereo",
        Layout::Quad => "Quad",
        Layout::Surround51 => "5.1",
        Layout::Surround71 => "7.1",
    };
    AudioIOLayout {
        main_input_channels: channels,
        main_output_channels: channels,
        names: PortNames { layout: Some(name), ..PortNames::const_default() },
        ..AudioIOLayout::const_default()
    }
}

struct Evenkeel<F> {
    params: Arc<HostParams>,
    engine: Option<Engine>,
    format: PhantomData<F>,
}

impl<F> Default for Evenkeel<F> {
    fn default() -> Self {
        Self { params: Arc::default(), engine: None, format: PhantomData }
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

    type Editor = ();
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.params.clone()
    }

    fn filter_state(state: &mut PluginState) {
        host_params::tidy(state);
    }

    fn activate(
        &mut self,
        io: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        let layout = io
            .main_output_channels
            .and_then(|channels| Layout::with_channels(channels.get() as usize));
        self.engine = layout
            .map(|layout| Engine::new(&self.params.shared, layout, config.sample_rate.into()));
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
            engine.follow(self.params.raw());
            engine.process_in_place(buffer.as_slice());
        }
        ProcessStatus::Normal
    }
}
