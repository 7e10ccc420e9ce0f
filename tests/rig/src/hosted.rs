//! A stereo plugin of any format with its editor, in a host that processes only when it is asked to.

use clack_host::events::spaces::CoreEventSpace;

use crate::clap::Clap;
use crate::lv2::{self, Lv2, UiMessage};
use crate::params::{PARAMS, V1_PARAM_COUNT};
use crate::vst3::{Vst3, Vst3Editor};
use crate::{EditEvent, Format, Plugin, RATE};

/// Each editor is declared first, so that it is dropped before its plugin.
pub enum Hosted {
    Lv2(Option<lv2::Editor>, Box<Lv2>),
    Clap(Box<Clap>),
    Vst3(Option<Vst3Editor>, Vst3),
}

impl Hosted {
    pub fn new(format: Format) -> Self {
        let mut hosted = match format {
            Format::Lv2 => Self::Lv2(None, Box::new(Lv2::new(lv2::uri(2), RATE))),
            Format::Clap => Self::Clap(Box::new(Clap::new(2, RATE))),
            Format::Vst3 => Self::Vst3(None, Vst3::new(2, RATE)),
        };
        hosted.plugin().activate();
        hosted
    }

    pub fn plugin(&mut self) -> &mut dyn Plugin {
        match self {
            Self::Lv2(_, plugin) => &mut **plugin,
            Self::Clap(plugin) => &mut **plugin,
            Self::Vst3(_, plugin) => plugin,
        }
    }

    /// Opens the editor in an X11 window, which must last until it is closed.
    pub fn open(&mut self, parent: u32, scale: Option<f32>) {
        match self {
            Self::Lv2(editor, plugin) => {
                *editor = Some(lv2::Editor::scaled(plugin, parent, scale).unwrap());
            }
            Self::Clap(plugin) => _ = plugin.main.open_scaled_editor(parent, scale).unwrap(),
            Self::Vst3(editor, plugin) => {
                // SAFETY: the editor is dropped before the plugin, and the caller keeps the window.
                *editor = Some(unsafe { Vst3Editor::open(plugin, parent as _, scale) });
            }
        }
    }

    pub fn close(&mut self) {
        match self {
            Self::Lv2(editor, _) => *editor = None,
            Self::Clap(plugin) => plugin.main.close_editor(),
            Self::Vst3(editor, _) => *editor = None,
        }
    }

    /// Automates a parameter from the host, and gives the editor a turn. A VST3 host need not echo it.
    pub fn automate(&mut self, id: &str, value: f32) {
        self.plugin().set(&[(id, value)]);
        self.plugin().gains();
        match self {
            Self::Lv2(editor, _) => {
                let port =
                    PARAMS[..V1_PARAM_COUNT].iter().position(|param| param.id == id).unwrap();
                editor.iter_mut().for_each(|editor| editor.port_event(port as u32, value));
            }
            Self::Clap(plugin) => plugin.main.idle(),
            Self::Vst3(editor, plugin) => editor.iter().for_each(|editor| _ = editor.idle(plugin)),
        }
    }

    /// Runs the UI thread's idle work, and returns the edit events. LV2's values are not
    /// normalised.
    pub fn idle(&mut self) -> Vec<EditEvent> {
        match self {
            Self::Lv2(editor, plugin) => {
                let to_event = |sent| match sent {
                    UiMessage::Touch(_, true) => EditEvent::Begin,
                    UiMessage::Touch(_, false) => EditEvent::End,
                    UiMessage::Value(_, value) => EditEvent::Value(value.into()),
                };
                editor.iter_mut().flat_map(|editor| editor.idle(plugin)).map(to_event).collect()
            }
            Self::Clap(plugin) => {
                let before = plugin.main.dirty_marks();
                plugin.main.idle();
                vec![EditEvent::Dirty; plugin.main.dirty_marks() - before]
            }
            Self::Vst3(editor, plugin) => {
                editor.iter().flat_map(|editor| editor.idle(plugin)).collect()
            }
        }
    }

    /// As [`Self::idle`], then processes one frame, since CLAP reports edits from `process`.
    pub fn idle_and_play(&mut self) -> Vec<EditEvent> {
        let mut events = self.idle();
        self.plugin().gains();
        if let Self::Clap(plugin) = self {
            events.extend(plugin.audio.sent.iter().filter_map(
                |event| match event.as_core_event()? {
                    CoreEventSpace::ParamGestureBegin(_) => Some(EditEvent::Begin),
                    CoreEventSpace::ParamValue(event) => Some(EditEvent::Value(event.value())),
                    CoreEventSpace::ParamGestureEnd(_) => Some(EditEvent::End),
                    _ => None,
                },
            ));
        }
        events
    }
}
