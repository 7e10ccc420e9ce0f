//! CLAP and VST3, on nice-plug.

mod clap;
mod editor;
mod editor_host;
mod host_params;
mod vst3;

use std::marker::PhantomData;
use std::sync::Arc;

use nice_plug::prelude::*;

use self::editor::Opener;
use self::editor_host::{Marker, PluginHost, Task};
use self::host_params::HostParams;
use crate::dsp::Layout;
use crate::engine::Engine;
use crate::support::text::NAME;

/// The sample rate until a host gives one.
const STAND_IN_RATE: f64 = 48_000.0;

/// What differs between the plugin formats.
trait Format: Send + 'static {
    const LAYOUTS: &'static [AudioIOLayout];

    /// For the instance being made: a call that marks the host's project as changed. It must be
    /// made on the main thread.
    fn project_marker() -> Option<Marker> {
        None
    }
}

const fn io_layout(layout: Layout) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(layout.inputs().len() as u32),
        main_output_channels: NonZeroU32::new(layout.speakers().len() as u32),
        names: PortNames { layout: Some(layout.name()), ..PortNames::const_default() },
        ..AudioIOLayout::const_default()
    }
}

struct Evenkeel<F> {
    params: Arc<HostParams>,
    engine: Option<Engine>,
    marker: Option<Marker>,
    format: PhantomData<F>,
}

impl<F: Format> Default for Evenkeel<F> {
    fn default() -> Self {
        Self {
            params: Arc::default(),
            engine: None,
            marker: F::project_marker(),
            format: PhantomData,
        }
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

    type Editor = Opener;
    type SysExMessage = ();
    type BackgroundTask = Task;

    fn params(&self) -> Arc<dyn Params> {
        self.params.clone()
    }

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        Box::new(|task| task())
    }

    fn editor(&mut self, executor: AsyncExecutor<Self>) -> Option<Opener> {
        let (params, marker) = (self.params.clone(), self.marker.clone());
        let on_main_thread = Arc::new(move |task| executor.execute_gui(task));
        Some(Opener::new(params.shared.clone(), move |context| {
            let host =
                PluginHost::new(params.clone(), context, marker.clone(), on_main_thread.clone());
            crate::editor::Editor::new(Arc::new(host), None)
        }))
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
        let layout = Layout::ALL.into_iter().find(|&layout| io_layout(layout) == *io);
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
            engine.update_params(|place| self.params.raw(place), |_, value| value);
            self.params.count_frames(buffer.samples());
            engine.process_in_place(buffer.as_slice());
        }
        ProcessStatus::Normal
    }
}
