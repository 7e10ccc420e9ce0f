//! A VST3 host that calls every entry point in any order, with wrong indices, counts and sizes.

use std::io::Cursor;
use std::{mem, ptr};

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper};

use super::Vst3;
use super::editor::Frame;
use super::objects::{Changes, Queue, Stream};
use crate::Plugin;
use crate::sloppy::{Dice, scratch};

const FRAMES: usize = 300;

struct Caller {
    /// Declared first, so that it is released before the plugin.
    view: Option<ComPtr<IPlugView>>,
    plugin: Vst3,
    frame: ComWrapper<Frame>,
    dice: Dice,
    parent: Option<u32>,
}

impl Caller {
    fn process(&mut self) {
        let dice = &mut self.dice;
        let queue = |_| {
            let points = (0..dice.0.u8(..4))
                .map(|_| (dice.index() as i32, dice.number()))
                .collect::<Vec<_>>();
            ComWrapper::new(Queue { id: dice.param(), points: points.into() })
        };
        let changes = ComWrapper::new(Changes((0..60).map(queue).collect()));
        let mut pool = crate::signal::noise(6, FRAMES);
        let mut channels = [dice.channels(&mut pool), dice.channels(&mut pool)];
        let [mut inputs, mut outputs] = channels.each_mut().map(|channels| AudioBusBuffers {
            numChannels: if dice.0.u8(..9) == 0 { -1 } else { channels.len() as i32 },
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 {
                channelBuffers32: dice.or_null(channels.as_mut_ptr()),
            },
        });
        // SAFETY: the instance is alive, and every pointer is null or as good as it claims.
        unsafe {
            let mut data = ProcessData {
                processMode: dice.one_of(&[0, 0, 2, 77]),
                symbolicSampleSize: dice.one_of(&[0, 0, 0, 0, 1]),
                numSamples: dice.one_of(&[-1, 0, 1, FRAMES as i32, FRAMES as i32]),
                numInputs: dice.one_of(&[-1, 0, 1, 1, 1]),
                numOutputs: dice.one_of(&[-1, 0, 1, 1, 1]),
                inputs: dice.or_null(&raw mut inputs),
                outputs: dice.or_null(&raw mut outputs),
                inputParameterChanges: dice.or_null(changes.as_com_ref().unwrap().as_ptr()),
                ..mem::zeroed()
            };
            self.plugin.processor.process(dice.or_null(&raw mut data));
        }
        assert_eq!(
            pool.concat().into_iter().find(|sample| sample.is_nan() || sample.abs() > 16.0),
            None
        );
    }

