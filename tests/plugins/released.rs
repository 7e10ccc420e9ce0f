//! What projects depend on: ids, ranges, choice order, port indices and linked libraries. Add, and change nothing.

use rig::clap::Clap;
use rig::clap::clack_host::prelude::ClapId;
use rig::clap::extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use rig::lv2::{Info, uri};
use rig::params::{PARAMS, V1_PARAM_COUNT};
use rig::vst3::Vst3;
use rig::{Format, RATE};

#[test]
fn lv2_ports_keep_their_indices() {
    let layouts = ["c", "fl fr", "fl fr bl br", "fl fr c lfe bl br", "fl fr c lfe bl br sl sr"];
    let even = Format::Lv2
        .channel_counts()
        .iter()
        .zip(layouts)
        .map(|(&channels, speakers)| (uri(channels), [speakers; 2]));
    for (uri, speakers) in even.chain([("urn:evenkeel:mono_to_stereo", ["c", "fl fr"])]) {
        let info = Info::of(uri);
        let controls = PARAMS[..15]
            .iter()
            .map(|param| param.id)
            .chain(["enabled", "step", "step_db", "notify"]);
        let audio = ["in", "out"].into_iter().zip(speakers).flat_map(|(direction, speakers)| {
            speakers.split(' ').map(move |speaker| format!("{direction}_{speaker}"))
        });
        let later = PARAMS[V1_PARAM_COUNT..28].iter().map(|param| param.id);
        let later = later
            .chain(["editor", "freewheel"])
            .chain(PARAMS[28..].iter().map(|param| param.id))
            .map(str::to_owned);
        let expected: Vec<String> = controls.map(str::to_owned).chain(audio).chain(later).collect();
        assert_eq!(info.ports.iter().map(|port| port.symbol.clone()).collect::<Vec<_>>(), expected);
        for param in &PARAMS {
            let port =
                &info.ports[info.index(if param.id == "bypass" { "enabled" } else { param.id })];
            let default = if param.id == "bypass" { 1.0 } else { param.default };
            assert_eq!(port.range, [param.min, param.max, default], "{}", param.id);
            for (number, choice) in param.choices.iter().enumerate() {
                let is_listed = |line: &str| {
                    line.trim().split_once(" = ").is_some_and(|(value, label)| {
                        value.parse() == Ok(number as f32) && label == format!("\"{choice}\"")
                    })
                };
                assert!(port.text.lines().any(is_listed), "{choice} in {}", port.text);
            }
        }
    }
}

#[test]
fn every_lv2_port_has_its_number() {
    let common = "0 balance, 1 balance_curve, 2 curve_exponent, 3 fade, 4 mono, 5 volume_index, 6 volume_steps, \
        7 stream, 8 device, 9 mute, 10 fixed_volume, 11 master_volume, 12 track_left, 13 track_right, 14 ramp_ms, \
        15 enabled, 16 step, 17 step_db, 18 notify";
    // In mono, mono to stereo, stereo, quad, 5.1 and 7.1. No port has the number 0 twice, so it means none.
    #[rustfmt::skip]
    let rest = [
        ("in_c", [19, 19, 0, 0, 21, 21]), ("in_fl", [0, 0, 19, 19, 19, 19]), ("in_fr", [0, 0, 20, 20, 20, 20]),
        ("in_lfe", [0, 0, 0, 0, 22, 22]), ("in_bl", [0, 0, 0, 21, 23, 23]), ("in_br", [0, 0, 0, 22, 24, 24]),
        ("in_sl", [0, 0, 0, 0, 0, 25]), ("in_sr", [0, 0, 0, 0, 0, 26]),
        ("out_c", [20, 0, 0, 0, 27, 29]), ("out_fl", [0, 20, 21, 23, 25, 27]), ("out_fr", [0, 21, 22, 24, 26, 28]),
        ("out_lfe", [0, 0, 0, 0, 28, 30]), ("out_bl", [0, 0, 0, 25, 29, 31]), ("out_br", [0, 0, 0, 26, 30, 32]),
        ("out_sl", [0, 0, 0, 0, 0, 33]), ("out_sr", [0, 0, 0, 0, 0, 34]),
        ("swap", [21, 22, 23, 27, 31, 35]), ("invert_left", [22, 23, 24, 28, 32, 36]),
        ("invert_right", [23, 24, 25, 29, 33, 37]), ("delay_ms", [24, 25, 26, 30, 34, 38]),
        ("ramp_shape", [25, 26, 27, 31, 35, 39]), ("bands", [26, 27, 28, 32, 36, 40]),
        ("band_250", [27, 28, 29, 33, 37, 41]), ("band_500", [28, 29, 30, 34, 38, 42]),
        ("band_1k", [29, 30, 31, 35, 39, 43]), ("band_2k", [30, 31, 32, 36, 40, 44]),
        ("band_4k", [31, 32, 33, 37, 41, 45]), ("band_8k", [32, 33, 34, 38, 42, 46]),
        ("editor", [33, 34, 35, 39, 43, 47]), ("freewheel", [34, 35, 36, 40, 44, 48]),
        ("width", [35, 36, 37, 41, 45, 49]), ("source", [36, 37, 38, 42, 46, 50]),
        ("drawn_curve", [37, 38, 39, 43, 47, 51]), ("monitor_only", [38, 39, 40, 44, 48, 52]),
    ];
    for (column, name) in ["mono", "mono_to_stereo", "stereo", "quad", "surround51", "surround71"]
        .into_iter()
        .enumerate()
    {
        let info = Info::of(&format!("urn:evenkeel:{name}"));
        let first = common.split(", ").map(|port| port.split_once(' ').unwrap());
        let mut expected: Vec<(usize, &str)> =
            first.map(|(index, symbol)| (index.parse().unwrap(), symbol)).collect();
        expected.extend(
            rest.iter()
                .map(|(symbol, indices)| (indices[column], *symbol))
                .filter(|port| port.0 > 0),
        );
        expected.sort();
        assert_eq!(
            info.ports.iter().map(|port| &*port.symbol).enumerate().collect::<Vec<_>>(),
            expected
        );
        assert!(info.text.lines().any(|line| line.contains("Name:")
            && line.ends_with(" Balance")
            && line.contains("Evenkeel")));
    }
}

