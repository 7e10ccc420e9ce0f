//! A VST3 instance: nice-plug's, with our own values, buses, blocks and view.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};

use atomic_float::AtomicF64;
use evenkeel_engine::params::{Kind, PARAMS};
use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::edits::EditSender;
use super::process::Block;
use super::run_loop::RunLoop;
use super::view::View;
use crate::c_api::guarded;
use crate::plugin::audio::{Audio, list};
use crate::plugin::host_params::{HostParams, Numbers, denormalise, normalise};
use crate::plugin::speakers::{Arrangement, ids_of_mask};
use crate::plugin::{Evenkeel, with_parts};

const SAMPLE_32: i32 = SymbolicSampleSizes_::kSample32 as _;
const OFFLINE: i32 = ProcessModes_::kOffline as _;

struct Instance {
    inner: Wrapper<Evenkeel>,
    edits: Arc<EditSender>,
    audio: Audio,
    /// As `setupProcessing` gave them.
    sample_rate: AtomicF64,
    is_set_up_offline: AtomicBool,
    /// See [`Block::play`].
    automated: AtomicU32,
}

pub(super) fn create(run_loop: Option<RunLoop>) -> Option<ComPtr<FUnknown>> {
    let params = Arc::new(HostParams::default());
    let inner = with_parts(params.clone(), None, Wrapper::<Evenkeel>::new);
    // SAFETY: the information is plain data.
    let numbers = Numbers(std::array::from_fn(|index| unsafe {
        let mut info: ParameterInfo = std::mem::zeroed();
        inner.getParameterInfo(index as i32, &mut info);
        info.id
    }));
    let instance = Instance {
        inner,
        audio: Audio::new(params.shared.clone()),
        edits: Arc::new(EditSender {
            params,
            numbers,
            run_loop: run_loop.into(),
            handler: None.into(),
            sending: ().into(),
            curves_changed: false.into(),
        }),
        sample_rate: 48_000.0.into(),
        is_set_up_offline: false.into(),
        automated: 0.into(),
    };
    ComWrapper::new(instance).to_com_ptr()
}

/// The way into every method that can fail. `None` is a wrong argument.
fn answer(body: impl FnOnce() -> Option<bool>) -> tresult {
    guarded(kInternalError, || match body() {
        Some(true) => kResultOk,
        Some(false) => kResultFalse,
        None => kInvalidArgument,
    })
}

impl Instance {
    /// The speaker ids of a bus, of which there is one each way.
    fn speakers(&self, way: BusDirection, bus: i32) -> Option<Vec<u8>> {
        let ids = self.audio.arrangement().ids;
        ids.get(usize::try_from(way).ok()?).filter(|_| bus == 0).cloned()
    }
}

impl Class for Instance {
    type Interfaces =
        (IComponent, IEditController, IAudioProcessor, IProcessContextRequirements, IUnitInfo);
}

/// Writes methods of an interface that only call nice-plug's.
macro_rules! pass_on {
    ($interface:ident: $($name:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
        unsafe fn $name(&self, $($argument: $type),*) -> $result {
            // SAFETY: the host's promises hold for this call as they do for ours.
            guarded(kInternalError as $result, || unsafe { $interface::$name(&self.inner, $($argument),*) })
        }
    )*};
}

impl IPluginBaseTrait for Instance {
    unsafe fn initialize(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: the host passes null or its context.
        if let Some(run_loop) = unsafe { RunLoop::of(context) } {
            *self.edits.run_loop.lock() = Some(run_loop);
        }
        kResultOk
    }

    unsafe fn terminate(&self) -> tresult {
        let _released = (self.edits.run_loop.lock().take(), self.edits.handler.lock().take());
        self.audio.deactivate();
        kResultOk
    }
}

impl IComponentTrait for Instance {
    unsafe fn setState(&self, state: *mut IBStream) -> tresult {
        // SAFETY: the host passes null or its stream.
        let load = || unsafe { IComponentTrait::setState(&self.inner, state) };
        guarded(kInternalError, || self.edits.params.with_state(load))
    }

    unsafe fn getState(&self, state: *mut IBStream) -> tresult {
        // SAFETY: the host passes null or its stream.
        let save = || unsafe { IComponentTrait::getState(&self.inner, state) };
        guarded(kInternalError, || self.edits.params.with_state(save))
    }

    unsafe fn getBusInfo(
        &self,
        media: MediaType,
        way: BusDirection,
        bus: i32,
        info: *mut BusInfo,
    ) -> tresult {
        // SAFETY: the host passes null or an out-pointer, which nice-plug has checked if it agrees.
        answer(|| unsafe {
            let channels = self.speakers(way, bus)?.len();
            (self.inner.getBusInfo(media, way, bus, info) == kResultOk).then_some(())?;
            (*info).channelCount = channels as i32;
            Some(true)
        })
    }

    unsafe fn setActive(&self, is_active: TBool) -> tresult {
        answer(|| {
            self.audio.deactivate();
            Some(is_active == 0 || self.audio.activate(self.sample_rate.load(Relaxed)))
        })
    }

    pass_on! { IComponentTrait:
        getControllerClassId(id: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(media: MediaType, way: BusDirection) -> i32;
        getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        activateBus(media: MediaType, way: BusDirection, bus: i32, is_active: TBool) -> tresult;
    }
}

impl IEditControllerTrait for Instance {
    unsafe fn getParameterInfo(&self, index: i32, info: *mut ParameterInfo) -> tresult {
        // SAFETY: the host passes null or an out-pointer, which nice-plug has checked if it agrees.
        answer(|| unsafe {
            let param = PARAMS.get(usize::try_from(index).ok()?)?;
            let info =
                (self.inner.getParameterInfo(index, info) == kResultOk).then(|| &mut *info)?;
            info.defaultNormalizedValue = normalise(param, param.default);
            if let Kind::Choice(_) = param.kind {
                info.flags |= ParameterInfo_::ParameterFlags_::kIsList;
            }
            Some(true)
        })
    }