    fn any_call(&mut self) {
        let state = self.dice.damaged(&self.plugin.save());
        let (dice, Vst3 { component, processor, .. }, mut room) =
            (&mut self.dice, &self.plugin, scratch());
        let (controller, units) =
            (component.cast::<IEditController>().unwrap(), component.cast::<IUnitInfo>().unwrap());
        let out = dice.or_null(room.as_mut_ptr());
        let [index, media, way] =
            [dice.index() as i32, dice.one_of(&[0, 0, 1, -1]), dice.one_of(&[0, 1, 2, -1])];
        let (param, number, flag) = (dice.param(), dice.number(), dice.flag().into());
        let stream = ComWrapper::new(Stream(Cursor::new(state).into()));
        let stream = dice.or_null(stream.as_com_ref().unwrap().as_ptr());
        let mut text = dice.one_of(&[[0x4c, 0x35, 0], [0xd800, 0, 0], [0; 3]]);
        let mask = dice.one_of(&[0, 1, 3, 0x33, 0x3f, 0x137, 0x63f, 1 << 19, u64::MAX]);
        let mut masks = [[mask; 2], [dice.one_of(&[mask, mask, 3]); 2]];
        let [inputs, outputs] = masks.each_mut().map(|masks| dice.or_null(masks.as_mut_ptr()));
        let mut setup = ProcessSetup {
            processMode: index,
            symbolicSampleSize: media,
            maxSamplesPerBlock: index,
            sampleRate: dice.rate(),
        };
        // SAFETY: the instance is alive, and every pointer is null or as good as it claims.
        unsafe {
            match dice.0.u8(..if self.parent.is_some() { 64 } else { 44 }) {
                0 => {
                    _ =
                        component.initialize(dice.or_null(
                            self.frame.as_com_ref::<IPlugFrame>().unwrap().as_ptr().cast(),
                        ))
                }
                1 => _ = component.terminate(),
                2 => _ = (component.getControllerClassId(out.cast()), component.setIoMode(index)),
                3 => _ = component.getBusCount(media, way),
                4 => _ = component.getBusInfo(media, way, index, out.cast()),
                5 => {
                    _ = component
                        .getRoutingInfo(dice.or_null(masks.as_mut_ptr().cast()), out.cast())
                }
                6 => _ = component.activateBus(media, way, index, flag),
                7 | 8 => _ = component.setActive(flag),
                9 => _ = component.setState(stream),
                10 => _ = component.getState(stream),
                11 => {
                    _ = (
                        controller.setComponentState(stream),
                        controller.setState(stream),
                        controller.getState(stream),
                    )
                }
                12 => {
                    _ = (
                        controller.getParameterCount(),
                        controller.getParameterInfo(index, out.cast()),
                    )
                }
                13 => _ = controller.getParamStringByValue(param, number, out.cast()),
                14 => {
                    _ = controller.getParamValueByString(
                        param,
                        dice.or_null(text.as_mut_ptr()),
                        out.cast(),
                    )
                }
                15 => {
                    _ = (
                        controller.normalizedParamToPlain(param, number),
                        controller.plainParamToNormalized(param, number),
                    )
                }
                16 => {
                    _ = (
                        controller.setParamNormalized(param, number),
                        controller.getParamNormalized(param),
                    )
                }
                17 => {
                    _ = controller.setComponentHandler(
                        dice.or_null(self.frame.as_com_ref().unwrap().as_ptr()),
                    )
                }
                18..22 => {
                    _ = processor.setBusArrangements(
                        inputs,
                        dice.one_of(&[1, 1, 1, 0, 2, -1]),
                        outputs,
                        1,
                    )
                }
                22 => _ = processor.getBusArrangement(way, index, out),
                23 => {
                    _ = (
                        processor.canProcessSampleSize(index),
                        processor.getLatencySamples(),
                        processor.getTailSamples(),
                    )
                }
                24 => _ = processor.setupProcessing(dice.or_null(&raw mut setup)),
                25 => _ = processor.setProcessing(flag),
                26 => _ = (units.getUnitCount(), units.getUnitInfo(index, out.cast())),
                27 => {
                    _ = (units.getProgramListCount(), units.getProgramListInfo(index, out.cast()))
                }
                28 => {
                    _ = (
                        units.getProgramName(index, index, out.cast()),
                        units.hasProgramPitchNames(index, index),
                    )
                }
                29 => {
                    _ = (
                        units.getProgramInfo(index, index, ptr::null(), out.cast()),
                        units.getProgramPitchName(index, index, 0, out.cast()),
                    )
                }
                30 => {
                    _ = (
                        units.getSelectedUnit(),
                        units.selectUnit(index),
                        units.setUnitProgramData(index, index, stream),
                    )
                }
                31 => _ = units.getUnitByBus(media, way, index, index, out.cast()),
                32 => {
                    _ = component
                        .cast::<IProcessContextRequirements>()
                        .unwrap()
                        .getProcessContextRequirements()
                }
                33..44 => self.process(),
                44 => self.view = ComPtr::from_raw(controller.createView(ptr::null())),
                _ => self.any_view_call(),
            }
        }
    }

    fn any_view_call(&mut self) {
        let (dice, Some(view)) = (&mut self.dice, &self.view) else { return };
        let ours = kPlatformTypeX11EmbedWindowID;
        let platform = dice.one_of(&[ours, ours, ours, kPlatformTypeHWND, ptr::null()]);
        let parent =
            dice.one_of(&[self.parent, self.parent, Some(0), Some(0x7654_3210 >> 3)]).unwrap_or(0);
        let [left, right, bottom] =
            [dice.index(), dice.side(), dice.side()].map(|side| side as i32);
        let mut rect = ViewRect { left, top: 0, right, bottom };
        let rect = dice.or_null(&raw mut rect);
        // SAFETY: the view is alive, and every pointer is null or as good as it claims.
        unsafe {
            match dice.0.u8(..11) {
                0 => _ = (view.isPlatformTypeSupported(platform), view.canResize()),
                1 | 2 => _ = view.attached(parent as usize as _, platform),
                3 => _ = view.removed(),
                4 => _ = view.getSize(rect),
                5 => _ = view.onSize(rect),
                6 => _ = view.checkSizeConstraint(rect),
                7 => _ = view.setFrame(dice.or_null(self.frame.as_com_ref().unwrap().as_ptr())),
                8 => {
                    _ = (
                        view.onWheel(1.0),
                        view.onKeyDown(0, 0, 0),
                        view.onKeyUp(0, 0, 0),
                        view.onFocus(1),
                    )
                }
                9 => self.frame.run_handlers(),
                _ => {
                    _ = view
                        .cast::<IPlugViewContentScaleSupport>()
                        .unwrap()
                        .setContentScaleFactor(dice.number() as f32)
                }
            }
        }
    }
}

/// Makes so many calls on a new instance, and returns whether it then still saves a state. With a
/// `parent`, an X11 window, the editor's calls are among them.
pub fn survives(seed: u64, calls: usize, parent: Option<u32>) -> bool {
    let (plugin, dice) = (Vst3::new(2, crate::RATE), Dice(fastrand::Rng::with_seed(seed)));
    let mut caller = Caller { view: None, plugin, frame: Frame::on_this_thread(), dice, parent };
    (0..calls).for_each(|_| caller.any_call());
    !caller.plugin.save().is_empty()
}
