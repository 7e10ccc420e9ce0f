//! A VST3 host.

mod editor;
mod objects;
pub mod sloppy;

use std::cell::RefCell;
use std::ffi::c_void;
use std::io::Cursor;
use std::{mem, ptr};

use libloading::Library;
use serde_json::Value;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper, Interface};

pub use self::editor::Vst3Editor;
use self::objects::{Changes, Queue, Stream};
use crate::params::{self, PARAMS};
use crate::plugin::{put_document, take_document};
use crate::{MAX_BLOCK, Plugin, Process};

/// Projects find the plugin by this, on every system. It spells `org.evenkeel.vs3`.
const CLASS: TUID = vst3::uid(0x6f72672e, 0x6576656e, 0x6b65656c, 0x2e767333);

pub struct Vst3 {
    component: ComPtr<IComponent>,
    processor: ComPtr<IAudioProcessor>,
    changes: ComWrapper<Changes>,
    ports: [usize; 2],
    rate: f64,
    is_offline: bool,
    /// Whether the transport runs.
    pub is_playing: bool,
    _library: Library,
}

// SAFETY: a host may process on any one thread at a time.
unsafe impl Send for Vst3 {}

impl Vst3 {
    pub fn new(channels: usize, rate: f64) -> Self {
        Self::with_ports([channels; 2], rate)
    }

    pub fn with_ports(ports: [usize; 2], rate: f64) -> Self {
        type Entry = unsafe extern "C" fn(*mut c_void) -> bool;
        type Factory = unsafe extern "C" fn() -> *mut IPluginFactory;
        let queue = |param: &params::Param| {
            ComWrapper::new(Queue {
                id: param.numeric_id(),
                points: Vec::with_capacity(MAX_BLOCK).into(),
            })
        };
        let changes = ComWrapper::new(Changes(PARAMS.iter().map(queue).collect()));
        // SAFETY: the binary is a VST3 module, used as the specification says.
        unsafe {
            let library = Library::new(crate::built::vst3_binary()).unwrap();
            assert!(match cfg!(windows) {
                true => library.get::<unsafe extern "C" fn() -> bool>(b"InitDll").unwrap()(),
                false => library.get::<Entry>(b"ModuleEntry").unwrap()(ptr::null_mut()),
            });
            let factory = library.get::<Factory>(b"GetPluginFactory").unwrap()();
            let (mut made, interface) = (ptr::null_mut(), IComponent::IID.as_ptr().cast());
            let factory = ComPtr::from_raw(factory).unwrap();
            factory.createInstance(CLASS.as_ptr().cast(), interface, &mut made);
            let component = ComPtr::<IComponent>::from_raw(made.cast()).expect("no such class");
            assert_eq!(component.initialize(ptr::null_mut()), kResultOk);
            let processor = component.cast::<IAudioProcessor>().unwrap();
            let (is_offline, is_playing) = (false, false);
            let mut this = Self {
                component,
                processor,
                changes,
                ports,
                rate,
                is_offline,
                is_playing,
                _library: library,
            };
            assert!(this.arrange(ports.map(|count| match count {
                1 => kSpeakerM,
                4 => SpeakerArr::k40Music,
                8 => SpeakerArr::k71Music,
                _ => (1 << count) - 1,
            })));
            this
        }
    }

    /// Returns whether the plugin takes these speakers for its input and its output.
    pub fn arrange(&mut self, masks: [u64; 2]) -> bool {
        let [mut input, mut output] = masks;
        // SAFETY: the instance is alive, and the pointers are to locals.
        unsafe {
            let is_taken =
                self.processor.setBusArrangements(&mut input, 1, &mut output, 1) == kResultOk;
            self.processor.getBusArrangement(0, 0, &mut input);
            self.processor.getBusArrangement(1, 0, &mut output);
            assert_eq!([input, output] == masks, is_taken, "it has {input:#x} and {output:#x}");
            self.ports = [input, output].map(|mask| mask.count_ones() as usize);
            is_taken
        }
    }

    pub fn tail(&self) -> u32 {
        // SAFETY: the instance is alive.
        unsafe { self.processor.getTailSamples() }
    }

    /// The normalised value that the controller has.
    pub fn controller_value(&self, id: &str) -> f64 {
        let controller = self.component.cast::<IEditController>().unwrap();
        // SAFETY: the instance is alive.
        unsafe { controller.getParamNormalized(params::named(id).numeric_id()) }
    }

    /// Each parameter's number, step count and default, and whether it is the host's bypass and a list.
    pub fn params(&self) -> Vec<(u32, i32, f64, [bool; 2])> {
        let controller = self.component.cast::<IEditController>().unwrap();
        // SAFETY: the instance is alive, and the information is plain data.
        unsafe {
            let describe = |index| {
                let mut info: ParameterInfo = mem::zeroed();
                controller.getParameterInfo(index, &mut info);
                let flags = [
                    ParameterInfo_::ParameterFlags_::kIsBypass,
                    ParameterInfo_::ParameterFlags_::kIsList,
                ];
                (
                    info.id,
                    info.stepCount,
                    info.defaultNormalizedValue,
                    flags.map(|flag| info.flags & flag != 0),
                )
            };
            (0..controller.getParameterCount()).map(describe).collect()
        }
    }

