//! The `params` extension, and the events that carry values.
//!
//! To CLAP a stepped parameter runs from 0 to its step count, and any other from 0 to 1.

use std::ffi::c_char;
use std::ptr;

use clap_sys::events::*;
use clap_sys::ext::params::{CLAP_PARAM_IS_ENUM, clap_param_info, clap_plugin_params};
use evenkeel_engine::params::{COUNT, Kind, PARAMS, Param};

use super::instance::{Instance, entry_points};
use crate::plugin::audio::Player;
use crate::plugin::host_params::{denormalise, normalise};
use crate::plugin::outbox::Gesture;

pub(super) static PARAMS_TABLE: clap_plugin_params = clap_plugin_params {
    count: Some(count),
    get_info: Some(get_info),
    get_value: Some(get_value),
    value_to_text: Some(value_to_text),
    text_to_value: Some(text_to_value),
    flush: Some(flush),
};

fn to_clap(param: &Param, value: f32) -> f64 {
    if param.is_whole() { value.into() } else { normalise(param, value) }
}

/// A value or an offset as a share of the range.
#[inline]
fn share(param: &Param, value: f64) -> f64 {
    if param.is_whole() { value / f64::from(param.max) } else { value }
}

entry_points! {
    fn count(_, plugin) -> u32 {
        Some(COUNT as u32)
    }

    fn get_info(this, plugin, index: u32, info: *mut clap_param_info) -> bool {
        let param = PARAMS.get(index as usize)?;
        let info = this.inner.params.get_info?(plugin, index, info).then(|| &mut *info)?;
        info.default_value = to_clap(param, param.default);
        if let Kind::Choice(_) = param.kind {
            info.flags |= CLAP_PARAM_IS_ENUM;
        }
        Some(true)
    }

    fn get_value(this, plugin, number: u32, value: *mut f64) -> bool {
        let param = this.numbers.param(number)?;
        *value.as_mut()? = to_clap(param, this.params.values()[param.id]);
        Some(true)
    }

    fn value_to_text(this, plugin, number: u32, value: f64, text: *mut c_char, room: u32) -> bool {
        Some(room > 0 && this.inner.params.value_to_text?(plugin, number, value, text, room))
    }

    fn text_to_value(this, plugin, number: u32, text: *const c_char, value: *mut f64) -> bool {
        let is_read = this.inner.params.text_to_value?(plugin, number, text, value);
        if is_read && this.numbers.param(number)?.is_whole() {
            *value = (*value).round();
        }
        Some(is_read)
    }

    fn flush(this, plugin, input: *const clap_input_events, output: *const clap_output_events) -> () {
        this.audio.player()?.play([&[], &[]], 0, |player| this.receive_events(player, input));
        this.send_events(output);
        None
    }
}

impl Instance {
    /// Plays up to each value's frame, and gives it to the engine.
    ///
    /// # Safety
    ///
    /// `events` is null or the host's list.
    #[inline]
    pub unsafe fn receive_events(&self, player: &mut Player, events: *const clap_input_events) {
        // SAFETY: as the caller promises, and an event is read only as far as its size goes.
        unsafe {
            let Some(&clap_input_events { size: Some(size), get: Some(get), .. }) = events.as_ref()
            else {
                return;
            };
            for event in (0..size(events)).map(|index| get(events, index)) {
                let Some(header) =
                    event.as_ref().filter(|header| header.space_id == CLAP_CORE_EVENT_SPACE_ID)
                else {
                    continue;
                };
                // A modulation is laid out as a value is.
                let is_value =
                    matches!(header.type_, CLAP_EVENT_PARAM_VALUE | CLAP_EVENT_PARAM_MOD);
                if is_value && header.size as usize >= size_of::<clap_event_param_value>() {
                    self.receive(player, &event.cast::<clap_event_param_value>().read_unaligned());
                }
            }
        }
    }

    #[inline]
    fn receive(&self, player: &mut Player, event: &clap_event_param_value) {
        let Some(param) = self.numbers.param(event.param_id) else { return };
        let share = share(param, event.value);
        player.play_until(event.header.time as usize);
        if event.header.type_ == CLAP_EVENT_PARAM_MOD {
            player.engine.modulate(param.id, share as f32 * (param.max - param.min));
        // Qtractor, once it plays again, sends the values that it had when it stopped.
        } else if let Some(value) =
            denormalise(param, share).filter(|_| !self.params.outbox.has_value(param.id))
        {
            player.engine.set_from_host(param.id, value);
        }
    }

    /// Tells the host of the editor's edits, and asks it for a turn if the editor has news.
    ///
    /// # Safety
    ///
    /// `events` is null or the host's list.
    #[inline]
    pub unsafe fn send_events(&self, events: *const clap_output_events) {
        if self.params.outbox.has_edits() {
            // SAFETY: as the caller promises.
            unsafe { self.send_edits(events) };
        }
        if self.params.shared.has_news() {
            self.link.request_callback();
        }
    }

    /// # Safety
    ///
    /// As [`Self::send_events`].
    unsafe fn send_edits(&self, events: *const clap_output_events) {
        // SAFETY: as the caller promises.
        let Some(push) = unsafe { events.as_ref() }.and_then(|events| events.try_push) else {
            return;
        };
        let header = |type_, size: usize| clap_event_header {
            size: size as u32,
            time: 0,
            space_id: CLAP_CORE_EVENT_SPACE_ID,
            type_,
            flags: CLAP_EVENT_IS_LIVE,
        };
        self.params.outbox.drain(|id, gesture| {
            let param_id = self.numbers.0[id as usize];
            let edge = |type_| {
                let header = header(type_, size_of::<clap_event_param_gesture>());
                let event = clap_event_param_gesture { header, param_id };
                // SAFETY: the event is whole, and the host copies it.
                unsafe { push(events, ptr::from_ref(&event).cast()) }
            };
            match gesture {
                Gesture::Begin => edge(CLAP_EVENT_PARAM_GESTURE_BEGIN),
                Gesture::End => edge(CLAP_EVENT_PARAM_GESTURE_END),
                Gesture::Value(value) => {
                    let event = clap_event_param_value {
                        header: header(CLAP_EVENT_PARAM_VALUE, size_of::<clap_event_param_value>()),
                        param_id,
                        cookie: ptr::null_mut(),
                        note_id: -1,
                        port_index: -1,
                        channel: -1,
                        key: -1,
                        value: to_clap(id.param(), value),
                    };
                    // SAFETY: as above.
                    unsafe { push(events, ptr::from_ref(&event).cast()) }
                }
            }
        });
    }
}