    unsafe fn getParamNormalized(&self, number: ParamID) -> f64 {
        let param = self.edits.numbers.param(number);
        guarded(0.0, || {
            param.map_or(0.0, |param| normalise(param, self.edits.params.values()[param.id]))
        })
    }

    unsafe fn setParamNormalized(&self, number: ParamID, value: f64) -> tresult {
        answer(|| {
            let (param, params) = (self.edits.numbers.param(number)?, &self.edits.params);
            // The editor has moved on from any value that the host can know.
            if !params.outbox.has_value(param.id) {
                params.inbox.set(param.id, denormalise(param, value)?);
                params.shared.wake_editor();
            }
            Some(true)
        })
    }

    unsafe fn normalizedParamToPlain(&self, number: ParamID, value: f64) -> f64 {
        let plain = |param| denormalise(param, value).and_then(|plain| param.accept(plain));
        self.edits.numbers.param(number).and_then(plain).map_or(value, f64::from)
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the host passes null or its handler.
        let handler = unsafe { ComRef::from_raw(handler) };
        *self.edits.handler.lock() = handler.map(|handler| handler.to_com_ptr());
        kResultOk
    }

    unsafe fn createView(&self, _name: FIDString) -> *mut IPlugView {
        View::create(self.edits.clone())
    }

    pass_on! { IEditControllerTrait:
        setComponentState(state: *mut IBStream) -> tresult;
        setState(state: *mut IBStream) -> tresult;
        getState(state: *mut IBStream) -> tresult;
        getParameterCount() -> i32;
        getParamStringByValue(id: ParamID, value: f64, text: *mut String128) -> tresult;
        getParamValueByString(id: ParamID, text: *mut TChar, value: *mut f64) -> tresult;
        plainParamToNormalized(id: ParamID, value: f64) -> f64;
    }
}

impl IAudioProcessorTrait for Instance {
    unsafe fn setBusArrangements(
        &self,
        inputs: *mut u64,
        input_count: i32,
        outputs: *mut u64,
        output_count: i32,
    ) -> tresult {
        // SAFETY: the host passes null or lists of those lengths.
        answer(|| match unsafe { [list(inputs, input_count), list(outputs, output_count)] } {
            [&[input], &[output]] => {
                let arrangement = Arrangement::new([input, output].map(ids_of_mask));
                Some(arrangement.is_some_and(|arrangement| self.audio.arrange(arrangement)))
            }
            _ => Some(false),
        })
    }

    unsafe fn getBusArrangement(&self, way: BusDirection, bus: i32, speakers: *mut u64) -> tresult {
        answer(|| {
            let mask = self.speakers(way, bus)?.iter().fold(0, |mask, id| mask | 1 << id);
            // SAFETY: the host passes null or an out-pointer.
            *unsafe { speakers.as_mut() }? = mask;
            Some(true)
        })
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        answer(|| {
            // SAFETY: the host passes null or its setup.
            let setup = unsafe { setup.as_ref() }?;
            self.sample_rate.store(setup.sampleRate, Relaxed);
            self.is_set_up_offline.store(setup.processMode == OFFLINE, Relaxed);
            Some(setup.symbolicSampleSize == SAMPLE_32)
        })
    }

    unsafe fn setProcessing(&self, is_processing: TBool) -> tresult {
        answer(|| {
            (is_processing != 0).then(|| self.audio.reset());
            Some(true)
        })
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: the host passes null or its block.
        answer(|| unsafe {
            let data = data.as_ref().filter(|data| data.symbolicSampleSize == SAMPLE_32)?;
            let is_offline = data.processMode == OFFLINE || self.is_set_up_offline.load(Relaxed);
            let block = Block {
                data,
                is_offline,
                params: &self.edits.params,
                numbers: &self.edits.numbers,
            };
            let Some(mut player) = self.audio.player() else { return Some(false) };
            let mut automated = self.automated.load(Relaxed);
            block.play(&mut player, &mut automated);
            self.automated.store(automated, Relaxed);
            Some(true)
        })
    }

    unsafe fn getTailSamples(&self) -> u32 {
        self.audio.tail_frames()
    }

    pass_on! { IAudioProcessorTrait:
        canProcessSampleSize(size: i32) -> tresult;
        getLatencySamples() -> u32;
    }
}

impl IProcessContextRequirementsTrait for Instance {
    pass_on! { IProcessContextRequirementsTrait:
        getProcessContextRequirements() -> u32;
    }
}

impl IUnitInfoTrait for Instance {
    pass_on! { IUnitInfoTrait:
        getUnitCount() -> i32;
        getUnitInfo(index: i32, info: *mut UnitInfo) -> tresult;
        getProgramListCount() -> i32;
        getProgramListInfo(index: i32, info: *mut ProgramListInfo) -> tresult;
        getProgramName(list: ProgramListID, program: i32, name: *mut String128) -> tresult;
        getProgramInfo(list: ProgramListID, program: i32, key: Vst::CString, value: *mut String128) -> tresult;
        hasProgramPitchNames(list: ProgramListID, program: i32) -> tresult;
        getProgramPitchName(list: ProgramListID, program: i32, pitch: i16, name: *mut String128) -> tresult;
        getSelectedUnit() -> UnitID;
        selectUnit(unit: UnitID) -> tresult;
        getUnitByBus(media: MediaType, way: BusDirection, bus: i32, channel: i32, unit: *mut UnitID) -> tresult;
        setUnitProgramData(list: i32, program: i32, data: *mut IBStream) -> tresult;
    }
}