    /// As a host does for display, beside sending the value to the processor.
    pub fn set_controller_value(&self, id: &str, value: f32) {
        let (controller, param) = (self.component.cast::<IEditController>(), params::named(id));
        // SAFETY: the instance is alive.
        unsafe {
            controller.unwrap().setParamNormalized(param.numeric_id(), param.normalised(value))
        };
    }

    /// The name of each parameter's unit, which is VST3's word for a group.
    pub fn groups(&self) -> Vec<String> {
        let controller = self.component.cast::<IEditController>().unwrap();
        let units = self.component.cast::<IUnitInfo>().unwrap();
        // SAFETY: the instance is alive, and the information is plain data.
        unsafe {
            let unit = |index| {
                let mut unit: UnitInfo = mem::zeroed();
                units.getUnitInfo(index, &mut unit);
                unit
            };
            let group = |index| {
                let mut info: ParameterInfo = mem::zeroed();
                controller.getParameterInfo(index, &mut info);
                let unit = (0..units.getUnitCount()).map(unit).find(|unit| unit.id == info.unitId);
                let name = unit.map_or(String::new(), |unit| String::from_utf16_lossy(&unit.name));
                name.trim_end_matches('\0').to_owned()
            };
            (0..controller.getParameterCount()).map(group).collect()
        }
    }

    fn deactivate(&mut self) {
        // SAFETY: the instance is alive.
        unsafe {
            self.processor.setProcessing(0);
            self.component.setActive(0);
        }
    }
}

impl Process for Vst3 {
    fn ports(&self) -> [usize; 2] {
        self.ports
    }

    fn set_at(&mut self, frame: usize, id: &str, value: f32) {
        let param = params::named(id);
        let queue = self.changes.0.iter().find(|queue| queue.id == param.numeric_id()).unwrap();
        queue.points.borrow_mut().push((frame as i32, param.normalised(value)));
    }

    unsafe fn run_raw(&mut self, inputs: &[*mut f32], outputs: &[*mut f32], frames: usize) {
        let [mut input, mut output] = [inputs, outputs].map(|channels| AudioBusBuffers {
            numChannels: channels.len() as i32,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 { channelBuffers32: channels.as_ptr().cast_mut() },
        });
        // SAFETY: the caller promises the buffers, and zero means none or the default for the rest.
        let result = unsafe {
            let mut context =
                ProcessContext { state: u32::from(self.is_playing) << 1, ..mem::zeroed() };
            self.processor.process(&mut ProcessData {
                processMode: 2 * i32::from(self.is_offline),
                processContext: &mut context,
                numSamples: frames as i32,
                numInputs: 1,
                numOutputs: 1,
                inputs: &mut input,
                outputs: &mut output,
                inputParameterChanges: self.changes.as_com_ref().unwrap().as_ptr(),
                ..mem::zeroed()
            })
        };
        assert_eq!(result, kResultOk);
        for queue in &self.changes.0 {
            queue.points.borrow_mut().clear();
        }
    }
}

impl Plugin for Vst3 {
    fn activate(&mut self) {
        self.deactivate();
        let mut setup = ProcessSetup {
            processMode: 0,
            symbolicSampleSize: 0,
            maxSamplesPerBlock: MAX_BLOCK as i32,
            sampleRate: self.rate,
        };
        // SAFETY: the instance is alive and not active.
        unsafe {
            assert_eq!(self.processor.setupProcessing(&mut setup), kResultOk);
            assert_eq!(self.component.setActive(1), kResultOk);
            self.processor.setProcessing(1);
        }
    }

    fn restart_at(&mut self, rate: f64) {
        self.rate = rate;
        self.activate();
    }

    fn set_offline(&mut self, is_offline: bool) {
        self.is_offline = is_offline;
    }

    fn save(&mut self) -> Vec<u8> {
        let stream = ComWrapper::new(Stream(RefCell::default()));
        // SAFETY: the instance and the stream are alive.
        let result = unsafe { self.component.getState(stream.as_com_ref().unwrap().as_ptr()) };
        assert_eq!(result, kResultOk);
        stream.0.take().into_inner()
    }

    fn load(&mut self, state: &[u8]) -> bool {
        let stream = ComWrapper::new(Stream(Cursor::new(state.to_vec()).into()));
        // SAFETY: the instance and the stream are alive.
        unsafe { self.component.setState(stream.as_com_ref().unwrap().as_ptr()) == kResultOk }
    }

    fn state_with(&mut self, document: &Value) -> Vec<u8> {
        put_document(&self.save(), document)
    }

    fn document(&mut self) -> Value {
        take_document(&self.save())
    }
}

impl Drop for Vst3 {
    fn drop(&mut self) {
        self.deactivate();
        // SAFETY: the instance is alive, and is only released after this.
        unsafe { self.component.terminate() };
    }
}
