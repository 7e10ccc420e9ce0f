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
        let later = PARAMS[V1_PARAM_COUNT..]
            .iter()
            .map(|param| param.id)
            .chain(["editor"])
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
            (info.id, info.flags.contains(ParamInfoFlags::IS_BYPASS)),
            (id, param.id == "bypass")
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
    for ((number, steps, default, is_bypass), param) in found.into_iter().zip(&PARAMS) {
        let expected = (
            param.numeric_id(),
            if param.is_stepped { param.max as i32 } else { 0 },
            param.id == "bypass",
        );
        assert_eq!((number, steps, is_bypass), expected);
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
