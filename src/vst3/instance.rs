//! A VST3 instance: nice-plug's, with our own view and our own way to the host's handler.

use std::sync::Arc;

use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::edits::EditSender;
use super::format::Vst3;
use super::view::View;
use crate::plugin::host_params::HostParams;
use crate::plugin::workarounds::STAND_IN_RATE;
use crate::plugin::{Evenkeel, with_parts};

struct Instance {
    inner: Wrapper<Evenkeel<Vst3>>,
    edits: Arc<EditSender>,
}

pub(super) fn create() -> Option<ComPtr<FUnknown>> {
    let params = Arc::new(HostParams::default());
    let inner = with_parts(params.clone(), None, Wrapper::<Evenkeel<Vst3>>::new);
    let mut setup = ProcessSetup {
        processMode: 0,
        symbolicSampleSize: 0,
        maxSamplesPerBlock: 1,
        sampleRate: STAND_IN_RATE,
    };
    // SAFETY: these are a host's calls, in a host's order, and the information is plain data.
    let ids = unsafe {
        inner.setupProcessing(&mut setup);
        inner.setActive(1);
        inner.setActive(0);
        std::array::from_fn(|index| {
            let mut info: ParameterInfo = std::mem::zeroed();
            inner.getParameterInfo(index as i32, &mut info);
            info.id
        })
    };
    let edits = EditSender { params, ids, handler: None.into(), curves_changed: false.into() };
    ComWrapper::new(Instance { inner, edits: Arc::new(edits) }).to_com_ptr()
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
            unsafe { $interface::$name(&self.inner, $($argument),*) }
        }
    )*};
}

impl IPluginBaseTrait for Instance {
    pass_on! { IPluginBaseTrait:
        initialize(context: *mut FUnknown) -> tresult;
        terminate() -> tresult;
    }
}

impl IComponentTrait for Instance {
    unsafe fn setState(&self, state: *mut IBStream) -> tresult {
        // SAFETY: the host passes its stream.
        let load = || unsafe { IComponentTrait::setState(&self.inner, state) };
        self.edits.params.while_loading(load)
    }

    pass_on! { IComponentTrait:
        getControllerClassId(id: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(media: MediaType, way: BusDirection) -> i32;
        getBusInfo(media: MediaType, way: BusDirection, bus: i32, info: *mut BusInfo) -> tresult;
        getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        activateBus(media: MediaType, way: BusDirection, bus: i32, is_active: TBool) -> tresult;
        setActive(is_active: TBool) -> tresult;
        getState(state: *mut IBStream) -> tresult;
    }
}

impl IEditControllerTrait for Instance {
    unsafe fn setParamNormalized(&self, id: ParamID, value: f64) -> tresult {
        // SAFETY: these are plain numbers.
        let result = unsafe { self.inner.setParamNormalized(id, value) };
        self.edits.params.shared.wake_editor();
        result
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
        getParameterInfo(index: i32, info: *mut ParameterInfo) -> tresult;
        getParamStringByValue(id: ParamID, value: f64, text: *mut String128) -> tresult;
        getParamValueByString(id: ParamID, text: *mut TChar, value: *mut f64) -> tresult;
        normalizedParamToPlain(id: ParamID, value: f64) -> f64;
        plainParamToNormalized(id: ParamID, value: f64) -> f64;
        getParamNormalized(id: ParamID) -> f64;
    }
}

impl IAudioProcessorTrait for Instance {
    pass_on! { IAudioProcessorTrait:
        setBusArrangements(inputs: *mut u64, input_count: i32, outputs: *mut u64, output_count: i32) -> tresult;
        getBusArrangement(way: BusDirection, bus: i32, speakers: *mut u64) -> tresult;
        canProcessSampleSize(size: i32) -> tresult;
        getLatencySamples() -> u32;
        setupProcessing(setup: *mut ProcessSetup) -> tresult;
        setProcessing(is_processing: TBool) -> tresult;
        process(data: *mut ProcessData) -> tresult;
        getTailSamples() -> u32;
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