#[test]
fn clap_parameters_keep_their_numbers_ranges_and_choices() {
    let mut plugin = Clap::stereo();
    let params: PluginParams = plugin.main.extension();
    let handle = &plugin.main.0.plugin_handle();
    assert_eq!(params.count(handle) as usize, PARAMS.len());
    for (index, param) in (0..).zip(&PARAMS) {
        let (mut buffer, id) = (ParamInfoBuffer::new(), ClapId::new(param.numeric_id()));
        let info = params.get_info(handle, index, &mut buffer).unwrap();
        let expected =
            [param.min, param.max, param.default].map(|value| param.for_clap(value) as f32);
        rig::signal::assert_close(
            &[info.min_value, info.max_value, info.default_value].map(|value| value as f32),
            &expected,
            1e-5,
        );
        assert_eq!(
            (
                info.id,
                [ParamInfoFlags::IS_BYPASS, ParamInfoFlags::IS_ENUM]
                    .map(|flag| info.flags.contains(flag))
            ),
            (id, [param.id == "bypass", !param.choices.is_empty()])
        );
        for (number, choice) in param.choices.iter().enumerate() {
            assert_eq!(
                params.value_to_text(handle, id, number as f64, &mut [0; 64]).unwrap(),
                choice.as_bytes()
            );
        }
    }
}

#[test]
fn vst3_parameters_keep_their_numbers_and_steps() {
    let found = Vst3::new(2, RATE).params();
    assert_eq!(found.len(), PARAMS.len());
    for ((number, steps, default, flags), param) in found.into_iter().zip(&PARAMS) {
        let expected = (
            param.numeric_id(),
            if param.is_stepped { param.max as i32 } else { 0 },
            [param.id == "bypass", !param.choices.is_empty()],
        );
        assert_eq!((number, steps, flags), expected);
        assert!((default - param.normalised(param.default)).abs() < 1e-6, "{}", param.id);
    }
}

/// A host with no ALSA, such as a render server, must still be able to load them.
#[test]
#[cfg(target_arch = "x86_64")]
fn the_plugins_need_no_library_beyond_the_c_runtime() {
    use rig::command::Run;

    let runtime = ["linux-vdso.", "ld-linux-x86-64.", "libc.", "libm.", "libgcc_s."];
    let lv2 = rig::built::lv2_bundle().join("evenkeel.so");
    for plugin in [lv2, rig::built::clap(), rig::built::vst3_binary()] {
        let needed = std::process::Command::new("ldd").arg(&plugin).succeeds();
        let is_runtime = |line: &str| runtime.iter().any(|name| line.contains(name));
        assert!(needed.contains("libc.") && needed.lines().all(is_runtime), "{plugin:?}: {needed}");
    }
}
