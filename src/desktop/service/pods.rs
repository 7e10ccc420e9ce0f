//! Reading and writing PipeWire's parameters, and what its channel positions mean.

use std::io::Cursor;

use anyhow::{Result, anyhow};
use evenkeel::dsp::Speaker;
use pipewire::spa::param::audio::{AudioFormat, AudioInfoRaw};
use pipewire::spa::param::format::MediaSubtype;
use pipewire::spa::param::format_utils::parse_format;
use pipewire::spa::pod::serialize::PodSerializer;
use pipewire::spa::pod::{Object, Pod, Property, Value};
use pipewire::spa::sys::*;
use pipewire::spa::utils::Id;

use super::graph::{Position, Route};

#[rustfmt::skip]
const POSITIONS: [(u32, &str, Speaker); 22] = [
    (SPA_AUDIO_CHANNEL_MONO, "MONO", Speaker::Centre),
    (SPA_AUDIO_CHANNEL_FL, "FL", Speaker::FrontLeft),
    (SPA_AUDIO_CHANNEL_FR, "FR", Speaker::FrontRight),
    (SPA_AUDIO_CHANNEL_FC, "FC", Speaker::Centre),
    (SPA_AUDIO_CHANNEL_LFE, "LFE", Speaker::Lfe),
    (SPA_AUDIO_CHANNEL_LFE2, "LFE2", Speaker::Lfe),
    (SPA_AUDIO_CHANNEL_SL, "SL", Speaker::SideLeft),
    (SPA_AUDIO_CHANNEL_SR, "SR", Speaker::SideRight),
    (SPA_AUDIO_CHANNEL_RL, "RL", Speaker::BackLeft),
    (SPA_AUDIO_CHANNEL_RR, "RR", Speaker::BackRight),
    (SPA_AUDIO_CHANNEL_RC, "RC", Speaker::BackCentre),
    // Those between and above count as the speaker that they are nearest to.
    (SPA_AUDIO_CHANNEL_FLC, "FLC", Speaker::FrontLeft),
    (SPA_AUDIO_CHANNEL_FRC, "FRC", Speaker::FrontRight),
    (SPA_AUDIO_CHANNEL_FLW, "FLW", Speaker::FrontLeft),
    (SPA_AUDIO_CHANNEL_FRW, "FRW", Speaker::FrontRight),
    (SPA_AUDIO_CHANNEL_RLC, "RLC", Speaker::BackLeft),
    (SPA_AUDIO_CHANNEL_RRC, "RRC", Speaker::BackRight),
    (SPA_AUDIO_CHANNEL_TFL, "TFL", Speaker::FrontLeft),
    (SPA_AUDIO_CHANNEL_TFR, "TFR", Speaker::FrontRight),
    (SPA_AUDIO_CHANNEL_TFC, "TFC", Speaker::Centre),
    (SPA_AUDIO_CHANNEL_TRL, "TRL", Speaker::BackLeft),
    (SPA_AUDIO_CHANNEL_TRR, "TRR", Speaker::BackRight),
];

impl Position {
    fn known(self) -> Option<(u32, &'static str, Speaker)> {
        POSITIONS.into_iter().find(|known| known.0 == self.0)
    }

    pub fn speaker(self) -> Option<Speaker> {
        self.known().map(|known| known.2)
    }

    pub fn name(self) -> String {
        match (self.known(), self.0.checked_sub(SPA_AUDIO_CHANNEL_AUX0)) {
            (Some((_, name, _)), _) => name.to_owned(),
            (None, Some(number)) => format!("AUX{number}"),
            (None, None) => "?".to_owned(),
        }
    }
}

fn field(pod: &Pod, key: u32) -> Option<&Pod> {
    let value = pod.as_object().ok()?.find_prop(Id(key))?.value();
    // PipeWire may wrap a plain value as a choice of one.
    // SAFETY: it gives the pod itself, or the first value inside it.
    Some(unsafe { Pod::from_raw(spa_pod_get_values(value.as_raw_ptr(), &mut 0, &mut 0)) })
}

/// Whether a format is PCM, if it can be read.
pub fn is_pcm(format: &Pod) -> Option<bool> {
    Some(parse_format(format).ok()?.1 == MediaSubtype::Raw)
}

/// The channels of a `PortConfig` that gives a node one input port for each.
pub fn channels(port_config: &Pod) -> Option<Vec<Position>> {
    let is =
        |key, value| field(port_config, key).and_then(|pod| pod.get_id().ok()) == Some(Id(value));
    let mut format = AudioInfoRaw::new();
    format.parse(field(port_config, SPA_PARAM_PORT_CONFIG_format)?).ok()?;
    let positions = format.position().into_iter().take(format.channels() as usize).map(Position);
    (is(SPA_PARAM_PORT_CONFIG_direction, SPA_DIRECTION_INPUT)
        && is(SPA_PARAM_PORT_CONFIG_mode, SPA_PARAM_PORT_CONFIG_MODE_dsp)
        && format.channels() > 0)
        .then(|| positions.collect())
}

/// An active output route, and the `card.profile.device` of the node that it is for.
pub fn route(pod: &Pod) -> Option<(i32, Route)> {
    let text = |key| Some(field(pod, key)?.get_string_raw().ok()??.to_string_lossy().into_owned());
    let route =
        Route { name: text(SPA_PARAM_ROUTE_name)?, description: text(SPA_PARAM_ROUTE_description) };
    let is_output = field(pod, SPA_PARAM_ROUTE_direction)?.get_id() == Ok(Id(SPA_DIRECTION_OUTPUT));
    is_output.then_some((field(pod, SPA_PARAM_ROUTE_device)?.get_int().ok()?, route))
}

fn object(type_: u32, id: u32, properties: Vec<Property>) -> Result<Vec<u8>> {
    let written = PodSerializer::serialize(
        Cursor::new(Vec::new()),
        &Value::Object(Object { type_, id, properties }),
    );
    Ok(written.map_err(|error| anyhow!("a parameter cannot be written: {error:?}"))?.0.into_inner())
}

/// Planar floats in these channels, at whatever rate the graph runs.
pub fn format(channels: &[Position]) -> Result<Vec<u8>> {
    let mut format = AudioInfoRaw::new();
    format.set_format(AudioFormat::F32P);
    format.set_channels(channels.len() as u32);
    format.set_position(std::array::from_fn(|n| channels.get(n).map_or(0, |position| position.0)));
    object(SPA_TYPE_OBJECT_Format, SPA_PARAM_EnumFormat, format.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_output_route_is_read() {
        let read = |direction| {
            let fields = [
                (SPA_PARAM_ROUTE_index, Value::Int(3)),
                (SPA_PARAM_ROUTE_direction, Value::Id(Id(direction))),
                (SPA_PARAM_ROUTE_name, Value::String("analog-output-headphones".into())),
                (SPA_PARAM_ROUTE_description, Value::String("Headphones".into())),
                (SPA_PARAM_ROUTE_device, Value::Int(4)),
            ];
            let fields = fields.map(|(key, value)| Property::new(key, value)).into();
            route(
                Pod::from_bytes(
                    &object(SPA_TYPE_OBJECT_ParamRoute, SPA_PARAM_Route, fields).unwrap(),
                )
                .unwrap(),
            )
        };
        let headphones = Route {
            name: "analog-output-headphones".into(),
            description: Some("Headphones".into()),
        };
        assert_eq!(
            [read(SPA_DIRECTION_OUTPUT), read(SPA_DIRECTION_INPUT)],
            [Some((4, headphones)), None]
        );
    }
}
